//! Which pending changes a commit writes, holds back or gives up.

use std::collections::{HashMap, HashSet};

use super::aside::Shelf;
use super::disk::Disk;
use super::entry::{Backup, Erase, Known, Pending, Status, Warning, Write};
use super::ledger::Ledger;
use super::link::Link;
use crate::error::{Result, StorageError};
use crate::{Address, Key, Record};

#[derive(Default)]
pub(super) struct Plan {
    pub(super) writes: Vec<Write>,
    pub(super) wipes: bool,
    /// Keys that this commit is the end of.
    pub(super) finished: Vec<Key>,
    /// Those of them whose sources have yet to take on what they were merged with.
    pub(super) merged: Vec<Key>,
    /// Keys that cannot be stored now, but may be once a live source changes again.
    pub(super) stuck: Vec<StorageError>,
    /// Some of those need only another attempt.
    pub(super) is_contended: bool,
    pub(super) given_up: Vec<GivenUp>,
    /// Backups that the app should hear of.
    pub(super) warnings: Vec<(Address, Warning)>,
    backups: Vec<(Key, Backup)>,
    purges: Vec<Key>,
}

/// A change that can never be stored. If it could be encoded, it is set aside.
pub(super) struct GivenUp {
    pub(super) error: StorageError,
    /// A flush has returned the error already.
    pub(super) is_told: bool,
    record: Option<Record>,
}

impl Ledger {
    /// `merged` has what to store in place of some pending records.
    pub(super) fn plan(&self, merged: &HashMap<Key, Record>) -> Plan {
        let group = |pending: &Pending| pending.link.as_ref().map(Link::group);
        let is_contended = |pending: &Pending| matches!(pending.status, Status::Contended(_));
        let (mut culprits, mut hopeful) = (HashMap::new(), HashSet::new());
        for (_, entry, pending) in self.pending_changes() {
            let Some(group) = group(pending) else {
                continue;
            };
            if let Some(problem) = pending.problem() {
                culprits.entry(group).or_insert(problem);
            }
            if pending.has_source || entry.has_fresh() || is_contended(pending) {
                hopeful.insert(group);
            }
        }

        let mut plan = Plan {
            wipes: self.pending_wipe,
            ..Plan::default()
        };
        for (key, entry, pending) in self.pending_changes() {
            let (mut record, mut unmerged) = (pending.record().cloned(), None);
            let erases = pending.erase != Erase::Nothing;
            let culprit = group(pending).and_then(|group| culprits.get(&group));
            let problem = (pending.problem().cloned()).or_else(|| Some(held_back(key, culprit?)));
            if let Some(error) = problem {
                let (record, is_told) = (record.take(), pending.is_told);
                let is_hopeful = group(pending).is_some_and(|it| hopeful.contains(&it));
                // It goes on holding its batch back, but the key's next source would replace it.
                let has_lost_conflict = pending.problem().is_some() && record.is_some();
                plan.is_contended |= is_contended(pending);
                if pending.has_source || is_contended(pending) || is_hopeful && !has_lost_conflict {
                    plan.stuck.push(error);
                } else {
                    plan.finished.extend((!is_hopeful).then(|| key.clone()));
                    plan.given_up.push(GivenUp {
                        error,
                        is_told,
                        record,
                    });
                }
                // An erasure goes ahead, unless it is itself a part of the batch that is held back.
                if !erases || pending.value.is_none() && pending.problem().is_none() {
                    continue;
                }
            } else {
                plan.finished.push(key.clone());
                if matches!(pending.status, Status::Unchanged) && !erases {
                    continue;
                }
                if let Some(merged) = merged.get(key) {
                    unmerged = record.replace(merged.clone());
                    plan.merged.push(key.clone());
                }
                let backups = entry.backups.iter();
                (plan.backups).extend(backups.map(|backup| (key.clone(), backup.clone())));
            }
            if pending.erase == Erase::Everything && !self.pending_wipe {
                plan.purges.push(key.clone());
            }
            let replaces = match erases || self.pending_wipe {
                true => Known::Unknown,
                false => entry.stored.clone(),
            };
            // A merge that equals their record is written all the same, as that moves the base.
            let moves_base = unmerged.is_some() && unmerged != entry.base;
            if moves_base || replaces != Known::Is(record.clone()) {
                plan.writes.push(Write {
                    address: Address::current(key),
                    record,
                    replaces,
                    unmerged,
                });
            }
        }
        plan
    }
}

impl Plan {
    pub(super) async fn add_wipe(&mut self, disk: &Disk) -> Result<()> {
        if self.wipes {
            let mut others = disk.addresses("").await?;
            let written: HashSet<_> = self.writes.iter().map(|write| &write.address).collect();
            others.retain(|address| !written.contains(address));
            let removal = |address| Write::new(address, None, Known::Unknown);
            self.writes.extend(others.into_iter().map(removal));
        }
        Ok(())
    }

    pub(super) async fn add_set_asides(&mut self, disk: &Disk) -> Result<()> {
        let given_up = self.given_up.iter().filter(|it| it.record.is_some());
        let keys: Vec<_> = (given_up.filter_map(|it| it.error.key()))
            .chain(self.backups.iter().map(|(key, _)| key))
            .chain(&self.purges)
            .cloned()
            .collect();
        let mut shelf = Shelf::of(disk, &keys).await?;
        for key in if self.wipes { &keys } else { &self.purges } {
            shelf.remove_all(key);
        }
        for (key, Backup { record, warning }) in std::mem::take(&mut self.backups) {
            let address = shelf.add(disk, &key, record).await;
            if (self.warnings.last()).is_none_or(|(told, _)| *told != address) {
                (self.warnings).extend(warning.map(|warning| (address, warning)));
            }
        }
        for GivenUp { error, record, .. } in &mut self.given_up {
            if let (Some(key), Some(record)) = (error.key(), record.take()) {
                let address = shelf.add(disk, key, record).await;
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
