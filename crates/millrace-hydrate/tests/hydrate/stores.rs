//! Making, copying and looking into stores' folders.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use millrace_hydrate::Storage;
use tempfile::{TempDir, tempdir};

/// Every file in a folder, by its path from there.
pub(crate) type Files = BTreeMap<PathBuf, Vec<u8>>;

pub(crate) fn files(folder: &Path) -> Files {
    let mut found = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), PathBuf::from(entry.file_name()));
        match path.is_dir() {
            true => found.extend(
                files(&path)
                    .into_iter()
                    .map(|(at, bytes)| (name.join(at), bytes)),
            ),
            false => found.extend([(name, fs::read(path).unwrap())]),
        }
    }
    found
}

/// As `cp`, `tar` and `rsync` restore: other files stay.
pub(crate) fn write_over(folder: &Path, files: &Files) {
    for (name, bytes) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
}

/// In memory if it can be, for tests that make hundreds of stores.
pub(crate) fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm")
        .or_else(|_| tempdir())
        .unwrap()
}

pub(crate) fn copy_of(folder: &Path) -> TempDir {
    let copy = tempdir().unwrap();
    write_over(copy.path(), &files(folder));
    copy
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

/// Whether any of the files has `text`.
pub(crate) fn holds(files: &Files, text: &str) -> bool {
    (files.values()).any(|bytes| String::from_utf8_lossy(bytes).contains(text))
}

/// One run of an app.
pub(crate) fn store(folder: impl AsRef<Path>, key: &str, text: &str) {
    let storage = Storage::open(folder).unwrap();
    storage.put(key, &text.to_owned()).unwrap();
    storage.flush_blocking().unwrap();
}

pub(crate) fn read(folder: impl AsRef<Path>, key: &str) -> Option<String> {
    Storage::open(folder).unwrap().get(key).unwrap()
}

pub(crate) fn store_with(text: &str) -> TempDir {
    let folder = tempdir().unwrap();
    store(&folder, "text", text);
    folder
}
