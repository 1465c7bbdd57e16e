use std::borrow::Borrow;
use std::fmt;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use millrace_core::{Computed, Source};

use crate::clock::Moment;
use crate::fetch::Reason;
use crate::lookup::Wanted;
use crate::metrics::Metrics;
use crate::shared::Shared;

/// Values of type `V` by key, from fetches that fail with an `E`. Clones share everything.
///
/// Every caller gets a clone of the value or the error, so put one that is large, or not `Clone`,
/// in an `Arc`.
///
/// ```
/// # use millrace_cache::Cache;
/// # use millrace_core::Source;
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let lengths: Cache<String, usize, &str> = Cache::builder().build();
///
/// assert_eq!(lengths.get_or_fetch("Nile", || async { Err("offline") }).await, Err("offline"));
/// assert_eq!(lengths.get_or_fetch("Nile", || async { Ok(6_650) }).await, Ok(6_650));
/// assert_eq!(lengths.get_or_fetch("Nile", || async { Err("unused") }).await, Ok(6_650));
/// assert_eq!(lengths.metrics().get().fetches, 2);
/// # }
/// ```
pub struct Cache<K, V, E> {
    shared: Arc<Shared<K, V, E>>,
    metrics: Computed<Metrics>,
}

/// A value that may have expired, from [`Cache::last_known`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LastKnown<V> {
    /// The value.
    pub value: V,
    /// How long ago it was fetched; `None` if the wall clock has gone back to before that.
    pub age: Option<Duration>,
    /// Whether it is within its time to live.
    pub is_fresh: bool,
}

impl<K, V, E> Cache<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    #[track_caller]
    pub(crate) fn around(shared: Arc<Shared<K, V, E>>) -> Self {
        let metrics = shared.metrics_source();
        Self { shared, metrics }
    }

    /// The fresh value from memory, or else from disk, or else from a fetch.
    ///
    /// If the key is being fetched already, this waits for that fetch and does not call `fetch`.
    /// But one that has outlasted the cache's [`patience`](crate::CacheBuilder::patience) is not
    /// relied on. A wait has no time limit but the one that you put around it, or inside the fetch.
    ///
    /// # Errors
    ///
    /// The fetch's error, which is not cached. Trouble with the disk is only a miss.
    ///
    /// # Panics
    ///
    /// If this call's own fetch does; others that waited for it then try their own. And if it is
    /// made inside a fetch that the key's fetch is waiting for, which would never end.
    ///
    /// # Cancel safety
    ///
    /// The fetch is a tokio task, so it goes on without its callers and its value is cached. It
    /// ends early with the cache or its runtime, or once its value is of no use to anyone. Where
    /// there is no runtime, it runs in its first caller, and if that is cancelled the next starts again.
    pub async fn get_or_fetch<Q, Fetch>(
        &self,
        key: &Q,
        fetch: impl FnOnce() -> Fetch,
    ) -> Result<V, E>
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let era = self.shared.keys.era();
        if let Some(entry) = self.shared.hit(key) {
            return Ok(V::clone(&entry.value));
        }
        // Boxed, so that a hit does not pay for moving this about.
        let miss = Box::pin(async {
            let call = self.shared.keys.begin(era, key.to_owned());
            match self.shared.look_up(&call.key, Wanted::Fresh).await {
                Some(entry) => Ok(V::clone(&entry.value)),
                None => self.shared.fetch(&call, Reason::Miss, fetch).await,
            }
        });
        miss.await
    }

    /// Like [`get_or_fetch`](Self::get_or_fetch), but fetches even if there is a fresh value. That
    /// value is served meanwhile, and stays if the fetch fails.
    ///
    /// It shares a fetch that is in flight. If that may be from before a change that you have made
    /// on the server, [`invalidate`](Self::invalidate) the key first.
    ///
    /// # Errors
    ///
    /// The fetch's error.
    pub async fn refresh<Q, Fetch>(&self, key: &Q, fetch: impl FnOnce() -> Fetch) -> Result<V, E>
    where
        K: Borrow<Q>,
        Q: ToOwned<Owned = K> + ?Sized,
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let keys = &self.shared.keys;
        let call = keys.begin(keys.era(), key.to_owned());
        self.shared.fetch(&call, Reason::Refresh, fetch).await
    }

    /// The fresh value from memory or disk, if there is one. It waits for no fetch.
    pub async fn get<Q>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        if let Some(entry) = self.shared.hit(key) {
            return Some(V::clone(&entry.value));
        }
        let key = self.shared.keys.keep(key.to_owned());
        let entry = Box::pin(self.shared.look_up(&key, Wanted::Fresh)).await;
        if entry.is_none() {
            self.shared.change(|layers| layers.counts.misses += 1);
        }
        entry.map(|entry| V::clone(&entry.value))
    }

    /// The value from memory or disk even if it has expired: something to show while a fetch runs,
    /// or after it fails. An invalidated value is gone. This is neither a hit nor a miss.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use millrace_cache::Cache;
    /// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
    /// let rates: Cache<String, f64, &str> = Cache::builder().ttl(Duration::from_secs(60)).build();
    /// rates.insert("EUR".to_owned(), 1.08);
    /// tokio::time::sleep(Duration::from_secs(90)).await;
    ///
    /// assert!(rates.get_or_fetch("EUR", || async { Err("offline") }).await.is_err());
    /// let old = rates.last_known("EUR").await.unwrap();
    /// assert_eq!((old.value, old.age), (1.08, Some(Duration::from_secs(90))));
    /// # }
    /// ```
    pub async fn last_known<Q>(&self, key: &Q) -> Option<LastKnown<V>>
    where
        K: Borrow<Q>,
        Q: ToOwned<Owned = K> + ?Sized,
    {
        let key = self.shared.keys.keep(key.to_owned());
        let entry = self.shared.look_up(&key, Wanted::Any).await?;
        let now = Moment::now();
        Some(LastKnown {
            value: V::clone(&entry.value),
            age: entry.born.age_at(now),
            is_fresh: (self.shared).change(|layers| layers.is_fresh(entry.born, now)),
        })
    }

    /// Caches a value, as after the server has accepted a change. It beats a fetch in flight, as
    /// [`invalidate`](Self::invalidate) does.
    pub fn insert(&self, key: K, value: V) {
        let call = self.shared.keys.begin(self.shared.keys.era(), key);
        let arrival = self.shared.prepare(&call.key, Arc::new(value));
        self.shared.change(|layers| {
            if call.is_current() {
                layers.invalidate(&call.key);
                layers.store(&arrival);
            }
        });
    }

    /// Forgets the key's value, in memory and on disk.
    ///
    /// Calls that have begun are still answered, but what they fetch is not cached, and later
    /// callers start another fetch. The removal reaches the disk with the storage's next write, and
    /// is durable once [`Storage::flush`](millrace_hydrate::Storage::flush) has succeeded.
    pub fn invalidate<Q>(&self, key: &Q)
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ?Sized,
    {
        if let Some(key) = self.shared.keys.find(key) {
            self.shared.change(|layers| layers.invalidate(&key));
        }
    }

    /// [Invalidates](Self::invalidate) every key. A fetch that is under way cannot fill the cache
    /// through calls of its own either.
    pub fn clear(&self) {
        self.shared.change(|layers| layers.clear(&self.shared.keys));
    }

    /// The cache's counts, as a source to read, listen to or draw.
    ///
    /// It is worked out when it is read, so it costs a hit nothing until something follows it.
    pub fn metrics(&self) -> Computed<Metrics> {
        self.metrics.clone()
    }
}

impl<K, V, E> Clone for Cache<K, V, E> {
    fn clone(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            metrics: self.metrics.clone(),
        }
    }
}

// Keys and values are left out: they are users' data.
impl<K, V, E> fmt::Debug for Cache<K, V, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let metrics = millrace_core::untracked(|| self.metrics.get());
        f.debug_tuple("Cache").field(&metrics).finish()
    }
}
