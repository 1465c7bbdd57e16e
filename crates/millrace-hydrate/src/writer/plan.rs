//! Which pending changes a commit writes, holds back or gives up.

use std::collections::{HashMap, HashSet};

use super::aside::Shelf;
use super::disk::{Disk, Known, Write};
use super::ledger::{Ledger, Pending, Value};
use super::link::Link;
use super::originals::Backup;
use crate::error::{Result, StorageError};
use crate::format::Codec;
use crate::{Address, Key, Record};

#[derive(Default)]
pub(super) struct Plan {
    pub(super) writes: Vec<Write>,
    /// Keys that this commit is the end of.
    pub(super) finished: Vec<Key>,
    /// Keys that cannot be stored now, but may be once a live source changes again.
    pub(super) stuck: Vec<StorageError>,
    /// Keys that never can be. Whatever of them could be encoded is set aside.
    pub(super) given_up: Vec<(StorageError, Option<Record>)>,
    /// Copies of records with a field that the app ignores, and where in them it is.
    pub(super) ignored_fields: Vec<(Address, String)>,
    backups: Vec<(Key, Backup)>,
    purges: Vec<Key>,
    wipes: bool,
}

impl Ledger {
    fn pending_changes(&self) -> impl Iterator<Item = (&Key, &Pending, &Known)> {
        self.pending.iter().filter_map(|key| {
            let entry = self.entries.get(key)?;
            Some((key, entry.pending.as_ref()?, &entry.stored))
        })
    }

    pub(super) fn plan(&self) -> Plan {
        let group = |pending: &Pending| pending.link.as_ref().map(Link::group);
        let (mut culprits, mut hopeful) = (HashMap::new(), HashSet::new());
        for (key, pending, _) in self.pending_changes() {
            let Some(group) = group(pending) else {
                continue;
            };
            if let Some(refusal) = &pending.refusal {
                culprits.entry(group).or_insert(refusal);
            }
            if pending.has_source || self.entries[key].has_fresh() {
                hopeful.insert(group);
            }
        }

        let mut plan = Plan {
            wipes: self.pending_wipe,
            ..Plan::default()
        };
        for (key, pending, stored) in self.pending_changes() {
            let mut record = match &pending.value {
                Some(Value::Sealed(record)) => Some(record.clone()),
                _ => None,
            };
            let culprit = group(pending).and_then(|group| culprits.get(&group));
            let problem = (pending.refusal.clone()).or_else(|| Some(held_back(key, culprit?)));
            if let Some(problem) = problem {
                let record = record.take();
                let has_lost_conflict = pending.refusal.is_some() && record.is_some();
                if pending.has_source {
                    plan.stuck.push(problem);
                } else if !group(pending).is_some_and(|it| hopeful.contains(&it)) {
                    plan.given_up.push((problem, record));
                    plan.finished.push(key.clone());
                } else if has_lost_conflict {
                    // It goes on holding its batch back, but the key's next source would replace it.
                    plan.given_up.push((problem, record));
                } else {
                    plan.stuck.push(problem);
                }
                // An erasure goes ahead, unless it is itself a part of the batch that is held back.
                if !pending.erase || pending.value.is_none() && pending.refusal.is_none() {
                    continue;
                }
            } else {
                plan.finished.push(key.clone());
                let backups = self.entries[key].backups.iter();
                plan.backups
                    .extend(backups.map(|backup| (key.clone(), backup.clone())));
            }
            if pending.purge && !self.pending_wipe {
                plan.purges.push(key.clone());
            }
            let replaces = match pending.erase || self.pending_wipe {
                true => Known::Unknown,
                false => stored.clone(),
            };
            if replaces != Known::Is(record.clone()) {
                let address = Address::current(key);
                plan.writes.push(Write {
                    address,
                    record,
                    replaces,
                });
            }
        }
        plan
    }
}

impl Plan {
    pub(super) fn add_wipe(&mut self, disk: &mut Disk) -> Result<()> {
        if self.wipes {
            let written: HashSet<_> = self.writes.iter().map(|it| it.address.clone()).collect();
            let others = disk
                .addresses("")?
                .into_iter()
                .filter(|it| !written.contains(it));
            self.writes.extend(others.map(|address| Write {
                address,
                record: None,
                replaces: Known::Unknown,
            }));
        }
        Ok(())
    }

    pub(super) fn add_set_asides(&mut self, disk: &mut Disk, codec: &Codec) -> Result<()> {
        let given_up = self.given_up.iter().filter(|(_, record)| record.is_some());
        let keys = (given_up.filter_map(|(error, _)| error.key()))
            .chain(self.backups.iter().map(|(key, _)| key));
        let keys: Vec<_> = keys.chain(&self.purges).collect();
        let mut shelf = Shelf::of(disk, keys.iter().copied())?;
        match self.wipes {
            true => keys.iter().for_each(|key| shelf.remove_all(key)),
            false => self.purges.iter().for_each(|key| shelf.remove_all(key)),
        }
        for (key, backup) in self.backups.drain(..) {
            let address = shelf.add(disk, codec, &key, backup.record);
            let is_told = self
                .ignored_fields
                .last()
                .is_some_and(|(told, _)| *told == address);
            (self.ignored_fields).extend(
                backup
                    .ignored_in
                    .filter(|_| !is_told)
                    .map(|place| (address, place)),
            );
        }
        for (error, record) in &mut self.given_up {
            if let (Some(key), Some(record)) = (error.key(), record.take()) {
                let address = shelf.add(disk, codec, key, record);
                *error = (error.clone()).and(format!("Its last state is kept as {address}"));
            }
        }
        self.writes.extend(shelf.into_writes());
        Ok(())
    }
}

fn held_back(key: &Key, culprit: &StorageError) -> StorageError {
    let cause = format!("it is held back with the rest of its batch, because of {culprit}");
    StorageError::new(culprit.kind(), cause).about(key)
}
