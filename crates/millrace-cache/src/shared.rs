//! What a cache's handles share, and the one way to take its lock.
//!
//! None of the app's code runs under that lock. Keys are hashed, compared and cloned, and values
//! weighed and encoded, outside it; destructors and listeners wait until it is released.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use millrace_core::extend::Trigger;
use millrace_core::{Computed, Source};
use millrace_hydrate::StorageError;

use crate::bounded::Limits;
use crate::clock::Moment;
use crate::disk::{Pace, Records};
use crate::key::{Key, Keys};
use crate::layers::{Arrival, Entry, Layers};
use crate::metrics::Metrics;

pub(crate) type Weigher<K, V> = Box<dyn Fn(&K, &V) -> usize + Send + Sync>;

pub(crate) struct Shared<K, V, E> {
    layers: Apart<Mutex<Layers<K, V, E>>>,
    pub(crate) keys: Arc<Keys<K>>,
    /// Going by the hash alone would then count uses of the wrong entries.
    has_equal_hashes: AtomicBool,
    weigher: Option<Weigher<K, V>>,
    pub(crate) records: OnceLock<Arc<Records<K, V>>>,
    pub(crate) pace: Pace,
    metrics_changed: Trigger,
}

/// On cache lines of its own: every hit writes to it, and only reads its neighbours.
#[repr(align(128))]
struct Apart<T>(T);

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    pub(crate) fn new(
        limits: Limits,
        ttl: Option<Duration>,
        patience: Duration,
        weigher: Option<Weigher<K, V>>,
    ) -> Arc<Self> {
        Arc::new(Self {
            layers: Apart(Mutex::new(Layers::new(limits, ttl, patience))),
            keys: Keys::new(),
            has_equal_hashes: AtomicBool::new(false),
            weigher,
            records: OnceLock::new(),
            pace: Pace::default(),
            metrics_changed: Trigger::default(),
        })
    }

    /// Runs `edit` under the lock. Destructors and the metrics' listeners run after it.
    #[inline]
    pub(crate) fn change<R>(&self, edit: impl FnOnce(&mut Layers<K, V, E>) -> R) -> R {
        let mut layers = self.lock();
        let result = edit(&mut layers);
        let has_readers = std::mem::take(&mut layers.are_metrics_read);
        let trash = layers.trash.take();
        drop(layers);
        if has_readers {
            self.metrics_changed.notify();
        }
        drop(trash);
        result
    }

    /// The fresh entry in memory, if its hash alone can find it.
    #[inline]
    pub(crate) fn hit<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<Arc<Entry<K, V>>>
    where
        K: Borrow<Q>,
    {
        if self.has_equal_hashes.load(Relaxed) {
            return None;
        }
        let (hash, now) = (self.keys.hash_of(key), Moment::now());
        let entry = self.change(|layers| layers.hit(&hash, now))?;
        if entry.key.is(key) {
            return Some(entry);
        }
        self.has_equal_hashes.store(true, Relaxed);
        self.change(|layers| layers.counts.hits -= 1);
        None
    }

    pub(crate) fn prepare(&self, key: &Key<K>, value: Arc<V>) -> Arrival<K, V> {
        let born = Moment::now();
        let sealed = self.records.get().and_then(|records| {
            let sealed = records.seal(key.get(), &value, born);
            (sealed.map_err(|error| self.report(1, "could not be stored", error))).ok()
        });
        Arrival {
            bytes: self.weigh(key.get(), &value),
            entry: Entry::new(key, value, born),
            sealed,
        }
    }

    pub(crate) fn report(&self, entries: usize, fate: &'static str, cause: StorageError) {
        self.change(|layers| layers.counts.disk_errors += entries as u64);
        if let Some(records) = self.records.get() {
            records.report(entries, fate, cause);
        }
    }

    pub(crate) fn weigh(&self, key: &K, value: &V) -> usize {
        (self.weigher.as_ref()).map_or(0, |weigh| weigh(key, value).max(1))
    }

    /// It does not keep the cache alive, and keeps its last value once that has gone.
    #[track_caller]
    pub(crate) fn metrics_source(self: &Arc<Self>) -> Computed<Metrics> {
        let (shared, mut last) = (Arc::downgrade(self), Metrics::default());
        let source = Computed::new(move || {
            if let Some(shared) = shared.upgrade() {
                shared.metrics_changed.track();
                let mut layers = shared.lock();
                layers.are_metrics_read = true;
                last = layers.metrics();
            }
            last
        });
        match self.records.get() {
            Some(records) => source.named(format!("{} metrics", records.title())),
            None => source,
        }
    }

    #[inline]
    fn lock(&self) -> MutexGuard<'_, Layers<K, V, E>> {
        self.layers.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
