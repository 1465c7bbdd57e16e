use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use futures::FutureExt;
use futures::future::join_all;
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage};
use tokio::task::yield_now;

const KEYS: usize = 8;
const STEPS: u64 = 1_500;

type Versions = Cache<usize, u64, ()>;

/// What the server holds for a key, and the latest version whose invalidation has returned.
#[derive(Default)]
struct Truth {
    current: AtomicU64,
    announced: AtomicU64,
}

fn open(storage: &Storage) -> Versions {
    let builder = Cache::builder().max_entries(3);
    builder.open(storage, Disk::new("versions", 400)).unwrap()
}

async fn hammer(cache: Versions, truths: Arc<[Truth; KEYS]>, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..STEPS {
        let (key, fails, server) = (random.usize(..KEYS), random.u8(..9) == 0, truths.clone());
        let (truth, floor) = (&truths[key], truths[key].announced.load(SeqCst));
        let asking = cache.get_or_fetch(&key, || async move {
            let version = server[key].current.load(SeqCst);
            yield_now().await;
            if fails { Err(()) } else { Ok(version) }
        });
        let seen = match random.u8(..10) {
            0 | 1 => {
                let version = truth.current.fetch_add(1, SeqCst) + 1;
                cache.invalidate(&key);
                truth.announced.fetch_max(version, SeqCst);
                None
            }
            2 => asking.now_or_never().and_then(Result::ok),
            3 => cache.last_known(&key).await.map(|known| known.value),
            _ => asking.await.ok(),
        };
        assert!(seen.is_none_or(|version| version >= floor));
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn no_thread_ever_sees_a_value_from_before_an_invalidation() {
    let backend = MemoryBackend::new();
    let options = Storage::options().write_delay(Duration::ZERO);
    let storage = options.open_with(backend.clone()).unwrap();
    let (cache, truths) = (open(&storage), Arc::<[Truth; KEYS]>::default());
    let _listening = cache.metrics().listen(|_| {});

    let tasks = (0..6).map(|seed| tokio::spawn(hammer(cache.clone(), truths.clone(), seed)));
    join_all(tasks).await.into_iter().for_each(Result::unwrap);
    storage.flush().await.unwrap();

    let metrics = cache.metrics().get();
    assert!(metrics.entries <= 3 && metrics.disk_bytes <= 400);
    assert!(metrics.hits > 0 && metrics.disk_hits > 0 && metrics.disk_errors == 0);
    let next = open(&Storage::options().open_with(backend.after_crash()).unwrap());
    for (key, truth) in truths.iter().enumerate() {
        let stored = next.get(&key).await;
        assert!(stored.is_none_or(|version| version == truth.current.load(SeqCst)));
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn threads_that_race_for_a_key_fetch_it_once() {
    let cache: Versions = Cache::builder().build();
    let tasks = (0..6).map(|_| {
        let cache = cache.clone();
        tokio::spawn(async move {
            for key in 0..500 {
                let fetched = cache.get_or_fetch(&key, || async move { Ok(key as u64) });
                assert_eq!(fetched.await, Ok(key as u64));
            }
        })
    });
    join_all(tasks).await.into_iter().for_each(Result::unwrap);
    let metrics = cache.metrics().get();
    assert_eq!(metrics.fetches, 500);
    assert_eq!(metrics.hits + metrics.misses, 3_000);
}
