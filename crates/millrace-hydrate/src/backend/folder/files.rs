//! File operations that differ between systems, and the errors that they give.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{StorageError, StorageErrorKind as Kind};

/// Who may use a store's files. New ones are like the old, even if another user, such as root,
/// makes them; those of a new store are for their maker alone.
#[cfg_attr(not(unix), expect(dead_code))]
pub(super) struct Access(Option<Metadata>);

impl Access {
    pub(super) fn like(files: &[PathBuf]) -> Self {
        Self(files.iter().find_map(|file| fs::metadata(file).ok()))
    }

    /// Opens a file to write, which is created if need be.
    pub(super) fn open(&self, path: &Path, options: &mut OpenOptions) -> io::Result<File> {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(options, 0o600);
        let file = options.write(true).create(true).open(path)?;
        self.grant(path, &file.metadata()?);
        Ok(file)
    }

    pub(super) fn create_folder(&self, path: &Path) -> io::Result<()> {
        match fs::create_dir(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {}
            created => {
                created?;
                self.grant(path, &fs::metadata(path)?);
            }
        }
        Ok(())
    }

    /// Some file systems have no modes or owners, so this may fail.
    #[cfg(unix)]
    fn grant(&self, path: &Path, found: &Metadata) {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
        let mut mode = self.0.as_ref().map_or(0, |file| file.mode() & 0o066) | 0o600;
        if found.is_dir() {
            mode |= (mode & 0o444) >> 2;
        }
        if found.mode() & 0o777 != mode {
            let _ = fs::set_permissions(path, fs::Permissions::from_mode(mode));
        }
        if let Some(model) = &self.0
            && (model.uid(), model.gid()) != (found.uid(), found.gid())
        {
            let _ = chown(path, Some(model.uid()), Some(model.gid()));
        }
    }

    #[cfg(not(unix))]
    fn grant(&self, _: &Path, _: &Metadata) {}
}

/// Creates the folder and its missing parents so that a power cut cannot unlink them.
pub(super) fn create_privately(path: &Path) -> io::Result<()> {
    let missing = path.ancestors().take_while(|path| !path.exists()).count();
    fs::create_dir_all(path)?;
    #[cfg(unix)]
    if missing > 0 || is_unshared(path) {
        let _ = fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700));
    }
    if missing == 0 {
        // Whoever made it may not have synced it. Its parent need not be ours to read.
        let _ = path.parent().map(sync_folder);
    }
    (path.ancestors().skip(1).take(missing)).try_for_each(sync_folder)
}

/// A folder that others may write to, such as a volume's root, may be ours only by that leave.
#[cfg(unix)]
fn is_unshared(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).is_ok_and(|folder| folder.mode() & 0o022 == 0)
}

/// Makes the folder's list of names durable. Windows, CIFS and some FUSE drivers have no such call.
pub(in crate::backend) fn sync_folder(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(path)?.sync_all() {
        Err(error) if [ErrorKind::InvalidInput, ErrorKind::Unsupported].contains(&error.kind()) => {
            Ok(())
        }
        synced => synced,
    }
}

pub(in crate::backend) fn if_found<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// A missing folder has none.
pub(in crate::backend) fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let entries = if_found(fs::read_dir(folder))?.into_iter().flatten();
    entries
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect()
}

/// Fills `buffer` unless the file ends first, and returns how many bytes it read.
pub(in crate::backend) fn read_at(
    file: &File,
    offset: u64,
    buffer: &mut [u8],
) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        let (rest, offset) = (&mut buffer[filled..], offset + filled as u64);
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(file, rest, offset);
        #[cfg(windows)]
        let read = std::os::windows::fs::FileExt::seek_read(file, rest, offset);
        match read {
            Ok(0) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => filled += read?,
        }
    }
    Ok(filled)
}

pub(in crate::backend) fn unusable(path: &Path, error: &io::Error) -> StorageError {
    let remedy = match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            ". Make the folder writable, or choose another"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            ". Free some space on its disk"
        }
        ErrorKind::NotADirectory | ErrorKind::AlreadyExists => ". Give the path of a folder",
        ErrorKind::Unsupported => ". Its disk cannot sync or lock files: choose a local folder",
        _ => "",
    };
    let cause = format!("cannot use the folder {}: {error}{remedy}", path.display());
    StorageError::new(Kind::Backend, cause)
}
