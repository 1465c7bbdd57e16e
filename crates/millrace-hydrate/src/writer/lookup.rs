//! Reads that see the changes not yet committed, and edits that bypass them.

use std::collections::BTreeSet;

use super::aside::Shelf;
use super::disk::Disk;
use super::entry::{Baseline, Draft, Erase, Known, Status, Value, Write};
use super::intake::key_in_use;
use super::ledger::Ledger;
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::format::Codec;
use crate::{Address, Key, Record};

/// The latest that a key holds.
#[derive(Default)]
pub(crate) struct Latest {
    /// Newest first. One that cannot be encoded will never be stored, so it does not count.
    drafts: Vec<Draft>,
    /// A draft that equals this one is no change.
    baseline: Option<Baseline>,
    record: Option<Record>,
    /// Whether `record` is from the ledger rather than the back end.
    is_uncommitted: bool,
}

impl Latest {
    /// Runs the app's serialisers, so call it with no lock held.
    pub(crate) fn resolve(self, codec: &Codec, key: &Key) -> Option<Record> {
        let encoded = self.drafts.iter().find_map(|draft| draft(codec).ok());
        let is_change = |it: &_| (self.baseline).is_none_or(|old| old(codec).as_ref() != Some(it));
        let seal = |(version, json): (u32, Vec<u8>)| codec.seal(key, version, &json, None).ok();
        encoded.filter(is_change).and_then(seal).or(self.record)
    }
}

impl Ledger {
    fn latest(&self, key: &Key) -> Latest {
        let mut latest = Latest::default();
        let entry = self.entries.get(key);
        let queued = self.expendable.record(key).cloned().map(Value::Sealed);
        let queued = Some((queued.as_ref(), Erase::Nothing));
        let fresh = entry.map(|entry| (entry.fresh.value.as_ref(), entry.fresh.erase));
        let pending = entry.and_then(|it| it.pending.as_ref()).map(|pending| {
            let is_refused = matches!(pending.status, Status::Refused(_));
            (
                pending.value.as_ref().filter(|_| !is_refused),
                pending.erase,
            )
        });
        let wipe = self.is_clearing().then_some((None, Erase::Everything));
        for (value, erase) in [queued, fresh, pending, wipe].into_iter().flatten() {
            match value {
                Some(Value::Draft(draft)) => latest.drafts.push(draft.clone()),
                Some(Value::Sealed(record)) => latest.record = Some(record.clone()),
                None => {}
            }
            if erase != Erase::Nothing || latest.record.is_some() {
                latest.is_uncommitted = true;
                break;
            }
        }
        latest.baseline = entry.and_then(|entry| entry.baseline.clone());
        latest
    }
}

impl Disk {
    pub(crate) async fn look_up(&self, key: &Key) -> Result<Latest> {
        let mut latest = self.writer.ledger().latest(key);
        if !latest.is_uncommitted {
            latest.record = self.get(&Address::current(key)).await?;
        }
        Ok(latest)
    }

    /// Looks up a key that has just been claimed, and makes that what its writes expect to replace.
    pub(crate) async fn load(&self, key: &Key) -> Result<Latest> {
        let latest = self.look_up(key).await?;
        let is_unchanged = !latest.is_uncommitted && latest.drafts.is_empty();
        let mut ledger = self.writer.ledger();
        if let Some(entry) = ledger.entries.get_mut(key)
            && (is_unchanged || entry.stored == Known::Unknown && latest.record.is_none())
        {
            (entry.stored, entry.base) = (Known::Is(latest.record.clone()), latest.record.clone());
            ledger.unconfirmed.keys.remove(key);
        }
        Ok(latest)
    }

    /// The keys called `name` that may hold a record.
    pub(crate) async fn look_up_all(&self, name: &str) -> Result<Vec<(Key, Latest)>> {
        let stored = self.addresses(&Key::new(name).path()).await?;
        let mut found: Vec<_> = {
            let ledger = self.writer.ledger();
            let keys = (stored.iter().map(Address::key))
                .chain(ledger.entries.keys())
                .chain(ledger.expendable.keys());
            let keys: BTreeSet<_> = keys.filter(|key| key.name() == name).collect();
            (keys
                .into_iter()
                .map(|key| (key.clone(), ledger.latest(key))))
            .collect()
        };
        let unread: Vec<_> = found.iter_mut().filter(|it| !it.1.is_uncommitted).collect();
        let addresses: Vec<_> = unread.iter().map(|it| Address::current(&it.0)).collect();
        for ((_, latest), record) in unread.into_iter().zip(self.get_each(&addresses).await?) {
            latest.record = record;
        }
        Ok(found)
    }

    /// Moves the record that a claimed key was loaded with out of the way.
    pub(crate) async fn set_aside(&self, key: &Key, record: Record) -> Result<Address> {
        let mut shelf = Shelf::of(self, std::slice::from_ref(key)).await?;
        let address = shelf.add(self, key, record.clone()).await;
        let mut writes: Vec<_> = shelf.into_writes().collect();
        if self.writer.is_unsettled(key) {
            self.commit(&writes).await?;
            let mut ledger = self.writer.ledger();
            ledger.erase(key, Erase::Record);
            self.writer.changed(&mut ledger, key);
        } else {
            writes.push(Write::new(
                Address::current(key),
                None,
                Known::Is(Some(record)),
            ));
            self.commit(&writes).await?;
        }
        Ok(address)
    }

    /// Fails if a source, or a change that is not stored yet, would undo an edit of the record.
    pub(crate) fn check_idle(&self, key: &Key) -> Result<()> {
        match self.writer.ledger().entries.get(key) {
            Some(entry) if entry.holder.is_claimed() => Err(key_in_use(key)),
            Some(_) => {
                let cause = "it has a change that is not stored yet: flush, and try again";
                Err(StorageError::new(StorageErrorKind::KeyInUse, cause).about(key))
            }
            None => Ok(()),
        }
    }

    /// Fails if a `clear` that is not stored yet would undo any edit.
    pub(crate) fn check_not_clearing(&self) -> Result<()> {
        if self.writer.ledger().is_clearing() {
            let cause = "a `clear` is not stored yet, and would undo this: flush, and try again";
            return Err(StorageError::new(StorageErrorKind::KeyInUse, cause));
        }
        Ok(())
    }
}
