//! The start of a round: fresh changes become pending records, with no batch cut in two.

use std::collections::{BTreeSet, HashSet};
use std::mem::take;
use std::sync::Arc;

use super::Writer;
use super::batch::PATIENCE;
use super::entry::{Baseline, Draft, Entry, Erase, Feed, Known, Status, Value};
use super::ledger::Ledger;
use super::link::Link;
use crate::error::contain;
use crate::{Key, Record};

/// Returns the ticket of the last flush that was asked for before this.
pub(super) fn capture(writer: &Writer) -> u64 {
    let mut ledger = writer.ledger();
    // Only another thread's batch can be open now.
    if ledger.want_held() {
        ledger.wait_while(&writer.gate, PATIENCE, |ledger| !ledger.held().is_empty());
    }
    ledger.hurry = false;
    let ticket = ledger.last_ticket;
    ledger.expendable.make_due();
    let picked = ledger.pick();
    drop(ledger);

    // A snapshot takes the source's lock, whose holder may be waiting for the ledger.
    let snapshot = |feed: Arc<dyn Feed>| contain(|| feed.snapshot()).ok();
    let snapshots = picked
        .into_iter()
        .map(|(key, feed)| (key, feed.and_then(snapshot)));
    let snapshots = snapshots.collect();

    writer.ledger().accept(snapshots, ticket);
    writer.gate.notify_all();
    ticket
}

/// Replaces each draft with its record, which also lets go of the source's snapshot.
pub(super) fn encode(writer: &Writer) {
    let ledger = writer.ledger();
    let drafts = ledger
        .pending_changes()
        .filter_map(|(key, entry, pending)| {
            let Some(Value::Draft(draft)) = &pending.value else {
                return None;
            };
            Some((
                key.clone(),
                draft.clone(),
                entry.base.clone(),
                entry.baseline.clone(),
            ))
        });
    let drafts: Vec<_> = drafts.collect();
    drop(ledger);

    let codec = &writer.options.codec;
    for (key, draft, base, baseline) in drafts {
        let encoded = draft(codec);
        let is_baseline = (baseline.as_ref().and_then(|it| it(codec)))
            .is_some_and(|baseline| encoded.as_ref() == Ok(&baseline));
        let record = (encoded.as_ref().map_err(Clone::clone))
            .and_then(|(version, json)| codec.seal(&key, *version, json, base.as_ref()));
        let mut ledger = writer.ledger();
        let (value, status) = match record {
            Ok(record) if is_baseline || ledger.would_revive(&key, &record) => {
                (None, Status::Unchanged)
            }
            Ok(record) => (Some(Value::Sealed(record)), Status::Ready),
            Err(error) => {
                let error = error.about(&key).and("The last good record is kept");
                (None, Status::Refused(error))
            }
        };
        let entry = ledger.entry(&key);
        let pending = entry.pending.get_or_insert_default();
        (pending.value, pending.status) = (value, status);
        let next = is_baseline.then(|| Arc::new(move |_: &_| encoded.clone().ok()) as Baseline);
        let old = std::mem::replace(&mut entry.baseline, next);
        ledger.discard(Some((draft, baseline, old)));
    }
}

impl Ledger {
    /// Whether `record` is a part that was removed, and has not changed since it was stored.
    fn would_revive(&self, key: &Key, record: &Record) -> bool {
        self.entries.get(key).is_some_and(|entry| {
            let is_erasing = (entry.pending.as_ref()).is_some_and(|it| it.erase != Erase::Nothing);
            entry.holder.policy_is(|policy| policy.is_partial)
                && (is_erasing || entry.stored == Known::Is(None))
                && entry.base.as_ref() == Some(record)
                && !self.unconfirmed.keys.contains(key)
        })
    }

    /// The fresh keys that an open batch holds, and those tied to them.
    fn held(&self) -> BTreeSet<Key> {
        self.tied_to(|_, entry| entry.gate.holds > 0 || self.wipe_holds > 0)
    }

    /// Asks new batches to give way on the held keys. Returns whether a batch holds anything.
    pub(super) fn want_held(&mut self) -> bool {
        let held = self.held();
        for key in &held {
            self.entry(key).gate.is_wanted = true;
        }
        !held.is_empty() || self.wipe_holds > 0
    }

    fn tied_to(&self, test: impl Fn(&Key, &Entry) -> bool) -> BTreeSet<Key> {
        let fresh = || (self.fresh.keys()).filter_map(|key| Some((key, self.entries.get(key)?)));
        let group = |entry: &Entry| entry.fresh.link.as_ref().map(Link::group);
        let groups = fresh().filter(|(key, entry)| test(key, entry));
        let groups: HashSet<_> = groups.map(|(_, entry)| group(entry)).collect();
        if groups.is_empty() {
            return BTreeSet::new();
        }
        let is_tied = |entry: &Entry| {
            self.fresh_wipe.is_some()
                || entry.fresh.link.is_some() && groups.contains(&group(entry))
        };
        let keys = fresh().filter(|(key, entry)| test(key, entry) || is_tied(entry));
        keys.map(|(key, _)| key.clone()).collect()
    }

    /// The keys to capture, each with its source if the state has to be fetched.
    fn pick(&mut self) -> Vec<(Key, Option<Arc<dyn Feed>>)> {
        let held = self.held();
        if let Some(wipe) = &mut self.fresh_wipe {
            wipe.is_picked = held.is_empty() && self.wipe_holds == 0;
        }
        let mut picked = Vec::with_capacity(self.fresh.len());
        for key in self.fresh.keys() {
            let entry = self.entries.entry(key.clone()).or_default();
            entry.gate.is_wanted = !held.contains(key);
            if entry.gate.is_wanted {
                entry.gate.was_joined = false;
                entry.fresh.is_pulling = take(&mut entry.fresh.pull);
                entry.set_noted(false);
                picked.push((
                    key.clone(),
                    entry
                        .holder
                        .feed()
                        .filter(|_| entry.fresh.is_pulling)
                        .cloned(),
                ));
            }
        }
        picked
    }

    /// Makes the snapshots pending, apart from those that a batch may have got into.
    fn accept(&mut self, snapshots: Vec<(Key, Option<Draft>)>, ticket: u64) {
        let missing = snapshots.iter().filter(|(_, snapshot)| snapshot.is_none());
        let missing: HashSet<_> = missing.map(|(key, _)| key).collect();
        let misses_wipe = self.fresh_wipe.as_ref().is_some_and(|wipe| !wipe.is_picked);
        let spoiled = self.tied_to(|key, entry| {
            misses_wipe
                || entry.gate.was_joined
                || (entry.fresh.is_pulling && missing.contains(key))
        });
        for (key, snapshot) in snapshots {
            let entry = self.entry(&key);
            entry.gate.is_wanted = false;
            let is_pulling = take(&mut entry.fresh.is_pulling);
            if spoiled.contains(&key) {
                entry.fresh.pull |= is_pulling;
                self.announce(&key);
                self.discard(snapshot);
                continue;
            }
            let (mut value, mut unused) = (entry.fresh.value.take(), snapshot.map(Value::Draft));
            if is_pulling {
                (value, unused) = (unused, value);
            }
            // A `put` replaces whatever is there.
            let is_put = matches!(value, Some(Value::Sealed(_))) && !entry.holder.is_claimed();
            if is_put {
                entry.stored = Known::Unknown;
            }
            let erase = take(&mut entry.fresh.erase);
            if erase == Erase::Everything {
                entry.originals.clear();
                entry.backups.clear();
            }
            let pending = entry.pending.get_or_insert_default();
            let replaced = std::mem::replace(&mut pending.value, value);
            pending.erase = pending.erase.max(erase);
            pending.link = Link::merge(pending.link.take(), entry.fresh.link.take());
            (pending.status, pending.is_told) = (Status::Ready, false);
            pending.has_source = entry.holder.live().is_some();
            if entry.fresh.pull {
                self.fresh.insert(key.clone(), ticket);
            } else {
                self.fresh.remove(&key);
            }
            if is_put || erase != Erase::Nothing {
                self.unconfirmed.keys.remove(&key);
            }
            self.pending.insert(key);
            self.discard(unused);
            self.discard(replaced);
        }
        if !misses_wipe && spoiled.is_empty() {
            if self.fresh_wipe.take().is_some() {
                (self.pending_wipe, self.unconfirmed.wipes) = (true, false);
            }
        } else if self.fresh_wipe.is_some() {
            self.expendable.postpone();
        }
    }
}
