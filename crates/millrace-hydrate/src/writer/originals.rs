//! Keeps a copy of a record that a write is about to replace with less than it held.
//!
//! Nothing is looked into before that write, so reading costs no more, and stores nothing.

use std::mem::take;

use super::Writer;
use super::ledger::{Entry, Value};
use crate::error::{Result, StorageErrorKind as Kind, contain, log_loss};
use crate::format::Codec;
use crate::format::loss::{Loss, Reader};
use crate::{Address, CopyReason, Key, Record, StorageError, lock};

/// A record that the key's next write replaces, and how the app reads it.
#[derive(Clone)]
pub(crate) struct Original {
    /// `None` for whatever the back end holds: a `put` has not read it.
    pub(crate) record: Option<Record>,
    pub(crate) version: u32,
    pub(crate) reader: Reader,
}

/// An original that goes into the commit that replaces it.
#[derive(Clone)]
pub(super) struct Backup {
    pub(super) record: Record,
    /// Where it has a field that the app's type ignores.
    pub(super) ignored_in: Option<String>,
}

enum Verdict {
    /// The write says the same, so the question stays open.
    NotReplaced,
    NothingLost,
    Keep(Backup),
}

impl Entry {
    pub(super) fn watch(&mut self, original: Original) {
        self.originals.retain(|it| it.record != original.record);
        self.originals.push(original);
    }
}

impl Writer {
    /// Turns the originals of the pending changes into backups, where they need one.
    pub(super) fn judge_originals(&self) -> Result<()> {
        let mut ledger = self.ledger();
        let mut cases = Vec::new();
        for key in ledger.pending.clone() {
            let is_wiped = ledger.pending_wipe;
            let entry = ledger.entry(&key);
            if let Some(pending) = &entry.pending
                && let Some(Value::Sealed(new)) = &pending.value
            {
                let mut originals = take(&mut entry.originals);
                originals.retain(|it| it.record.is_some() || !(pending.erase || is_wiped));
                cases.extend((originals.into_iter()).map(|it| (key.clone(), it, new.clone())));
            }
        }
        drop(ledger);

        let mut outcome = Ok(());
        for (key, original, new) in cases {
            let verdict = (outcome.clone()).and_then(|()| self.judge(&key, &original, &new));
            match verdict {
                Ok(Verdict::NothingLost) => {}
                Ok(Verdict::Keep(backup)) => self.ledger().entry(&key).backups.push(backup),
                Ok(Verdict::NotReplaced) | Err(_) => {
                    self.ledger().entry(&key).watch(original);
                    outcome = verdict.map(drop);
                }
            }
        }
        outcome
    }

    fn judge(&self, key: &Key, original: &Original, new: &Record) -> Result<Verdict> {
        let old = match &original.record {
            Some(record) => Some(record.clone()),
            None => match lock(&self.disk).get(&Address::current(key)) {
                Err(error) if error.kind() == Kind::Corrupt => None,
                found => found?,
            },
        };
        old.map_or(Ok(Verdict::NothingLost), |old| {
            original.judge(&self.options.codec, key, &old, new)
        })
    }

    pub(super) fn tell_of_ignored_fields(&self, kept: &[(Address, String)]) {
        for (address, place) in kept {
            let cause = format!(
                "{place} had a field that the state's type does not read, and the record has been \
                 stored without it. The old one is kept as {address}. If the field was renamed, add \
                 `#[serde(alias)]` or a migration, and bring the data back with `millrace recover`"
            );
            let error = StorageError::new(Kind::DroppedData, cause).about(address.key());
            let mut ledger = self.ledger();
            let feed = ledger.entry(address.key()).feed.clone();
            ledger.retire(address.key());
            drop(ledger);
            match feed {
                Some(feed) => {
                    tracing::warn!(%error, "a record was set aside");
                    let _ = contain(move || feed.report(error));
                }
                None => log_loss(error),
            }
        }
    }
}

impl Original {
    fn judge(&self, codec: &Codec, key: &Key, old: &Record, new: &Record) -> Result<Verdict> {
        // Only a `put` replaces a record that the app could not have read, and it means to.
        let Some(was) = (codec.open(key, old).ok()).filter(|was| was.version <= self.version)
        else {
            return Ok(Verdict::NothingLost);
        };
        if (codec.open(key, new)).is_ok_and(|is| is.version == was.version && is.json == was.json) {
            return Ok(Verdict::NotReplaced);
        }
        let (reason, ignored_in) = if was.version < self.version {
            (CopyReason::Migration, None)
        } else {
            match contain(|| self.reader.loss(codec, &was.json)) {
                Ok(Ok(None)) => return Ok(Verdict::NothingLost),
                Ok(Err(error)) if self.record.is_none() && error.kind() != Kind::Unstorable => {
                    return Ok(Verdict::NothingLost);
                }
                Ok(Ok(Some(Loss::Field(place)))) => (CopyReason::DroppedData, Some(place)),
                _ => (CopyReason::DroppedData, None),
            }
        };
        // A copy must not be what keeps plain text, or a retired key's work, in the store.
        let record = codec.seal(key, was.version, &was.json, Some(old))?;
        let record = record.with_copy_reason(Some(reason));
        Ok(Verdict::Keep(Backup { record, ignored_in }))
    }
}
