//! The files around sled's own: whose folder this is, who has it open, and how far it had got.
//!
//! A [`Folder`] is held by one owner at a time, and nothing is written into a folder that is refused.

mod files;
mod lock;
mod witness;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use self::files::{Access, create_privately};
pub(super) use self::files::{if_found, names_in, read_at, sync_folder, unusable};
pub(super) use self::lock::Lock;
pub(super) use self::witness::{WITNESS, Witness};
use crate::error::{Result, StorageError, StorageErrorKind as Kind, log_loss};
use crate::format::record::unknown_format;

pub(super) const LOG: &str = "db";
const MARKER: &str = "millrace.format";
pub(super) const KEPT: &str = "kept";
/// What systems and tools leave in a folder that its owner thinks of as empty, in lower case.
const LITTER: &[&str] = &[
    "#recycle",
    "#snapshot",
    "$recycle.bin",
    ".appledouble",
    ".directory",
    ".ds_store",
    ".fseventsd",
    ".gitignore",
    ".gitkeep",
    ".hidden",
    ".keep",
    ".localized",
    ".metadata_never_index",
    ".nomedia",
    ".snapshot",
    ".spotlight-v100",
    ".stfolder",
    ".stignore",
    ".stversions",
    ".sync",
    ".temporaryitems",
    "@eadir",
    "__macosx",
    "ehthumbs.db",
    "icon\r",
    "lost+found",
    "system volume information",
    "thumbs.db",
    "desktop.ini",
];
const LITTER_PREFIXES: &[&str] = &["._", ".dropbox", ".fuse_hidden", ".nfs", ".trash"];

/// How a folder's files are laid out. The records in them are the same in both.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Values as they are. A folder with no log yet is in this layout too.
    Plain,
    /// Values with their keys and checksums, and a summary after each commit.
    Checked,
}

impl Layout {
    fn number(self) -> &'static str {
        match self {
            Self::Plain => "1",
            Self::Checked => "1.1",
        }
    }
}

/// What a folder's marker says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marker {
    NoStore,
    /// There is a store, and its marker is missing or garbled.
    Lost,
    Says(Layout),
}

impl Marker {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let found = if_found(fs::read(path.join(MARKER)));
        let Some(bytes) = found.map_err(|error| unusable(path, &error))? else {
            let has = |name| path.join(name).exists();
            let is_ours = has(WITNESS) || has(lock::LOCK) && has(LOG);
            return Ok(if is_ours { Self::Lost } else { Self::NoStore });
        };
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_start_matches('\u{feff}').trim();
        let mut layouts = [Layout::Plain, Layout::Checked].into_iter();
        if let Some(layout) = layouts.find(|layout| layout.number() == text) {
            return Ok(Self::Says(layout));
        }
        if !text.split('.').all(|part| part.parse::<u32>().is_ok()) {
            return Ok(Self::Lost);
        }
        let subject = format!("the store in {}", path.display());
        Err(unknown_format(&subject, format!("{text:.20}")).and(format!(
            "If none has opened it, its {MARKER} is damaged: delete that file, and it is made again"
        )))
    }
}

/// A store's folder, locked for as long as this lives.
pub(super) struct Folder {
    path: PathBuf,
    marker: Marker,
    access: Access,
    /// Kept open, as each commit writes to it.
    witness: Option<File>,
    _lock: Lock,
}

impl Folder {
    pub(super) fn claim(path: &Path, create: bool) -> Result<Self> {
        let path = std::path::absolute(path).map_err(|error| unusable(path, &error))?;
        if Marker::read(&path)? == Marker::NoStore {
            if !create {
                return Err(no_store(&path));
            }
            check_vacant(&path)?;
            create_privately(&path).map_err(|error| unusable(&path, &error))?;
        }
        let access = Access::like(&[path.join(MARKER), path.join(LOG)]);
        let mut folder = Self {
            _lock: Lock::exclusive(&path, &access)?,
            // Another process may have changed it since we looked.
            marker: Marker::read(&path)?,
            witness: None,
            access,
            path,
        };
        if folder.marker == Marker::NoStore {
            (folder.mark(Layout::Plain)).map_err(|error| unusable(&folder.path, &error))?;
        }
        Ok(folder)
    }

    /// Claims a folder for a copy, which must not land on a store.
    pub(super) fn claim_vacant(path: &Path) -> Result<Self> {
        if Marker::read(path)? != Marker::NoStore {
            let shown = path.display();
            let cause = format!("{shown} already holds a store: choose a new or empty folder");
            return Err(StorageError::new(Kind::Misuse, cause));
        }
        let mut folder = Self::claim(path, true)?;
        // With no log and no witness, this says that the copy never finished.
        (folder.mark(Layout::Checked)).map_err(|error| unusable(path, &error))?;
        Ok(folder)
    }

    /// Empties a folder from [`Self::claim_vacant`] again, after its copy failed.
    pub(super) fn vacate(self) {
        for name in names_in(&self.path).unwrap_or_default() {
            let path = self.path.join(&name);
            if !is_litter(&name) {
                let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
            }
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn marker(&self) -> Marker {
        self.marker
    }

    pub(super) fn mark(&mut self, layout: Layout) -> io::Result<()> {
        if self.marker != Marker::Says(layout) {
            self.replace(MARKER, &format!("{}\n", layout.number()))?;
            self.marker = Marker::Says(layout);
        }
        Ok(())
    }

    /// Creates or empties a file, for whoever may use the store's other files.
    pub(super) fn create_file(&self, name: impl AsRef<Path>) -> io::Result<File> {
        let mut options = File::options();
        (self.access).open(&self.path.join(name), options.truncate(true))
    }

    pub(super) fn create_folder(&self, name: impl AsRef<Path>) -> io::Result<()> {
        self.access.create_folder(&self.path.join(name))
    }

    /// Moves a file that may be the only copy of something out of the way, and says so.
    pub(super) fn keep(&self, file: &Path, why: &str) -> io::Result<()> {
        self.create_folder(KEPT)?;
        sync_folder(&self.path)?;
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let kept = self.path.join(KEPT);
        let mut target = kept.join(&*name);
        for number in 2.. {
            if !target.try_exists()? {
                break;
            }
            target = kept.join(format!("{name}.{number}"));
        }
        fs::rename(file, &target)?;
        let (file, target) = (file.display(), target.display());
        log_loss(format!("{file} {why}, so it is kept as {target}"));
        sync_folder(&kept)
    }

    /// The copy that has the very bytes of the log, if there is one.
    pub(super) fn copy_of_log(&self) -> io::Result<Option<PathBuf>> {
        let mut copies = names_in(&self.path)?;
        copies.retain(|name| name.starts_with("db.damaged-"));
        if copies.is_empty() {
            return Ok(None);
        }
        let log = if_found(fs::read(self.path.join(LOG)))?.unwrap_or_default();
        let mut copies = copies.iter().map(|name| self.path.join(name));
        Ok(copies.find(|copy| fs::read(copy).is_ok_and(|copy| copy == log)))
    }

    pub(super) fn keep_copy_of_log(&self) -> io::Result<PathBuf> {
        if let Some(copy) = self.copy_of_log()? {
            return Ok(copy);
        }
        let mut names = (1..u32::MAX).map(|number| format!("db.damaged-{number}"));
        let name = names.find(|name| !self.path.join(name).exists());
        let name = name.ok_or(ErrorKind::AlreadyExists)?;
        let log = if_found(File::open(self.path.join(LOG)))?;
        self.write_whole(&name, |copy| match log {
            Some(mut log) => io::copy(&mut log, copy).map(drop),
            None => Ok(()),
        })?;
        Ok(self.path.join(name))
    }

    fn replace(&self, name: &str, text: &str) -> io::Result<()> {
        self.write_whole(name, |file| file.write_all(text.as_bytes()))
    }

    /// After a power cut the file is as it was, or whole.
    fn write_whole(
        &self,
        name: &str,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        let draft = self.path.join(format!("{name}.new"));
        let mut file = self.create_file(&draft)?;
        if let Err(error) = write(&mut file).and_then(|()| file.sync_all()) {
            let _ = fs::remove_file(draft);
            return Err(error);
        }
        fs::rename(draft, self.path.join(name))?;
        sync_folder(&self.path)
    }
}

pub(super) fn no_store(path: &Path) -> StorageError {
    let shown = path.display();
    let cause = format!("there is no Millrace store in {shown}: check the path");
    StorageError::new(Kind::NotAStore, cause)
}

fn is_litter(name: &str) -> bool {
    let name = name.to_lowercase();
    LITTER.contains(&&*name) || LITTER_PREFIXES.iter().any(|start| name.starts_with(start))
}

fn check_vacant(path: &Path) -> Result<()> {
    for name in names_in(path).map_err(|error| unusable(path, &error))? {
        // The lock and a draft of the marker remain if the first open was killed.
        let is_ours = name == lock::LOCK || name.starts_with(MARKER);
        // Another process may have made the store since we looked.
        if !is_ours && !is_litter(&name) && Marker::read(path)? == Marker::NoStore {
            let cause = format!(
                "{} is not a Millrace store, and holds other files, such as {name:?}: \
                 choose a new or empty folder",
                path.display()
            );
            return Err(StorageError::new(Kind::NotAStore, cause));
        }
    }
    Ok(())
}
