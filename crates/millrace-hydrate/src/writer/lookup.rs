//! Reads that see the changes not yet committed, and edits that bypass them.

use super::Writer;
use super::aside::Shelf;
use super::disk::{Disk, Known, Write};
use super::intake::key_in_use;
use super::ledger::{Draft, Ledger, Value};
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::{Address, Key, Record};

/// The latest that a key holds.
#[derive(Default)]
pub(crate) struct Latest {
    /// Newest first. One that cannot be encoded will never be stored, so it does not count.
    drafts: Vec<Draft>,
    record: Option<Record>,
    /// Whether `record` is from the ledger rather than the back end.
    is_uncommitted: bool,
}

impl Ledger {
    fn latest(&self, key: &Key) -> Latest {
        let mut latest = Latest::default();
        let entry = self.entries.get(key);
        let fresh = entry.map(|entry| (entry.fresh.value.as_ref(), entry.fresh.erase));
        let pending = entry
            .and_then(|entry| entry.pending.as_ref())
            .map(|pending| {
                let value = pending.value.as_ref().filter(|_| pending.refusal.is_none());
                (value, pending.erase)
            });
        let wipe = Some((None, self.is_clearing()));
        let queued = self.expendable.value(key).map(|value| (Some(value), false));
        for (value, erase) in [queued, fresh, pending, wipe].into_iter().flatten() {
            match value {
                Some(Value::Draft(draft)) => latest.drafts.push(draft.clone()),
                Some(Value::Sealed(record)) => latest.record = Some(record.clone()),
                None => {}
            }
            if erase || latest.record.is_some() {
                latest.is_uncommitted = true;
                break;
            }
        }
        latest
    }
}

impl Writer {
    pub(crate) fn look_up(&self, disk: &mut Disk, key: &Key) -> Result<Latest> {
        let mut latest = self.ledger().latest(key);
        if !latest.is_uncommitted {
            latest.record = disk.get(&Address::current(key))?;
        }
        Ok(latest)
    }

    /// Looks up a key that has just been claimed, and makes that what its writes expect to replace.
    pub(crate) fn load(&self, disk: &mut Disk, key: &Key) -> Result<Latest> {
        let latest = self.look_up(disk, key)?;
        let is_unchanged = !latest.is_uncommitted && latest.drafts.is_empty();
        if let Some(entry) = self.ledger().entries.get_mut(key)
            && (is_unchanged || entry.stored == Known::Unknown && latest.record.is_none())
        {
            (entry.stored, entry.doubt) = (Known::Is(latest.record.clone()), Known::Unknown);
        }
        Ok(latest)
    }

    /// Runs the app's serialisers, so call it with no lock held.
    pub(crate) fn resolve(&self, key: &Key, latest: Latest) -> Option<Record> {
        let codec = &self.options.codec;
        let encode = |draft: &Draft| {
            let (version, json) = draft(codec).ok()?;
            codec.seal(key, version, &json, None).ok()
        };
        latest.drafts.iter().find_map(encode).or(latest.record)
    }

    /// The keys called `name` that may hold a record.
    pub(crate) fn look_up_all(&self, disk: &mut Disk, name: &str) -> Result<Vec<(Key, Latest)>> {
        let stored = disk.addresses(&Key::new(name).path())?;
        let mut keys: Vec<_> = stored.iter().map(|address| address.key().clone()).collect();
        keys.extend(self.ledger().entries.keys().cloned());
        keys.extend(self.ledger().expendable.keys().cloned());
        keys.retain(|key| key.name() == name);
        keys.sort();
        keys.dedup();
        keys.into_iter()
            .map(|key| Ok((key.clone(), self.look_up(disk, &key)?)))
            .collect()
    }

    /// Moves the record that a claimed key was loaded with out of the way.
    pub(crate) fn set_aside(&self, disk: &mut Disk, key: &Key, record: Record) -> Result<Address> {
        let mut shelf = Shelf::of(disk, [key])?;
        let address = shelf.add(disk, &self.options.codec, key, record.clone());
        let mut writes: Vec<_> = shelf.into_writes().collect();
        if self.is_unsettled(key) {
            disk.commit(&writes)?;
            let mut ledger = self.ledger();
            ledger.stage(key, None);
            self.changed(&mut ledger, key);
        } else {
            writes.push(Write {
                address: Address::current(key),
                record: None,
                replaces: Known::Is(Some(record)),
            });
            self.commit_directly(disk, &writes)?;
        }
        Ok(address)
    }

    /// Commits writes that did not come through the ledger, and keeps it true.
    pub(crate) fn commit_directly(&self, disk: &mut Disk, writes: &[Write]) -> Result<()> {
        let outcome = disk.commit(writes);
        let mut ledger = self.ledger();
        for write in writes
            .iter()
            .filter(|write| write.address.set_aside_number().is_none())
        {
            if let Some(entry) = ledger.entries.get_mut(write.address.key()) {
                let written = Known::Is(write.record.clone());
                match outcome {
                    Ok(()) if entry.stored == write.replaces => entry.stored = written,
                    Err(_) if entry.doubt == Known::Unknown => entry.doubt = written,
                    _ => {}
                }
            }
        }
        outcome
    }

    /// Fails if a source, or a change that is not stored yet, would undo an edit of the record.
    pub(crate) fn check_idle(&self, key: &Key) -> Result<()> {
        match self.ledger().entries.get(key) {
            Some(entry) if entry.is_claimed => Err(key_in_use(key)),
            Some(_) => {
                let cause = "it has a change that is not stored yet: flush, and try again";
                Err(StorageError::new(StorageErrorKind::KeyInUse, cause).about(key))
            }
            None => Ok(()),
        }
    }

    /// Fails if a `clear` that is not stored yet would undo any edit.
    pub(crate) fn check_not_clearing(&self) -> Result<()> {
        if self.ledger().is_clearing() {
            let cause = "a `clear` is not stored yet, and would undo this: flush, and try again";
            return Err(StorageError::new(StorageErrorKind::KeyInUse, cause));
        }
        Ok(())
    }

    pub(crate) fn is_unsettled(&self, key: &Key) -> bool {
        let ledger = self.ledger();
        (ledger.entries.get(key)).is_some_and(|entry| entry.has_fresh() || entry.pending.is_some())
    }
}
