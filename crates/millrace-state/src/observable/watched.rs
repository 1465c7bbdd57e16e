//! The parts of a list or a map that something is reading, so that a change wakes only their readers.
//!
//! Keys are compared under a claim, and are cloned and dropped outside it.

use std::collections::BTreeMap;
use std::ops::RangeBounds;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

use millrace_core::extend::{Claimed, StateCell, Trigger, is_tracking};
use millrace_core::{Source, State};

pub(super) struct Watched<K> {
    len: Arc<Trigger>,
    is_empty: Arc<Trigger>,
    /// A trigger for each key that something is reading, and for no other.
    keys: Claimed<BTreeMap<Arc<K>, Weak<Trigger>>>,
}

/// One reader's interest in a key.
pub(super) struct KeyWatch<K: Ord> {
    key: Arc<K>,
    trigger: Option<Arc<Trigger>>,
    watched: Arc<Watched<K>>,
}

impl<K> Default for Watched<K> {
    fn default() -> Self {
        Self {
            len: Arc::default(),
            is_empty: Arc::default(),
            keys: Claimed::default(),
        }
    }
}

impl<K: Ord> Watched<K> {
    #[track_caller]
    pub(super) fn len<S: State>(&self, cell: &StateCell<S>, len: fn(&S) -> usize) -> usize {
        read_part(cell, &self.len, len)
    }

    #[track_caller]
    pub(super) fn is_empty<S: State>(&self, cell: &StateCell<S>, is_empty: fn(&S) -> bool) -> bool {
        read_part(cell, &self.is_empty, is_empty)
    }

    #[track_caller]
    pub(super) fn key(self: &Arc<Self>, key: K) -> KeyWatch<K> {
        let key = Arc::new(key);
        let trigger = self.keys.with(|triggers| {
            let shared = triggers.entry(key.clone()).or_default();
            shared.upgrade().unwrap_or_else(|| {
                let trigger = Arc::default();
                *shared = Arc::downgrade(&trigger);
                trigger
            })
        });
        assert!(
            trigger.is_some(),
            "a map was read while its own keys were being compared. A key's `Ord` must not use it."
        );
        let watched = self.clone();
        KeyWatch {
            key,
            trigger,
            watched,
        }
    }

    /// Wakes the readers of `keys`, and of the size if it has changed. The change has been made, so
    /// this does not panic.
    pub(super) fn notify(&self, keys: impl RangeBounds<K>, old_len: usize, new_len: usize) {
        if old_len != new_len {
            self.len.notify();
        }
        if (old_len == 0) != (new_len == 0) {
            self.is_empty.notify();
        }
        let chosen = self.keys.with(|triggers| {
            let in_range = || {
                triggers
                    .range::<K, _>(keys)
                    .map(|it| it.1.clone())
                    .collect()
            };
            catch_unwind(AssertUnwindSafe(in_range))
                .unwrap_or_else(|_| Vec::from_iter(triggers.values().cloned()))
        });
        (chosen.iter().flatten().filter_map(Weak::upgrade)).for_each(|trigger| trigger.notify());
    }
}

/// Through a selection, a reader does not run again for a part that has come back to what it was.
#[track_caller]
fn read_part<S: State, T: State + PartialEq>(
    cell: &StateCell<S>,
    part: &Arc<Trigger>,
    read: fn(&S) -> T,
) -> T {
    match is_tracking() {
        true => cell.select_part(part.clone(), read).get(),
        false => cell.with(read),
    }
}

impl<K: Ord> AsRef<Trigger> for KeyWatch<K> {
    fn as_ref(&self) -> &Trigger {
        self.trigger.as_ref().expect("it is taken only in drop")
    }
}

impl<K: Ord> Drop for KeyWatch<K> {
    fn drop(&mut self) {
        self.trigger = None;
        let _forgotten = self.watched.keys.with(|triggers| {
            let is_unread = triggers.get(&self.key)?.strong_count() == 0;
            is_unread.then(|| triggers.remove_entry(&self.key))
        });
    }
}
