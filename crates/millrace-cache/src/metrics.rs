/// What a cache has done since it was made, and what it holds. See [`Cache::metrics`].
///
/// Each `get` and `get_or_fetch` counts once: as a hit, a disk hit or a miss.
///
/// [`Cache::metrics`]: crate::Cache::metrics
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metrics {
    /// Lookups that memory answered.
    pub hits: u64,
    /// Lookups that the disk answered.
    pub disk_hits: u64,
    /// Lookups that found nothing fresh.
    pub misses: u64,
    /// Fetches started. Misses that share one count once here.
    pub fetches: u64,
    /// Fetches that failed or panicked.
    pub failures: u64,
    /// Entries that left memory to make room.
    pub evictions: u64,
    /// Times that a value was larger than a layer's whole budget, and so was not kept there.
    pub oversized: u64,
    /// Entries that could not be stored on disk, or read from it in time.
    pub disk_errors: u64,
    /// Entries in memory, expired ones included.
    pub entries: usize,
    /// What they weigh, if the cache has [`max_bytes`](crate::CacheBuilder::max_bytes).
    pub bytes: usize,
    /// Entries on disk, or on their way there.
    pub disk_entries: usize,
    /// The size of their records.
    pub disk_bytes: usize,
}

impl Metrics {
    /// The share of lookups that either layer answered, from 0 to 1; `None` before the first.
    pub fn hit_rate(&self) -> Option<f64> {
        let answered = self.hits + self.disk_hits;
        let lookups = answered + self.misses;
        (lookups > 0).then(|| answered as f64 / lookups as f64)
    }
}
