//! The newest intact value of each key in a damaged store. Nothing here writes.
//!
//! The log is replayed in order, through its holes, with no trust in the shape of the tree.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::io;
use std::ops::Bound;

use super::contents::Index;
use super::entry::{Entry, FileName, Place};
use super::large;
use super::log::{Kind, Log, Message};
use super::page::{Body, Bounds, Item, Leaf, Link};

#[derive(Default)]
pub(super) struct Remains {
    pub(super) index: Index,
    /// Keys that are known to have had a later value than `index` gives, if it gives one.
    pub(super) outdated: BTreeSet<String>,
    /// Files that name no key, and that no entry points to.
    pub(super) nameless: Vec<FileName>,
    /// The highest number of a commit that anything shows.
    pub(super) commit: u64,
}

/// What was last seen under one of the tree's keys.
struct Seen {
    key: String,
    entry: Entry,
    /// The last commit before it was removed, if it was.
    removed_after: Option<u64>,
}

#[derive(Default)]
struct Replay {
    seen: BTreeMap<Vec<u8>, Seen>,
    bounds: HashMap<u64, Bounds>,
    /// The keys and commits of entries whose values are damaged.
    damaged: Vec<(String, u64)>,
    commit: u64,
}

impl Remains {
    /// `witnessed` is a number of commits that the store is known to have reached.
    pub(super) fn gather(log: &Log, witnessed: u64) -> io::Result<Self> {
        let (mut replay, mut buffer) = (Replay::default(), Vec::new());
        for message in &log.messages {
            let (body, offset) = log.body(message, &mut buffer)?;
            replay.apply(message, &Body(&body, offset));
        }
        let (logged, mut nameless) = (replay.commit.max(witnessed), Vec::new());
        let mut commit = logged;
        for (name, is_draft) in large::list(log.folder())? {
            commit = commit.max(name.commit);
            if is_draft && name.commit > logged {
                continue;
            }
            let bytes = fs::read(large::path_of(log.folder(), name, is_draft))?;
            if replay.search(&bytes, |offset| Place::File(name, offset)) == 0 {
                nameless.push(name);
            }
        }
        let mut latest = BTreeMap::<String, Seen>::new();
        // A long key goes by another key in the tree for each of its values.
        for seen in replay.seen.into_values() {
            if (latest.get(&seen.key)).is_none_or(|other| other.entry.commit <= seen.entry.commit) {
                latest.insert(seen.key.clone(), seen);
            }
        }
        let is_latest = |(key, commit): &(String, u64)| {
            (latest.get(key)).is_none_or(|seen| seen.is_older_than(*commit))
        };
        let outdated = replay.damaged.into_iter().filter(is_latest);
        let outdated = outdated.map(|(key, _)| key).collect();
        let in_use: BTreeSet<_> = latest
            .values()
            .filter_map(|seen| seen.entry.file())
            .collect();
        nameless.retain(|name| !in_use.contains(name));
        latest.retain(|_, seen| seen.removed_after.is_none());
        Ok(Self {
            index: latest
                .into_iter()
                .map(|(key, seen)| (key, seen.entry))
                .collect(),
            outdated,
            nameless,
            commit,
        })
    }
}

impl Seen {
    fn is_older_than(&self, commit: u64) -> bool {
        self.removed_after.unwrap_or(0).max(self.entry.commit) < commit
    }
}

impl Replay {
    fn apply(&mut self, message: &Message, body: &Body) {
        match message.kind {
            Kind::Node => match body.leaf() {
                Some(leaf) => self.replace(message.page, leaf),
                _ => drop(self.bounds.remove(&message.page)),
            },
            Kind::Link => match body.link(self.bounds.get(&message.page)) {
                Some(Link::Set(key, item)) => self.set(key, item),
                Some(Link::Remove(key)) => {
                    let seen = self.seen.get_mut(&key).into_iter();
                    seen.for_each(|seen| seen.removed_after = Some(self.commit));
                }
                _ => {}
            },
            Kind::Hole => {
                // The lost node may have changed how the page's keys are shortened.
                self.bounds.remove(&message.page);
                self.search(body.0, |offset| Place::Tree(message.offset + offset));
            }
            _ => {}
        }
    }

    /// A leaf holds every key within its bounds, so those that it lacks have been removed.
    fn replace(&mut self, page: u64, leaf: Leaf) {
        let Bounds { low, high, .. } = &leaf.bounds;
        if !leaf.is_merging && (high.is_empty() || low < high) {
            let high = Some(high).filter(|high| !high.is_empty());
            let range = (
                Bound::Included(low),
                high.map_or(Bound::Unbounded, Bound::Excluded),
            );
            for (_, seen) in self.seen.range_mut::<Vec<u8>, _>(range) {
                seen.removed_after.get_or_insert(self.commit);
            }
            (leaf.items.into_iter()).for_each(|(key, item)| self.set(key, item));
        }
        self.bounds.insert(page, leaf.bounds);
    }

    fn set(&mut self, tree_key: Vec<u8>, item: Item) {
        let commit = match item {
            Item::Beginning => return,
            Item::Commits(commit) => commit,
            Item::Summary(summary) => summary.commit,
            Item::Entry(key, entry) => {
                let (commit, removed_after) = (entry.commit, None);
                let seen = Seen {
                    key,
                    entry,
                    removed_after,
                };
                self.seen.insert(tree_key, seen);
                commit
            }
        };
        self.commit = self.commit.max(commit);
    }

    /// Takes the entries in `bytes` that are newer than those seen. Returns how many there are.
    fn search(&mut self, bytes: &[u8], place: impl Fn(u64) -> Place) -> usize {
        let mut count = 0;
        for (found, offset) in Entry::find_all(bytes) {
            count += 1;
            let (key, commit) = (found.key.to_owned(), found.entry.commit);
            let tree_key = found.entry.tree_key(found.key).into_owned();
            if !found.is_intact() {
                self.damaged.push((key, commit));
            } else if (self.seen.get(&tree_key)).is_none_or(|seen| seen.is_older_than(commit)) {
                let place = found.value.map_or(found.entry.place, |_| place(offset));
                self.set(
                    tree_key,
                    Item::Entry(
                        key,
                        Entry {
                            place,
                            ..found.entry
                        },
                    ),
                );
            }
        }
        count
    }
}
