//! Keeps the state of any Millrace source across restarts.
//!
//! ```
//! # use millrace_core::Source;
//! # use millrace_hydrate::{Hydrate, Storage};
//! # use millrace_state::Cubit;
//! # #[cfg(feature = "sled")] {
//! # let folder = tempfile::tempdir()?;
//! let storage = Storage::open(&folder)?;
//! let volume = Cubit::new(5).hydrate(&storage, "volume")?;
//! volume.emit(8);
//! drop((volume, storage));
//!
//! let storage = Storage::open(&folder)?;
//! assert_eq!(Cubit::new(5).hydrate(&storage, "volume")?.get(), 8);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | store a source or a value | [`Storage`], [`Hydrate`], [`Slot`], [`Key`] |
//! | share a state with other hosts | [`Slot::follow`], [`Slot::merge`] |
//! | test with a faulty disk | [`MemoryBackend`] |
//! | write a back end | [`Backend`], [`conformance`] |
//! | write a backup or repair tool | [`Address`], [`Record`], [`Storage::rewrite`] |
//!
//! | feature | adds |
//! |---|---|
//! | `sled` (default) | `Storage::open`, on a folder |
//! | `encrypt` | `Encryption` of records |
//! | `redis` | `RedisBackend`, on a server or a cluster |

mod address;
mod backend;
#[cfg(feature = "sled")]
mod backup;
mod binding;
mod driver;
mod error;
#[doc(hidden)]
pub mod extend;
mod format;
mod hook;
mod hydrate;
mod key;
mod maintenance;
mod migrate;
mod options;
mod owner;
mod slot;
mod storage;
mod writer;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use address::Address;
#[cfg(feature = "redis")]
pub use backend::RedisBackend;
pub use backend::{Backend, BackendError, Change, Expected, MemoryBackend, Watcher, conformance};
#[cfg(feature = "sled")]
pub use backend::{SledBackend, sled::Salvaged};
pub use error::{StorageError, StorageErrorKind};
#[cfg(feature = "encrypt")]
pub use format::cipher::Encryption;
pub use format::record::{CopyReason, Record};
pub use hydrate::Hydrate;
pub use key::Key;
pub use options::StorageOptions;
/// The crate whose `Value` a [migration](Slot::migrate) takes and returns.
pub use serde_json;
pub use slot::{AnyState, ForState, IntoSlot, Slot};
pub use storage::{Listed, Storage};

/// Panics in foreign code are caught before they reach a lock, so poison carries no meaning.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
