//! sled 0.34, with what it lacks for durability. The book's "Stored format" page gives the reasons.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::folder::{Folder, create_durably, sync_folder, unusable, write_durably};
use super::{Backend, BackendError, Change, Expected};
use crate::error::{StorageError, StorageErrorKind as Kind, contain};

/// sled moves a page of over 128 KiB to a blob file, which it never syncs, and may delete before
/// its successor is on disk. A page has about 20 entries, so entries this small never get there.
const MAX_INLINE_BYTES: usize = 4096;
const LARGE: &str = "large";
const DRAFT: &str = "new";
const INLINE: u8 = 0;
const IN_FILE: u8 = 1;
/// Not UTF-8, so no caller's key.
const COMMITS: &[u8] = b"\xffcommits";
const CACHE_BYTES: u64 = 16 << 20;
/// sled's pool threads keep its file locked for a moment after the last handle is dropped.
const REOPEN_PATIENCE: Duration = Duration::from_secs(5);
/// Recovery overwrites whatever follows a damaged spot, so a log up to this size is read first.
const MAX_RESCUE_BYTES: u64 = 32 << 20;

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
    /// `None` after a failure: sled then refuses writes, and shows failed ones, until reopened.
    database: Option<Database>,
    folder: Folder,
    commits: u64,
}

struct Database {
    tree: sled::Db,
    log: File,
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

    fn start(folder: Folder) -> Result<Self, StorageError> {
        let mut backend = Self {
            database: None,
            commits: folder.witnessed(),
            folder,
        };
        backend.database = Some(backend.recover()?);
        Ok(backend)
    }

    /// sled takes damage for the end of its log, and opens as an earlier or empty store. The count
    /// of commits gives that away.
    fn recover(&mut self) -> Result<Database, StorageError> {
        let path = self.folder.path();
        let log_path = path.join("db");
        let log_size = fs::metadata(&log_path).map_or(0, |metadata| metadata.len());
        if self.commits > 0 && log_size == 0 {
            return Err(self.folder.damaged("its file \"db\" is missing or empty"));
        }
        let rescue = (log_size <= MAX_RESCUE_BYTES).then(|| fs::read(&log_path).ok());
        let opened = contain(|| open_database(path))
            .unwrap_or_else(|panic| Err(sled::Error::ReportableBug(panic)));
        let cause = match opened {
            Ok((database, commits)) if commits >= self.commits => {
                self.commits = commits;
                self.folder.witness(commits);
                // Only space is at stake.
                let _ = contain(|| remove_orphans(&database.tree, path));
                return Ok(database);
            }
            Ok((_, commits)) => format!("only {commits} of its {} commits remain", self.commits),
            Err(sled::Error::Io(error)) => return Err(unusable(path, &error)),
            Err(error) => format!("sled cannot open it ({error})"),
        };
        if let Some(log) = rescue.flatten() {
            self.folder.keep_damaged_log(&log);
        }
        Err(self.folder.damaged(cause))
    }

    /// The inner error is that of a large value's file.
    fn read(&mut self, key: &str) -> Result<Option<io::Result<Vec<u8>>>, BackendError> {
        let Some(entry) = self.run(|database, _| database.tree.get(key))? else {
            return Ok(None);
        };
        let path = self.folder.path();
        match (entry.split_first(), file_of(&entry, path)) {
            (Some((&INLINE, value)), _) => Ok(Some(Ok(value.to_vec()))),
            (_, Some(file)) => Ok(Some(fs::read(&file).map_err(|error| {
                io::Error::new(
                    error.kind(),
                    format!("cannot read {}: {error}", file.display()),
                )
            }))),
            _ => Err(failure(path, format!("the entry for {key:?} is corrupt")).into()),
        }
    }

    fn run<T>(
        &mut self,
        work: impl FnOnce(&Database, &Path) -> Result<T, sled::Error>,
    ) -> Result<T, BackendError> {
        let database = match self.database.take() {
            Some(database) => database,
            None => self.recover()?,
        };
        let path = self.folder.path();
        let error = match contain(|| work(&database, path)) {
            Ok(Ok(value)) => {
                self.database = Some(database);
                return Ok(value);
            }
            Ok(Err(sled::Error::Io(error))) => unusable(path, &error),
            Ok(Err(error)) => failure(path, error),
            Err(panic) => failure(path, panic),
        };
        // sled panics in its destructor if the last sync fails.
        let _ = contain(|| drop(database));
        Err(error.into())
    }
}

impl Backend for SledBackend {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        self.read(key)?
            .transpose()
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => {
                    StorageError::new(Kind::Corrupt, format!("it is lost: {error}")).into()
                }
                _ => error.into(),
            })
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        self.run(|database, _| {
            let mut keys = Vec::new();
            for key in database.tree.scan_prefix(prefix).keys() {
                keys.extend(String::from_utf8(key?.to_vec()));
            }
            Ok(keys)
        })
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        for change in changes
            .iter()
            .filter(|change| change.expected != Expected::Anything)
        {
            let current = match self.read(change.key)?.transpose() {
                // The value is gone, so writing it anew can only help.
                Err(error) if error.kind() == ErrorKind::NotFound => None,
                current => current?,
            };
            if !change.allows(current.as_deref()) {
                return Err(BackendError::Conflict(change.key.to_owned()));
            }
        }
        self.commits = self.run(|database, path| database.commit(changes, path))?;
        Ok(())
    }

    fn free_bytes(&mut self) -> Option<u64> {
        fs2::available_space(self.folder.path()).ok()
    }
}

impl Database {
    fn commit(&self, changes: &[Change<'_>], path: &Path) -> Result<u64, sled::Error> {
        let number = count_commits(&self.tree)? + 1;
        let mut batch = sled::Batch::default();
        batch.insert(COMMITS, &number.to_le_bytes());
        let large = path.join(LARGE);
        let (mut replaced, mut files) = (Vec::new(), Vec::new());
        for (index, change) in changes.iter().enumerate() {
            replaced.extend(
                self.tree
                    .get(change.key)?
                    .and_then(|old| file_of(&old, path)),
            );
            match change.value {
                None => batch.remove(change.key),
                Some(value) if change.key.len() + value.len() <= MAX_INLINE_BYTES => {
                    batch.insert(change.key, [&[INLINE], value].concat());
                }
                Some(value) => {
                    let name = format!("{number}-{index}");
                    files.push((large.join(&name), value));
                    batch.insert(change.key, [&[IN_FILE], name.as_bytes()].concat());
                }
            }
        }
        if !files.is_empty() {
            write_all_or_none(&large, &files)?;
        }
        self.tree.apply_batch(batch)?;
        self.tree.flush()?;
        // sled's flush stops at `sync_file_range`, which leaves the disk's cache and the metadata.
        self.log.sync_all()?;
        self.check_still_linked(path)?;
        for file in replaced {
            let _ = fs::remove_file(file);
        }
        Ok(number)
    }

    /// Writes to a deleted file succeed, and are gone at the next start.
    fn check_still_linked(&self, path: &Path) -> io::Result<()> {
        let named = fs::metadata(path.join("db"));
        #[cfg(unix)]
        let named = {
            use std::os::unix::fs::MetadataExt;
            let open = self.log.metadata()?;
            named
                .ok()
                .filter(|named| named.ino() == open.ino())
                .ok_or(())
        };
        let gone = |_| io::Error::other("it was deleted or moved while in use");
        named.map(drop).map_err(gone)
    }
}

impl Drop for SledBackend {
    fn drop(&mut self) {
        if let Some(database) = self.database.take() {
            if database.check_still_linked(self.folder.path()).is_ok() {
                self.folder.witness(self.commits);
            }
            let _ = contain(|| drop(database));
        }
    }
}

impl std::fmt::Debug for SledBackend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("SledBackend")
            .field(&self.folder.path())
            .finish()
    }
}

/// A file that was cut short by a full disk would leave sled no room to open again. So each is a
/// draft until all are whole, and drafts can be removed without asking sled.
fn write_all_or_none(folder: &Path, files: &[(PathBuf, &[u8])]) -> io::Result<()> {
    create_durably(folder)?;
    let written = (files.iter())
        .try_for_each(|(file, value)| write_durably(&file.with_extension(DRAFT), value));
    if written.is_err() {
        let _ = remove_drafts(folder);
        return written;
    }
    for (file, _) in files {
        fs::rename(file.with_extension(DRAFT), file)?;
    }
    sync_folder(folder)
}

fn remove_drafts(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        if file.extension().is_some_and(|extension| extension == DRAFT) {
            fs::remove_file(file)?;
        }
    }
    Ok(())
}

fn open_database(path: &Path) -> Result<(Database, u64), sled::Error> {
    remove_unfinished_files(path)?;
    // Only space is at stake, and most stores have no such folder.
    let _ = remove_drafts(&path.join(LARGE));
    let deadline = Instant::now() + REOPEN_PATIENCE;
    let tree = loop {
        let config = sled::Config::new().path(path).cache_capacity(CACHE_BYTES);
        match config.flush_every_ms(None).open() {
            Err(sled::Error::Io(error))
                if error.to_string().contains("could not acquire lock")
                    && Instant::now() < deadline =>
            {
                std::thread::sleep(Duration::from_millis(1));
            }
            opened => break opened?,
        }
    };
    // What a killed process wrote is visible now, and has to be durable before we build on it.
    let log = File::options().write(true).open(path.join("db"))?;
    log.sync_all()?;
    let commits = count_commits(&tree)?;
    if commits == 0 {
        File::options()
            .write(true)
            .open(path.join("conf"))?
            .sync_all()?;
    }
    sync_folder(path)?;
    Ok((Database { tree, log }, commits))
}

/// Killed while it writes its settings or a snapshot, sled would refuse to open ever after.
fn remove_unfinished_files(path: &Path) -> io::Result<()> {
    let has_log = path.join("db").try_exists()?;
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let name = entry.file_name();
        let name = name.to_string_lossy();
        let is_draft = name.starts_with("snap.") && name.ends_with(".generating");
        if is_draft || (name == "conf" && !has_log) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

/// Deletes the files of commits that never finished, and of values that were replaced.
fn remove_orphans(tree: &sled::Db, path: &Path) -> Result<(), sled::Error> {
    let files = match fs::read_dir(path.join(LARGE)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        files => files?,
    };
    let mut in_use = HashSet::new();
    for entry in tree.iter().values() {
        in_use.extend(file_of(&entry?, path));
    }
    // A missing file means damage, and then an orphan may be the only copy of a newer value.
    if !in_use.iter().all(|file| file.exists()) {
        return Ok(());
    }
    for file in files {
        let file = file?.path();
        if !in_use.contains(&file) {
            fs::remove_file(file)?;
        }
    }
    Ok(())
}

fn count_commits(tree: &sled::Db) -> Result<u64, sled::Error> {
    let bytes = tree
        .get(COMMITS)?
        .and_then(|bytes| (*bytes).try_into().ok());
    Ok(bytes.map_or(0, u64::from_le_bytes))
}

/// The file that an entry points to. The name is checked, so that it cannot lead elsewhere.
fn file_of(entry: &[u8], path: &Path) -> Option<PathBuf> {
    let name = str::from_utf8(entry.strip_prefix(&[IN_FILE])?).ok()?;
    let is_plain = name
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'-');
    is_plain.then(|| path.join(LARGE).join(name))
}

fn failure(path: &Path, cause: impl std::fmt::Display) -> StorageError {
    let cause = format!("the store in {} failed: {cause}", path.display());
    StorageError::new(Kind::Backend, cause)
}
