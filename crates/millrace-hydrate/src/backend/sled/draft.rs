//! A new log, built beside the old one, which it replaces at one stroke or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::contents::{Contents, Index};
use super::database::{Database, wait_for_release};
use super::entry::{Entry, FileName, Place, Summary, fits_inline};
use super::large::{self, NewFiles};
use super::log::{BLOBS, Log};
use crate::backend::folder::{Folder, LOG, Layout, if_found, sync_folder};
use crate::backend::lost::Lost;

const HOME: &str = "db.new";
/// Keys come in order, as a rule, so few pages are in use at once.
const CACHE_BYTES: u64 = 256 << 10;

pub(super) struct Draft {
    database: Database,
    files: NewFiles,
    summary: Summary,
    entries: u32,
    large_values: usize,
    home: Home,
}

/// Removes the draft's folder, however it ends.
struct Home(PathBuf);

impl Drop for Home {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

pub(super) fn remove_unfinished(folder: &Path) -> io::Result<()> {
    if_found(fs::remove_dir_all(folder.join(HOME))).map(drop)
}

impl Draft {
    pub(super) fn begin(folder: &Folder, commit: u64) -> io::Result<Self> {
        remove_unfinished(folder.path())?;
        folder.create_folder(HOME)?;
        let home = Home(folder.path().join(HOME));
        Ok(Self {
            database: Database::create(folder, &home.0, CACHE_BYTES)?,
            files: NewFiles::new(folder, commit),
            summary: Summary {
                commit,
                ..Summary::default()
            },
            entries: 0,
            large_values: 0,
            home,
        })
    }

    /// No key may come twice, here or in [`Self::carry`].
    pub(super) fn add(&mut self, folder: &Folder, key: &str, value: &[u8]) -> io::Result<()> {
        let mut entry = Entry::new(self.summary.commit, self.entries, value);
        if fits_inline(key, value) {
            return self.insert(key, &entry, value);
        }
        self.large_values += 1;
        (self.files).add(folder, (key, value), &mut entry, self.large_values)?;
        self.insert(key, &entry, &[])
    }

    /// Takes over the entries of the folder's old log. Their files stay where they are.
    pub(super) fn carry(&mut self, log: &Log, index: &Index) -> io::Result<()> {
        for (key, old) in index {
            let value = match old.file() {
                Some(_) => Vec::new(),
                None => read(log, old)?.map_err(io::Error::other)?,
            };
            let entry = Entry {
                commit: self.summary.commit,
                serial: self.entries,
                ..old.clone()
            };
            self.insert(key, &entry, &value)?;
        }
        Ok(())
    }

    fn insert(&mut self, key: &str, entry: &Entry, value: &[u8]) -> io::Result<()> {
        self.entries += 1;
        self.summary.add(key, entry);
        let bytes = [&entry.head(key), value].concat();
        (self.database).run(|tree| tree.insert(entry.tree_key(key), bytes).map(drop))
    }

    /// Makes it the folder's log, if it passes `check`.
    pub(super) fn install(
        mut self,
        folder: &mut Folder,
        freed: Vec<FileName>,
        check: fn(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        self.summary.freed = freed;
        self.database.seal(&self.summary)?;
        drop(self.database);
        wait_for_release(&self.home.0)?;
        check(&self.home.0)?;
        folder.mark(Layout::Checked)?;
        self.files.sync()?;
        sync_folder(folder.path())?;
        fs::rename(self.home.0.join(LOG), folder.path().join(LOG))?;
        sync_folder(folder.path())?;
        self.files.publish();
        // Only the old log can have used them.
        let _ = fs::remove_dir_all(folder.path().join(BLOBS));
        folder.reset_witness(self.summary.commit)
    }
}

/// A check for [`Draft::install`], which takes memory for every key.
pub(super) fn reads_back(home: &Path) -> io::Result<()> {
    let contents = Contents::latest(&Log::read(home)?, 0)?;
    let failure = || io::Error::other("a new copy of its file \"db\" does not read back");
    contents.map(drop).ok_or_else(failure)
}

/// A value from a log that sled is not running on, or from its file.
pub(super) fn read(log: &Log, entry: &Entry) -> io::Result<Result<Vec<u8>, Lost>> {
    let offset = match &entry.place {
        Place::Tree(offset) => *offset,
        Place::Held(value) => return Ok(Ok(value.to_vec())),
        Place::File(name, _) | Place::WholeFile(name) => {
            return large::read(log.folder(), *name, entry);
        }
    };
    let mut value = vec![0; entry.size as usize];
    log.fill(offset, &mut value)?;
    if entry.is_of(&value) {
        return Ok(Ok(value));
    }
    let cause = "its bytes in the store's file \"db\" are damaged".to_owned();
    Ok(Err(Lost {
        cause,
        remains: value,
    }))
}
