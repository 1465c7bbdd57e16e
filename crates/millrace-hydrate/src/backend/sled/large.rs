//! The files in `large`, which hold the values that are too big for sled's pages.
//!
//! A file is synced before the commit that points to it, and is a draft until that commit is
//! durable. No name is used twice, and a file is deleted only when a commit has freed it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::contents::{Contents, Index};
use super::entry::{Entry, FileName, Place};
use crate::backend::folder::{Folder, if_found, names_in, read_at, sync_folder};
use crate::backend::lost::Lost;

pub(super) const LARGE: &str = "large";
pub(super) const DRAFT: &str = ".new";
/// Each file costs a sync, so past these first few, a commit's values share files.
const OWN_FILES: usize = 4;
const MAX_SHARING_VALUE_BYTES: usize = 1 << 20;
const MAX_SHARED_FILE_BYTES: u64 = 16 << 20;

pub(super) fn path_of(folder: &Path, name: FileName, is_draft: bool) -> PathBuf {
    let ending = if is_draft { DRAFT } else { "" };
    folder.join(LARGE).join(format!("{name}{ending}"))
}

/// Each file, and whether it is a draft.
pub(super) fn list(folder: &Path) -> io::Result<BTreeSet<(FileName, bool)>> {
    let files = names_in(&folder.join(LARGE))?
        .into_iter()
        .filter_map(|name| {
            let stem = name.strip_suffix(DRAFT);
            Some((FileName::parse(stem.unwrap_or(&name))?, stem.is_some()))
        });
    Ok(files.collect())
}

pub(super) fn read(
    folder: &Path,
    name: FileName,
    entry: &Entry,
) -> io::Result<Result<Vec<u8>, Lost>> {
    let lost = |cause, remains| {
        let cause = format!("cannot read {LARGE}/{name} in the store's folder: {cause}");
        Ok(Err(Lost { cause, remains }))
    };
    let open = |is_draft| if_found(File::open(path_of(folder, name, is_draft)));
    let Some(file) = open(false)?.map_or_else(|| open(true), |file| Ok(Some(file)))? else {
        return lost("the file is missing", Vec::new());
    };
    let (offset, size) = match entry.place {
        Place::File(_, offset) => (offset, entry.size),
        _ => (0, file.metadata()?.len()),
    };
    let mut value = vec![0; usize::try_from(size).map_err(io::Error::other)?];
    let filled = read_at(&file, offset, &mut value)?;
    value.truncate(filled);
    match entry.place {
        Place::File(..) if (filled as u64) < size => lost("the file is cut short", value),
        Place::File(..) if !entry.is_of(&value) => lost("its checksum does not match", value),
        _ => Ok(Ok(value)),
    }
}

/// Finishes what a crash left undone, and moves aside the files that nothing explains. `is_last`
/// is whether it is sure that no later commit was ever flushed.
pub(super) fn tidy(folder: &Folder, contents: &Contents, is_last: bool) -> io::Result<()> {
    let files = list(folder.path())?;
    if files.is_empty() {
        return Ok(());
    }
    let in_use: BTreeSet<_> = contents.index.values().filter_map(Entry::file).collect();
    let exists = |name| files.contains(&(name, false)) || files.contains(&(name, true));
    // While one is missing, whoever repairs the folder should find the others as they were.
    let is_complete = in_use.iter().all(|&name| exists(name));
    for &(name, is_draft) in &files {
        let path = path_of(folder.path(), name, is_draft);
        if in_use.contains(&name) {
            if is_draft && !files.contains(&(name, false)) {
                fs::rename(path, path_of(folder.path(), name, false))?;
            }
        } else if is_draft && is_last && name.commit == contents.summary.commit + 1
            || is_complete && contents.summary.freed.contains(&name)
        {
            fs::remove_file(path)?;
        } else if is_complete {
            folder.keep(
                &path,
                "belongs to no record, and may be the only copy of a value",
            )?;
        }
    }
    Ok(())
}

/// The new files of one commit. Dropped before it is [synced](Self::sync), it removes them.
pub(super) struct NewFiles {
    folder: PathBuf,
    commit: u64,
    names: Vec<FileName>,
    shared: Option<Open>,
    is_synced: bool,
}

struct Open {
    name: FileName,
    file: BufWriter<File>,
    size: u64,
}

impl NewFiles {
    pub(super) fn new(folder: &Folder, commit: u64) -> Self {
        Self {
            folder: folder.path().to_owned(),
            commit,
            names: Vec::new(),
            shared: None,
            is_synced: false,
        }
    }

    /// Writes the value of `entry`, and points it there. `count` is how many the commit has.
    pub(super) fn add(
        &mut self,
        folder: &Folder,
        (key, value): (&str, &[u8]),
        entry: &mut Entry,
        count: usize,
    ) -> io::Result<()> {
        let shares = count > OWN_FILES && value.len() <= MAX_SHARING_VALUE_BYTES;
        let mut open = match self.shared.take_if(|_| shares) {
            Some(open) => open,
            None => self.create(folder)?,
        };
        let head = entry.head(key);
        open.file.write_all(&head)?;
        open.file.write_all(value)?;
        entry.place = Place::File(open.name, open.size + head.len() as u64);
        open.size += (head.len() + value.len()) as u64;
        match shares && open.size < MAX_SHARED_FILE_BYTES {
            true => self.shared = Some(open),
            false => open.file.into_inner()?.sync_all()?,
        }
        Ok(())
    }

    fn create(&mut self, folder: &Folder) -> io::Result<Open> {
        folder.create_folder(LARGE)?;
        let mut name = FileName {
            commit: self.commit,
            index: self.names.last().map_or(0, |last| last.index + 1),
        };
        let is_taken = |name| [false, true].map(|it| path_of(&self.folder, name, it).exists());
        while is_taken(name).contains(&true) {
            name.index += 1;
        }
        self.names.push(name);
        let file = folder.create_file(path_of(&self.folder, name, true))?;
        let (file, size) = (BufWriter::with_capacity(256 << 10, file), 0);
        Ok(Open { name, file, size })
    }

    /// From here on a commit may point to them, so only reading the log can tell if they are needed.
    pub(super) fn sync(&mut self) -> io::Result<()> {
        if let Some(open) = self.shared.take() {
            open.file.into_inner()?.sync_all()?;
        }
        if !self.names.is_empty() {
            sync_folder(&self.folder.join(LARGE))?;
        }
        self.is_synced = true;
        Ok(())
    }

    /// Call it once the commit is durable. A draft is read like any file, so this may fail.
    pub(super) fn publish(self) {
        for &name in &self.names {
            let [draft, file] = [true, false].map(|it| path_of(&self.folder, name, it));
            let _ = fs::rename(draft, file);
        }
    }
}

impl Drop for NewFiles {
    fn drop(&mut self) {
        self.shared = None;
        for &name in self.names.iter().filter(|_| !self.is_synced) {
            let _ = fs::remove_file(path_of(&self.folder, name, true));
        }
    }
}

/// How much of each file is in use.
#[derive(Default)]
pub(super) struct Usage {
    bytes: BTreeMap<FileName, u64>,
    /// A value could not be read from these, so what they hold is not known.
    damaged: BTreeSet<FileName>,
}

impl Usage {
    pub(super) fn of(index: &Index) -> Self {
        let mut usage = Self::default();
        index.iter().for_each(|(key, entry)| usage.add(key, entry));
        usage
    }

    pub(super) fn add(&mut self, key: &str, entry: &Entry) {
        if let Some(name) = entry.file() {
            *self.bytes.entry(name).or_default() += weight(key, entry);
        }
    }

    pub(super) fn note_damage(&mut self, name: FileName) {
        self.damaged.insert(name);
    }

    pub(super) fn keep_notes_of(&mut self, earlier: Self) {
        self.damaged = earlier.damaged;
    }

    /// Returns the files that can be deleted once `replaced` are no longer needed.
    pub(super) fn release(&mut self, replaced: &[(&str, Entry)]) -> Vec<FileName> {
        let mut freed = Vec::new();
        for (key, entry) in replaced {
            if let Some(name) = entry.file()
                && let Some(bytes) = self.bytes.get_mut(&name)
            {
                *bytes -= weight(key, entry);
                if *bytes == 0 {
                    self.bytes.remove(&name);
                    freed.extend(Some(name).filter(|name| !self.damaged.contains(name)));
                }
            }
        }
        freed
    }

    /// Erases values that were [released](Self::release), so that no secret lingers and no salvage
    /// brings one back. Returns the files that are now less than half in use.
    pub(super) fn erase(&mut self, folder: &Folder, replaced: &[(&str, Entry)]) -> Vec<FileName> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for value in replaced {
            (value.1.file().into_iter())
                .for_each(|name| by_file.entry(name).or_default().push(value));
        }
        let mut sparse = Vec::new();
        for (name, values) in by_file {
            let path = path_of(folder.path(), name, false);
            // The commit is durable, so a failure here costs only space.
            let _ = match (self.bytes.get(&name), self.damaged.contains(&name)) {
                (None, false) => fs::remove_file(path),
                (None, true) if path.exists() => folder.keep(&path, "is damaged and out of use"),
                (Some(in_use), false) => overwrite(&path, &values)
                    .map(|size| sparse.extend((in_use * 2 < size).then_some(name))),
                (_, true) => Ok(()),
            };
        }
        sparse
    }
}

/// About the bytes that it takes in its file, and never none.
fn weight(key: &str, entry: &Entry) -> u64 {
    entry.size + key.len() as u64 + 1
}

/// Returns the size of the file.
fn overwrite(path: &Path, values: &[&(&str, Entry)]) -> io::Result<u64> {
    let mut file = File::options().read(true).write(true).open(path)?;
    for (key, entry) in values {
        let place = Place::Tree(0);
        let mut head = Entry { place, ..*entry }.head(key);
        let Place::File(_, offset) = entry.place else {
            continue;
        };
        let start = offset.saturating_sub(head.len() as u64);
        read_at(&file, start, &mut head)?;
        // A file that was put back from a backup may hold something else there.
        if Entry::parse(&head)
            .is_some_and(|it| it.key == *key && it.entry.checksum == entry.checksum)
        {
            file.seek(SeekFrom::Start(start))?;
            file.write_all(&vec![0; head.len() + entry.size as usize])?;
        }
    }
    Ok(file.metadata()?.len())
}
