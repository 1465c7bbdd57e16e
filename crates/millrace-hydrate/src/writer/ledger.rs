//! What the writer knows about each key that has a source or an unstored change.
//!
//! A change is first *fresh*: noted by the thread that made it. A round of the writer captures it,
//! which makes it *pending*, and commits it. Only a round touches a pending change.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::disk::Known;
use super::expendable::Queue;
use super::link::Link;
use super::originals::{Backup, Original};
use super::reply::Reply;
use crate::error::{Result, StorageError};
use crate::format::Codec;
use crate::{Key, Record};

/// A state that has yet to be encoded. It yields the version and the JSON.
pub(crate) type Draft = Arc<dyn Fn(&Codec) -> Result<(u32, Vec<u8>)> + Send + Sync>;

/// The writer's view of a hydrated source.
pub(crate) trait Feed: Send + Sync {
    fn snapshot(&self) -> Draft;
    fn report(&self, error: StorageError);
    /// While the source has work, how many of its events are waiting to start.
    fn backlog(&self) -> Option<usize>;
    /// Set while the ledger knows that the source has changed, so further writes need not say so.
    fn is_noted(&self) -> &AtomicBool;
}

#[derive(Clone)]
pub(crate) enum Value {
    Draft(Draft),
    Sealed(Record),
}

#[derive(Default)]
pub(super) struct Fresh {
    /// The source has a newer state, for the writer to fetch.
    pub(super) pull: bool,
    pub(super) value: Option<Value>,
    /// The record goes, even if what follows cannot be stored.
    pub(super) erase: bool,
    /// The app asked for the erasure, so the key's set-aside records go too.
    pub(super) purge: bool,
    pub(super) link: Option<Link>,
}

#[derive(Default)]
pub(super) struct Pending {
    pub(super) value: Option<Value>,
    pub(super) erase: bool,
    pub(super) purge: bool,
    pub(super) link: Option<Link>,
    /// Why no retry will help.
    pub(super) refusal: Option<StorageError>,
    /// The source that made it could still replace it with a better one.
    pub(super) has_source: bool,
}

#[derive(Default)]
pub(super) struct Entry {
    /// A source has the key, or is being hydrated from it.
    pub(super) is_claimed: bool,
    /// `feed` is of a live source. A closed one's is kept for reporting its last change.
    pub(super) is_live: bool,
    pub(super) feed: Option<Arc<dyn Feed>>,
    /// The source's revision behind the last value that it pushed.
    pub(super) revision: u64,
    /// Nothing has been written since the record was erased.
    pub(super) was_erased: bool,
    pub(super) fresh: Fresh,
    pub(super) pending: Option<Pending>,
    pub(super) stored: Known,
    /// Records that the next write replaces, and that may need a copy.
    pub(super) originals: Vec<Original>,
    pub(super) backups: Vec<Backup>,
    /// What a failed commit may have stored all the same.
    pub(super) doubt: Known,
    /// The last error that the observer was given, so that retries do not repeat it.
    pub(super) reported: Option<StorageError>,
    /// How many open batches have joined it.
    pub(super) holds: usize,
    /// The writer is after it, so a batch should give way for a moment.
    pub(super) is_wanted: bool,
    /// The writer is fetching the source's state, and nothing has superseded that.
    pub(super) is_pulling: bool,
    /// A batch joined since the writer picked it.
    pub(super) was_joined: bool,
}

impl Entry {
    pub(super) fn has_fresh(&self) -> bool {
        self.fresh.pull || self.fresh.erase || self.fresh.value.is_some() || self.is_pulling
    }

    pub(super) fn set_noted(&self, is_noted: bool) {
        if let Some(feed) = &self.feed {
            // The source's own lock orders this against the snapshot that follows.
            feed.is_noted().store(is_noted, Relaxed);
        }
    }
}

pub(super) struct Flush {
    pub(super) ticket: u64,
    pub(super) reply: Arc<Reply<()>>,
    /// Its caller passes the result on, so an error that is told only once may go to it.
    pub(super) is_heard: bool,
}

/// A `clear` that no round has captured. A round takes it with every fresh change or takes nothing,
/// so that it neither tears a batch nor undoes a later change.
pub(super) struct FreshWipe {
    /// The last flush ticket issued before it.
    pub(super) ticket: u64,
    /// The round in progress picked it, and there has been no other `clear` since.
    pub(super) is_picked: bool,
}

#[derive(Default)]
pub(super) struct Ledger {
    pub(super) entries: HashMap<Key, Entry>,
    /// Keys with a fresh change, and the last flush ticket issued before it.
    pub(super) fresh: BTreeMap<Key, u64>,
    pub(super) pending: BTreeSet<Key>,
    pub(super) fresh_wipe: Option<FreshWipe>,
    /// How many open batches have cleared the storage.
    pub(super) wipe_holds: usize,
    pub(super) pending_wipe: bool,
    pub(super) expendable: Queue,
    pub(super) last_ticket: u64,
    pub(super) flushes: Vec<Flush>,
    /// A change that was given up after its source closed, for the next flush to report.
    pub(super) untold: Option<StorageError>,
    /// A round has committed, but may yet have something to tell observers or to add to `untold`.
    pub(super) is_answering: bool,
    /// Why the last round's commit failed, if it did.
    pub(super) failure: Option<StorageError>,
    pub(super) jobs: VecDeque<Box<dyn FnOnce() + Send>>,
    /// Start a round without waiting out the delay.
    pub(super) hurry: bool,
    pub(super) is_closing: bool,
    /// States and feeds to drop after unlocking: their destructors are the app's code.
    pub(super) trash: Vec<Box<dyn Send>>,
}

impl Ledger {
    pub(super) fn entry(&mut self, key: &Key) -> &mut Entry {
        self.entries.entry(key.clone()).or_default()
    }

    /// The entry, while `feed` has it: word of a write can arrive after another thread's close.
    pub(super) fn entry_of(&mut self, key: &Key, feed: &dyn Feed) -> Option<&mut Entry> {
        let is_it = |own: &dyn Feed| std::ptr::addr_eq(own, feed);
        let entry = self.entries.get_mut(key)?;
        (entry.is_live && entry.feed.as_deref().is_some_and(is_it)).then_some(entry)
    }

    pub(super) fn has_fresh(&self) -> bool {
        self.fresh_wipe.is_some() || !self.fresh.is_empty() || !self.expendable.is_empty()
    }

    pub(super) fn is_settled(&self) -> bool {
        !self.has_fresh() && self.pending.is_empty() && !self.pending_wipe
    }

    pub(super) fn is_clearing(&self) -> bool {
        self.fresh_wipe.is_some() || self.pending_wipe
    }

    /// Puts the key's fresh change before the writer.
    pub(super) fn announce(&mut self, key: &Key) {
        let entry = self.entry(key);
        entry.set_noted(entry.fresh.pull);
        self.fresh.entry(key.clone()).or_insert(self.last_ticket);
    }

    /// Replaces the key's fresh change with `value`, or with an erasure.
    pub(super) fn stage(&mut self, key: &Key, value: Option<Value>) {
        let entry = self.entry(key);
        entry.set_noted(false);
        (entry.fresh.pull, entry.is_pulling) = (false, false);
        entry.was_erased = value.is_none();
        entry.fresh.erase |= value.is_none();
        let old = std::mem::replace(&mut entry.fresh.value, value);
        self.discard(old);
    }

    /// Erases all that the key holds.
    pub(super) fn purge(&mut self, key: &Key) {
        self.stage(key, None);
        self.entry(key).fresh.purge = true;
    }

    pub(super) fn discard(&mut self, item: Option<impl Send + 'static>) {
        if let Some(item) = item {
            self.trash.push(Box::new(item));
        }
    }

    /// Forgets the key if nothing is left to do for it.
    pub(super) fn retire(&mut self, key: &Key) {
        let is_idle = self.entries.get(key).is_some_and(|entry| {
            !entry.is_claimed && entry.holds == 0 && !entry.has_fresh() && entry.pending.is_none()
        });
        if is_idle {
            let entry = self.entries.remove(key);
            self.discard(entry.and_then(|entry| entry.feed));
        }
    }
}
