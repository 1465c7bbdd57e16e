//! What the log held at its last whole commit. It is all that the store then held, or nothing.

use std::collections::BTreeMap;
use std::io;

use super::entry::{Entry, Summary};
use super::log::{Kind, Log, Message, SEGMENT};
use super::page::{Body, Item, Leaf, Link};
use crate::backend::folder::{Layout, names_in};

pub(super) type Index = BTreeMap<String, Entry>;

pub(super) struct Contents {
    pub(super) index: Index,
    pub(super) summary: Summary,
    pub(super) layout: Layout,
    /// How many of the log's messages it takes in. The others are of a commit that is not whole.
    pub(super) cut: usize,
}

impl Contents {
    pub(super) fn empty() -> Self {
        Self {
            index: Index::new(),
            summary: Summary::default(),
            layout: Layout::Plain,
            cut: 0,
        }
    }

    /// `witnessed` is a number of commits that the store is known to have reached.
    pub(super) fn latest(log: &Log, witnessed: u64) -> io::Result<Option<Self>> {
        let summaries = || log.messages.iter().filter_map(|message| message.summary);
        let Some(last) = summaries().max() else {
            return Self::latest_plain(log, witnessed);
        };
        // Only the last commit can have been cut off before its sync.
        for commit in [Some(last), last.checked_sub(1)].into_iter().flatten() {
            if let Some(cut) = end_of_commit(&log.messages, commit)
                && let Some(contents) = Self::at(log, cut)?
                && contents.summary.commit == commit
            {
                return Ok(Some(contents));
            }
        }
        Ok(None)
    }

    /// With no summary to check against, this ends the log where sled would.
    fn latest_plain(log: &Log, witnessed: u64) -> io::Result<Option<Self>> {
        let messages = &log.messages;
        let end = messages.last().map_or(0, Message::end);
        let snapshots = names_in(log.folder())?.into_iter().filter_map(|name| {
            let lsn = u64::from_str_radix(name.strip_prefix("snap.")?, 16).ok();
            lsn.filter(|&lsn| lsn <= end)
        });
        let stable = snapshots.fold(log.stable, u64::max);
        let first = messages.partition_point(|message| message.end() <= stable);
        let mut cut = run_from(
            messages,
            first.min(messages.len().saturating_sub(1)),
            |_| true,
        );
        let reached = messages[..cut].last().map_or(0, Message::end);
        let is_torn =
            |message: &Message| matches!(message.kind, Kind::Batch(last) if last >= reached);
        cut = messages[..cut].iter().position(is_torn).unwrap_or(cut);
        match Self::at(log, cut)? {
            Some(contents) if contents.summary.commit >= witnessed => Ok(Some(contents)),
            // sled empties dead segments when it starts, and only its snapshot says so.
            short if cut < messages.len() && ends_whole(messages) => {
                Ok(Self::at(log, messages.len())?.or(short))
            }
            short => Ok(short),
        }
    }

    fn at(log: &Log, cut: usize) -> io::Result<Option<Self>> {
        let messages = &log.messages[..cut];
        let pages = pages(messages);
        let (mut leaves, mut buffer) = (BTreeMap::new(), Vec::new());
        for (&page, parts) in &pages {
            if parts[0].kind == Kind::Node {
                leaves.extend(read_leaf(log, parts, &mut buffer)?.map(|leaf| (page, leaf)));
            }
        }
        let Some(contents) = Self::from_leaves(leaves) else {
            return Ok(None);
        };
        let is_whole = match contents.layout {
            Layout::Checked => {
                let mut summary = contents.summary.clone();
                (contents.index.iter()).for_each(|(key, entry)| summary.subtract(key, entry));
                summary.digest == 0
            }
            // A hole is harmless only in a segment that holds nothing in use.
            Layout::Plain => {
                let mut holes = messages.iter().filter(|message| message.kind == Kind::Hole);
                let in_use = || pages.values().flatten().map(|part| part.lsn / SEGMENT);
                !holes.any(|hole| in_use().any(|segment| segment == hole.lsn / SEGMENT))
                    && contents.index.values().all(|entry| entry.commit == 0)
            }
        };
        Ok(is_whole.then_some(Self { cut, ..contents }))
    }

    /// Follows the chain of leaves, which passes by any that a crash left unused.
    fn from_leaves(mut leaves: BTreeMap<u64, Leaf>) -> Option<Self> {
        let firsts = leaves.iter().filter(|(_, leaf)| leaf.bounds.low.is_empty());
        let (&first, _) = firsts.max_by_key(|(_, leaf)| (leaf.next, leaf.items.len()))?;
        let (mut contents, mut entries) = (Self::empty(), Vec::new());
        let (mut page, mut low) = (first, Vec::new());
        loop {
            let leaf = leaves.remove(&page).filter(|leaf| leaf.bounds.low == low)?;
            for (_, item) in leaf.items {
                match item {
                    Item::Entry(key, entry) => entries.push((key, entry)),
                    Item::Beginning => return None,
                    Item::Commits(commit) => contents.summary.commit = commit,
                    Item::Summary(summary) => {
                        (contents.summary, contents.layout) = (summary, Layout::Checked);
                    }
                }
            }
            if leaf.bounds.high.is_empty() {
                contents.index = Index::from_iter(entries);
                return Some(contents);
            }
            (page, low) = (leaf.next, leaf.bounds.high);
        }
    }
}

/// The messages that make up each page now: its last whole form, and the changes since.
pub(super) fn pages(messages: &[Message]) -> BTreeMap<u64, Vec<&Message>> {
    let mut pages = BTreeMap::<_, Vec<_>>::new();
    for message in messages {
        match message.kind {
            Kind::Node | Kind::Meta | Kind::Free => {
                let parts = pages.entry(message.page).or_default();
                parts.clear();
                parts.push(message);
            }
            Kind::Link => {
                (pages.get_mut(&message.page).into_iter()).for_each(|it| it.push(message))
            }
            Kind::Batch(_) | Kind::Padding | Kind::Hole => {}
        }
    }
    pages
}

/// A leaf that cannot be read breaks the chain, if it is in it.
fn read_leaf(log: &Log, parts: &[&Message], buffer: &mut Vec<u8>) -> io::Result<Option<Leaf>> {
    let (body, offset) = log.body(parts[0], buffer)?;
    let Some(mut leaf) = Body(&body, offset).leaf() else {
        return Ok(None);
    };
    for part in &parts[1..] {
        let (body, offset) = log.body(part, buffer)?;
        let (key, item) = match Body(&body, offset).link(Some(&leaf.bounds)) {
            Some(Link::Set(key, item)) => (key, Some(item)),
            Some(Link::Remove(key)) => (key, None),
            Some(Link::Other) => continue,
            None => return Ok(None),
        };
        let at = leaf.items.partition_point(|(other, _)| *other < key);
        let replaced = leaf.items.get(at).is_some_and(|(other, _)| *other == key);
        (leaf.items).splice(at..at + usize::from(replaced), item.map(|item| (key, item)));
    }
    Ok(Some(leaf))
}

/// Just past a commit's summary, and past the pages that sled moved before the next commit began.
fn end_of_commit(messages: &[Message], commit: u64) -> Option<usize> {
    let summary = (messages.iter()).position(|message| message.summary == Some(commit))?;
    Some(run_from(messages, summary, |next| {
        !next.is_work() && next.summary.is_none_or(|next| next == commit)
    }))
}

/// The end of the unbroken run of messages that starts at `start`.
fn run_from(messages: &[Message], start: usize, takes: impl Fn(&Message) -> bool) -> usize {
    let goes_on = |at: usize| {
        let message = &messages[at];
        message.kind != Kind::Hole
            && takes(message)
            && (at == start || message.follows(&messages[at - 1]))
    };
    (start..messages.len())
        .find(|&at| !goes_on(at))
        .unwrap_or(messages.len())
}

fn ends_whole(messages: &[Message]) -> bool {
    let reached = messages.last().map_or(0, Message::end);
    messages.iter().all(|message| match message.kind {
        Kind::Batch(last) => last < reached,
        kind => kind != Kind::Hole,
    })
}
