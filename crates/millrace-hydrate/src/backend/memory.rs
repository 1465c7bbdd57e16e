use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use serde_json::Value;

use super::{Backend, BackendError, Change, Watcher};
use crate::{Key, Record};

/// A back end in memory, for tests, with faults and delays to order.
///
/// Clones share their records and faults: keep one to steer the one that a storage has, and to open
/// it again. Storages that have clones open at once are like hosts that share a server.
///
/// ```
/// # use millrace_hydrate::{MemoryBackend, Storage};
/// let disk = MemoryBackend::new();
/// let storage = Storage::options().open_with(disk.clone())?;
///
/// disk.fail_writes(true);
/// storage.put("volume", &7)?;
/// assert!(storage.flush_blocking().is_err());
///
/// disk.fail_writes(false);
/// storage.flush_blocking()?;
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone, Default)]
pub struct MemoryBackend {
    memory: Arc<Mutex<Memory>>,
    /// The storage waits out the delays itself, on tokio's clock.
    skips_delays: bool,
    last_commit_applied: bool,
    watcher: Option<Arc<Watcher>>,
}

#[derive(Default)]
struct Memory {
    values: BTreeMap<String, Vec<u8>>,
    commits: u64,
    watchers: Vec<Weak<Watcher>>,
    fails_reads: bool,
    fails_writes: bool,
    loses_replies: bool,
    read_delay: Duration,
    commit_delay: Duration,
}

impl MemoryBackend {
    /// An empty back end that works.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an unencrypted record, as an earlier release of the app left it at `version`.
    ///
    /// ```
    /// # use millrace_hydrate::{MemoryBackend, Slot, Storage};
    /// # use serde_json::json;
    /// let disk = MemoryBackend::new().with_record("volume", 1, json!(0.5));
    /// let storage = Storage::options().open_with(disk)?;
    ///
    /// let slot = Slot::new("volume").version(2).migrate(1, |both| Ok(json!([both, both])));
    /// assert_eq!(storage.get(slot)?, Some([0.5, 0.5]));
    /// # Ok::<(), millrace_hydrate::StorageError>(())
    /// ```
    #[must_use]
    pub fn with_record(self, key: impl Into<Key>, version: u32, state: Value) -> Self {
        let record = Record::from_json(version, &state.to_string());
        (self.lock().values).insert(key.into().path(), record.as_bytes().to_vec());
        self
    }

    /// What a process killed at this moment would find at its next start: a separate back end with
    /// the records committed so far, and no faults or delays.
    #[must_use]
    pub fn after_crash(&self) -> Self {
        let copy = Self::new();
        copy.lock().values = self.lock().values.clone();
        copy
    }

    /// Makes reads fail, or work again.
    pub fn fail_reads(&self, fail: bool) {
        self.lock().fails_reads = fail;
    }

    /// Makes commits fail and change nothing, or work again.
    pub fn fail_writes(&self, fail: bool) {
        self.lock().fails_writes = fail;
    }

    /// Makes commits take effect and yet report failure, as when a connection breaks.
    pub fn lose_replies(&self, lose: bool) {
        self.lock().loses_replies = lose;
    }

    /// Makes each read take this long.
    pub fn delay_reads(&self, delay: Duration) {
        self.lock().read_delay = delay;
    }

    /// Makes each commit take this long. It takes effect at the end.
    pub fn delay_writes(&self, delay: Duration) {
        self.lock().commit_delay = delay;
    }

    /// How many commits have taken effect.
    pub fn commits(&self) -> u64 {
        self.lock().commits
    }

    pub(crate) fn without_delays(&self) -> Self {
        Self {
            skips_delays: true,
            ..self.clone()
        }
    }

    pub(crate) fn read_delay(&self) -> Duration {
        self.lock().read_delay
    }

    pub(crate) fn commit_delay(&self) -> Duration {
        self.lock().commit_delay
    }

    fn lock(&self) -> MutexGuard<'_, Memory> {
        crate::lock(&self.memory)
    }

    fn lock_after(&self, delay: Duration) -> MutexGuard<'_, Memory> {
        if !self.skips_delays {
            std::thread::sleep(delay);
        }
        self.lock()
    }

    fn read(&self) -> Result<MutexGuard<'_, Memory>, BackendError> {
        Some(self.lock_after(self.read_delay()))
            .filter(|memory| !memory.fails_reads)
            .ok_or_else(|| BackendError::failed("injected read fault"))
    }
}

impl Backend for MemoryBackend {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        Ok(self.read()?.values.get(key).cloned())
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        let memory = self.read()?;
        let range = (Bound::Included(prefix), Bound::Unbounded);
        let keys = memory.values.range::<str, _>(range).map(|(key, _)| key);
        Ok(keys
            .take_while(|key| key.starts_with(prefix))
            .cloned()
            .collect())
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        self.last_commit_applied = false;
        let mut memory = self.lock_after(self.commit_delay());
        if memory.fails_writes {
            return Err(BackendError::failed("injected write fault"));
        }
        for change in changes {
            if !change.allows(memory.values.get(change.key).map(Vec::as_slice)) {
                return Err(BackendError::Conflict(change.key.to_owned()));
            }
        }
        for change in changes {
            match change.value {
                Some(value) => memory.values.insert(change.key.to_owned(), value.to_vec()),
                None => memory.values.remove(change.key),
            };
        }
        memory.commits += 1;
        memory.watchers.retain(|it| it.strong_count() > 0);
        let mut watchers: Vec<_> = memory.watchers.iter().filter_map(Weak::upgrade).collect();
        let loses_reply = memory.loses_replies;
        drop(memory);

        self.last_commit_applied = true;
        watchers.retain(|it| (self.watcher.as_ref()).is_none_or(|own| !Arc::ptr_eq(own, it)));
        let keys: Vec<_> = changes.iter().map(|change| change.key).collect();
        watchers.iter().for_each(|watcher| watcher.changed(&keys));
        match loses_reply {
            true => Err(BackendError::failed("injected loss of a reply")),
            false => Ok(()),
        }
    }

    fn get_many(&mut self, keys: &[&str]) -> Result<Vec<Option<Vec<u8>>>, BackendError> {
        let memory = self.read()?;
        Ok((keys.iter().map(|key| memory.values.get(*key).cloned())).collect())
    }

    fn last_commit_applied(&mut self) -> Result<Option<bool>, BackendError> {
        self.read().map(|_| Some(self.last_commit_applied))
    }

    fn watch(&mut self, watcher: Watcher) -> Result<(), BackendError> {
        let watcher = Arc::downgrade(self.watcher.insert(Arc::new(watcher)));
        self.lock().watchers.push(watcher);
        Ok(())
    }
}

impl fmt::Debug for MemoryBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryBackend").finish_non_exhaustive()
    }
}
