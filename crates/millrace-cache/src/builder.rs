use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use millrace_hydrate::{Storage, StorageError};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::bounded::Limits;
use crate::cache::Cache;
use crate::disk::Disk;
use crate::shared::{Shared, Weigher};

const DEFAULT_ENTRIES: usize = 1_000;
const DEFAULT_PATIENCE: Duration = Duration::from_secs(30);

/// A cache's limits. Start with [`Cache::builder`], and finish with `build` or `open`.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_cache::Cache;
/// # #[derive(Clone)] struct Offline;
/// let pages: Cache<String, String, Offline> = Cache::builder()
///     .max_bytes(4 << 20, |url: &String, page: &String| url.len() + page.len())
///     .ttl(Duration::from_secs(300))
///     .build();
/// ```
#[must_use]
pub struct CacheBuilder<K, V, E> {
    max_entries: Option<usize>,
    max_bytes: Option<usize>,
    weigher: Option<Weigher<K, V>>,
    ttl: Option<Duration>,
    patience: Duration,
    error: PhantomData<fn() -> E>,
}

impl<K, V, E> Cache<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    /// Starts a cache: by default, of 1,000 entries in memory that never expire.
    pub fn builder() -> CacheBuilder<K, V, E> {
        CacheBuilder {
            max_entries: None,
            max_bytes: None,
            weigher: None,
            ttl: None,
            patience: DEFAULT_PATIENCE,
            error: PhantomData,
        }
    }
}

impl<K, V, E> CacheBuilder<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    /// The most entries in memory. With neither this nor `max_bytes`, it is 1,000.
    pub fn max_entries(mut self, entries: usize) -> Self {
        self.max_entries = Some(entries);
        self
    }

    /// The most that the entries in memory may weigh together. Each weighs what `weigh` says, and
    /// at least 1. One that is heavier than `bytes` by itself is not kept, and evicts nothing.
    pub fn max_bytes(
        mut self,
        bytes: usize,
        weigh: impl Fn(&K, &V) -> usize + Send + Sync + 'static,
    ) -> Self {
        self.max_bytes = Some(bytes);
        self.weigher = Some(Box::new(weigh));
        self
    }

    /// How long a value is fresh, from the end of its fetch, to the millisecond. Reading it does
    /// not prolong that. By default nothing expires.
    pub fn ttl(mut self, time_to_live: Duration) -> Self {
        self.ttl = Some(time_to_live);
        self
    }

    /// How long a fetch is relied on, 30 s by default; a tenth of that if all its callers have left.
    ///
    /// After that it may have hung, so the next caller starts its own fetch beside it. The first
    /// value to come answers everyone, and the other fetch is dropped. At most six run at once.
    pub fn patience(mut self, patience: Duration) -> Self {
        self.patience = patience;
        self
    }

    /// A cache in memory only.
    #[track_caller]
    pub fn build(self) -> Cache<K, V, E> {
        Cache::around(self.into_shared())
    }

    /// A cache that keeps its entries in `storage` too. It blocks while it reads the keys and ages
    /// of those that are there; their values stay on disk until they are asked for.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out, or a live cache has the name. A record that cannot be
    /// read is no error here: it is reported to the observer, and removed.
    #[track_caller]
    pub fn open(self, storage: &Storage, disk: Disk) -> Result<Cache<K, V, E>, StorageError>
    where
        K: Serialize + DeserializeOwned,
        V: Serialize + DeserializeOwned,
    {
        let shared = self.into_shared();
        shared.open_disk(storage, disk)?;
        Ok(Cache::around(shared))
    }

    fn into_shared(self) -> Arc<Shared<K, V, E>> {
        let by_default = self.max_bytes.map_or(DEFAULT_ENTRIES, |_| usize::MAX);
        let limits = Limits {
            entries: self.max_entries.unwrap_or(by_default),
            bytes: self.max_bytes.unwrap_or(usize::MAX),
        };
        Shared::new(limits, self.ttl, self.patience, self.weigher)
    }
}

impl<K, V, E> fmt::Debug for CacheBuilder<K, V, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CacheBuilder")
            .field("max_entries", &self.max_entries)
            .field("max_bytes", &self.max_bytes)
            .field("ttl", &self.ttl)
            .field("patience", &self.patience)
            .finish()
    }
}
