use std::time::Duration;

use crate::format::Codec;

/// How a [`Storage`](crate::Storage) behaves. Finish with one of the `open` methods.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_hydrate::{MemoryBackend, Storage};
/// let storage = Storage::options()
///     .write_delay(Duration::from_millis(500))
///     .max_record_size(1 << 20)
///     .open_with(MemoryBackend::new())?;
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct StorageOptions {
    pub(crate) write_delay: Duration,
    pub(crate) timeout: Duration,
    pub(crate) codec: Codec,
}

/// Stands in for "never", and can be added to an instant without overflow.
const LONGEST_WAIT: Duration = Duration::from_secs(365 * 24 * 60 * 60);

impl Default for StorageOptions {
    fn default() -> Self {
        Self {
            write_delay: Duration::from_millis(25),
            timeout: Duration::from_secs(30),
            codec: Codec::default(),
        }
    }
}

impl StorageOptions {
    /// How long changes gather before they are written, counted from the first. Default: 25 ms.
    pub fn write_delay(mut self, delay: Duration) -> Self {
        self.write_delay = delay.min(LONGEST_WAIT);
        self
    }

    /// How long a read, a flush or a drop waits for the back end. Default: 30 s.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout.min(LONGEST_WAIT);
        self
    }

    /// The most bytes of JSON in one record, read or written. Default: 128 MiB.
    pub fn max_record_size(mut self, bytes: usize) -> Self {
        self.codec.max_size = bytes;
        self
    }

    /// The deepest nesting of arrays and objects in one record, read or written. Default: 256.
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.codec.max_depth = levels;
        self
    }

    /// Encrypts every record that is written, and refuses those that were not encrypted.
    #[cfg(feature = "encrypt")]
    pub fn encrypt(mut self, encryption: crate::Encryption) -> Self {
        self.codec.encryption = Some(encryption);
        self
    }
}
