//! A copy of a store that a running app has open.
//!
//! If no file changes while they are all copied, the copy is what a kill at that moment would have
//! left, and a store opens after any kill.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use tempfile::TempDir;

use crate::Result;

const ATTEMPTS: usize = 20;
const PAUSE: Duration = Duration::from_millis(35);
/// What a store is made of, besides its lock and its `snap.*` files.
const PARTS: [&str; 6] = [
    "millrace.format",
    "millrace.commits",
    "db",
    "conf",
    "blobs",
    "large",
];

pub(crate) fn copy_of(store: &Path) -> Result<TempDir> {
    let shown = store.display();
    if !store.join(PARTS[0]).is_file() {
        return Err(format!("there is no Millrace store in {shown}").into());
    }
    for _ in 0..ATTEMPTS {
        let copy = private_folder()?;
        match copy_if_still(store, copy.path()) {
            Ok(true) => return Ok(copy),
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(format!("cannot copy {shown}: {error}").into());
            }
            _ => std::thread::sleep(PAUSE),
        }
    }
    Err(format!("the app keeps writing to {shown}: try again when it is idle, or close it").into())
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("millrace-").tempdir()
}

fn copy_if_still(store: &Path, copy: &Path) -> io::Result<bool> {
    let files = files_of(store)?;
    for file in &files {
        let target = copy.join(file);
        fs::create_dir_all(target.parent().unwrap_or(copy))?;
        fs::write(target, fs::read(store.join(file))?)?;
    }
    for file in &files {
        if fs::read(store.join(file))? != fs::read(copy.join(file))? {
            return Ok(false);
        }
    }
    Ok(files_of(store)? == files)
}

fn files_of(store: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let mut files = BTreeSet::new();
    for entry in fs::read_dir(store)? {
        let (entry, mut inside) = (entry?, Vec::new());
        let name = entry.file_name().to_string_lossy().into_owned();
        if !PARTS.contains(&&*name) && !name.starts_with("snap.") {
            continue;
        }
        if entry.path().is_dir() {
            for file in fs::read_dir(entry.path())? {
                inside.push(Path::new(&name).join(file?.file_name()));
            }
        } else {
            inside.push(name.into());
        }
        files.extend(inside);
    }
    Ok(files)
}
