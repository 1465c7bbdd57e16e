//! Stores any number of records in one commit, holding none of them in memory.

use std::io;
use std::path::Path;

use serde::de::IgnoredAny;

use super::contents::Contents;
use super::draft::{self, Draft};
use super::entry::Entry;
use super::large::Usage;
use super::log::Log;
use super::opening::{self, Known, Purpose};
use crate::backend::folder::{Folder, unusable};
use crate::error::Result;
use crate::format::record::{FORMAT, FORMAT_KEY, unknown_format};
use crate::{Address, Key, Record, StorageOptions};

/// Records on their way into a folder. They are all stored by [`finish`](Self::finish), or none is.
pub struct Import {
    /// It comes first, so that it ends while the folder is locked.
    draft: Draft,
    log: Log,
    /// The old records that stay.
    contents: Contents,
    usage: Usage,
    /// The old records that go, if they have files.
    replaced: Vec<(String, Entry)>,
    folder: Folder,
}

impl Import {
    /// Opens the store in `folder`, or creates one.
    ///
    /// # Errors
    ///
    /// As for [`Storage::open`](crate::Storage::open).
    pub fn begin(folder: &Path) -> Result<Self> {
        let mut folder = Folder::claim(folder, true)?;
        let (log, contents) = opening::open(&mut folder, Known::default(), Purpose::Writing)?;
        Self::with(folder, log, contents)
    }

    /// Makes a store in a folder that has none, and leaves none there if `fill` or the disk fails.
    pub(crate) fn into_vacant<T>(
        path: &Path,
        fill: impl FnOnce(Self) -> Result<(Self, T)>,
    ) -> Result<T> {
        let folder = Folder::claim_vacant(path)?;
        let log = Log::read(folder.path()).map_err(|error| unusable(path, &error));
        let made = log.and_then(|log| {
            let (import, done) = fill(Self::with(folder, log, Contents::empty())?)?;
            import.finish().map(|()| done)
        });
        if made.is_err() {
            let _ = Folder::claim(path, false).map(Folder::vacate);
        }
        made
    }

    fn with(folder: Folder, log: Log, contents: Contents) -> Result<Self> {
        let draft = Draft::begin(&folder, contents.summary.commit + 1);
        let mut import = Self {
            draft: draft.map_err(|error| unusable(folder.path(), &error))?,
            usage: Usage::of(&contents.index),
            replaced: Vec::new(),
            log,
            contents,
            folder,
        };
        import
            .old_value(FORMAT_KEY)?
            .as_deref()
            .map_or(Ok(()), check_format)?;
        import.set(FORMAT_KEY, Some(FORMAT.to_string().as_bytes()))?;
        Ok(import)
    }

    /// Tests a state's JSON as [`Record::to_json`] would, but makes no copy of it.
    ///
    /// # Errors
    ///
    /// If it is not JSON, or is past a limit of `options`.
    pub fn check_json(key: &Key, json: &str, options: &StorageOptions) -> Result<()> {
        let checked = options
            .codec
            .decode(json.as_bytes(), |_: IgnoredAny| Ok(()));
        checked.map_err(|error| error.about(key))
    }

    /// Removes every record that the store had.
    pub fn clear(&mut self) {
        let paths = self
            .contents
            .index
            .keys()
            .filter_map(|path| Address::parse(path));
        for address in Vec::from_iter(paths) {
            self.forget(&address.path());
            address
                .reason_path()
                .into_iter()
                .for_each(|path| self.forget(&path));
        }
    }

    /// The set-aside records that the store had for `key`, and still has. A lost one is `None`.
    ///
    /// # Errors
    ///
    /// If the disk fails.
    pub fn set_aside(&self, key: &Key) -> Result<Vec<(Address, Option<Record>)>> {
        let prefix = key.aside_prefix();
        let paths = self
            .contents
            .index
            .range(prefix.clone()..)
            .map(|(path, _)| path);
        let paths = paths.take_while(|path| path.starts_with(&prefix));
        let found = paths.filter_map(|path| Some((Address::parse(path)?, path)));
        found
            .map(|(address, path)| Ok((address, self.old_value(path)?.map(Record::from_bytes))))
            .collect()
    }

    /// Adds a record, over any that the store had at `address`. No address may come twice.
    ///
    /// # Errors
    ///
    /// If the key is invalid, or the disk fails.
    pub fn put(&mut self, address: &Address, record: &Record) -> Result<()> {
        address.key().validate()?;
        self.set(&address.path(), Some(record.as_bytes()))?;
        let reason = record
            .copy_reason()
            .and_then(|it| serde_json::to_vec(&it).ok());
        (address.reason_path()).map_or(Ok(()), |path| self.set(&path, reason.as_deref()))
    }

    /// Stores it all, durably.
    ///
    /// # Errors
    ///
    /// If the disk fails.
    pub fn finish(mut self) -> Result<()> {
        let replaced = self.replaced.iter();
        let replaced = Vec::from_iter(replaced.map(|(key, entry)| (&**key, entry.clone())));
        let freed = self.usage.release(&replaced);
        let installed = (self.draft.carry(&self.log, &self.contents.index))
            .and_then(|()| self.draft.install(&mut self.folder, freed, |_| Ok(())));
        installed.map_err(|error| unusable(self.folder.path(), &error))?;
        self.usage.erase(&self.folder, &replaced);
        Ok(())
    }

    fn set(&mut self, path: &str, value: Option<&[u8]>) -> Result<()> {
        self.forget(path);
        let added = value.map_or(Ok(()), |value| self.draft.add(&self.folder, path, value));
        added.map_err(|error| self.failed(&error))
    }

    /// Adds one of another store's keys, which need not be a record's.
    pub(super) fn copy(&mut self, path: &str, value: &[u8]) -> Result<()> {
        match path {
            FORMAT_KEY => check_format(value),
            _ => self.set(path, Some(value)),
        }
    }

    fn forget(&mut self, path: &str) {
        let old = self.contents.index.remove_entry(path);
        (self.replaced).extend(old.filter(|(_, entry)| entry.file().is_some()));
    }

    fn old_value(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let value = self
            .contents
            .index
            .get(path)
            .map(|entry| draft::read(&self.log, entry));
        let value = value.transpose().map_err(|error| self.failed(&error))?;
        Ok(value.and_then(std::result::Result::ok))
    }

    fn failed(&self, error: &io::Error) -> crate::StorageError {
        unusable(self.folder.path(), error)
    }
}

fn check_format(format: &[u8]) -> Result<()> {
    match format == FORMAT.to_string().as_bytes() {
        true => Ok(()),
        false => Err(unknown_format(
            "the store",
            format[..format.len().min(20)].escape_ascii(),
        )),
    }
}

impl std::fmt::Debug for Import {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Import").field(&self.folder.path()).finish()
    }
}
