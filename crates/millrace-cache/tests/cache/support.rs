use std::sync::{Arc, Mutex};
use std::time::Duration;

use millrace_cache::{Cache, Disk};
use millrace_core::{Failure, Observer, ObserverGuard, SourceInfo, observe_thread};
use millrace_hydrate::{Backend, MemoryBackend, Storage};
use millrace_test::secs;
use tokio::task::JoinHandle;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fault {
    Offline,
}

pub(crate) type Answer = Result<String, Fault>;
pub(crate) type Texts = Cache<u32, String, Fault>;

pub(crate) const TTL: Duration = secs(60);
/// What the records of [`on_disk`] are called.
pub(crate) const RECORDS: &str = "millrace.cache.texts";

pub(crate) fn in_memory() -> Texts {
    Cache::builder().ttl(TTL).build()
}

pub(crate) fn on_disk(storage: &Storage) -> Texts {
    within(storage, 1 << 20)
}

pub(crate) fn within(storage: &Storage, bytes: usize) -> Texts {
    let disk = Disk::new("texts", bytes);
    Cache::builder().ttl(TTL).open(storage, disk).unwrap()
}

pub(crate) fn simulated(backend: &MemoryBackend) -> Storage {
    Storage::options().open_simulated(backend).unwrap()
}

/// A cache that has just started, with `text` on disk under key 1.
pub(crate) async fn restarted_with(text: &str) -> (MemoryBackend, Storage, Texts) {
    let backend = MemoryBackend::new();
    let storage = simulated(&backend);
    on_disk(&storage).insert(1, text.to_owned());
    storage.flush().await.unwrap();
    let cache = on_disk(&storage);
    (backend, storage, cache)
}

/// The cache that the next start would have, if the process were killed now.
pub(crate) fn after_kill(backend: &MemoryBackend) -> Texts {
    on_disk(&simulated(&backend.after_crash()))
}

/// The size of the cache's records that are committed.
pub(crate) fn committed_bytes(backend: &MemoryBackend) -> usize {
    let mut copy = backend.after_crash();
    let keys = copy.keys("state/millrace.cache.").unwrap();
    (keys.iter().map(|key| copy.get(key).unwrap().unwrap().len())).sum()
}

pub(crate) fn ok(text: &str) -> Answer {
    Ok(text.to_owned())
}

pub(crate) fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

pub(crate) async fn after(delay: Duration, answer: Answer) -> Answer {
    tokio::time::sleep(delay).await;
    answer
}

pub(crate) fn no_fetch() -> std::future::Ready<Answer> {
    panic!("nothing should have been fetched")
}

/// Asks in a task of its own, and returns once that is waiting.
pub(crate) async fn ask(
    cache: &Texts,
    key: u32,
    fetch: impl Future<Output = Answer> + Send + 'static,
) -> JoinHandle<Answer> {
    let cache = cache.clone();
    let caller = tokio::spawn(async move { cache.get_or_fetch(&key, || fetch).await });
    tokio::task::yield_now().await;
    caller
}

/// The errors of the caches that this thread makes while the guard lives.
#[derive(Clone, Default)]
pub(crate) struct Reports(Arc<Mutex<Vec<String>>>);

impl Reports {
    pub(crate) fn start() -> (Self, ObserverGuard) {
        let reports = Self::default();
        (reports.clone(), observe_thread(reports))
    }

    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }

    #[track_caller]
    pub(crate) fn expect_one(&self, words: &str) {
        let reports = self.take();
        let is_it = matches!(&reports[..], [report] if report.contains(words));
        assert!(is_it, "wanted one report of {words:?}, not {reports:#?}");
    }
}

impl Observer for Reports {
    fn on_error(&self, source: &SourceInfo, failure: &Failure) {
        self.0.lock().unwrap().push(format!("{source}: {failure}"));
    }
}
