//! The files around sled's own: whose folder this is, who has it open, and how far it had got.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::format::record::{FORMAT, unknown_format};

const MARKER: &str = "millrace.format";
const LOCK: &str = "millrace.lock";
const WITNESS: &str = "millrace.commits";
const DAMAGED: &str = "damaged";
/// What systems and tools leave in a folder that its owner thinks of as empty.
const LITTER: &[&str] = &[
    ".DS_Store",
    ".directory",
    ".gitignore",
    ".gitkeep",
    ".keep",
    "Thumbs.db",
    "desktop.ini",
    "lost+found",
];
/// A process that is exiting, or a child between fork and exec, holds a lock a little longer.
const LOCK_PATIENCE: Duration = Duration::from_millis(500);

/// A store's folder, locked for as long as this lives.
pub(super) struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    /// Writes nothing into a folder that it refuses.
    pub(super) fn claim(path: &Path, create: bool) -> Result<Self> {
        let path = std::path::absolute(path).map_err(|error| unusable(path, &error))?;
        let failed = |error| unusable(&path, &error);
        let is_marked = check_marker(&path)?;
        if !is_marked {
            check_vacant(&path, create)?;
            create_durably(&path).map_err(failed)?;
        }
        let mut options = File::options();
        options.write(true).create(true).truncate(false);
        let lock = options.open(path.join(LOCK)).map_err(failed)?;
        acquire(&lock, &path)?;
        let folder = Self { path, lock };
        // Only a courtesy to the next comer, so a full disk must not stop a reader here.
        let _ = folder.lock.set_len(0);
        let _ = (&folder.lock).write_all(format!("{}\n", std::process::id()).as_bytes());
        if !is_marked {
            (folder.replace(MARKER, &format!("{FORMAT}\n")))
                .map_err(|error| unusable(&folder.path, &error))?;
        }
        Ok(folder)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// A number of commits that the store is known to have reached.
    pub(super) fn witnessed(&self) -> u64 {
        let text = self.witness_text();
        let count = text.split_whitespace().next();
        count.and_then(|count| count.parse().ok()).unwrap_or(0)
    }

    fn witness_text(&self) -> String {
        fs::read_to_string(self.path.join(WITNESS)).unwrap_or_default()
    }

    /// Keeps one copy for each damage: a later open finds only what the first one left.
    pub(super) fn keep_damaged_log(&self, log: &[u8]) {
        if self.witness_text().contains(DAMAGED) {
            return;
        }
        let mut copies = (1..u32::MAX).map(|number| self.path.join(format!("db.damaged-{number}")));
        if let Some(copy) = copies.find(|copy| !copy.exists())
            && write_durably(&copy, log).is_ok()
        {
            let _ = self.replace(WITNESS, &format!("{} {DAMAGED}\n", self.witnessed()));
        }
    }

    /// Failing is harmless: an older count is still true.
    pub(super) fn witness(&self, commits: u64) {
        if commits > self.witnessed() {
            let _ = self.replace(WITNESS, &format!("{commits}\n"));
        }
    }

    pub(super) fn damaged(&self, cause: impl std::fmt::Display) -> StorageError {
        let cause = format!(
            "the store in {} is damaged: {cause}. Restore the folder from a backup; or copy it, \
             then delete its {WITNESS} to go on with what can still be read",
            self.path.display()
        );
        StorageError::new(Kind::Corrupt, cause)
    }

    fn replace(&self, name: &str, text: &str) -> io::Result<()> {
        let draft = self.path.join(format!("{name}.new"));
        write_durably(&draft, text.as_bytes())?;
        fs::rename(draft, self.path.join(name))?;
        sync_folder(&self.path)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing the file is not enough while a forked child shares it.
        let _ = self.lock.unlock();
    }
}

fn check_marker(path: &Path) -> Result<bool> {
    let bytes = match fs::read(path.join(MARKER)) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        Err(error) => return Err(unusable(path, &error)),
    };
    let format: String = String::from_utf8_lossy(&bytes)
        .trim()
        .chars()
        .take(20)
        .collect();
    if format == FORMAT.to_string() {
        return Ok(true);
    }
    let subject = format!("the store in {}", path.display());
    Err(unknown_format(&subject, format.escape_debug()))
}

fn check_vacant(path: &Path, create: bool) -> Result<()> {
    let refuse = |cause| Err(StorageError::new(Kind::NotAStore, cause));
    let shown = path.display();
    if !create {
        return refuse(format!(
            "there is no Millrace store in {shown}: check the path"
        ));
    }
    let entries = match fs::read_dir(path) {
        Ok(entries) => entries,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Err(error) => return Err(unusable(path, &error)),
    };
    for entry in entries {
        let name = entry.map_err(|error| unusable(path, &error))?.file_name();
        let name = name.to_string_lossy();
        // The lock and a draft of the marker remain if the first open was killed.
        let is_ours = name == LOCK || name.starts_with(MARKER);
        // Another process may have made the store since we looked.
        if !is_ours && !LITTER.contains(&&*name) && !check_marker(path)? {
            return refuse(format!(
                "{shown} is not a Millrace store, and holds other files, such as {name:?}: \
                 choose a new or empty folder"
            ));
        }
    }
    Ok(())
}

fn acquire(lock: &File, path: &Path) -> Result<()> {
    let deadline = Instant::now() + LOCK_PATIENCE;
    loop {
        match lock.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::Error(error)) => return Err(unusable(path, &error)),
            Err(TryLockError::WouldBlock) if Instant::now() >= deadline => break,
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
        }
    }
    let holder = fs::read_to_string(path.join(LOCK)).unwrap_or_default();
    let holder = match holder.trim().parse::<u32>() {
        Ok(id) if id == std::process::id() => "this process: clone the `Storage` that is open, \
             or first drop it and every source hydrated from it"
            .to_owned(),
        Ok(id) => format!("another process (id {id}): close that one first"),
        Err(_) => "another process: close that one first".to_owned(),
    };
    let cause = format!(
        "the store in {} is already in use by {holder}",
        path.display()
    );
    Err(StorageError::new(Kind::Locked, cause))
}

pub(super) fn unusable(path: &Path, error: &io::Error) -> StorageError {
    let remedy = match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            ". Make the folder writable, or choose another"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            ". Free some space on its disk"
        }
        ErrorKind::NotADirectory | ErrorKind::AlreadyExists => ". Give the path of a folder",
        _ => "",
    };
    let cause = format!("cannot use the folder {}: {error}{remedy}", path.display());
    StorageError::new(Kind::Backend, cause)
}

pub(super) fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Creates the folder and its missing parents so that a power cut cannot unlink them.
pub(super) fn create_durably(path: &Path) -> io::Result<()> {
    let missing = path.ancestors().take_while(|path| !path.exists()).count();
    fs::create_dir_all(path)?;
    path.ancestors()
        .skip(1)
        .take(missing)
        .try_for_each(sync_folder)
}

/// Makes the folder's list of names durable. Windows has no such call, and journals them anyway.
pub(super) fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(path)?.sync_all()?;
    }
    Ok(())
}
