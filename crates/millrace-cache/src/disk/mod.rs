//! The disk layer: a record for each entry, and an index of them in memory.

mod index;
mod pace;
mod records;

pub(crate) use index::{Index, Read, Reading};
pub(crate) use pace::Pace;
pub(crate) use records::{Records, Sealed, UNREADABLE};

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
    pub(crate) name: String,
    pub(crate) max_bytes: usize,
    pub(crate) version: u32,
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
