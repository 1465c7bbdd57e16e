use std::path::Path;

use crate::Storage;
use crate::backend::sled::import::Import;
use crate::error::Result;
use crate::writer::disk::Disk;

impl Storage {
    /// Copies every record, as it is at one moment, into a new store in `folder`, durably.
    ///
    /// It first flushes, and blocks. Sources can be changed meanwhile, and those changes are stored
    /// when it is done. Encrypted records stay encrypted. On a back end that several hosts share,
    /// the others' commits are not held back, so the copy may have a part of one.
    ///
    /// ```
    /// # use millrace_hydrate::{MemoryBackend, Storage};
    /// # let storage = Storage::options().open_with(MemoryBackend::new())?;
    /// # let backups = tempfile::tempdir()?;
    /// let monday = backups.path().join("monday");
    /// storage.put("volume", &7)?;
    /// storage.backup_to(&monday)?;
    /// assert_eq!(Storage::open(&monday)?.get("volume")?, Some(7));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `folder` is not new or empty, or cannot be written, or the back end fails or times out.
    /// If a record is lost, the error names it, and the copy has all the others.
    pub fn backup_to(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.owner().settle_blocking();
        Import::into_vacant(folder.as_ref(), |mut import| {
            // As an edit, so that no commit comes between its reads.
            self.owner().edit(|disk: Disk| async move {
                let mut outcome = Ok(());
                for address in disk.addresses("").await? {
                    let Some(record) = disk.get(&address).await? else {
                        continue;
                    };
                    match record.check_not_lost() {
                        Err(lost) if address.set_aside_number().is_none() => {
                            let lost = lost.about(address.key());
                            outcome =
                                outcome.and(Err(lost.and("The backup has all that is not lost")));
                        }
                        _ => import.put(&address, &record)?,
                    }
                }
                Ok((import, outcome))
            })
        })?
    }
}
