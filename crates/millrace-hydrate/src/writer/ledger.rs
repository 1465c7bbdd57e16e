//! All that is waiting to be stored, and everyone who is waiting for it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use super::entry::{Entry, Erase, Feed, Known, Pending, Value, Write};
use super::queue::Queue;
use super::reply::Reply;
use super::task::Task;
use crate::error::StorageError;
use crate::{Address, Key};

pub(super) struct Flush {
    pub(super) ticket: u64,
    pub(super) reply: Reply<()>,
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

/// A commit that failed, and may have taken effect all the same.
#[derive(Default)]
pub(super) struct Unconfirmed {
    pub(super) writes: Vec<Write>,
    /// The keys for which that matters. A later `put` or removal replaces whatever is there.
    pub(super) keys: HashSet<Key>,
    /// It had the latest `clear`.
    pub(super) wipes: bool,
}

/// Whether there is reason to look at the keys that other hosts may have changed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum News {
    #[default]
    None,
    /// The last look failed, and is to be repeated after a pause.
    Retry,
    Fresh,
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

    /// Whether the store has been stamped with its format. `None` until that has been looked up.
    pub(super) has_format: Option<bool>,
    pub(super) unconfirmed: Unconfirmed,
    /// What a failed commit left readable. It may not be durable, so the next commit repeats it.
    pub(super) unsynced: Vec<Write>,

    /// Keys whose sources may be behind what another host has stored.
    pub(super) stale: BTreeSet<Key>,
    pub(super) news: News,
    /// Whether the back end tells of other hosts' commits. `None` while no source follows them.
    pub(super) is_watching: Option<bool>,

    pub(super) last_ticket: u64,
    pub(super) flushes: Vec<Flush>,
    /// A change that was given up after its source closed, for the next flush to report.
    pub(super) untold: Option<StorageError>,
    /// A round has committed, but may yet have something to tell sources, observers or `untold`.
    pub(super) is_answering: bool,
    /// Why the last round's commit failed, if it did.
    pub(super) failure: Option<StorageError>,

    pub(super) jobs: VecDeque<Task<()>>,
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
        let entry = self.entries.get_mut(key)?;
        (entry.holder.live().is_some() && entry.holder.is(feed)).then_some(entry)
    }

    pub(super) fn entry_at(&mut self, address: &Address) -> Option<&mut Entry> {
        let entry = self.entries.get_mut(address.key())?;
        address.set_aside_number().is_none().then_some(entry)
    }

    pub(super) fn pending_changes(&self) -> impl Iterator<Item = (&Key, &Entry, &Pending)> {
        self.pending.iter().filter_map(|key| {
            let entry = self.entries.get(key)?;
            Some((key, entry, entry.pending.as_ref()?))
        })
    }

    pub(super) fn pending_mut(&mut self, key: &Key) -> Option<&mut Pending> {
        self.entries.get_mut(key)?.pending.as_mut()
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

    /// Replaces the key's fresh change with `value`.
    pub(super) fn stage(&mut self, key: &Key, value: Value) {
        self.supersede(key, Some(value));
    }

    /// Replaces the key's fresh change with an erasure.
    pub(super) fn erase(&mut self, key: &Key, erase: Erase) {
        self.supersede(key, None);
        let fresh = &mut self.entry(key).fresh;
        fresh.erase = fresh.erase.max(erase);
    }

    fn supersede(&mut self, key: &Key, value: Option<Value>) {
        let entry = self.entry(key);
        entry.set_noted(false);
        let fresh = &mut entry.fresh;
        (fresh.pull, fresh.is_pulling, fresh.was_erased) = (false, false, value.is_none());
        let old = std::mem::replace(&mut fresh.value, value);
        self.discard(old);
    }

    /// Notes that a commit took effect, and is durable.
    pub(super) fn apply<'a>(&mut self, writes: impl Iterator<Item = &'a Write>, wipes: bool) {
        self.pending_wipe &= !wipes;
        for write in writes {
            let Some(entry) = self.entry_at(&write.address) else {
                continue;
            };
            entry.apply(write);
            if let (Some(pending), Known::Unknown) = (&mut entry.pending, &write.replaces) {
                pending.erase = Erase::Nothing;
            }
        }
    }

    pub(super) fn discard(&mut self, item: Option<impl Send + 'static>) {
        if let Some(item) = item {
            self.trash.push(Box::new(item));
        }
    }

    /// Forgets the key if nothing is left to do for it.
    pub(super) fn retire(&mut self, key: &Key) {
        let is_idle = self.entries.get(key).is_some_and(|entry| {
            !entry.holder.is_claimed() && entry.gate.holds == 0 && !entry.is_unsettled()
        });
        if is_idle {
            let entry = self.entries.remove(key);
            self.stale.remove(key);
            self.discard(entry);
        }
    }
}
