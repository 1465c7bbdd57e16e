use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{Backend, BackendError, Change, MemoryBackend, Storage};
use millrace_test::secs;
use tokio::time::sleep;

use crate::support::*;

/// A disk with room for small commits only, which may say how much it has free.
struct NearlyFull(MemoryBackend, Option<u64>);

impl Backend for NearlyFull {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        self.0.get(key)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        self.0.keys(prefix)
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        let values = changes.iter().filter_map(|change| change.value);
        match values.map(<[u8]>::len).sum::<usize>() {
            ..1_000 => self.0.commit(changes),
            _ => Err(BackendError::failed("no space left")),
        }
    }

    fn free_bytes(&mut self) -> Option<u64> {
        self.1
    }
}

#[tokio::test]
async fn the_last_of_a_disk_is_left_to_the_app() {
    for (free, is_stored) in [(16 << 20, false), (17 << 20, true)] {
        let backend = MemoryBackend::new();
        let storage = Storage::options().open_with(NearlyFull(backend.clone(), Some(free)));
        on_disk(storage.as_ref().unwrap()).insert(1, "a".to_owned());
        storage.unwrap().flush().await.unwrap();
        assert_eq!(committed_bytes(&backend) > 0, is_stored);
    }
}

#[tokio::test]
async fn an_entry_that_does_not_fit_on_the_disk_costs_the_app_nothing() {
    let (backend, (reports, _guard)) = (MemoryBackend::new(), Reports::start());
    let storage = Storage::options().open_with(NearlyFull(backend.clone(), None));
    let storage = storage.unwrap();
    let cache = on_disk(&storage);
    cache.insert(1, "old".to_owned());
    storage.flush().await.unwrap();

    cache.insert(1, "x".repeat(5_000));
    storage.put("draft", &7).unwrap();
    storage.flush().await.unwrap();

    let next = simulated(&backend.after_crash());
    assert_eq!(next.get("draft").unwrap(), Some(7));
    assert_eq!(on_disk(&next).last_known(&1).await, None);
    assert_eq!(cache.get(&1).await, Some("x".repeat(5_000)));
    let metrics = cache.metrics().get();
    assert_eq!((metrics.disk_errors, metrics.disk_bytes), (1, 0));
    reports.expect_one("texts cache: a cached entry could not be stored: the back end failed");
}

#[tokio::test(start_paused = true)]
async fn nothing_piles_up_while_the_disk_fails_and_storing_resumes_after() {
    let (backend, (reports, _guard)) = (MemoryBackend::new(), Reports::start());
    let storage = simulated(&backend);
    let cache = within(&storage, 500);
    backend.fail_writes(true);
    for key in 0..50 {
        cache.insert(key, "a".to_owned());
    }
    storage.flush().await.unwrap();
    reports.expect_one("cached entries could not be stored");

    backend.fail_writes(false);
    sleep(secs(5)).await;
    assert_eq!(backend.commits(), 0);
    cache.insert(1, "b".to_owned());
    storage.flush().await.unwrap();
    assert_eq!(after_kill(&backend).get(&1).await, some("b"));
}

#[tokio::test(start_paused = true)]
async fn an_invalidation_that_cannot_be_stored_fails_the_flush_and_is_retried() {
    let (backend, storage, cache) = restarted_with("a").await;
    backend.fail_writes(true);
    cache.invalidate(&1);
    assert!(storage.flush().await.is_err());
    assert_eq!(cache.last_known(&1).await, None);
    backend.fail_writes(false);
    sleep(secs(2)).await;
    assert_eq!(after_kill(&backend).last_known(&1).await, None);
}

#[tokio::test(start_paused = true)]
async fn a_write_that_failed_yet_took_effect_cannot_outlive_an_invalidation() {
    let (backend, (reports, _guard)) = (MemoryBackend::new(), Reports::start());
    let storage = simulated(&backend);
    let cache = on_disk(&storage);
    backend.lose_replies(true);
    cache.insert(1, "a".to_owned());
    storage.flush().await.unwrap();
    reports.expect_one("could not be stored");
    backend.lose_replies(false);

    cache.invalidate(&1);
    storage.flush().await.unwrap();
    assert_eq!(after_kill(&backend).last_known(&1).await, None);
}

#[tokio::test(start_paused = true)]
async fn a_failed_read_is_a_reported_miss_and_the_record_stays() {
    let (reports, _guard) = Reports::start();
    let (backend, storage, cache) = restarted_with("a").await;
    backend.fail_reads(true);
    assert_eq!(cache.get(&1).await, None);
    reports.expect_one("a cached entry could not be read");
    let opened = Texts::builder().open(&storage, Disk::new("other", 100));
    assert!(opened.unwrap_err().to_string().contains("read fault"));

    backend.fail_reads(false);
    assert_eq!(cache.get(&1).await, some("a"));
}

#[tokio::test(start_paused = true)]
async fn a_value_that_would_not_read_back_is_kept_in_memory_only() {
    let (reports, _guard) = Reports::start();
    let storage = simulated(&MemoryBackend::new());
    let open = || Cache::<u32, f64, ()>::builder().open(&storage, Disk::new("rates", 1_000));
    let cache = open().unwrap();
    cache.insert(1, 2.5);
    storage.flush().await.unwrap();
    cache.insert(1, f64::INFINITY);
    reports.expect_one("would not read back exactly");
    assert_eq!(cache.get(&1).await, Some(f64::INFINITY));
    storage.flush().await.unwrap();
    drop(cache);
    assert_eq!(open().unwrap().last_known(&1).await, None);
}

#[tokio::test(start_paused = true)]
async fn a_key_that_would_come_back_as_another_is_kept_in_memory_only() {
    #[derive(Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
    struct Request {
        page: u32,
        #[serde(skip)]
        user: Option<u32>,
    }
    let request = |user| Request { page: 1, user };
    let (reports, _guard) = Reports::start();
    let storage = simulated(&MemoryBackend::new());
    let open = || Cache::<Request, u8, ()>::builder().open(&storage, Disk::new("pages", 1_000));
    open().unwrap().insert(request(Some(7)), 42);
    assert_eq!(open().unwrap().get(&request(None)).await, None);
    reports.expect_one("would not read back exactly");
}
