//! All that a cache's lock guards. If memory and the disk both have a key, they agree on its value.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use crate::bounded::{Bounded, Limits};
use crate::clock::Moment;
use crate::disk::{Index, Sealed};
use crate::flight::Flights;
use crate::key::{Key, Keys};
use crate::metrics::Metrics;
use crate::trash::Trash;

pub(crate) struct Layers<K, V, E> {
    pub(crate) memory: Bounded<K, Arc<Entry<K, V>>>,
    pub(crate) disk: Option<Index<K, V>>,
    pub(crate) flights: Flights<K, V, E>,
    ttl: Option<Duration>,
    pub(crate) counts: Metrics,
    /// Whether the metrics have been read since their readers were last told of a change.
    pub(crate) are_metrics_read: bool,
    pub(crate) trash: Trash,
}

pub(crate) struct Entry<K, V> {
    pub(crate) key: Key<K>,
    pub(crate) value: Arc<V>,
    pub(crate) born: Moment,
}

impl<K, V> Entry<K, V> {
    pub(crate) fn new(key: &Key<K>, value: Arc<V>, born: Moment) -> Arc<Self> {
        let key = key.clone();
        Arc::new(Self { key, value, born })
    }
}

/// A new value, weighed and encoded before the lock is taken.
pub(crate) struct Arrival<K, V> {
    pub(crate) entry: Arc<Entry<K, V>>,
    pub(crate) bytes: usize,
    pub(crate) sealed: Option<Sealed>,
}

impl<K, V, E> Layers<K, V, E>
where
    K: Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    pub(crate) fn new(limits: Limits, ttl: Option<Duration>, patience: Duration) -> Self {
        Self {
            memory: Bounded::new(limits),
            disk: None,
            flights: Flights::new(patience),
            ttl,
            counts: Metrics::default(),
            are_metrics_read: false,
            trash: Trash::default(),
        }
    }

    #[inline]
    pub(crate) fn is_fresh(&self, born: Moment, now: Moment) -> bool {
        (self.ttl).is_none_or(|ttl| born.age_at(now).is_some_and(|age| age < ttl))
    }

    /// The entry in memory, fresh or not, by a key or its hash. It counts as a use in both layers.
    #[inline]
    pub(crate) fn touch<Q: Eq + Hash>(&mut self, key: &Q) -> Option<Arc<Entry<K, V>>>
    where
        Key<K>: Borrow<Q>,
    {
        if let Some(disk) = &mut self.disk {
            disk.listings.touch(key);
        }
        self.memory.touch(key).cloned()
    }

    #[inline]
    pub(crate) fn hit<Q: Eq + Hash>(&mut self, key: &Q, now: Moment) -> Option<Arc<Entry<K, V>>>
    where
        Key<K>: Borrow<Q>,
    {
        let entry = self.touch(key).filter(|it| self.is_fresh(it.born, now))?;
        self.counts.hits += 1;
        Some(entry)
    }

    /// The old value goes even where the new one does not fit.
    pub(crate) fn store(&mut self, arrival: &Arrival<K, V>) {
        let Entry { key, born, .. } = &*arrival.entry;
        self.remove(key);
        self.remember(&arrival.entry, arrival.bytes);
        if let (Some(disk), Some(sealed)) = (&mut self.disk, &arrival.sealed) {
            let fits = disk.store(key, *born, sealed, &mut self.trash);
            self.counts.oversized += u64::from(!fits);
        }
    }

    /// Puts an entry in memory, which has none for its key.
    pub(crate) fn remember(&mut self, entry: &Arc<Entry<K, V>>, bytes: usize) {
        if !self.memory.could_hold(bytes) {
            self.counts.oversized += 1;
            return;
        }
        let evicted = self.memory.add(entry.key.clone(), entry.clone(), bytes);
        if !evicted.is_empty() {
            self.counts.evictions += evicted.len() as u64;
            self.trash.add(evicted);
        }
    }

    fn remove(&mut self, key: &Key<K>) {
        self.trash.add(self.memory.remove(key));
        if let Some(disk) = &mut self.disk {
            disk.remove(key, &mut self.trash);
        }
    }

    pub(crate) fn invalidate(&mut self, key: &Key<K>) {
        self.flights.end_if_useless(&key.outdate(), &mut self.trash);
        self.remove(key);
    }

    pub(crate) fn clear(&mut self, keys: &Keys<K>) {
        keys.end_era();
        self.flights.end_all_useless(&mut self.trash);
        self.trash.add(self.memory.take_all());
        if let Some(disk) = &mut self.disk {
            disk.clear(&mut self.trash);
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
