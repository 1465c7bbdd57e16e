//! What a cache's handles share, and the one way to take its lock.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use millrace_core::extend::Trigger;
use millrace_core::{Computed, Source};

use crate::Metrics;
use crate::bounded::Limits;
use crate::clock::Tick;
use crate::disk::Records;
use crate::layers::{Arrival, Layers};

pub(crate) type Weigher<K, V> = Box<dyn Fn(&K, &V) -> usize + Send + Sync>;

pub(crate) struct Shared<K, V, E> {
    layers: Mutex<Layers<K, V, E>>,
    weigher: Option<Weigher<K, V>>,
    pub(crate) records: OnceLock<Arc<Records<K, V>>>,
    metrics_changed: Trigger,
}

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
            layers: Mutex::new(Layers::new(limits, ttl, patience)),
            weigher,
            records: OnceLock::new(),
            metrics_changed: Trigger::default(),
        })
    }

    /// Runs `edit` under the lock. Destructors and the metrics' listeners run after it.
    #[inline]
    pub(crate) fn change<R>(&self, edit: impl FnOnce(&mut Layers<K, V, E>) -> R) -> R {
        let mut layers = self.lock();
        let result = edit(&mut layers);
        let has_readers = std::mem::take(&mut layers.are_metrics_read);
        let trash = (!layers.trash.is_empty()).then(|| std::mem::take(&mut layers.trash));
        drop(layers);
        if has_readers {
            self.metrics_changed.notify();
        }
        drop(trash);
        result
    }

    #[inline]
    pub(crate) fn hit<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<Arc<V>>
    where
        K: Borrow<Q>,
    {
        let tick = Tick::now();
        self.change(|layers| layers.hit(key, tick))
    }

    pub(crate) fn prepare(&self, key: K, value: Arc<V>) -> Arrival<K, V> {
        let tick = Tick::now();
        let sealed = self.records.get().and_then(|records| {
            let sealed = records.seal(&key, &value, tick);
            (sealed.map_err(|error| self.report(1, "could not be stored", error))).ok()
        });
        Arrival {
            bytes: self.weigh(&key, &value),
            key,
            value,
            tick,
            sealed,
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

    /// Only a key's `Hash`, `Eq` or `Clone` can panic under it, and the cache is sound after that.
    #[inline]
    fn lock(&self) -> MutexGuard<'_, Layers<K, V, E>> {
        self.layers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
