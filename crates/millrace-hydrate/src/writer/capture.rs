//! The first half of a round: fresh changes become pending records, with no batch cut in two.

use std::collections::{BTreeSet, HashSet};
use std::mem::take;
use std::sync::Arc;

use super::Writer;
use super::batch::PATIENCE;
use super::disk::Known;
use super::ledger::{Draft, Entry, Feed, Ledger, Value};
use super::link::Link;
use crate::Key;
use crate::error::contain;

/// A round whose records are ready to commit.
pub(super) struct Round {
    /// The last flush that was asked for before it began.
    pub(super) ticket: u64,
}

impl Writer {
    pub(super) fn prepare(&self) -> Round {
        self.take_turn(|| {
            let round = self.capture();
            self.encode();
            round
        })
    }

    fn capture(&self) -> Round {
        let mut ledger = self.ledger();
        if ledger.want_held() {
            ledger.wait_while(&self.gate, PATIENCE, |ledger| !ledger.held().is_empty());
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

        self.ledger().accept(snapshots, ticket);
        self.gate.notify_all();
        Round { ticket }
    }

    /// Replaces each draft with its record, which also lets go of the source's snapshot.
    fn encode(&self) {
        let ledger = self.ledger();
        let drafts = ledger.pending.iter().filter_map(|key| {
            let entry = ledger.entries.get(key)?;
            let Some(Value::Draft(draft)) = &entry.pending.as_ref()?.value else {
                return None;
            };
            let previous = match &entry.stored {
                Known::Is(record) => record.clone(),
                Known::Unknown => None,
            };
            Some((key.clone(), draft.clone(), previous))
        });
        let drafts: Vec<_> = drafts.collect();
        drop(ledger);

        let codec = &self.options.codec;
        for (key, draft, previous) in drafts {
            let record = draft(codec)
                .and_then(|(version, json)| codec.seal(&key, version, &json, previous.as_ref()));
            let mut ledger = self.ledger();
            let pending = ledger.entry(&key).pending.get_or_insert_default();
            pending.value = record.clone().ok().map(Value::Sealed);
            pending.refusal = record
                .err()
                .map(|error| (error.about(&key)).and("The last good record is kept"));
            ledger.discard(Some(draft));
        }
    }
}

impl Ledger {
    /// The fresh keys that an open batch holds, and those tied to them.
    fn held(&self) -> BTreeSet<Key> {
        self.tied_to(|_, entry| entry.holds > 0 || self.wipe_holds > 0)
    }

    /// Asks new batches to give way on the held keys. Returns whether a batch holds anything.
    pub(super) fn want_held(&mut self) -> bool {
        let held = self.held();
        for key in &held {
            self.entry(key).is_wanted = true;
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
            entry.is_wanted = !held.contains(key);
            if entry.is_wanted {
                entry.was_joined = false;
                entry.is_pulling = take(&mut entry.fresh.pull);
                entry.set_noted(false);
                picked.push((key.clone(), entry.feed.clone().filter(|_| entry.is_pulling)));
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
            misses_wipe || entry.was_joined || (entry.is_pulling && missing.contains(key))
        });
        for (key, snapshot) in snapshots {
            let entry = self.entry(&key);
            entry.is_wanted = false;
            let is_pulling = take(&mut entry.is_pulling);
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
            if matches!(value, Some(Value::Sealed(_))) && !entry.is_claimed {
                // It is from `put`, which replaces whatever is there.
                entry.stored = Known::Unknown;
            }
            let pending = entry.pending.get_or_insert_default();
            let replaced = std::mem::replace(&mut pending.value, value);
            pending.erase |= take(&mut entry.fresh.erase);
            if take(&mut entry.fresh.purge) {
                pending.purge = true;
                entry.originals.clear();
                entry.backups.clear();
            }
            pending.link = Link::merge(pending.link.take(), entry.fresh.link.take());
            pending.refusal = None;
            pending.has_source = entry.is_live;
            if entry.fresh.pull {
                self.fresh.insert(key.clone(), ticket);
            } else {
                self.fresh.remove(&key);
            }
            self.pending.insert(key);
            self.discard(unused);
            self.discard(replaced);
        }
        if !misses_wipe && spoiled.is_empty() {
            self.pending_wipe |= self.fresh_wipe.take().is_some();
        } else if self.fresh_wipe.is_some() {
            self.expendable.postpone();
        }
    }
}
