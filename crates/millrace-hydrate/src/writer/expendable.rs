//! Records that may be lost. They follow a round's commit in one of their own, which is tried
//! once, so a disk that has no room for them holds back nothing else.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Writer;
use super::disk::Disk;
use super::entry::{Erase, Known, Write};
use super::ledger::Ledger;
use crate::error::{Result, StorageError, StorageErrorKind, contain};
use crate::{Address, Key, Record};

/// The room that is left to the records that may not be lost.
const RESERVE_BYTES: u64 = 16 << 20;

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
    fn start_committing(&mut self) -> Vec<Write> {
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
}

impl Writer {
    pub(crate) fn put_expendable(&self, key: Key, record: Record, on_loss: OnLoss) {
        let mut ledger = self.ledger();
        if !ledger.has_fresh() {
            self.wake();
        }
        let queued = Queued {
            record,
            on_loss,
            stage: Stage::Waiting,
        };
        ledger.expendable.0.insert(key, queued);
    }

    /// Unlike the record, its removal is retried until it is durable. It joins no batch, which
    /// could hold it back.
    pub(crate) fn remove_expendable(&self, key: &Key) {
        let mut ledger = self.ledger();
        let queued = ledger.expendable.0.remove(key);
        if queued.is_none_or(|queued| queued.stage == Stage::Committing) {
            self.erase(&mut ledger, key);
        }
    }

    fn erase(&self, ledger: &mut Ledger, key: &Key) {
        ledger.erase(key, Erase::Record);
        self.announce(ledger, key);
    }
}

/// `failure` is that of the round's own commit, which had the removals that make room.
pub(super) async fn commit(disk: &Disk, failure: Option<&StorageError>) {
    let writes = disk.writer.ledger().expendable.start_committing();
    if writes.is_empty() {
        return;
    }
    let outcome = match failure {
        Some(error) => Err(error.clone()),
        None => commit_or_erase(disk, &writes).await,
    };
    let is_over = |_: &Key, queued: &mut Queued| queued.stage == Stage::Committing;
    let over: Vec<_> = (disk.writer.ledger().expendable.0.extract_if(.., is_over)).collect();
    let Err(error) = outcome else {
        return;
    };
    for of_one_name in over.chunk_by(|a, b| Arc::ptr_eq(&a.1.on_loss, &b.1.on_loss)) {
        let keys: Vec<_> = of_one_name.iter().map(|(key, _)| key.clone()).collect();
        let _ = contain(|| (of_one_name[0].1.on_loss)(&keys, &error));
    }
}

/// A failed commit may have taken effect, and what is called lost must not turn up again.
async fn commit_or_erase(disk: &Disk, writes: &[Write]) -> Result<()> {
    check_room(disk, writes).await?;
    let outcome = disk.commit(writes).await;
    if outcome.is_err() && !matches!(disk.get(&writes[0].address).await, Ok(None)) {
        let mut ledger = disk.writer.ledger();
        for write in writes {
            disk.writer.erase(&mut ledger, write.address.key());
        }
    }
    outcome
}

async fn check_room(disk: &Disk, writes: &[Write]) -> Result<()> {
    let records = writes.iter().filter_map(|write| write.record.as_ref());
    let bytes: u64 = records.map(|record| record.as_bytes().len() as u64).sum();
    if (disk.free_bytes().await).is_some_and(|free| free < bytes + RESERVE_BYTES) {
        let cause = "the disk is nearly full, and its last 16 MiB are left to the app's state: \
                     free some space";
        return Err(StorageError::new(StorageErrorKind::Backend, cause));
    }
    Ok(())
}
