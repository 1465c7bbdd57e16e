//! One round: fresh changes are captured and encoded, go to the back end in one commit, and
//! everyone who should know how that went is told.

use std::collections::HashSet;

use super::disk::Disk;
use super::entry::Status;
use super::ledger::Ledger;
use super::plan::Plan;
use super::{capture, expendable, originals, report, sharing};
use crate::Key;
use crate::error::{Result, StorageError, StorageErrorKind as Kind};

/// How often a round merges again, or tries another number for a set-aside record, when other hosts
/// get in first.
const MAX_RACES: usize = 100;

/// What a round leaves to do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leftover {
    Nothing,
    /// An open batch kept some changes out of it.
    Missed,
    /// The back end failed.
    Failed,
}

pub(super) async fn run(disk: Disk) -> Leftover {
    let writer = &*disk.writer;
    let ticket = capture::capture(writer);
    capture::encode(writer);
    let outcome = commit(&disk).await;
    expendable::commit(&disk, outcome.as_ref().err()).await;
    writer.ledger().failure = outcome.as_ref().err().cloned();
    let (errors, given_up, has_failed) = match outcome {
        Ok(plan) => {
            sharing::catch_up(&disk).await;
            report::tell_of_backups(writer, &plan.warnings);
            (plan.stuck, plan.given_up, plan.is_contended)
        }
        Err(error) => (writer.ledger().blame_pending(&error), Vec::new(), true),
    };
    for error in errors.iter().chain(given_up.iter().map(|it| &it.error)) {
        report::tell_observer(writer, error);
    }
    let has_missed = report::answer_flushes(writer, ticket, &errors, &given_up);
    match (has_failed, has_missed) {
        (true, _) => Leftover::Failed,
        (_, true) => Leftover::Missed,
        _ => Leftover::Nothing,
    }
}

async fn commit(disk: &Disk) -> Result<Plan> {
    let writer = &*disk.writer;
    writer.ledger().end_contention();
    disk.confirm().await?;
    let mut races = 0..MAX_RACES;
    loop {
        let merged = sharing::merge_pending(writer);
        originals::judge(disk, &merged).await?;
        let mut plan = writer.ledger().plan(&merged);
        plan.add_set_asides(disk).await?;
        plan.add_wipe(disk).await?;
        let error = match disk.commit_with_wipe(&plan.writes, plan.wipes).await {
            Ok(()) => {
                writer.ledger().settle(&plan);
                return Ok(plan);
            }
            Err(error) if error.kind() == Kind::Conflict => error,
            Err(error) => return Err(error),
        };
        // A conflict holds back its own key and batch, not the others.
        let is_worth_repeating = match error.key() {
            None => races.next().is_some(),
            Some(key) if !writer.ledger().merges(key) => {
                (writer.ledger()).hold_back(key, Status::Refused(error.clone()))
            }
            Some(_) if races.next().is_some() => sharing::read_rivals(disk).await.map(|()| true)?,
            Some(key) => (writer.ledger()).hold_back(key, Status::Contended(contended(key))),
        };
        if !is_worth_repeating {
            return Err(error);
        }
    }
}

impl Ledger {
    fn settle(&mut self, plan: &Plan) {
        // These two kinds retire once their observers have been told.
        let copied: HashSet<_> = plan.warnings.iter().map(|(at, _)| at.key()).collect();
        let given_up: HashSet<_> = plan.given_up.iter().map(|it| it.error.key()).collect();
        for key in given_up.iter().flatten() {
            (self.pending_mut(key).into_iter()).for_each(|pending| pending.value = None);
        }
        self.stale.extend(plan.merged.iter().cloned());
        self.is_answering = !(given_up.is_empty() && copied.is_empty() && plan.merged.is_empty());
        for key in &plan.finished {
            self.pending.remove(key);
            let entry = self.entry(key);
            entry.pending = None;
            if !given_up.contains(&Some(key)) {
                entry.reported = None;
                entry.backups.clear();
                if !copied.contains(key) {
                    self.retire(key);
                }
            }
        }
    }

    fn merges(&self, key: &Key) -> bool {
        (self.entries.get(key)).is_some_and(|entry| entry.holder.policy_is(|it| it.merges))
    }

    /// Returns whether this is news, so that another attempt can do better.
    fn hold_back(&mut self, key: &Key, status: Status) -> bool {
        let pending = self.pending_mut(key).filter(|it| it.problem().is_none());
        pending.map(|pending| pending.status = status).is_some()
    }

    fn end_contention(&mut self) {
        for key in &self.pending {
            if let Some(pending) = self.entries.get_mut(key).and_then(|it| it.pending.as_mut())
                && matches!(pending.status, Status::Contended(_))
            {
                pending.status = Status::Ready;
            }
        }
    }
}

fn contended(key: &Key) -> StorageError {
    let cause = format!(
        "other writers changed it {MAX_RACES} times while it was being merged. The change is kept, \
         and will be merged again; if this goes on, spread the state over more keys"
    );
    StorageError::new(Kind::Backend, cause).about(key)
}
