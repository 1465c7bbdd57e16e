use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::driver::{Reads, Running, simulated, thread};
use crate::error::Result;
use crate::format::loss::Reader;
use crate::owner::Owner;
use crate::writer::disk::{Disk, Job};
use crate::writer::entry::Original;
use crate::writer::lookup::Latest;
use crate::{Backend, Key, MemoryBackend, Slot, StorageOptions};

/// A store of records, with a background writer. Cheap to clone.
///
/// Sources are stored in it with [`Hydrate`](crate::Hydrate), and plain values with
/// [`put`](Self::put). Dropping the last clone blocks until what is pending has been written. The
/// store stays open, and goes on writing, until its last source has closed too.
///
/// ```
/// # use millrace_hydrate::{MemoryBackend, Storage};
/// let storage = Storage::options().open_with(MemoryBackend::new())?;
/// storage.put("window", &(800, 600))?;
/// storage.flush_blocking()?;
/// assert_eq!(storage.get("window")?, Some((800, 600)));
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone)]
pub struct Storage(Arc<Handle>);

struct Handle(Arc<Owner>);

impl Drop for Handle {
    fn drop(&mut self) {
        // A source that outlives `main`, in a static or a task, never closes.
        if Arc::strong_count(&self.0) > 1 {
            self.0.settle_blocking();
        }
    }
}

/// A record that [`Storage::list`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// Its key.
    pub key: Key,
    /// Its stored size in bytes.
    pub size: usize,
}

impl StorageOptions {
    /// Opens the store in `folder`, as [`Storage::open`] does.
    ///
    /// # Errors
    ///
    /// As for `Storage::open`.
    #[cfg(feature = "sled")]
    pub fn open(self, folder: impl AsRef<std::path::Path>) -> Result<Storage> {
        let backend = crate::SledBackend::open(folder)?;
        let storage = Storage::new(thread::start(backend, Reads::InPlace, self)?);
        (storage.owner()).read(|disk: Disk| async move { disk.check_format().await })?;
        Ok(storage)
    }

    /// Opens a storage on any back end, which is not called until it is needed.
    ///
    /// # Errors
    ///
    /// If the writer's thread cannot start.
    pub fn open_with(self, backend: impl Backend) -> Result<Storage> {
        thread::start(backend, Reads::Queued, self).map(Storage::new)
    }

    /// Opens a storage whose writer is a task on the current tokio runtime, for tests.
    ///
    /// The write delay, retries, timeouts and the back end's delays all pass on tokio's clock, so
    /// on a paused one they are exact and take no real time. Blocking calls and drops do their
    /// work at once. [`MemoryBackend::after_crash`] gives the store that a restart would find.
    ///
    /// # Errors
    ///
    /// Outside a tokio runtime.
    pub fn open_simulated(self, backend: &MemoryBackend) -> Result<Storage> {
        simulated::start(backend, self).map(Storage::new)
    }
}

impl Storage {
    /// Opens the store in `folder`, or creates one if the folder is missing or empty.
    ///
    /// # Errors
    ///
    /// If the folder is in use, cannot be written, holds something else, or holds a store that is
    /// damaged or in an unknown format.
    #[cfg(feature = "sled")]
    pub fn open(folder: impl AsRef<std::path::Path>) -> Result<Self> {
        Self::options().open(folder)
    }

    /// The default options, to change before opening.
    pub fn options() -> StorageOptions {
        StorageOptions::default()
    }

    /// Waits until every earlier change is durable. Any executor will do.
    ///
    /// # Errors
    ///
    /// If some change is not: the back end failed or timed out, a state would not read back
    /// exactly, or another writer got there first. The other changes are stored all the same.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future stops only the waiting.
    pub async fn flush(&self) -> Result<()> {
        self.owner().flush().await
    }

    /// Like [`flush`](Self::flush), but blocks the thread. It needs no runtime, and is safe in one.
    ///
    /// # Errors
    ///
    /// As for `flush`, and inside a batch that has changed something in this storage.
    pub fn flush_blocking(&self) -> Result<()> {
        self.owner().flush_blocking()
    }

    /// Stores a value that has no source, over whatever the key holds, and returns its stored size.
    /// It is encoded now and written in the background; reads see it at once.
    ///
    /// If the key holds an earlier version, data that a `T` drops, or a record that cannot be read
    /// as a `T`, that is set aside.
    ///
    /// # Errors
    ///
    /// If a live source has the key, or the value is past a limit or would not read back exactly.
    pub fn put<T>(&self, slot: impl Into<Slot>, value: &T) -> Result<usize>
    where
        T: Serialize + DeserializeOwned,
    {
        let slot = slot.into();
        slot.validate()?;
        let (codec, key) = (self.owner().codec(), &slot.key);
        let record = (codec.encode(value, None))
            .and_then(|json| codec.seal(key, slot.schema.version, &json, None))
            .map_err(|error| error.about(key))?;
        let size = record.as_bytes().len();
        let original = Original {
            record: None,
            version: slot.schema.version,
            reader: Reader::of::<T>(),
        };
        self.owner().put(key, record, original).map(|()| size)
    }

    /// Reads a value, migrated if need be, and changes nothing. A live source's latest state shows
    /// here once it has been flushed.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out, or the record cannot be read.
    pub fn get<T: DeserializeOwned>(&self, slot: impl Into<Slot>) -> Result<Option<T>> {
        let slot = slot.into();
        slot.validate()?;
        self.decode(&slot, self.owner().read(look_up(&slot.key)))
    }

    /// Like [`get`](Self::get), but does not block while the back end answers.
    ///
    /// # Errors
    ///
    /// As for `get`.
    pub async fn get_async<T: DeserializeOwned>(&self, slot: impl Into<Slot>) -> Result<Option<T>> {
        let slot = slot.into();
        slot.validate()?;
        let latest = self.owner().read_async(look_up(&slot.key)).await;
        self.decode(&slot, latest)
    }

    /// The records called `name`, whatever their ids, in order. It reads each one.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out.
    pub fn list(&self, name: &str) -> Result<Vec<Listed>> {
        let found = self.owner().read(look_up_all(name))?;
        Ok(self.listing(found))
    }

    /// Like [`list`](Self::list), but does not block while the back end answers.
    ///
    /// # Errors
    ///
    /// As for `list`.
    pub async fn list_async(&self, name: &str) -> Result<Vec<Listed>> {
        let found = self.owner().read_async(look_up_all(name)).await?;
        Ok(self.listing(found))
    }

    /// Removes a key's record and all those set aside from it, in the background. No earlier change
    /// brings them back. A live source keeps its state, and its next change is stored again.
    pub fn remove(&self, key: impl Into<Key>) {
        let key = key.into();
        // An invalid key has no record.
        if key.validate().is_ok() {
            self.owner().remove(&key);
        }
    }

    /// Removes every record, as [`remove`](Self::remove) does a key's.
    ///
    /// In a batch, it is stored together with the batch's other changes, and until the batch ends
    /// nothing else is stored. A state that cannot be stored does not hold it back.
    pub fn clear(&self) {
        self.owner().clear();
    }

    fn new(running: Running) -> Self {
        Self(Arc::new(Handle(Owner::new(running))))
    }

    pub(crate) fn owner(&self) -> &Arc<Owner> {
        &self.0.0
    }

    fn decode<T: DeserializeOwned>(
        &self,
        slot: &Slot,
        latest: Result<Latest>,
    ) -> Result<Option<T>> {
        let (codec, key) = (self.owner().codec(), &slot.key);
        let value = latest.and_then(|latest| {
            let record = latest.resolve(codec, key);
            let read = |record| {
                slot.schema
                    .read(codec, key, &record, |json| codec.decode(json, Ok))
            };
            record.map(read).transpose()
        });
        Ok(value
            .map_err(|error| error.about(key))?
            .map(|(value, _)| value))
    }

    fn listing(&self, found: Vec<(Key, Latest)>) -> Vec<Listed> {
        let listed = found.into_iter().filter_map(|(key, latest)| {
            let size = latest.resolve(self.owner().codec(), &key)?.as_bytes().len();
            Some(Listed { key, size })
        });
        listed.collect()
    }
}

pub(crate) fn look_up(key: &Key) -> impl Job<Latest> + use<> {
    let key = key.clone();
    |disk: Disk| async move { disk.look_up(&key).await }
}

pub(crate) fn look_up_all(name: &str) -> impl Job<Vec<(Key, Latest)>> + use<> {
    let name = name.to_owned();
    |disk: Disk| async move { disk.look_up_all(&name).await }
}

impl fmt::Debug for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Storage")
            .field("options", &self.owner().writer().options))
        .finish_non_exhaustive()
    }
}
