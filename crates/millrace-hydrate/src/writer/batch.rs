//! Keeps the writer away from keys that an open batch has touched, and ties them when it ends.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::Writer;
use super::link::Link;
use crate::Key;

/// The longest that a batch and the writer wait for each other. Without giving way, back-to-back
/// batches would leave the writer no moment to take snapshots; with a bound, neither can deadlock.
pub(super) const PATIENCE: Duration = Duration::from_millis(10);

/// What keeps the writer running, which a batch holds until it ends.
type KeepOpen = Arc<dyn Send + Sync>;

/// The keys of one storage in this thread's batch.
struct Joined {
    writer: Arc<Writer>,
    _open: KeepOpen,
    keys: BTreeSet<Key>,
    wipes: usize,
}

thread_local! {
    static BATCH: RefCell<Vec<Joined>> = const { RefCell::new(Vec::new()) };
}

impl Writer {
    /// Call before each change inside a batch.
    pub(crate) fn join_batch(self: &Arc<Self>, key: &Key, open: KeepOpen) {
        if self.batch_holds(key) {
            return;
        }
        let mut ledger = self.ledger();
        let is_wanted = |key: &Key| {
            ledger
                .entries
                .get(key)
                .is_some_and(|entry| entry.gate.is_wanted)
        };
        // If the writer is waiting for this very batch, giving way would only hold both up.
        if is_wanted(key) && !self.with_batch(|keys| keys.iter().any(is_wanted)) {
            ledger.wait_while(&self.gate, PATIENCE, |ledger| {
                ledger.entry(key).gate.is_wanted
            });
            ledger.entry(key).gate.is_wanted = false;
        }
        let entry = ledger.entry(key);
        entry.gate.holds += 1;
        entry.gate.was_joined = true;
        drop(ledger);
        self.note_in_batch(open, |joined| joined.keys.extend([key.clone()]));
    }

    /// Call before each `clear` inside a batch.
    pub(crate) fn hold_wipe_for_batch(self: &Arc<Self>, open: KeepOpen) {
        self.ledger().wipe_holds += 1;
        self.note_in_batch(open, |joined| joined.wipes += 1);
    }

    fn note_in_batch(self: &Arc<Self>, open: KeepOpen, note: impl FnOnce(&mut Joined)) {
        let is_first = BATCH.with_borrow_mut(|batch| {
            let is_first = batch.is_empty();
            let place = batch.iter().position(|it| Arc::ptr_eq(&it.writer, self));
            let place = place.unwrap_or_else(|| {
                batch.push(Joined {
                    writer: self.clone(),
                    _open: open.clone(),
                    keys: BTreeSet::new(),
                    wipes: 0,
                });
                batch.len() - 1
            });
            note(&mut batch[place]);
            is_first
        });
        if is_first {
            millrace_core::extend::after_batch(|| {
                for joined in BATCH.take() {
                    joined.writer.end_batch(&joined);
                }
            });
        }
    }

    pub(super) fn batch_holds(&self, key: &Key) -> bool {
        self.with_batch(|keys| keys.contains(key))
    }

    pub(super) fn is_in_own_batch(&self) -> bool {
        self.with_batch(|_| true)
    }

    fn with_batch(&self, test: impl FnOnce(&BTreeSet<Key>) -> bool) -> bool {
        // A source in a thread-local may be dropped after `BATCH` is.
        let found = BATCH.try_with(|batch| {
            let batch = batch.borrow();
            let joined = batch
                .iter()
                .find(|joined| std::ptr::eq::<Self>(&*joined.writer, self));
            joined.is_some_and(|joined| test(&joined.keys))
        });
        found.unwrap_or(false)
    }

    fn end_batch(&self, Joined { keys, wipes, .. }: &Joined) {
        let mut ledger = self.ledger();
        ledger.wipe_holds -= wipes;
        let mut link = None;
        let mut frees_writer =
            *wipes > 0 && ledger.entries.values().any(|entry| entry.gate.is_wanted);
        for key in keys {
            let entry = ledger.entry(key);
            entry.gate.holds -= 1;
            frees_writer |= entry.gate.is_wanted && entry.gate.holds == 0;
            if !entry.has_fresh() {
                ledger.retire(key);
                continue;
            }
            if keys.len() > 1 {
                link = Link::merge(link, entry.fresh.link.take()).or_else(|| Some(Link::default()));
                entry.fresh.link.clone_from(&link);
            }
            self.announce(&mut ledger, key);
        }
        if frees_writer {
            ledger.hurry = true;
            self.gate.notify_all();
            self.wake();
        }
    }
}
