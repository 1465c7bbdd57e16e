//! How changes get into the ledger. Nothing here waits for the back end or the encoder.

use std::sync::Arc;

use super::ledger::{Draft, Feed, FreshWipe, Ledger, Value};
use super::originals::Original;
use super::{Owner, Writer};
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::{Key, Record};

impl Writer {
    /// Reserves the key for one source, until [`release`](Self::release).
    pub(crate) fn claim(&self, key: &Key) -> Result<()> {
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        if entry.is_claimed {
            return Err(key_in_use(key));
        }
        (entry.is_claimed, entry.revision) = (true, 0);
        Ok(())
    }

    pub(crate) fn attach(&self, key: &Key, feed: Arc<dyn Feed>, original: Option<Original>) {
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        // Another thread may have removed the record since it was read.
        if let Some(original) = original.filter(|_| !entry.was_erased) {
            entry.watch(original);
        }
        (entry.is_live, entry.reported) = (true, None);
        let old = entry.feed.replace(feed);
        ledger.discard(old);
    }

    /// The open sources, by their keys.
    pub(crate) fn feeds(&self) -> Vec<(Key, Arc<dyn Feed>)> {
        let ledger = self.ledger();
        let live = ledger.entries.iter().filter(|(_, entry)| entry.is_live);
        live.filter_map(|(key, entry)| Some((key.clone(), entry.feed.clone()?)))
            .collect()
    }

    /// Frees the key. `last` is the closed source's state, which is stored if it has changed. The
    /// ledger may not know that yet, when another thread's write raced the close: `is_unseen`.
    pub(crate) fn release(&self, key: &Key, last: Option<Draft>, is_unseen: bool) {
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        (entry.is_claimed, entry.is_live) = (false, false);
        let was_stuck = entry.pending.as_mut().is_some_and(|pending| {
            let may_be_stuck = pending.refusal.is_some() || pending.link.is_some();
            std::mem::take(&mut pending.has_source) && may_be_stuck
        });
        let has_changed = entry.fresh.pull || entry.is_pulling || (is_unseen && !entry.was_erased);
        if last.is_some() && has_changed {
            ledger.stage(key, last.map(Value::Draft));
            self.changed(&mut ledger, key);
        } else {
            ledger.discard(last);
        }
        if was_stuck {
            // Nothing else would start the round that sets its state aside.
            ledger.hurry = true;
            self.wake();
        }
        ledger.retire(key);
    }

    /// The source has changed; the writer will fetch its state.
    pub(crate) fn note(&self, key: &Key, feed: &dyn Feed) {
        let mut ledger = self.ledger();
        if let Some(entry) = ledger.entry_of(key, feed) {
            (entry.fresh.pull, entry.was_erased) = (true, false);
            self.changed(&mut ledger, key);
        }
    }

    /// The source had this state at `revision`. Threads may arrive out of order.
    pub(crate) fn push(&self, key: &Key, feed: &dyn Feed, draft: Draft, revision: u64) {
        let mut ledger = self.ledger();
        let Some(entry) = ledger
            .entry_of(key, feed)
            .filter(|it| it.revision <= revision)
        else {
            return ledger.discard(Some(draft));
        };
        entry.revision = revision;
        ledger.stage(key, Some(Value::Draft(draft)));
        self.changed(&mut ledger, key);
    }

    fn wipe(&self) {
        let mut ledger = self.ledger();
        let keys: Vec<_> = ledger.entries.keys().cloned().collect();
        for key in &keys {
            ledger.purge(key);
            self.changed(&mut ledger, key);
        }
        ledger.expendable.clear();
        let earlier = ledger.fresh_wipe.as_ref().map(|wipe| wipe.ticket);
        ledger.fresh_wipe = Some(FreshWipe {
            ticket: earlier.unwrap_or(ledger.last_ticket),
            is_picked: false,
        });
        self.wake();
    }

    /// A change in this thread's batch is announced when the batch ends: until then, a flush on
    /// another thread has no need to wait for it.
    pub(super) fn changed(&self, ledger: &mut Ledger, key: &Key) {
        if !self.batch_holds(key) {
            self.announce(ledger, key);
        }
    }

    pub(super) fn announce(&self, ledger: &mut Ledger, key: &Key) {
        if !ledger.has_fresh() {
            self.wake();
        }
        ledger.announce(key);
    }
}

impl Owner {
    pub(crate) fn clear(self: &Arc<Self>) {
        if millrace_core::extend::in_batch() {
            self.hold_wipe_for_batch();
        }
        self.wipe();
    }

    /// Stores `record` under a key that has no source.
    pub(crate) fn put(
        self: &Arc<Self>,
        key: &Key,
        record: Record,
        original: Original,
    ) -> Result<()> {
        if millrace_core::extend::in_batch() {
            self.join_batch(key);
        }
        let mut ledger = self.ledger();
        if ledger.entry(key).is_claimed {
            return Err(key_in_use(key));
        }
        ledger.entry(key).watch(original);
        ledger.stage(key, Some(Value::Sealed(record)));
        self.changed(&mut ledger, key);
        Ok(())
    }

    pub(crate) fn remove(self: &Arc<Self>, key: &Key) {
        if millrace_core::extend::in_batch() {
            self.join_batch(key);
        }
        let mut ledger = self.ledger();
        ledger.purge(key);
        self.changed(&mut ledger, key);
    }
}

pub(super) fn key_in_use(key: &Key) -> StorageError {
    let cause = "the key is already in use by a live source: share that source, close it first, \
                 or give each source its own id with `Slot::id`";
    StorageError::new(StorageErrorKind::KeyInUse, cause).about(key)
}
