//! The second half of a round: pending records go to the back end in one commit, and everyone who
//! should know how that went is told.

use std::collections::{HashMap, HashSet};

use super::Writer;
use super::capture::Round;
use super::disk::{Disk, Known, Write};
use super::ledger::{Entry, Ledger, Pending, Value};
use super::link::Link;
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::{Address, Key, Record, lock};

/// How often a round tries another number for a set-aside record, when other hosts take them.
const MAX_RENUMBERINGS: usize = 32;

/// What a round leaves to do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leftover {
    Nothing,
    /// An open batch kept some changes out of it.
    Missed,
    /// The back end failed.
    Failed,
}

#[derive(Default)]
struct Plan {
    writes: Vec<Write>,
    /// Keys that this commit is the end of.
    finished: Vec<Key>,
    /// Keys that cannot be stored now, but may be once a live source changes again.
    stuck: Vec<StorageError>,
    /// Keys that never can be. Whatever of them could be encoded is set aside.
    given_up: Vec<(StorageError, Option<Record>)>,
    wipes: bool,
}

impl Writer {
    pub(super) fn finish(&self, round: Round) -> Leftover {
        self.take_turn(|| {
            let outcome = self.commit(&mut lock(&self.disk));
            self.commit_expendable(outcome.as_ref().err());
            let has_failed = outcome.is_err();
            let (errors, given_up) = match outcome {
                Ok(plan) => (plan.stuck, plan.given_up),
                Err(error) => (self.ledger().blame_pending(&error), Vec::new()),
            };
            let given_up: Vec<_> = given_up.into_iter().map(|(error, _)| error).collect();
            self.tell_observers(errors.iter().chain(&given_up));
            let has_missed = self.answer_flushes(&round, &errors, &given_up);
            match (has_failed, has_missed) {
                (true, _) => Leftover::Failed,
                (_, true) => Leftover::Missed,
                _ => Leftover::Nothing,
            }
        })
    }

    fn commit(&self, disk: &mut Disk) -> Result<Plan> {
        self.resolve_doubts(disk)?;
        let mut renumberings = 0..MAX_RENUMBERINGS;
        loop {
            let mut plan = self.ledger().plan();
            plan.add_wipe(disk)?;
            plan.add_set_asides(disk)?;
            let Err(error) = disk.commit(&plan.writes) else {
                self.ledger().settle(&plan);
                return Ok(plan);
            };
            let mut ledger = self.ledger();
            // A conflict holds back its own key and batch, not the others.
            let is_worth_repeating = error.kind() == Kind::Conflict
                && match error.key() {
                    Some(_) => ledger.refuse(&error),
                    None => renumberings.next().is_some(),
                };
            if is_worth_repeating {
                continue;
            }
            for write in plan.writes {
                if let Some(entry) = ledger.entry_at(&write.address) {
                    entry.doubt = Known::Is(write.record);
                }
            }
            return Err(error);
        }
    }

    /// A failed commit may have taken effect. Unless we find out, our own record would later look
    /// like a conflict, and a return to the old state like no change.
    fn resolve_doubts(&self, disk: &mut Disk) -> Result<()> {
        let ledger = self.ledger();
        let has_doubt = |key: &&Key| ledger.entries[*key].doubt != Known::Unknown;
        let keys: Vec<_> = ledger.pending.iter().filter(has_doubt).cloned().collect();
        drop(ledger);
        for key in keys {
            let found = Known::Is(disk.get(&Address::current(&key))?);
            let mut ledger = self.ledger();
            let entry = ledger.entry(&key);
            if std::mem::take(&mut entry.doubt) == found {
                entry.stored = found;
            }
        }
        Ok(())
    }

    fn tell_observers<'a>(&self, errors: impl Iterator<Item = &'a StorageError>) {
        for error in errors {
            let mut ledger = self.ledger();
            let mut feed = None;
            if let Some(entry) = error.key().and_then(|key| ledger.entries.get_mut(key)) {
                if entry.reported.replace(error.clone()).as_ref() == Some(error) {
                    continue;
                }
                feed = entry.feed.clone();
            }
            error.key().into_iter().for_each(|key| ledger.retire(key));
            drop(ledger);
            tracing::error!(%error, "a change was not stored");
            if let Some(feed) = feed {
                let _ = contain(move || feed.report(error.clone()));
            }
        }
    }

    /// Returns whether a change that the round should have taken is still fresh.
    fn answer_flushes(
        &self,
        round: &Round,
        errors: &[StorageError],
        given_up: &[StorageError],
    ) -> bool {
        let mut ledger = self.ledger();
        for key in given_up.iter().filter_map(StorageError::key) {
            ledger.retire(key);
        }
        ledger.untold = ledger.untold.take().or(summary(given_up));
        let oldest = ledger.fresh.values().min().copied().unwrap_or(u64::MAX);
        let covered = round.ticket.min(oldest);
        let due = ledger
            .flushes
            .extract_if(.., |flush| flush.ticket <= covered);
        let due: Vec<_> = due.collect();
        let error = ledger.untold.clone().or(summary(errors));
        if due
            .iter()
            .any(|flush| flush.is_heard && !flush.reply.is_settled())
        {
            ledger.untold = None;
        }
        ledger.is_answering = false;
        let has_missed = ledger.want_held() || oldest < round.ticket;
        drop(ledger);

        for flush in due {
            flush.reply.settle(Some(error.clone().map_or(Ok(()), Err)));
        }
        has_missed
    }
}

impl Ledger {
    fn entry_at(&mut self, address: &Address) -> Option<&mut Entry> {
        let entry = self.entries.get_mut(address.key())?;
        address.set_aside_number().is_none().then_some(entry)
    }

    fn pending_changes(&self) -> impl Iterator<Item = (&Key, &Pending, &Known)> {
        self.pending.iter().filter_map(|key| {
            let entry = self.entries.get(key)?;
            Some((key, entry.pending.as_ref()?, &entry.stored))
        })
    }

    fn plan(&self) -> Plan {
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
                if pending.has_source || group(pending).is_some_and(|it| hopeful.contains(&it)) {
                    plan.stuck.push(problem);
                } else {
                    plan.given_up.push((problem, record));
                    plan.finished.push(key.clone());
                }
                // An erasure goes ahead, unless it is itself a part of the batch that is held back.
                if !pending.erase || pending.value.is_none() && pending.refusal.is_none() {
                    continue;
                }
            } else {
                plan.finished.push(key.clone());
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

    fn settle(&mut self, plan: &Plan) {
        self.pending_wipe = false;
        self.is_answering = !plan.given_up.is_empty();
        for write in &plan.writes {
            if let Some(entry) = self.entry_at(&write.address) {
                entry.stored = Known::Is(write.record.clone());
                entry
                    .pending
                    .iter_mut()
                    .for_each(|pending| pending.erase = false);
            }
        }
        // Those that were given up retire once their observers have been told.
        let given_up: HashSet<_> = plan.given_up.iter().map(|(error, _)| error.key()).collect();
        for key in &plan.finished {
            self.pending.remove(key);
            self.entry(key).pending = None;
            if !given_up.contains(&Some(key)) {
                self.entry(key).reported = None;
                self.retire(key);
            }
        }
    }

    /// Returns whether this is news, so that another attempt can do better.
    fn refuse(&mut self, error: &StorageError) -> bool {
        let entry = error.key().and_then(|key| self.entries.get_mut(key));
        let pending = entry.and_then(|entry| entry.pending.as_mut());
        pending.is_some_and(|pending| pending.refusal.replace(error.clone()).is_none())
    }

    fn blame_pending(&self, error: &StorageError) -> Vec<StorageError> {
        let error = error
            .clone()
            .and("The change is kept, and will be written when that is put right");
        let mut errors: Vec<_> = self
            .pending
            .iter()
            .map(|key| error.clone().about(key))
            .collect();
        if errors.is_empty() {
            errors.push(error);
        }
        errors
    }
}

impl Plan {
    fn add_wipe(&mut self, disk: &mut Disk) -> Result<()> {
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

    fn add_set_asides(&mut self, disk: &mut Disk) -> Result<()> {
        for (error, record) in &mut self.given_up {
            if let (Some(key), Some(record)) = (error.key(), record.take()) {
                let write = disk.set_aside(key, record)?;
                *error =
                    (error.clone()).and(format!("Its last state is kept as {}", write.address));
                self.writes.push(write);
            }
        }
        Ok(())
    }
}

fn held_back(key: &Key, culprit: &StorageError) -> StorageError {
    let cause = format!("it is held back with the rest of its batch, because of {culprit}");
    StorageError::new(culprit.kind(), cause).about(key)
}

fn summary(errors: &[StorageError]) -> Option<StorageError> {
    let (first, others) = errors.split_first()?;
    let mut keys = others.iter().filter_map(StorageError::key);
    let mut named: Vec<_> = keys.by_ref().take(5).map(Key::to_string).collect();
    let unnamed = keys.count();
    named.extend((unnamed > 0).then(|| format!("and {unnamed} more")));
    Some(match named.is_empty() {
        true => first.clone(),
        false => (first.clone()).and(format!("Not stored either: {}", named.join(", "))),
    })
}
