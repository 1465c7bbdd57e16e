//! sled itself. It is only ever started on a new log, or on one that has just been read whole.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::contents::pages;
use super::entry::{SUMMARY_KEY, Summary};
use super::log::{BLOBS, Kind, Log, Message, SEGMENT};
use crate::backend::folder::{Folder, LOG, if_found, names_in, sync_folder};
use crate::error::contain;

/// sled's pool threads keep its file locked for a moment after the last handle is dropped.
const PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Database {
    /// `None` only while it is dropped.
    tree: Option<sled::Db>,
    log: File,
    path: PathBuf,
}

impl Database {
    /// Starts an empty log in `home`, which is `folder` or lies in it, in place of any other.
    pub(super) fn create(folder: &Folder, home: &Path, cache_bytes: u64) -> io::Result<Self> {
        clear_helpers(folder, home)?;
        if_found(fs::remove_file(home.join(LOG)))?;
        folder.create_file(home.join(LOG))?;
        Self::start(home, cache_bytes)
    }

    pub(super) fn resume(
        folder: &Folder,
        snapshot: &Snapshot,
        cache_bytes: u64,
    ) -> io::Result<Self> {
        clear_helpers(folder, folder.path())?;
        // It is made anew before each start, so it needs no sync.
        (folder.create_file(&snapshot.name)?).write_all(&snapshot.bytes)?;
        Self::start(folder.path(), cache_bytes)
    }

    fn start(home: &Path, cache_bytes: u64) -> io::Result<Self> {
        let config = sled::Config::new().path(home).cache_capacity(cache_bytes);
        let path = home.join(LOG);
        let database = Self {
            log: File::options().write(true).open(&path)?,
            tree: Some(guarded(|| config.flush_every_ms(None).open())?),
            path,
        };
        sync_folder(home)?;
        Ok(database)
    }

    /// After an error sled refuses writes, and shows failed ones, so drop it.
    pub(super) fn run<T>(&self, work: impl FnOnce(&sled::Db) -> sled::Result<T>) -> io::Result<T> {
        let tree = self.tree.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        guarded(|| work(tree))
    }

    /// Sets or removes keys of the tree, and returns once that is durable.
    pub(super) fn commit(
        &self,
        edits: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
        summary: &Summary,
    ) -> io::Result<()> {
        self.run(|tree| {
            // The summary makes a commit atomic. A batch, which costs another wait for the disk,
            // keeps sled from reusing the last commit's segments, which one change cannot make it do.
            if let (1, Some((key, value))) = (edits.len(), edits.first_key_value()) {
                tree.insert(SUMMARY_KEY, summary.beginning())?;
                return match value {
                    Some(value) => tree.insert(key, &**value).map(drop),
                    None => tree.remove(key).map(drop),
                };
            }
            let mut batch = sled::Batch::default();
            for (key, value) in edits {
                match value {
                    Some(value) => batch.insert(key, value),
                    None => batch.remove(key),
                }
            }
            batch.insert(SUMMARY_KEY, summary.beginning());
            tree.apply_batch(batch)
        })?;
        self.seal(summary)
    }

    /// Ends a commit, and returns once it is durable.
    pub(super) fn seal(&self, summary: &Summary) -> io::Result<()> {
        self.run(|tree| {
            tree.insert(SUMMARY_KEY, summary.to_bytes())
                .and_then(|_| tree.flush())
        })?;
        // sled's flush stops at `sync_file_range`, which leaves the disk's cache and the metadata.
        self.log.sync_data()?;
        self.check_still_linked()
    }

    /// Writes to a deleted file succeed, and are gone at the next start.
    fn check_still_linked(&self) -> io::Result<()> {
        let named = fs::metadata(&self.path).ok();
        #[cfg(unix)]
        let named = {
            use std::os::unix::fs::MetadataExt;
            let open = self.log.metadata()?;
            named.filter(|named| named.ino() == open.ino())
        };
        named.map(drop).ok_or_else(moved)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // sled panics in its destructor if the last sync fails.
        let _ = contain(|| self.tree = None);
    }
}

pub(super) fn moved() -> io::Error {
    io::Error::other("it was deleted or moved while in use")
}

/// Waits until a sled that was dropped has let go of the log in `home`.
pub(super) fn wait_for_release(home: &Path) -> io::Result<()> {
    let Some(log) = if_found(File::open(home.join(LOG)))? else {
        return Ok(());
    };
    let deadline = Instant::now() + PATIENCE;
    loop {
        match log.try_lock_shared() {
            Err(TryLockError::WouldBlock) if Instant::now() < deadline => {
                std::thread::sleep(Duration::from_millis(1));
            }
            Err(TryLockError::WouldBlock) => {
                return Err(io::Error::other("another program has its file \"db\" open"));
            }
            locked => return locked.map_err(io::Error::from).and_then(|()| log.unlock()),
        }
    }
}

fn guarded<T>(work: impl FnOnce() -> sled::Result<T>) -> io::Result<T> {
    let failure = |cause: &str| io::Error::other(format!("sled failed: {cause}"));
    contain(work)
        .map_err(|panic| failure(&panic))?
        .map_err(|error| match error {
            sled::Error::Io(error) => as_the_system_gave_it(error),
            sled::Error::Unsupported(cause) | sled::Error::ReportableBug(cause) => failure(&cause),
            _ => failure("a page of its file \"db\" cannot be read"),
        })
}

/// sled copies an error by putting its `Debug` form in a new one.
fn as_the_system_gave_it(error: io::Error) -> io::Error {
    let text = error.to_string();
    let code = text
        .split_once("Os { code: ")
        .and_then(|(_, rest)| rest.split_once(','));
    match code.and_then(|(code, _)| code.parse().ok()) {
        Some(code) => io::Error::from_raw_os_error(code),
        None if text.contains(" { kind: ") => error.kind().into(),
        None => error,
    }
}

/// sled's other files hold nothing that the log does not, and may be damaged or from another time.
fn clear_helpers(folder: &Folder, home: &Path) -> io::Result<()> {
    for name in names_in(home)?
        .iter()
        .filter(|name| name.starts_with("snap."))
    {
        fs::remove_file(home.join(name))?;
    }
    folder.create_folder(home.join(BLOBS))?;
    // sled fills an empty one.
    folder.create_file(home.join("conf")).map(drop)
}

/// sled's table of where each page lies. Given none, or a stale one, sled can take a sound log for
/// a torn one and erase it.
pub(super) struct Snapshot {
    name: String,
    bytes: Vec<u8>,
}

impl Snapshot {
    /// `None` if sled might read the log otherwise than we do.
    pub(super) fn of(log: &Log) -> Option<Self> {
        let last = log.messages.last()?;
        let is_odd = |message: &Message| message.kind == Kind::Hole || message.is_blob;
        let overlaps = |pair: &[Message]| pair[0].lsn + u64::from(pair[0].size) > pair[1].lsn;
        if log.has_bad_header
            || log.newest > last.end()
            || log.messages.iter().any(is_odd)
            || log.messages.windows(2).any(overlaps)
        {
            return None;
        }
        let mut bytes = (last.end() + 1).to_le_bytes().to_vec();
        // sled's longest form of a number, which it reads whatever the size.
        let number = |number: u64| [255].into_iter().chain(number.to_le_bytes());
        bytes.extend(number(match last.end() % SEGMENT {
            0 => 0,
            _ => last.offset / SEGMENT * SEGMENT + 1,
        }));
        for (expected, (page, parts)) in (0..).zip(pages(&log.messages)) {
            let is_free = parts[0].kind == Kind::Free;
            if page != expected || is_free && parts.len() > 1 {
                return None;
            }
            bytes.push(if is_free {
                0
            } else {
                parts.len().try_into().ok()?
            });
            for part in parts {
                bytes.extend(part.lsn.to_le_bytes());
                bytes.push(0);
                bytes.extend(number(part.offset));
                bytes.extend(number(part.size.into()).filter(|_| !is_free));
            }
        }
        let checksum = crc32fast::hash(&bytes);
        bytes.extend((bytes.len() as u64).to_le_bytes());
        bytes.extend(checksum.to_le_bytes());
        let name = format!("snap.{:016X}", last.end());
        Some(Self { name, bytes })
    }
}
