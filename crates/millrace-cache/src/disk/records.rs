//! The stored form of an entry. The book's page on the cache specifies it.

use std::error::Error;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use millrace_core::extend::StateCell;
use millrace_core::{Source, SourceKind};
use millrace_hydrate::extend::Expendable;
use millrace_hydrate::{Record, Storage, StorageError};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::clock::Moment;

/// The version of [`Stored`], which is each record's version to the storage.
const FORMAT: u32 = 1;
const NAME_PREFIX: &str = "millrace.cache.";

pub(crate) const UNREADABLE: &str = "could not be read, and will be fetched again";

type Result<T> = std::result::Result<T, StorageError>;

/// The key is in here, and not in the record's address, so that it is encrypted with the value.
#[derive(Serialize, Deserialize)]
struct Stored<K, V> {
    version: u32,
    stored_at_ms: i64,
    key: K,
    value: V,
}

pub(crate) struct Records<K, V> {
    pub(super) store: Expendable,
    version: u32,
    next_number: AtomicU64,
    /// Pointers, so that a cache with no disk needs no serde.
    seal: fn(&Expendable, u64, &Stored<K, V>) -> Result<Record>,
    unseal: fn(&Expendable, u64, &Record) -> Result<Stored<K, V>>,
    /// The source that observers hear the disk's troubles from.
    voice: StateCell<()>,
}

pub(crate) struct Sealed {
    pub(super) number: u64,
    pub(super) record: Record,
}

/// A record that was there when the cache opened.
pub(crate) struct Found<K> {
    pub(crate) key: K,
    pub(crate) number: u64,
    pub(crate) stored_at_ms: i64,
    pub(crate) bytes: usize,
}

impl<K, V> Records<K, V>
where
    K: Eq + Serialize + DeserializeOwned,
    V: Serialize + DeserializeOwned,
{
    #[track_caller]
    pub(crate) fn open(
        storage: &Storage,
        name: &str,
        version: u32,
        on_loss: impl Fn(&[u64], &StorageError) + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self {
            store: Expendable::open(storage, &format!("{NAME_PREFIX}{name}"), FORMAT, on_loss)?,
            version,
            next_number: AtomicU64::new(1),
            // A key with a skipped field would come back as another key, and be served for that one.
            seal: |store, number, stored| store.seal(number, stored, |a, b| a.key == b.key),
            unseal: Expendable::unseal,
            voice: StateCell::in_place(SourceKind::Observable, ()).named(format!("{name} cache")),
        })
    }

    /// The usable records, oldest first, and why others were not. Those are removed: an
    /// invalidation could not find them, so they must never become readable again.
    pub(crate) fn survey(&self) -> Result<(Vec<Found<K>>, Vec<StorageError>)> {
        let (mut found, mut unreadable) = (Vec::new(), Vec::new());
        for (number, record) in self.store.all()? {
            self.next_number.store(number.wrapping_add(1), Relaxed);
            let is_of_another_version = || {
                let bare = (self.store).unseal::<Stored<IgnoredAny, IgnoredAny>>(number, &record);
                bare.is_ok_and(|bare| bare.version != self.version)
            };
            match self.store.unseal::<Stored<K, IgnoredAny>>(number, &record) {
                Ok(stored) if stored.version == self.version => {
                    found.push(Found {
                        key: stored.key,
                        number,
                        stored_at_ms: stored.stored_at_ms,
                        bytes: record.as_bytes().len(),
                    });
                    continue;
                }
                Err(error) if !is_of_another_version() => unreadable.push(error),
                _ => {}
            }
            self.store.remove(number);
        }
        Ok((found, unreadable))
    }
}

impl<K: Clone + Eq, V: Clone> Records<K, V> {
    pub(crate) fn seal(&self, key: &K, value: &V, born: Moment) -> Result<Sealed> {
        let number = self.next_number.fetch_add(1, Relaxed);
        let stored = Stored {
            version: self.version,
            stored_at_ms: born.unix_ms(),
            key: key.clone(),
            value: value.clone(),
        };
        (self.seal)(&self.store, number, &stored).map(|record| Sealed { number, record })
    }

    pub(crate) async fn get(&self, number: u64) -> Result<Option<Record>> {
        self.store.get(number).await
    }

    /// `None` if something else has put another entry under the number.
    pub(crate) fn unseal(&self, key: &K, number: u64, record: &Record) -> Result<Option<V>> {
        let stored = (self.unseal)(&self.store, number, record)?;
        Ok((stored.key == *key && stored.version == self.version).then_some(stored.value))
    }

    pub(crate) fn title(&self) -> String {
        self.voice.info().name()
    }

    pub(crate) fn report(&self, entries: usize, fate: &'static str, cause: StorageError) {
        self.voice.report(Trouble {
            entries,
            fate,
            cause,
        });
    }
}

#[derive(Debug)]
struct Trouble {
    entries: usize,
    fate: &'static str,
    cause: StorageError,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use millrace_hydrate::StorageErrorKind::{NewerVersion, Shape};

        match self.entries {
            1 => write!(f, "a cached entry {}: ", self.fate)?,
            many => write!(f, "{many} cached entries {}: ", self.fate)?,
        }
        // The storage's own remedies for these two are for slots.
        match self.cause.kind() {
            Shape => f.write_str(
                "the stored form does not fit the cache's types. If they have changed, raise \
                 `Disk::version`",
            ),
            NewerVersion => f.write_str("the stored form is that of a later release of Millrace"),
            _ => self.cause.fmt(f),
        }
    }
}

impl Error for Trouble {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.cause)
    }
}
