//! Tells observers and flushes how a round went. Observers are called with no lock held.

use super::Writer;
use super::entry::Warning;
use super::ledger::Ledger;
use super::plan::GivenUp;
use crate::error::{StorageError, StorageErrorKind as Kind, contain, log_loss};
use crate::{Address, Key};

/// Tells the observers of the error's source, unless they were told the same last time.
pub(super) fn tell_observer(writer: &Writer, error: &StorageError) {
    let mut ledger = writer.ledger();
    let mut feed = None;
    if let Some(entry) = error.key().and_then(|key| ledger.entries.get_mut(key)) {
        if entry.reported.replace(error.clone()).as_ref() == Some(error) {
            return;
        }
        feed = entry.holder.feed().cloned();
    }
    error.key().into_iter().for_each(|key| ledger.retire(key));
    drop(ledger);
    tracing::error!(%error, "a change was not stored");
    if let Some(feed) = feed {
        let _ = contain(move || feed.report(error.clone()));
    }
}

pub(super) fn tell_of_backups(writer: &Writer, kept: &[(Address, Warning)]) {
    for (address, warning) in kept {
        let cause = match warning {
            Warning::IgnoredField(place) => format!(
                "{place} had a field that the state's type does not read, and the record has been \
                 stored without it. The old one is kept as {address}. If the field was renamed, add \
                 `#[serde(alias)]` or a migration, and bring the data back with `millrace recover`"
            ),
            Warning::Unreadable(error) => format!(
                "`put` replaced a record that it could not read ({error}). The old one is kept as \
                 {address}: bring it back with `millrace recover`"
            ),
        };
        let error = StorageError::new(Kind::DroppedData, cause).about(address.key());
        let mut ledger = writer.ledger();
        let feed = ledger.entry(address.key()).holder.feed().cloned();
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

/// Answers the flushes up to `ticket`, the last that was asked for before the round began. Returns
/// whether a change that the round should have taken is still fresh.
pub(super) fn answer_flushes(
    writer: &Writer,
    ticket: u64,
    errors: &[StorageError],
    given_up: &[GivenUp],
) -> bool {
    let mut ledger = writer.ledger();
    for key in given_up.iter().filter_map(|it| it.error.key()) {
        ledger.retire(key);
    }
    let untold = given_up.iter().filter(|it| !it.is_told).map(|it| &it.error);
    ledger.untold = ledger.untold.take().or(summary(untold));
    let wipe = ledger.fresh_wipe.as_ref().map(|wipe| &wipe.ticket);
    let oldest = *ledger.fresh.values().chain(wipe).min().unwrap_or(&u64::MAX);
    let covered = ticket.min(oldest);
    let due = (ledger.flushes).extract_if(.., |flush| flush.ticket <= covered);
    let due: Vec<_> = due.collect();
    let error = ledger.untold.clone().or(summary(errors.iter()));
    let is_heard = due.iter().any(|it| it.is_heard && it.reply.is_awaited());
    if is_heard && ledger.untold.take().is_none() {
        let conflicts = errors.iter().filter(|it| it.kind() == Kind::Conflict);
        for key in conflicts.filter_map(StorageError::key) {
            (ledger.pending_mut(key).into_iter()).for_each(|pending| pending.is_told = true);
        }
    }
    ledger.is_answering = false;
    let has_missed = ledger.want_held() || oldest < ticket;
    drop(ledger);

    for flush in due {
        flush.reply.send(error.clone().map_or(Ok(()), Err));
    }
    has_missed
}

impl Ledger {
    pub(super) fn blame_pending(&self, error: &StorageError) -> Vec<StorageError> {
        let error =
            (error.clone()).and("The change is kept, and will be written when that is put right");
        match self.pending.is_empty() {
            true => vec![error],
            false => (self.pending.iter().map(|key| error.clone().about(key))).collect(),
        }
    }

    /// What is not stored, and why.
    pub(super) fn losses(&self) -> String {
        let changes = match self.pending.is_empty() {
            true => "its last changes".to_owned(),
            false => format!("the last changes to {}", some_of(self.pending.iter())),
        };
        match &self.failure {
            Some(failure) => format!("{changes}: {failure}"),
            None => changes,
        }
    }
}

fn summary<'a>(mut errors: impl Iterator<Item = &'a StorageError>) -> Option<StorageError> {
    let first = errors.next()?;
    let others = some_of(errors.filter_map(StorageError::key));
    Some(match others.is_empty() {
        true => first.clone(),
        false => first.clone().and(format!("Not stored either: {others}")),
    })
}

/// The first few keys, and a count of the rest.
fn some_of<'a>(mut keys: impl Iterator<Item = &'a Key>) -> String {
    let mut named: Vec<_> = keys.by_ref().take(5).map(Key::to_string).collect();
    let unnamed = keys.count();
    named.extend((unnamed > 0).then(|| format!("and {unnamed} more")));
    named.join(", ")
}
