use std::fmt::Debug;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use millrace_core::{Failure, Observer, ObserverGuard, Source, SourceInfo, observe_thread};
use millrace_hydrate::{
    Address, Key, MemoryBackend, Record, Storage, StorageError, StorageErrorKind, StorageOptions,
};
use serde::de::DeserializeOwned;

pub(crate) const HOUR: Duration = Duration::from_secs(3600);

/// Options under which nothing is written before a flush or a drop.
pub(crate) fn manual() -> StorageOptions {
    Storage::options().write_delay(HOUR)
}

pub(crate) fn open(disk: &MemoryBackend) -> Storage {
    manual().open_with(disk.clone()).unwrap()
}

pub(crate) fn fresh() -> (MemoryBackend, Storage) {
    let disk = MemoryBackend::new();
    let storage = open(&disk);
    (disk, storage)
}

pub(crate) fn holding(key: &str, record: &Record) -> (MemoryBackend, Storage) {
    let (disk, storage) = fresh();
    storage
        .rewrite([(Address::current(key), Some(record.clone()))])
        .unwrap();
    (disk, storage)
}

/// What a restart after a crash would find.
pub(crate) fn stored<T: DeserializeOwned>(disk: &MemoryBackend, key: impl Into<Key>) -> Option<T> {
    open(&disk.after_crash()).get(key.into()).unwrap()
}

pub(crate) fn record_at(disk: &MemoryBackend, address: &Address) -> Option<Record> {
    open(&disk.after_crash()).record(address).unwrap()
}

#[track_caller]
pub(crate) fn assert_fails<T: Debug>(
    result: Result<T, StorageError>,
    kind: StorageErrorKind,
    phrases: &[&str],
) -> String {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert_eq!(error.kind(), kind, "{message}");
    for phrase in phrases {
        assert!(message.contains(phrase), "{phrase:?} is not in {message:?}");
    }
    message
}

/// Waits for another thread or process. The limit only keeps a failure from hanging.
#[track_caller]
pub(crate) fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed().as_secs() < 300, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[track_caller]
pub(crate) fn wait_for<S: PartialEq>(source: &impl Source<State = S>, state: S) {
    wait_until(|| source.with(|present| *present == state));
}

/// Flushes until the back end works again. No other error may come meanwhile.
#[track_caller]
pub(crate) fn flush_until_stored(storage: &Storage) {
    let has_failed = |error: &StorageError| assert_eq!(error.kind(), StorageErrorKind::Backend);
    wait_until(|| storage.flush_blocking().inspect_err(has_failed).is_ok());
}

/// Collects the storage errors of the sources that this thread creates.
#[derive(Default)]
pub(crate) struct Reports(Mutex<Vec<StorageError>>);

impl Reports {
    pub(crate) fn collect() -> (Arc<Self>, ObserverGuard) {
        let reports = Arc::new(Self::default());
        (reports.clone(), observe_thread(reports))
    }

    pub(crate) fn messages(&self) -> Vec<String> {
        let errors = self.0.lock().unwrap();
        errors.iter().map(StorageError::to_string).collect()
    }

    pub(crate) fn kinds(&self) -> Vec<StorageErrorKind> {
        self.0
            .lock()
            .unwrap()
            .iter()
            .map(StorageError::kind)
            .collect()
    }
}

impl Observer for Reports {
    fn on_error(&self, _: &SourceInfo, failure: &Failure) {
        self.0
            .lock()
            .unwrap()
            .extend(failure.downcast_ref().cloned());
    }
}
