//! A memory hit through a repository's call, against moka's sync and future caches.
//!
//! All have the same capacity, time to live, keys, values and hasher (the standard library's), and
//! count as their fetch one that can fail. moka runs under both of its eviction policies, and the
//! fastest of the four is the peer. Its deferred housekeeping runs when it chooses to.

use std::hash::Hash;
use std::hint::black_box;
use std::process::ExitCode;
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

use bench_harness::{Contender, Suite, measure};
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage};
use moka::policy::EvictionPolicy;

const CAPACITY: usize = 10_000;
const TTL: Duration = Duration::from_secs(3_600);
const HITS: usize = 100_000;
const ROUNDS: usize = 15;

type Value = Arc<String>;

trait Key: Clone + Eq + Hash + Send + Sync + 'static {}

impl<K: Clone + Eq + Hash + Send + Sync + 'static> Key for K {}

fn main() -> ExitCode {
    let mut suite = Suite::from_args();
    let numbers: Vec<u64> = (0..5_000).collect();
    let paths: Vec<_> = (numbers.iter().map(|id| format!("/articles/{id}/comments"))).collect();
    for (threads, on) in [(1, "one thread"), (2, "two threads")] {
        let case = |keys| format!("memory hit, {keys}, {on}");
        hits(&mut suite, &case("one hot key"), &numbers[..1], threads);
        hits(&mut suite, &case("5,000 numbers"), &numbers, threads);
        hits(&mut suite, &case("5,000 strings"), &paths, threads);
    }
    extras(&suite, &numbers);
    suite.finish()
}

fn hits<K: Key>(suite: &mut Suite, case: &str, keys: &[K], threads: usize) {
    if !suite.wants(case) {
        return;
    }
    let cache = Cache::builder().max_entries(CAPACITY).ttl(TTL).build();
    let sides = vec![
        ours("millrace", cache, value(), keys, threads),
        moka_sync("moka sync", EvictionPolicy::tiny_lfu(), keys, threads),
        moka_sync("moka sync (LRU)", EvictionPolicy::lru(), keys, threads),
        moka_future("moka future", EvictionPolicy::tiny_lfu(), keys, threads),
        moka_future("moka future (LRU)", EvictionPolicy::lru(), keys, threads),
    ];
    suite.compare(case, 1.0, ROUNDS, sides);
}

/// What the features that moka lacks add to a hit. These have no peer, and so no limit.
fn extras(suite: &Suite, keys: &[u64]) {
    let case = "memory hit, with a disk layer or a listener";
    if !suite.wants(case) {
        return;
    }
    let builder = || Cache::builder().max_entries(CAPACITY).ttl(TTL);
    let storage = Storage::options().open_with(MemoryBackend::new()).unwrap();
    let layered = builder().open(&storage, Disk::new("bench", 1 << 20));
    let followed = builder().build();
    let _listening = followed.metrics().listen(|metrics| {
        black_box(metrics);
    });
    let sides = vec![
        ours("plain", builder().build(), 7_u64, keys, 1),
        ours("disk layer", layered.unwrap(), 7, keys, 1),
        ours("listener on the metrics", followed, 7, keys, 1),
    ];
    storage.flush_blocking().unwrap();
    measure(case, ROUNDS, sides);
}

fn value() -> Value {
    Arc::new("millrace".repeat(16))
}

fn ours<'a, K: Key, V: Clone + Send + Sync + 'static>(
    name: &'a str,
    cache: Cache<K, V, ()>,
    value: V,
    keys: &'a [K],
    threads: usize,
) -> Contender<'a> {
    keys.iter()
        .for_each(|key| cache.insert(key.clone(), value.clone()));
    side(name, keys, threads, async move |key| {
        black_box(cache.get_or_fetch(key, || async { Err(()) }).await).is_ok()
    })
}

fn moka_sync<'a, K: Key>(
    name: &'a str,
    policy: EvictionPolicy,
    keys: &'a [K],
    threads: usize,
) -> Contender<'a> {
    let builder = moka::sync::CacheBuilder::new(CAPACITY as u64).time_to_live(TTL);
    let (cache, value) = (builder.eviction_policy(policy).build(), value());
    keys.iter()
        .for_each(|key| cache.insert(key.clone(), value.clone()));
    cache.run_pending_tasks();
    side(name, keys, threads, async move |key| {
        black_box(cache.try_get_with_by_ref(key, || Err(()))).is_ok()
    })
}

fn moka_future<'a, K: Key>(
    name: &'a str,
    policy: EvictionPolicy,
    keys: &'a [K],
    threads: usize,
) -> Contender<'a> {
    let builder = moka::future::CacheBuilder::new(CAPACITY as u64).time_to_live(TTL);
    let (cache, value) = (builder.eviction_policy(policy).build(), value());
    block_on(async {
        for key in keys {
            cache.insert(key.clone(), value.clone()).await;
        }
        cache.run_pending_tasks().await;
    });
    side(name, keys, threads, async move |key| {
        black_box(cache.try_get_with_by_ref(key, async { Err(()) }).await).is_ok()
    })
}

/// Each thread makes [`HITS`] lookups in a scattered order. A round lasts from the first thread's
/// start to the last one's end.
fn side<'a, K: Key>(
    name: &'a str,
    keys: &'a [K],
    threads: usize,
    is_hit: impl AsyncFn(&K) -> bool + Sync + 'a,
) -> Contender<'a> {
    let order = move |thread: usize| -> Vec<&K> {
        let index = |step: usize| (step * 2_741 + thread * 1_237) % keys.len();
        (0..HITS).map(|step| &keys[index(step)]).collect()
    };
    Contender::self_timed(name, HITS, move || {
        let (barrier, is_hit) = (&Barrier::new(threads), &is_hit);
        let run = |order: Vec<&K>| {
            block_on(async {
                barrier.wait();
                let start = Instant::now();
                for key in order {
                    assert!(is_hit(key).await, "{name} missed");
                }
                (start, Instant::now())
            })
        };
        let (starts, ends): (Vec<_>, Vec<_>) = std::thread::scope(|scope| {
            let spawn = |thread| scope.spawn(move || run(order(thread)));
            let running: Vec<_> = (0..threads).map(spawn).collect();
            running.into_iter().map(|it| it.join().unwrap()).unzip()
        });
        *ends.iter().max().unwrap() - *starts.iter().min().unwrap()
    })
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.unwrap().block_on(future)
}
