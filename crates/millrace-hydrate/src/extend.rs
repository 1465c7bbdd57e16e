//! What the cache and the window are built from. Apps have no need of it.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

#[cfg(feature = "sled")]
pub use crate::backend::sled::import::Import;
use crate::error::{Result, StorageError};
use crate::migrate::Schema;
use crate::owner::Owner;
use crate::storage::{look_up, look_up_all};
use crate::writer::queue::OnLoss;
use crate::{Key, Record, Storage};

/// The key of each source of `storage` that has running or queued work, and how many of its events
/// are waiting to start.
pub fn busy_sources(storage: &Storage) -> Vec<(Key, usize)> {
    let feeds = storage.owner().writer().feeds().into_iter();
    feeds
        .filter_map(|(key, feed)| Some((key, feed.backlog()?)))
        .collect()
}

/// Numbered records of one name, which the app could do without.
///
/// Each is written once, after the app's own changes and apart from them. If that fails it is
/// lost, and no flush reports it. Removals are as durable as any change, and reach the disk before
/// the records that were put after them. Like a source, this keeps the store open.
///
/// ```
/// # use millrace_hydrate::{MemoryBackend, Storage, extend::Expendable};
/// let disk = MemoryBackend::new();
/// let storage = Storage::options().open_with(disk.clone())?;
/// let previews = Expendable::open(&storage, "previews", 1, |_, _| {})?;
///
/// disk.fail_writes(true);
/// previews.put(7, previews.seal(7, &[255, 128, 0], PartialEq::eq)?);
/// storage.flush_blocking()?;
/// assert!(previews.all()?.is_empty());
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
pub struct Expendable {
    owner: Arc<Owner>,
    name: Key,
    schema: Schema,
    on_loss: OnLoss,
}

impl Expendable {
    /// Takes the records called `name`, which are at `version`. The writer calls `on_loss` with the
    /// numbers of those that it could not store.
    ///
    /// # Errors
    ///
    /// If the name is invalid, or in use.
    pub fn open(
        storage: &Storage,
        name: &str,
        version: u32,
        on_loss: impl Fn(&[u64], &StorageError) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (owner, name) = (storage.owner().clone(), Key::new(name));
        name.clone().with_id(u64::MAX).validate()?;
        owner.writer().claim(&name)?;
        let steps = Vec::new();
        Ok(Self {
            owner,
            name,
            schema: Schema { version, steps },
            on_loss: Arc::new(move |keys, error| {
                let numbers: Vec<_> = keys.iter().filter_map(number_of).collect();
                on_loss(&numbers, error);
            }),
        })
    }

    /// Every record, readable or not, in the order of their numbers. It blocks.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out.
    pub fn all(&self) -> Result<Vec<(u64, Record)>> {
        let found = self.owner.read(look_up_all(self.name.name()))?;
        let records = found.into_iter().filter_map(|(key, latest)| {
            Some((number_of(&key)?, latest.resolve(self.owner.codec(), &key)?))
        });
        let mut records: Vec<_> = records.collect();
        records.sort_by_key(|(number, _)| *number);
        Ok(records)
    }

    /// One record, readable or not.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out.
    pub async fn get(&self, number: u64) -> Result<Option<Record>> {
        let key = self.key(number);
        let latest = self.owner.read_async(look_up(&key)).await?;
        Ok(latest.resolve(self.owner.codec(), &key))
    }

    /// Makes the record that holds `value` under `number`, encrypted if the storage is.
    ///
    /// # Errors
    ///
    /// If the value is past a limit, or would not read back exactly and satisfy `eq`.
    pub fn seal<T: Serialize + DeserializeOwned>(
        &self,
        number: u64,
        value: &T,
        eq: fn(&T, &T) -> bool,
    ) -> Result<Record> {
        let (codec, key) = (self.owner.codec(), self.key(number));
        (codec.encode(value, Some(eq)))
            .and_then(|json| codec.seal(&key, self.schema.version, &json, None))
            .map_err(|error| error.about(&key))
    }

    /// The value in the record of `number`.
    ///
    /// # Errors
    ///
    /// If the record cannot be read as a `T`.
    pub fn unseal<T: DeserializeOwned>(&self, number: u64, record: &Record) -> Result<T> {
        let (codec, key) = (self.owner.codec(), self.key(number));
        let read = (self.schema).read(codec, &key, record, |json| codec.decode(json, Ok));
        read.map(|(value, _)| value)
            .map_err(|error| error.about(&key))
    }

    /// Stores a record in the background, under a number that has none. Reads see it at once.
    pub fn put(&self, number: u64, record: Record) {
        (self.owner.writer()).put_expendable(self.key(number), record, self.on_loss.clone());
    }

    /// Removes a record in the background.
    pub fn remove(&self, number: u64) {
        self.owner.writer().remove_expendable(&self.key(number));
    }

    fn key(&self, number: u64) -> Key {
        self.name.clone().with_id(number)
    }
}

fn number_of(key: &Key) -> Option<u64> {
    let id = key.id()?;
    (id.parse().ok()).filter(|number: &u64| number.to_string() == id)
}

impl Drop for Expendable {
    fn drop(&mut self) {
        self.owner.writer().release(&self.name, None, false);
    }
}

impl fmt::Debug for Expendable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_tuple("Expendable").field(&self.name.name())).finish()
    }
}
