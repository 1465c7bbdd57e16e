//! sled 0.34, with what it lacks for durability. The book's "Stored format" page gives the reasons.
//!
//! A store is opened by reading its log, which changes nothing. sled is started by the first commit,
//! and dropped after any failure; the log is then read again, so no answer rests on a failed write.

mod contents;
mod cursor;
mod database;
mod draft;
mod entry;
pub(crate) mod import;
mod large;
mod log;
mod opening;
mod page;
mod remains;
mod salvage;

use std::collections::BTreeMap;
use std::io;
use std::ops::Bound;
use std::path::Path;

use self::contents::Contents;
use self::database::{Database, Snapshot};
use self::draft::{Draft, reads_back};
use self::entry::{Entry, FileName, Summary, fits_inline};
use self::large::{LARGE, NewFiles, Usage};
use self::log::Log;
use self::opening::{Known, Purpose};
pub use self::salvage::Salvaged;
use super::folder::{Folder, Layout, unusable};
use super::lost::Lost;
use super::{Backend, BackendError, Change, Expected};
use crate::error::StorageError;

const CACHE_BYTES: u64 = 16 << 20;

/// The default back end: a folder on this machine, open in one process at a time.
///
/// [`Storage::open`](crate::Storage::open) makes one. A commit returns after `fsync`.
///
/// ```
/// # use millrace_hydrate::{SledBackend, Storage};
/// # let folder = tempfile::tempdir()?;
/// assert!(SledBackend::open_existing(&folder).is_err());
/// let storage = Storage::options().open_with(SledBackend::open(&folder)?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SledBackend {
    /// `None` until the first commit. It comes first, so that it ends while the folder is locked.
    database: Option<Database>,
    log: Log,
    contents: Contents,
    usage: Usage,
    /// After a failure, the fields above may not match the disk.
    is_stale: bool,
    known: Known,
    folder: Folder,
}

impl SledBackend {
    /// Opens the store in `folder`, or creates one if the folder is missing or empty.
    ///
    /// # Errors
    ///
    /// If the folder is in use, cannot be written, holds something else, or holds a store that is
    /// damaged or in an unknown format.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, StorageError> {
        Self::start(Folder::claim(folder.as_ref(), true)?)
    }

    /// Like [`open`](Self::open), but never creates a store.
    ///
    /// # Errors
    ///
    /// As for `open`, and if there is no store in `folder`.
    pub fn open_existing(folder: impl AsRef<Path>) -> Result<Self, StorageError> {
        Self::start(Folder::claim(folder.as_ref(), false)?)
    }

    fn start(mut folder: Folder) -> Result<Self, StorageError> {
        let (log, contents) = opening::open(&mut folder, Known::default(), Purpose::Reading)?;
        Ok(Self {
            database: None,
            usage: Usage::of(&contents.index),
            is_stale: false,
            known: Known {
                commit: contents.summary.commit,
                has_written: false,
            },
            log,
            contents,
            folder,
        })
    }

    fn reopen(&mut self, purpose: Purpose) -> Result<(), StorageError> {
        (self.database, self.is_stale) = (None, true);
        (self.log, self.contents) = opening::open(&mut self.folder, self.known, purpose)?;
        let earlier = std::mem::replace(&mut self.usage, Usage::of(&self.contents.index));
        self.usage.keep_notes_of(earlier);
        (self.known.commit, self.is_stale) = (self.contents.summary.commit, false);
        Ok(())
    }

    /// Runs `work` on fields that match the disk, and takes an error to mean that they may not.
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> io::Result<T>,
    ) -> Result<T, StorageError> {
        if self.is_stale {
            self.reopen(Purpose::Reading)?;
        }
        self.is_stale = true;
        let outcome = work(self).map_err(|error| unusable(self.folder.path(), &error));
        self.is_stale = outcome.is_err();
        outcome
    }

    fn read(&mut self, key: &str) -> io::Result<Option<Result<Vec<u8>, Lost>>> {
        let Some(entry) = self.contents.index.get(key) else {
            return Ok(None);
        };
        let value = match &self.database {
            Some(database) if entry.file().is_none() => {
                let bytes = database.run(|tree| tree.get(entry.tree_key(key)))?;
                let value = bytes
                    .as_deref()
                    .and_then(|bytes| Entry::parse(bytes)?.value);
                Ok(value
                    .ok_or_else(|| io::Error::other("sled has lost a key"))?
                    .to_vec())
            }
            _ => draft::read(&self.log, entry)?,
        };
        if let (Err(_), Some(name)) = (&value, entry.file()) {
            self.usage.note_damage(name);
        }
        Ok(Some(value))
    }

    fn allows(&mut self, change: &Change) -> io::Result<bool> {
        Ok(
            match (change.expected, self.contents.index.get(change.key)) {
                (Expected::Anything, _) | (_, None) => true,
                // Nobody else writes here, so the checksum can stand for the value.
                (Expected::Value(value), Some(entry)) if entry.size > 0 && entry.is_of(value) => {
                    true
                }
                // A lost value counts as none: writing it anew can only help.
                _ => change.allows(self.read(change.key)?.and_then(Result::ok).as_deref()),
            },
        )
    }

    /// Starts sled on the log if that is in perfect order, and otherwise on a new copy of it.
    fn start_sled(&mut self) -> Result<(), StorageError> {
        self.reopen(Purpose::Writing)?;
        let mut snapshot = self.snapshot();
        if snapshot.is_none() && self.known.commit > 0 {
            self.attempt(|this| {
                let mut draft = Draft::begin(&this.folder, this.known.commit)?;
                draft.carry(&this.log, &this.contents.index)?;
                draft.install(&mut this.folder, Vec::new(), reads_back)
            })?;
            self.reopen(Purpose::Writing)?;
            snapshot = self.snapshot();
        }
        self.attempt(|this| {
            let folder = &mut this.folder;
            folder.mark(Layout::Checked)?;
            // Here, so that its name is synced as sled starts.
            folder.create_folder(LARGE)?;
            this.database = Some(match snapshot {
                Some(snapshot) => Database::resume(folder, &snapshot, CACHE_BYTES)?,
                None if this.known.commit == 0 => {
                    let database = Database::create(folder, folder.path(), CACHE_BYTES)?;
                    database.seal(&Summary::default()).map(|()| database)?
                }
                None => return Err(io::Error::other("its file \"db\" keeps changing")),
            });
            (this.log.messages, this.known.has_written) = (Vec::new(), true);
            Ok(())
        })
    }

    fn snapshot(&self) -> Option<Snapshot> {
        let is_whole = self.contents.cut == self.log.messages.len();
        (is_whole && self.contents.layout == Layout::Checked).then(|| Snapshot::of(&self.log))?
    }

    /// Returns the files that are worth compacting.
    fn write(&mut self, changes: &[Change]) -> io::Result<Vec<FileName>> {
        let database = self.database.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        let Contents { index, summary, .. } = &mut self.contents;
        summary.commit += 1;
        let is_large = |it: &&Change| it.value.is_some_and(|value| !fits_inline(it.key, value));
        let large_values = changes.iter().filter(is_large).count();
        let mut files = NewFiles::new(&self.folder, summary.commit);
        let (mut edits, mut replaced) = (BTreeMap::new(), Vec::new());
        for (serial, &Change { key, value, .. }) in (0..).zip(changes) {
            if let Some(old) = index.remove(key) {
                edits.insert(old.tree_key(key).into_owned(), None);
                summary.subtract(key, &old);
                replaced.push((key, old));
            }
            let Some(mut value) = value else { continue };
            let mut entry = Entry::new(summary.commit, serial, value);
            if !fits_inline(key, value) {
                files.add(&self.folder, (key, value), &mut entry, large_values)?;
                value = &[];
            }
            let bytes = [&entry.head(key), value].concat();
            edits.insert(entry.tree_key(key).into_owned(), Some(bytes));
            summary.add(key, &entry);
            self.usage.add(key, &entry);
            index.insert(key.to_owned(), entry);
        }
        summary.freed = self.usage.release(&replaced);
        files.sync()?;
        database.commit(edits, summary)?;
        self.known.commit = summary.commit;
        self.folder.raise_witness(self.known.commit);
        files.publish();
        Ok(self.usage.erase(&self.folder, &replaced))
    }

    /// Stores the values that are left in `files` again, which frees those.
    fn compact(&mut self, files: &[FileName]) -> io::Result<()> {
        for &file in files {
            let entries = self.contents.index.iter();
            let keys = entries.filter(|(_, entry)| entry.file() == Some(file));
            let mut values = Vec::new();
            for key in Vec::from_iter(keys.map(|(key, _)| key.clone())) {
                values.extend(
                    self.read(&key)?
                        .and_then(Result::ok)
                        .map(|value| (key, value)),
                );
            }
            let changes = values.iter().map(|(key, value)| Change::put(key, value));
            self.write(&Vec::from_iter(changes))?;
        }
        Ok(())
    }
}

impl Backend for SledBackend {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        Ok(self.attempt(|this| this.read(key))?.transpose()?)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        Ok(self.attempt(|this| {
            let range = (Bound::Included(prefix), Bound::Unbounded);
            let keys = this
                .contents
                .index
                .range::<str, _>(range)
                .map(|(key, _)| key);
            Ok(keys
                .take_while(|key| key.starts_with(prefix))
                .cloned()
                .collect())
        })?)
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        for change in changes {
            if !self.attempt(|this| this.allows(change))? {
                return Err(BackendError::Conflict(change.key.to_owned()));
            }
        }
        if self.database.is_none() || self.is_stale {
            self.start_sled()?;
        }
        let sparse = self.attempt(|this| this.write(changes))?;
        // The changes are stored, and only space is at stake.
        let _ = self.attempt(|this| this.compact(&sparse));
        Ok(())
    }

    fn free_bytes(&mut self) -> Option<u64> {
        fs2::available_space(self.folder.path()).ok()
    }
}

impl std::fmt::Debug for SledBackend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("SledBackend")
            .field(&self.folder.path())
            .finish()
    }
}
