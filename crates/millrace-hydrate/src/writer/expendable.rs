//! Records that may be lost. They follow a round's commit in one of their own, which is tried
//! once, so a disk that has no room for them holds back nothing else.

use std::sync::Arc;

use super::Writer;
use super::disk::Disk;
use super::entry::{Erase, Write};
use super::ledger::Ledger;
use super::queue::OnLoss;
use crate::error::{Result, StorageError, StorageErrorKind, contain};
use crate::{Key, Record};

/// The room that is left to the records that may not be lost.
const RESERVE_BYTES: u64 = 16 << 20;

impl Writer {
    pub(crate) fn put_expendable(&self, key: Key, record: Record, on_loss: OnLoss) {
        let mut ledger = self.ledger();
        if !ledger.has_fresh() {
            self.wake();
        }
        ledger.expendable.insert(key, record, on_loss);
    }

    /// Unlike the record, its removal is retried until it is durable. It joins no batch, which
    /// could hold it back.
    pub(crate) fn remove_expendable(&self, key: &Key) {
        let mut ledger = self.ledger();
        if ledger.expendable.remove(key) {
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
    let over = disk.writer.ledger().expendable.end_committing();
    let Err(error) = outcome else {
        return;
    };
    for of_one_name in over.chunk_by(|a, b| Arc::ptr_eq(&a.1, &b.1)) {
        let keys: Vec<_> = of_one_name.iter().map(|(key, _)| key.clone()).collect();
        let _ = contain(|| (of_one_name[0].1)(&keys, &error));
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
