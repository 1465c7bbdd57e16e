//! Keeps a copy of a record that a write is about to replace with less than it held.
//!
//! Nothing is looked into before that write, so reading costs no more, and stores nothing.

use std::collections::HashMap;
use std::mem::take;

use super::disk::Disk;
use super::entry::{Backup, Erase, Original, Warning};
use super::ledger::Ledger;
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::format::Codec;
use crate::format::loss::Loss;
use crate::migrate::too_new;
use crate::{Address, CopyReason, Key, Record};

/// An original, and the record that is to replace it.
struct Case {
    key: Key,
    original: Original,
    new: Record,
}

enum Verdict {
    /// The write says the same, so the question stays open.
    NotReplaced,
    NothingLost,
    Keep(Backup),
}

/// Turns the originals of the pending changes into backups, where they need one.
pub(super) async fn judge(disk: &Disk, merged: &HashMap<Key, Record>) -> Result<()> {
    let cases = disk.writer.ledger().take_cases(merged);
    let unread = cases.iter().filter(|case| case.original.record.is_none());
    let unread: Vec<_> = unread.map(|case| Address::current(&case.key)).collect();
    let (mut found, mut outcome) = match disk.get_each(&unread).await {
        Ok(found) => (found.into_iter(), Ok(())),
        Err(error) => (Vec::new().into_iter(), Err(error)),
    };
    for case in cases {
        let old = (case.original.record.clone()).or_else(|| found.next()?);
        let verdict = outcome.clone().and_then(|()| match old {
            Some(old) => case.judge(disk.codec(), old),
            None => Ok(Verdict::NothingLost),
        });
        match verdict {
            Ok(Verdict::NothingLost) => {}
            Ok(Verdict::Keep(backup)) => disk.writer.ledger().entry(&case.key).backups.push(backup),
            Ok(Verdict::NotReplaced) | Err(_) => {
                disk.writer.ledger().entry(&case.key).watch(case.original);
                outcome = verdict.map(drop);
            }
        }
    }
    outcome
}

impl Ledger {
    fn take_cases(&mut self, merged: &HashMap<Key, Record>) -> Vec<Case> {
        let mut cases = Vec::new();
        for key in &self.pending {
            if let Some(entry) = self.entries.get_mut(key)
                && let Some(pending) = &entry.pending
                && let Some(new) = merged.get(key).or(pending.record())
            {
                let is_erased = pending.erase != Erase::Nothing || self.pending_wipe;
                let mut originals = take(&mut entry.originals);
                originals.retain(|it| it.record.is_some() || !is_erased);
                cases.extend(originals.into_iter().map(|original| Case {
                    key: key.clone(),
                    original,
                    new: new.clone(),
                }));
            }
        }
        cases
    }
}

impl Case {
    fn judge(&self, codec: &Codec, old: Record) -> Result<Verdict> {
        let Self { key, original, new } = self;
        // Only a `put` replaces a record that the app could not have read.
        let unreadable = |error: StorageError| {
            let (record, warning) = (old.clone(), Some(Warning::Unreadable(error)));
            Ok(match original.record {
                Some(_) => Verdict::NothingLost,
                None => Verdict::Keep(Backup { record, warning }),
            })
        };
        let was = match codec.open(key, &old) {
            Ok(was) if was.version <= original.version => was,
            Ok(was) => return unreadable(too_new(was.version, original.version)),
            Err(error) => return unreadable(error),
        };
        if (codec.open(key, new)).is_ok_and(|is| is.version == was.version && is.json == was.json) {
            return Ok(Verdict::NotReplaced);
        }
        let (reason, warning) = if was.version < original.version {
            (CopyReason::Migration, None)
        } else {
            match contain(|| original.reader.loss(codec, &was.json)) {
                Ok(Ok(None)) => return Ok(Verdict::NothingLost),
                Ok(Err(error)) if original.record.is_none() && error.kind() != Kind::Unstorable => {
                    return unreadable(error);
                }
                Ok(Ok(Some(Loss::Field(place)))) => {
                    (CopyReason::DroppedData, Some(Warning::IgnoredField(place)))
                }
                _ => (CopyReason::DroppedData, None),
            }
        };
        // A copy must not be what keeps plain text, or a retired key's work, in the store.
        let record = codec.seal(key, was.version, &was.json, Some(&old))?;
        let record = record.with_copy_reason(Some(reason));
        Ok(Verdict::Keep(Backup { record, warning }))
    }
}
