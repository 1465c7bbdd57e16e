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
//! | feature | adds |
//! |---|---|
//! | `sled` (default) | `Storage::open`, on a folder |
//! | `encrypt` | `Encryption` of records |
//! | `redis` | `RedisBackend` |

mod backend;
mod error;
pub mod extend;
mod format;
mod hook;
mod hydrate;
mod key;
mod maintenance;
mod migrate;
mod options;
mod slot;
mod storage;
mod writer;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(feature = "redis")]
pub use backend::RedisBackend;
#[cfg(feature = "sled")]
pub use backend::SledBackend;
pub use backend::{Backend, BackendError, Change, Expected, MemoryBackend, conformance};
pub use error::{StorageError, StorageErrorKind};
#[cfg(feature = "encrypt")]
pub use format::cipher::Encryption;
pub use format::record::Record;
pub use hydrate::Hydrate;
pub use key::{Address, Key};
pub use options::StorageOptions;
pub use slot::{IntoSlot, Slot, View, Whole};
pub use storage::{Listed, Storage};

/// Panics in foreign code are caught before they reach a lock, so poison carries no meaning.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
