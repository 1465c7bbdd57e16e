//! The second half of a round: pending records go to the back end in one commit, and everyone who
//! should know how that went is told.

use std::collections::HashSet;

use super::Writer;
use super::capture::Round;
use super::disk::{Disk, Known};
use super::ledger::{Entry, Ledger};
use super::plan::Plan;
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::{Address, Key, lock};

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

impl Writer {
    pub(super) fn finish(&self, round: Round) -> Leftover {
        self.take_turn(|| {
            let outcome =
                (self.judge_originals()).and_then(|()| self.commit(&mut lock(&self.disk)));
            self.commit_expendable(outcome.as_ref().err());
            let has_failed = outcome.is_err();
            self.ledger().failure = outcome.as_ref().err().cloned();
            let (errors, given_up) = match outcome {
                Ok(plan) => {
                    self.tell_of_ignored_fields(&plan.ignored_fields);
                    (plan.stuck, plan.given_up)
                }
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
            plan.add_set_asides(disk, &self.options.codec)?;
            plan.add_wipe(disk)?;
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
        let wipe = ledger.fresh_wipe.as_ref().map(|wipe| &wipe.ticket);
        let oldest = *ledger.fresh.values().chain(wipe).min().unwrap_or(&u64::MAX);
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

    fn settle(&mut self, plan: &Plan) {
        self.pending_wipe = false;
        self.is_answering = !plan.given_up.is_empty() || !plan.ignored_fields.is_empty();
        for write in &plan.writes {
            if let Some(entry) = self.entry_at(&write.address) {
                entry.stored = Known::Is(write.record.clone());
                entry
                    .pending
                    .iter_mut()
                    .for_each(|pending| (pending.erase, pending.purge) = (false, false));
            }
        }
        // These two kinds retire once their observers have been told.
        let copied: HashSet<_> = plan.ignored_fields.iter().map(|(at, _)| at.key()).collect();
        let given_up: HashSet<_> = plan.given_up.iter().map(|(error, _)| error.key()).collect();
        for key in given_up.iter().flatten() {
            let pending = self.entry(key).pending.as_mut();
            pending.into_iter().for_each(|pending| pending.value = None);
        }
        for key in &plan.finished {
            self.pending.remove(key);
            self.entry(key).pending = None;
            if !given_up.contains(&Some(key)) {
                self.entry(key).reported = None;
                self.entry(key).backups.clear();
                if !copied.contains(key) {
                    self.retire(key);
                }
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

fn summary(errors: &[StorageError]) -> Option<StorageError> {
    let (first, others) = errors.split_first()?;
    let others = some_of(others.iter().filter_map(StorageError::key));
    Some(match others.is_empty() {
        true => first.clone(),
        false => first.clone().and(format!("Not stored either: {others}")),
    })
}

/// The first few keys, and a count of the rest.
pub(super) fn some_of<'a>(mut keys: impl Iterator<Item = &'a Key>) -> String {
    let mut named: Vec<_> = keys.by_ref().take(5).map(Key::to_string).collect();
    let unnamed = keys.count();
    named.extend((unnamed > 0).then(|| format!("and {unnamed} more")));
    named.join(", ")
}
