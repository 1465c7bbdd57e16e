//! Where records are kept.

pub mod conformance;
#[cfg(feature = "sled")]
mod folder;
#[cfg_attr(not(feature = "sled"), allow(dead_code))]
pub(crate) mod lost;
mod memory;
#[cfg(feature = "redis")]
mod redis;
#[cfg(feature = "sled")]
pub(crate) mod sled;

use std::error::Error;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use millrace_core::BoxError;

pub use self::memory::MemoryBackend;
#[cfg(feature = "redis")]
pub use self::redis::RedisBackend;
#[cfg(feature = "sled")]
pub use self::sled::SledBackend;

/// A durable map from text to bytes. [`conformance::check`] tests an implementation.
///
/// A [`Storage`](crate::Storage) makes one call at a time, from a thread of its own, so the
/// methods may block. It retries a failed commit, so a back end should reconnect or reopen itself
/// when it is next called.
///
/// ```
/// # use std::collections::HashMap;
/// # use std::sync::{Arc, Mutex};
/// # use millrace_hydrate::{Backend, BackendError, Change, conformance};
/// #[derive(Clone, Default)]
/// struct Table(Arc<Mutex<HashMap<String, Vec<u8>>>>);
///
/// impl Backend for Table {
///     fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
///         Ok(self.0.lock().unwrap().get(key).cloned())
///     }
///
///     fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
///         let rows = self.0.lock().unwrap();
///         Ok(rows.keys().filter(|key| key.starts_with(prefix)).cloned().collect())
///     }
///
///     fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
///         let mut rows = self.0.lock().unwrap();
///         for change in changes {
///             if !change.allows(rows.get(change.key).map(Vec::as_slice)) {
///                 return Err(BackendError::Conflict(change.key.to_owned()));
///             }
///         }
///         for change in changes {
///             match change.value {
///                 Some(value) => rows.insert(change.key.to_owned(), value.to_vec()),
///                 None => rows.remove(change.key),
///             };
///         }
///         Ok(())
///     }
/// }
///
/// let table = Table::default();
/// conformance::check(|| table.clone());
/// ```
pub trait Backend: Send + 'static {
    /// The value of `key`, if it has one.
    ///
    /// # Errors
    ///
    /// If that cannot be told. Never answer `None` for a value that could not be read.
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError>;

    /// Each key that starts with `prefix`, once, in any order.
    ///
    /// # Errors
    ///
    /// If they cannot all be listed.
    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError>;

    /// Applies all of `changes` or none, even if the process dies, and returns once they are
    /// durable. No key appears twice.
    ///
    /// # Errors
    ///
    /// [`BackendError::Conflict`], with nothing applied, if a change does not
    /// [allow](Change::allows) its key's current value. After any other error, the storage asks
    /// [whether the commit took effect](Self::last_commit_applied).
    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError>;

    /// The values of `keys`, in order. A back end on a network should get them in one trip.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    fn get_many(&mut self, keys: &[&str]) -> Result<Vec<Option<Vec<u8>>>, BackendError> {
        keys.iter().map(|key| self.get(key)).collect()
    }

    /// Whether the last commit, which returned an error, is durable all the same. After `false`, it
    /// must never take effect.
    ///
    /// With `None`, the storage reads the keys, and writes again the values that it finds to be its
    /// own. That takes another host's equal value for its own, so a back end whose hosts
    /// [merge](crate::Slot::merge) should know.
    ///
    /// # Errors
    ///
    /// If that cannot be told yet. It is asked again before any other commit.
    fn last_commit_applied(&mut self) -> Result<Option<bool>, BackendError> {
        Ok(None)
    }

    /// Starts telling `watcher` of other hosts' commits, for [`Slot::follow`](crate::Slot::follow),
    /// until the back end is dropped. One with no other hosts has nothing to do.
    ///
    /// # Errors
    ///
    /// If it cannot start. It is called again later.
    fn watch(&mut self, watcher: Watcher) -> Result<(), BackendError> {
        drop(watcher);
        Ok(())
    }

    /// How many more bytes there is room for, if that is known. A cache leaves the last 16 MiB to
    /// the app's state.
    fn free_bytes(&mut self) -> Option<u64> {
        None
    }
}

/// How a [back end](Backend::watch) tells its storage of other hosts' commits, from any thread.
#[derive(Clone)]
pub struct Watcher(Arc<Hear>);

type Hear = dyn Fn(Option<&[&str]>) + Send + Sync + RefUnwindSafe;

impl Watcher {
    pub(crate) fn new(
        hear: impl Fn(Option<&[&str]>) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self(Arc::new(hear))
    }

    /// A commit has changed these keys.
    pub fn changed(&self, keys: &[&str]) {
        (self.0)(Some(keys));
    }

    /// Any key may have changed unheard, as while a connection was down.
    pub fn missed_changes(&self) {
        (self.0)(None);
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

/// One key's part in a [commit](Backend::commit).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The key.
    pub key: &'a str,
    /// Its new value, or `None` to remove it.
    pub value: Option<&'a [u8]>,
    /// What the writer believes that it is replacing.
    pub expected: Expected<'a>,
}

/// What a [`Change`] may replace. Every change may take a key that has no value, as that loses
/// nothing: this is how writing resumes on a server that restarted empty.
///
/// It will never grow, as a back end could not guess what a new variant allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expected<'a> {
    /// Any value.
    Anything,
    /// No value.
    Nothing,
    /// This value.
    Value(&'a [u8]),
}

impl<'a> Change<'a> {
    /// Sets `key` to `value`, whatever it holds.
    pub fn put(key: &'a str, value: &'a [u8]) -> Self {
        Self::new(key, Some(value))
    }

    /// Removes `key`, whatever it holds.
    pub fn remove(key: &'a str) -> Self {
        Self::new(key, None)
    }

    pub(crate) fn new(key: &'a str, value: Option<&'a [u8]>) -> Self {
        let expected = Expected::Anything;
        Self {
            key,
            value,
            expected,
        }
    }

    /// Makes the change conditional.
    #[must_use]
    pub fn expecting(self, expected: Expected<'a>) -> Self {
        Self { expected, ..self }
    }

    /// Whether this change may replace `current`.
    pub fn allows(&self, current: Option<&[u8]>) -> bool {
        match (self.expected, current) {
            (Expected::Anything, _) | (_, None) => true,
            (expected, Some(current)) => expected == Expected::Value(current),
        }
    }
}

// Values are left out: they are users' data.
impl fmt::Debug for Change<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Change").field("key", &self.key)).finish_non_exhaustive()
    }
}

impl fmt::Debug for Expected<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anything => f.write_str("Anything"),
            Self::Nothing => f.write_str("Nothing"),
            Self::Value(bytes) => write!(f, "Value({} bytes)", bytes.len()),
        }
    }
}

/// Why a [`Backend`] failed. `?` converts any error to it.
#[derive(Debug)]
#[non_exhaustive]
pub enum BackendError {
    /// This key holds something other than its change expected.
    Conflict(String),
    /// Anything else. The message is shown to users, so it should quote no value.
    Failed(BoxError),
}

impl BackendError {
    /// A failure, from a message or another error.
    pub fn failed(cause: impl Into<BoxError>) -> Self {
        Self::Failed(cause.into())
    }
}

impl<E: Error + Send + Sync + 'static> From<E> for BackendError {
    fn from(error: E) -> Self {
        Self::failed(error)
    }
}

impl fmt::Display for BackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Conflict(key) => write!(f, "another writer has changed {key:?}"),
            Self::Failed(cause) => cause.fmt(f),
        }
    }
}
