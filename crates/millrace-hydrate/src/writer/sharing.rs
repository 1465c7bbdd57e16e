//! Keys that other hosts write too: merging our changes with theirs, and taking theirs on.
//!
//! A source's state is always its entry's `base` plus its own later changes. A commit of a merge
//! moves the base to the state that went into it, and taking a record on moves the base to that
//! record. So each change is counted once, however the two interleave.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use millrace_core::extend::hold_callbacks;

use super::Writer;
use super::disk::{Disk, conflict};
use super::entry::{Baseline, Draft, Entry, Erase, Feed, Known, Pending, Status, Value};
use super::ledger::{Ledger, News};
use crate::backend::Watcher;
use crate::error::{Result, StorageError, contain};
use crate::{Address, Key, Record};

/// What to store for each pending change that is behind another host's.
pub(super) type Merged = HashMap<Key, Record>;

/// The pending record, if it may replace only what it was made from.
fn conditional<'a>(ledger: &Ledger, pending: &'a Pending) -> Option<&'a Record> {
    let is_conditional = pending.erase == Erase::Nothing && !ledger.pending_wipe;
    (pending.record()).filter(|_| is_conditional && pending.problem().is_none())
}

/// Reads what other hosts have stored under every pending key that can be merged.
pub(super) async fn read_rivals(disk: &Disk) -> Result<()> {
    let addresses: Vec<_> = {
        let ledger = disk.writer.ledger();
        let rivals = ledger.pending_changes().filter(|(_, entry, pending)| {
            entry.holder.policy_is(|policy| policy.merges)
                && entry.stored != Known::Unknown
                && conditional(&ledger, pending).is_some()
        });
        rivals.map(|(key, ..)| Address::current(key)).collect()
    };
    let found = disk.get_each(&addresses).await?;
    let mut ledger = disk.writer.ledger();
    for (address, found) in addresses.iter().zip(found) {
        ledger.entry(address.key()).see(found);
    }
    Ok(())
}

/// A change that cannot be merged is refused as a conflict.
pub(super) fn merge_pending(writer: &Writer) -> Merged {
    let ledger = writer.ledger();
    let behind = ledger
        .pending_changes()
        .filter_map(|(key, entry, pending)| {
            let (ours, Known::Is(Some(theirs))) = (conditional(&ledger, pending)?, &entry.stored)
            else {
                return None;
            };
            let records = || (entry.base.clone(), ours.clone(), theirs.clone());
            (entry.base.as_ref() != Some(theirs))
                .then(|| (key.clone(), entry.holder.feed().cloned(), records()))
        });
    let behind: Vec<_> = behind.collect();
    drop(ledger);

    let mut merged = Merged::new();
    for (key, feed, (base, ours, theirs)) in behind {
        let outcome = match feed.filter(|feed| feed.policy().merges) {
            None => Err(conflict()),
            Some(_) if base.as_ref() == Some(&ours) => Ok(theirs),
            Some(feed) => (feed.merge(base.as_ref(), &ours, &theirs))
                .map_err(|error| conflict().and(format!("It could not be merged, as {error}"))),
        };
        match outcome {
            Ok(record) => _ = merged.insert(key, record),
            Err(error) => {
                if let Some(pending) = writer.ledger().pending_mut(&key) {
                    pending.status = Status::Refused(error.about(&key));
                }
            }
        }
    }
    merged
}

/// Brings the stale keys' sources up to what the back end holds.
pub(super) async fn catch_up(disk: &Disk) {
    let writer = &disk.writer;
    let needs_watcher = writer.ledger().is_watching == Some(false);
    if needs_watcher {
        let is_watching = disk.watch(watcher(Arc::downgrade(writer))).await.is_ok();
        writer.ledger().is_watching = Some(is_watching);
        match is_watching {
            true => writer.hear(None),
            false => writer.ledger().retry_later([]),
        }
    }
    let due = writer.ledger().take_stale();
    let addresses: Vec<_> = due.iter().map(|(key, _)| Address::current(key)).collect();
    let found = match disk.get_each(&addresses).await {
        Ok(found) => found,
        Err(error) => {
            tracing::warn!(%error, "other hosts' changes could not be read");
            return (writer.ledger()).retry_later(due.iter().map(|(key, _)| key.clone()));
        }
    };
    // Listeners see all of another host's batch or none of it.
    let _ = contain(|| {
        hold_callbacks(|| {
            for ((key, feed), found) in due.into_iter().zip(found) {
                match take_on(writer, &key, &*feed, found) {
                    Ok(true) => {}
                    Ok(false) => writer.ledger().retry_later([key]),
                    Err(error) => tell_of_unusable(writer, &key, &*feed, error),
                }
            }
        });
    });
}

fn take_on(writer: &Writer, key: &Key, feed: &dyn Feed, found: Option<Record>) -> Result<bool> {
    let mut ledger = writer.ledger();
    let Some(entry) = ledger.entry_of(key, feed) else {
        return Ok(true);
    };
    let base = entry.base.clone();
    let Some(theirs) = found.clone().filter(|it| base.as_ref() != Some(it)) else {
        entry.see(found);
        return Ok(true);
    };
    drop(ledger);

    let is_taken_on = feed.take_on(base.as_ref(), &theirs)?;
    // The source may have closed since, and its last state then descends from `theirs` too.
    if let Some(entry) = writer.ledger().entries.get_mut(key)
        && is_taken_on
        && entry.holder.is(feed)
    {
        entry.see(found);
        (entry.base, entry.reported) = (Some(theirs), None);
    }
    Ok(is_taken_on)
}

fn tell_of_unusable(writer: &Writer, key: &Key, feed: &dyn Feed, error: StorageError) {
    let error =
        (error.about(key)).and("Another host stored it, and the source keeps its own state");
    let is_news = (writer.ledger().entry_of(key, feed))
        .is_some_and(|entry| entry.reported.replace(error.clone()).as_ref() != Some(&error));
    if is_news {
        tracing::error!(%error, "another host's change was not taken on");
        feed.report(error);
    }
}

fn watcher(writer: Weak<Writer>) -> Watcher {
    Watcher::new(move |paths| writer.upgrade().into_iter().for_each(|it| it.hear(paths)))
}

impl Ledger {
    /// The stale keys that can be taken on now. The rest wait for the round that stores them.
    fn take_stale(&mut self) -> Vec<(Key, Arc<dyn Feed>)> {
        let (mut due, is_clearing) = (Vec::new(), self.is_clearing());
        self.stale.retain(|key| {
            let Some(entry) = self.entries.get(key).filter(|it| it.holder.is_claimed()) else {
                return false;
            };
            let Some(feed) = entry.holder.live() else {
                return true;
            };
            let policy = feed.policy();
            let must_wait = is_clearing
                || entry.pending.is_some()
                || entry.fresh.erase != Erase::Nothing
                || entry.has_fresh() && !policy.merges;
            if !must_wait && (policy.follows || policy.merges) {
                due.push((key.clone(), feed.clone()));
            }
            must_wait
        });
        due
    }

    fn retry_later(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.stale.extend(keys);
        if self.news == News::None {
            self.news = News::Retry;
        }
    }
}

impl Writer {
    /// Another host has changed these keys of the back end, or with `None`, perhaps any.
    fn hear(&self, paths: Option<&[&str]>) {
        // A source that is being hydrated may have read its record already.
        let may_follow = |entry: &Entry| match entry.holder.live() {
            Some(feed) => feed.policy().follows,
            None => entry.holder.is_claimed(),
        };
        let mut ledger = self.ledger();
        let mut keys: Vec<_> = match paths {
            Some(paths) => (paths.iter().filter_map(|path| Address::parse(path)))
                .map(|address| address.key().clone())
                .collect(),
            None => ledger.entries.keys().cloned().collect(),
        };
        keys.retain(|key| ledger.entries.get(key).is_some_and(may_follow));
        if !keys.is_empty() {
            ledger.stale.extend(keys);
            ledger.news = News::Fresh;
            self.wake();
        }
    }

    /// Whether the source has a change to store. `is_unseen` is as for [`release`](Self::release).
    pub(crate) fn has_change(&self, key: &Key, is_unseen: bool) -> bool {
        (self.ledger().entries.get(key))
            .is_some_and(|entry| entry.has_fresh() || is_unseen && !entry.fresh.was_erased)
    }

    /// The source's state at `revision` has taken on another host's change. A state that it pushed
    /// before has not, and goes through `rebase`.
    pub(crate) fn took_on(
        &self,
        key: &Key,
        feed: &dyn Feed,
        revision: u64,
        baseline: Option<Baseline>,
        rebase: impl FnOnce(Draft) -> Draft,
    ) {
        let mut ledger = self.ledger();
        let Some(entry) = ledger.entries.get_mut(key).filter(|it| it.holder.is(feed)) else {
            return ledger.discard(Some(baseline));
        };
        if entry.fresh.revision <= revision {
            entry.fresh.revision = revision;
            if let Some(Value::Draft(draft)) = &mut entry.fresh.value
                && feed.policy().merges
            {
                *draft = rebase(draft.clone());
            }
        }
        let old = std::mem::replace(&mut entry.baseline, baseline);
        ledger.discard(old);
    }
}
