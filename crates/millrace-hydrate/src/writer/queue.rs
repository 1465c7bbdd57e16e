//! The expendable records that are waiting for a commit, or are in one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entry::{Known, Write};
use crate::{Address, Key, Record, StorageError};

/// Told of the keys whose records were not stored.
pub(crate) type OnLoss = Arc<dyn Fn(&[Key], &StorageError) + Send + Sync>;

#[derive(Default)]
pub(super) struct Queue(BTreeMap<Key, Queued>);

struct Queued {
    record: Record,
    on_loss: OnLoss,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    /// A round has captured the removals that came before it.
    Due,
    Committing,
}

impl Queue {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &Key> {
        self.0.keys()
    }

    pub(super) fn record(&self, key: &Key) -> Option<&Record> {
        self.0.get(key).map(|queued| &queued.record)
    }

    pub(super) fn make_due(&mut self) {
        for queued in self.0.values_mut() {
            queued.stage = Stage::Due;
        }
    }

    /// The round did not capture a `clear` that came before them.
    pub(super) fn postpone(&mut self) {
        for queued in self.0.values_mut() {
            queued.stage = Stage::Waiting;
        }
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// They stay queued meanwhile, for reads to see and flushes to wait for.
    pub(super) fn start_committing(&mut self) -> Vec<Write> {
        let mut writes = Vec::new();
        for (key, queued) in &mut self.0 {
            if queued.stage == Stage::Due {
                queued.stage = Stage::Committing;
                let record = Some(queued.record.clone());
                writes.push(Write::new(Address::current(key), record, Known::Unknown));
            }
        }
        writes
    }

    /// Takes out those that were being committed.
    pub(super) fn end_committing(&mut self) -> Vec<(Key, OnLoss)> {
        let over = (self.0).extract_if(.., |_, queued| queued.stage == Stage::Committing);
        over.map(|(key, queued)| (key, queued.on_loss)).collect()
    }

    pub(super) fn insert(&mut self, key: Key, record: Record, on_loss: OnLoss) {
        let stage = Stage::Waiting;
        self.0.insert(
            key,
            Queued {
                record,
                on_loss,
                stage,
            },
        );
    }

    /// Returns whether the back end may have the record.
    pub(super) fn remove(&mut self, key: &Key) -> bool {
        (self.0.remove(key)).is_none_or(|queued| queued.stage == Stage::Committing)
    }
}
