//! The disk layer: a record for each entry, and an index of them in memory.

mod index;
mod records;

use std::hash::Hash;
use std::sync::{Arc, Weak};

use millrace_hydrate::{Storage, StorageError};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::clock::Tick;
use crate::shared::Shared;
pub(crate) use index::{Index, Read, Reading};
pub(crate) use records::{Records, Sealed};

/// Where in a storage a cache keeps its entries, and how much of it they may take.
///
/// ```
/// # use millrace_cache::{Cache, Disk};
/// # use millrace_hydrate::{MemoryBackend, Storage, StorageError};
/// # #[tokio::main(flavor = "current_thread")] async fn main() -> Result<(), StorageError> {
/// # let storage = Storage::options().open_with(MemoryBackend::new())?;
/// let open = || Cache::<u32, String, ()>::builder().open(&storage, Disk::new("names", 1 << 20));
///
/// open()?.insert(7, "seven".to_owned());
/// assert_eq!(open()?.get(&7).await.as_deref(), Some("seven"));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Disk {
    name: String,
    max_bytes: usize,
    version: u32,
}

impl Disk {
    /// At most `max_bytes` of records, under a name that is yours to choose and to keep.
    pub fn new(name: impl Into<String>, max_bytes: usize) -> Self {
        Self {
            name: name.into(),
            max_bytes,
            version: 1,
        }
    }

    /// The version of the keys and values, 1 by default. Change it when their type or meaning
    /// changes: entries of any other version are then removed, with no report.
    pub fn version(mut self, version: u32) -> Self {
        self.version = version;
        self
    }
}

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    #[track_caller]
    pub(crate) fn open_disk(
        self: &Arc<Self>,
        storage: &Storage,
        disk: Disk,
    ) -> Result<(), StorageError>
    where
        K: Serialize + DeserializeOwned,
        V: Serialize + DeserializeOwned,
    {
        let shared = Arc::downgrade(self);
        let on_loss = move |numbers: &[u64], error: &StorageError| lost(&shared, numbers, error);
        let records = Arc::new(Records::open(storage, &disk, on_loss)?);
        let (found, unreadable) = records.survey()?;
        self.records.get_or_init(|| records.clone());
        self.change(|layers| {
            let (mut index, now) = (Index::new(records, disk.max_bytes), Tick::now());
            for found in found {
                let born = layers.clock.moment_of(found.stored_at_ms, now);
                index.remove(&found.key);
                if !index.list(found.key, found.number, born, found.bytes) {
                    index.records.store.remove(found.number);
                }
            }
            layers.disk = Some(index);
        });
        if let Some(first) = unreadable.first() {
            self.report(unreadable.len(), UNREADABLE, first.clone());
        }
        Ok(())
    }

    pub(crate) async fn read(&self, key: &K, number: u64) -> Read<V> {
        let Some(records) = self.records.get() else {
            return Read::Nothing;
        };
        let value = match records.store.get(number).await {
            Ok(record) => record.map_or(Ok(None), |record| records.unseal(key, number, &record)),
            // The record may well be sound, so it stays.
            Err(error) => {
                self.report(1, "could not be read", error);
                return Read::Nothing;
            }
        };
        match value {
            Ok(Some(value)) => {
                let (bytes, value) = (self.weigh(key, &value), Arc::new(value));
                return Read::Value { value, bytes };
            }
            Ok(None) => {}
            Err(error) => self.report(1, UNREADABLE, error),
        }
        self.change(|layers| {
            if layers.is_listed(key, number) {
                layers.disk.iter_mut().for_each(|disk| disk.remove(key));
            }
        });
        Read::Nothing
    }

    pub(crate) fn report(&self, entries: usize, fate: &'static str, cause: StorageError) {
        self.change(|layers| layers.counts.disk_errors += entries as u64);
        if let Some(records) = self.records.get() {
            records.report(entries, fate, cause);
        }
    }
}

const UNREADABLE: &str = "could not be read, and will be fetched again";

fn lost<K, V, E>(shared: &Weak<Shared<K, V, E>>, numbers: &[u64], error: &StorageError)
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    if let Some(shared) = shared.upgrade() {
        shared.change(|layers| layers.disk.iter_mut().for_each(|disk| disk.unlist(numbers)));
        shared.report(numbers.len(), "could not be stored", error.clone());
    }
}
