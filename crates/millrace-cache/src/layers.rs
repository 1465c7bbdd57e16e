//! All that a cache's lock guards. If memory and the disk both have a key, they agree on its value.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use crate::Metrics;
use crate::bounded::{Bounded, Limits};
use crate::clock::{Clock, Moment, Tick};
use crate::disk::{Index, Sealed};
use crate::flight::Flying;

pub(crate) struct Layers<K, V, E> {
    pub(crate) memory: Bounded<K, Entry<V>>,
    pub(crate) disk: Option<Index<K, V>>,
    pub(crate) flights: HashMap<K, Flying<V, E>>,
    pub(crate) patience: Duration,
    pub(crate) clock: Clock,
    ttl: Option<Duration>,
    pub(crate) counts: Metrics,
    /// Whether the metrics have been read since their readers were last told of a change.
    pub(crate) are_metrics_read: bool,
    /// To drop after unlocking: their destructors are the app's code.
    pub(crate) trash: Vec<Box<dyn Send>>,
}

pub(crate) struct Entry<V> {
    pub(crate) value: Arc<V>,
    pub(crate) born: Moment,
}

/// A new value, weighed and encoded before the lock is taken.
pub(crate) struct Arrival<K, V> {
    pub(crate) key: K,
    pub(crate) value: Arc<V>,
    pub(crate) tick: Tick,
    pub(crate) bytes: usize,
    pub(crate) sealed: Option<Sealed>,
}

impl<K, V, E> Layers<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    pub(crate) fn new(limits: Limits, ttl: Option<Duration>, patience: Duration) -> Self {
        Self {
            memory: Bounded::new(limits),
            disk: None,
            flights: HashMap::new(),
            patience,
            clock: Clock::new(),
            ttl,
            counts: Metrics::default(),
            are_metrics_read: false,
            trash: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn is_fresh(&self, born: Moment, now: Moment) -> bool {
        (self.ttl).is_none_or(|ttl| born.age_at(now).is_some_and(|age| age < ttl))
    }

    /// The entry in memory, fresh or not. It counts as a use in both layers.
    #[inline]
    pub(crate) fn touch<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<Entry<V>>
    where
        K: Borrow<Q>,
    {
        if let Some(disk) = &mut self.disk {
            disk.listings.touch(key);
        }
        self.memory.touch(key).map(|entry| Entry {
            value: entry.value.clone(),
            born: entry.born,
        })
    }

    #[inline]
    pub(crate) fn hit<Q: Eq + Hash + ?Sized>(&mut self, key: &Q, tick: Tick) -> Option<Arc<V>>
    where
        K: Borrow<Q>,
    {
        let now = self.clock.at(tick);
        let entry = self.touch(key).filter(|it| self.is_fresh(it.born, now))?;
        self.counts.hits += 1;
        Some(entry.value)
    }

    /// The old value goes even where the new one does not fit.
    pub(crate) fn store(&mut self, arrival: &Arrival<K, V>) {
        self.forget(&arrival.key);
        let (value, born) = (arrival.value.clone(), self.clock.at(arrival.tick));
        self.remember(&arrival.key, Entry { value, born }, arrival.bytes);
        if let (Some(disk), Some(sealed)) = (&mut self.disk, &arrival.sealed) {
            let fits = disk.store(arrival.key.clone(), born, sealed);
            self.counts.oversized += u64::from(!fits);
        }
    }

    /// Puts an entry in memory, which has none for the key.
    pub(crate) fn remember(&mut self, key: &K, entry: Entry<V>, bytes: usize) {
        if !self.memory.could_hold(bytes) {
            self.counts.oversized += 1;
            return;
        }
        let evicted = self.memory.add(key.clone(), entry, bytes);
        if !evicted.is_empty() {
            self.counts.evictions += evicted.len() as u64;
            self.trash.push(Box::new(evicted));
        }
    }

    pub(crate) fn forget<Q: Eq + Hash + ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
    {
        let gone = (self.memory.remove(key), self.flights.remove(key));
        self.trash.push(Box::new(gone));
        if let Some(disk) = &mut self.disk {
            disk.remove(key);
        }
    }

    pub(crate) fn clear(&mut self) {
        let gone = (self.memory.take_all(), std::mem::take(&mut self.flights));
        self.trash.push(Box::new(gone));
        if let Some(disk) = &mut self.disk {
            disk.clear();
        }
    }

    pub(crate) fn metrics(&self) -> Metrics {
        let listings = self.disk.as_ref().map(|disk| &disk.listings);
        Metrics {
            entries: self.memory.len(),
            bytes: self.memory.bytes(),
            disk_entries: listings.map_or(0, Bounded::len),
            disk_bytes: listings.map_or(0, Bounded::bytes),
            ..self.counts
        }
    }
}
