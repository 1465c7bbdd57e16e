//! While a [`Lock`] lives, no other process and no other storage writes to its folder.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use super::files::{Access, if_found, unusable};
use crate::error::{Result, StorageError, StorageErrorKind as Kind};

pub(super) const LOCK: &str = "millrace.lock";
/// A process that is exiting, or a child between fork and exec, holds a lock a little longer.
const PATIENCE: Duration = Duration::from_millis(500);

pub(in crate::backend) struct Lock(File);

impl Lock {
    pub(super) fn exclusive(folder: &Path, access: &Access) -> Result<Self> {
        let file = access.open(&folder.join(LOCK), &mut File::options());
        let file = file.map_err(|error| unusable(folder, &error))?;
        let lock = Self::acquire(file, folder, File::try_lock)?;
        // Only a courtesy to the next comer, so a full disk must not stop a reader here. Padding
        // covers a longer id: emptying the file first would make ext4 write it out at once.
        let _ = (&lock.0).write_all(format!("{:<10}\n", std::process::id()).as_bytes());
        Ok(lock)
    }

    /// Writes nothing, so there is no lock if the folder has no file for one.
    pub(in crate::backend) fn shared(folder: &Path) -> Result<Option<Self>> {
        let file = if_found(File::open(folder.join(LOCK)));
        let file = file.map_err(|error| unusable(folder, &error))?;
        file.map(|file| Self::acquire(file, folder, File::try_lock_shared))
            .transpose()
    }

    fn acquire(
        file: File,
        folder: &Path,
        try_lock: fn(&File) -> std::result::Result<(), TryLockError>,
    ) -> Result<Self> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match try_lock(&file) {
                Ok(()) => return Ok(Self(file)),
                Err(TryLockError::Error(error)) => return Err(unusable(folder, &error)),
                Err(TryLockError::WouldBlock) if Instant::now() >= deadline => break,
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
            }
        }
        let holder = fs::read_to_string(folder.join(LOCK)).unwrap_or_default();
        let holder = match holder.trim().parse::<u32>() {
            Ok(id) if id == std::process::id() => {
                "this process: clone the `Storage` that is open, or first drop it and every source \
                 hydrated from it"
            }
            Ok(id) => &format!("another process (id {id}): close that one first"),
            // Windows does not let a locked file be read.
            Err(_) => "another process, or another `Storage` in this one: close that one first",
        };
        let shown = folder.display();
        let cause = format!("the store in {shown} is already in use by {holder}");
        Err(StorageError::new(Kind::Locked, cause))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing the file is not enough while a forked child shares it.
        let _ = self.0.unlock();
    }
}
