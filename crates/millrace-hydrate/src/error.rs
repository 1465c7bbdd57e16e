use std::any::Any;
use std::fmt;
use std::sync::Arc;

use millrace_core::extend::panic_message;

use crate::Key;

/// Why a record could not be read or stored. The message gives the key, the cause and the remedy.
///
/// ```
/// # use millrace_hydrate::{MemoryBackend, Storage, StorageErrorKind};
/// # let storage = Storage::options().open_with(MemoryBackend::new())?;
/// storage.put("volume", &true)?;
/// let error = storage.get::<u8>("volume").unwrap_err();
/// assert_eq!(error.kind(), StorageErrorKind::Shape);
/// assert_eq!(error.key().unwrap().name(), "volume");
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct StorageError(Arc<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: StorageErrorKind,
    key: Option<Key>,
    /// Shared by the errors of all the keys in a commit.
    cause: Arc<str>,
}

/// The class of a [`StorageError`], for code that treats some differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StorageErrorKind {
    /// The disk, the server or a custom back end failed. Writes are retried.
    Backend,
    /// The back end did not answer in time. Writes stay pending.
    TimedOut,
    /// Another process, or another `Storage` in this one, has the folder open.
    Locked,
    /// The folder holds no store, or holds something else.
    NotAStore,
    /// The store or the record is in a format that this release does not know.
    UnknownFormat,
    /// The stored bytes are damaged.
    Corrupt,
    /// The record is intact, but does not fit the state's type.
    Shape,
    /// A later version of the app wrote the record.
    NewerVersion,
    /// A migration is missing, or failed.
    Migration,
    /// The storage has no encryption key that opens the record.
    Encryption,
    /// The record is past the limit on size or nesting.
    Limit,
    /// The state would not read back exactly, so the last good record was kept.
    Unstorable,
    /// Something was replaced that the app might miss: a record with a field that the state's type
    /// ignores or one that `put` could not read, which is set aside first, or an edit that was made
    /// while the source was being hydrated. No call fails for it.
    DroppedData,
    /// Another writer changed the record since this one read it.
    Conflict,
    /// A live source already has the key, or a change to it is not stored yet.
    KeyInUse,
    /// The call cannot work as written: an empty key, say, or a flush inside a batch.
    Misuse,
}

pub(crate) type Result<T> = std::result::Result<T, StorageError>;

impl StorageError {
    pub(crate) fn new(kind: StorageErrorKind, cause: impl Into<String>) -> Self {
        let cause = cause.into().into();
        let key = None;
        Self(Arc::new(Details { kind, key, cause }))
    }

    pub(crate) fn about(mut self, key: &Key) -> Self {
        Arc::make_mut(&mut self.0).key = Some(key.clone());
        self
    }

    /// Adds a sentence to the message.
    pub(crate) fn and(mut self, more: impl fmt::Display) -> Self {
        Arc::make_mut(&mut self.0).cause = format!("{}. {more}", self.0.cause).into();
        self
    }

    /// The class of the failure.
    pub fn kind(&self) -> StorageErrorKind {
        self.0.kind
    }

    /// The record concerned, unless the whole store is.
    pub fn key(&self) -> Option<&Key> {
        self.0.key.as_ref()
    }
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(key) = &self.0.key {
            write!(f, "record {key}: ")?;
        }
        f.write_str(&self.0.cause)
    }
}

// `main` and `unwrap` print this form, so it has to read well too.
impl fmt::Debug for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for StorageError {}

/// Runs code that is not ours, and turns a panic into its message.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> std::result::Result<T, String> {
    let message = |payload: Box<dyn Any + Send>| panic_message(&*payload).to_owned();
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(message)
}

/// For a loss that no caller and no observer can be told of, and that must not be silent.
pub(crate) fn log_loss(message: impl fmt::Display) {
    if tracing::dispatcher::has_been_set() {
        tracing::error!("{message}");
    } else {
        // Printing panics if standard error is gone, and this runs in destructors.
        let _ = contain(|| eprintln!("millrace: {message}"));
    }
}
