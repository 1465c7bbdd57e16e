//! A slow or stalled disk is only a miss.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::FutureExt;
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{Backend, BackendError, Change, MemoryBackend, Storage};
use millrace_test::{ms, secs};
use tokio::time::{sleep, timeout};

use crate::support::*;

const KEYS: u32 = 40;

/// A cache whose entries are on disk and never in memory.
async fn stocked(storage: &Storage) -> Texts {
    let builder = Cache::builder().max_entries(0);
    let cache = builder.open(storage, Disk::new("texts", 1 << 20)).unwrap();
    (0..KEYS).for_each(|key| cache.insert(key, "stored".to_owned()));
    storage.flush().await.unwrap();
    cache
}

#[tokio::test(start_paused = true)]
async fn callers_that_keep_giving_up_get_to_their_fetch() {
    let rows = [
        // The disk's delay, the callers' limit, the pause between them, and how many time out.
        (secs(3600), secs(10), Duration::ZERO, 1),
        (secs(20), secs(10), Duration::ZERO, 1),
        (ms(500), ms(100), Duration::ZERO, 10),
        (secs(3600), secs(10), secs(3600), 3),
    ];
    for (delay, limit, pause, expected) in rows {
        for keys in [1, KEYS] {
            let backend = MemoryBackend::new();
            let storage = simulated(&backend);
            let (cache, mut timeouts) = (stocked(&storage).await, 0);
            backend.delay_reads(delay);
            for key in (0..KEYS).map(|turn| turn % keys) {
                let asking = cache.get_or_fetch(&key, || async { ok("fetched") });
                timeouts += u32::from(timeout(limit, asking).await.is_err());
                storage.flush().await.unwrap();
                sleep(pause).await;
            }
            assert_eq!(timeouts, expected, "{delay:?}, {limit:?}, {keys} keys");
            assert_eq!(
                cache.metrics().get().disk_errors,
                u64::from(KEYS - expected)
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_patient_callers_read_does_not_hold_up_those_who_share_it() {
    let backend = MemoryBackend::new();
    let cache = stocked(&simulated(&backend)).await;
    backend.delay_reads(secs(20));
    let patient = ask(&cache, 1, std::future::pending()).await;
    assert!(timeout(secs(2), cache.get(&1)).await.is_err());
    assert_eq!(timeout(secs(2), cache.get(&1)).await, Ok(None));
    assert_eq!(patient.await.unwrap(), ok("stored"));
}

#[tokio::test(start_paused = true)]
async fn a_disk_that_answers_again_is_waited_for_again() {
    let backend = MemoryBackend::new();
    let cache = stocked(&simulated(&backend)).await;
    backend.delay_reads(secs(3600));
    assert!(timeout(secs(5), cache.get(&1)).await.is_err());
    assert_eq!(cache.get(&1).await, None);
    for delay in [ms(5), secs(5)] {
        backend.delay_reads(delay);
        assert_eq!(cache.get(&1).await, some("stored"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_burst_of_cancelled_callers_does_not_count_against_the_disk() {
    let backend = MemoryBackend::new();
    let cache = stocked(&simulated(&backend)).await;
    backend.delay_reads(ms(200));
    let keys = Vec::from_iter(0..KEYS);
    let burst = futures::future::join_all(keys.iter().map(|key| cache.get(key)));
    assert!(timeout(ms(100), burst).await.is_err());
    assert_eq!(cache.get(&1).await, some("stored"));
}

/// A disk whose reads wait while the lock is held.
struct Gated(MemoryBackend, Arc<Mutex<()>>);

impl Backend for Gated {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        drop(self.1.lock());
        self.0.get(key)
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        self.0.commit(changes)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        self.0.keys(prefix)
    }
}

#[test]
fn reads_hold_no_thread_of_the_blocking_pool() {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder
        .enable_time()
        .max_blocking_threads(1)
        .build()
        .unwrap();
    let gate = Arc::new(Mutex::new(()));
    let options = Storage::options().timeout(secs(3600));
    let storage = options.open_with(Gated(MemoryBackend::new(), gate.clone()));
    let cache = runtime.block_on(stocked(&storage.unwrap()));

    let (shut, keys) = (gate.lock(), Vec::from_iter(0..KEYS));
    let mut reads = futures::future::join_all(keys.iter().map(|key| cache.get(key)));
    let other_work = runtime.block_on(async {
        assert_eq!((&mut reads).now_or_never(), None);
        timeout(secs(20), tokio::task::spawn_blocking(|| ())).await
    });
    drop(shut);
    assert_eq!(runtime.block_on(reads), vec![some("stored"); keys.len()]);
    assert!(other_work.is_ok(), "the pool's only thread was taken");
}
