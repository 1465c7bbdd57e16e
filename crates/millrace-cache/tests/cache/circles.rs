//! Fetches that need each other.

use std::hash::Hash;
use std::sync::Arc;

use futures::future::{BoxFuture, join_all};
use millrace_cache::Cache;
use millrace_test::{ms, secs};
use tokio::sync::Barrier;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use crate::support::*;

trait Key: Clone + Eq + Hash + Send + Sync + 'static {}

impl<K: Clone + Eq + Hash + Send + Sync + 'static> Key for K {}

type Ring<K> = Arc<Vec<(Cache<K, (), ()>, K)>>;
type Pending<T> = BoxFuture<'static, T>;

/// Asks for one key of the ring, whose fetch asks for the next once `pause` is over.
fn ask_round<K: Key>(ring: Ring<K>, at: usize, pause: Pending<()>) -> Pending<Result<(), ()>> {
    Box::pin(async move {
        let ((cache, key), rest) = (&ring[at % ring.len()], ring.clone());
        let fetch = async move {
            pause.await;
            ask_round(rest, at + 1, Box::pin(async {})).await
        };
        cache.get_or_fetch(key, || fetch).await
    })
}

/// Starts every fetch of the ring apart, and returns each caller's panic.
async fn panics_of<K: Key>(
    ring: Vec<(Cache<K, (), ()>, K)>,
    pause: impl Fn(u64) -> Pending<()>,
) -> Vec<String> {
    let ring = Arc::new(ring);
    let start = |at| tokio::spawn(ask_round(ring.clone(), at, pause(at as u64)));
    let callers: Vec<JoinHandle<_>> = (0..ring.len()).map(start).collect();
    let ended = timeout(secs(3600), join_all(callers)).await.unwrap();
    let panics = ended.into_iter().map(|it| it.unwrap_err().into_panic());
    panics.map(|panic| *panic.downcast().unwrap()).collect()
}

#[tokio::test(start_paused = true)]
async fn fetches_that_began_apart_panic_with_their_keys_whether_or_not_they_have_stalled() {
    for delay in [ms(10), secs(60)] {
        let cache = Cache::builder().build();
        let ring = [1, 2, 3].map(|key| (cache.clone(), key)).into();
        let panics = panics_of(ring, |at| Box::pin(sleep(delay + ms(at)))).await;
        for panic in &panics {
            let circles = ["1 -> 2 -> 3 -> 1", "2 -> 3 -> 1 -> 2", "3 -> 1 -> 2 -> 3"];
            assert!(circles.iter().any(|it| panic.contains(it)), "{panic}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_circle_is_found_across_caches_and_names_keys_that_are_not_debug() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Page(&'static str, u8);
    let ring = [Page("posts", 255), Page("users", 7)].map(|key| (Cache::builder().build(), key));
    let panics = panics_of(ring.into(), |at| Box::pin(sleep(ms(10 + at)))).await;
    let keys = r#"("posts", 255) -> ("users", 7) -> ("posts", 255)"#;
    assert!(panics[1].contains(keys), "{panics:?}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn threads_that_close_a_circle_at_once_all_hear_of_it() {
    for _ in 0..20 {
        let (cache, barrier) = (Cache::builder().build(), Arc::new(Barrier::new(4)));
        let pause = |_| -> Pending<()> {
            let barrier = barrier.clone();
            Box::pin(async move { _ = barrier.wait().await })
        };
        let panics = panics_of((0..4).map(|key| (cache.clone(), key)).collect(), pause).await;
        assert!(panics.iter().all(|it| it.contains("would wait for itself")));
    }
}

#[tokio::test(start_paused = true)]
async fn a_fetch_may_ask_for_the_key_of_one_that_has_stopped_waiting_for_it() {
    let cache = in_memory();
    let (middle, inner) = (cache.clone(), cache.clone());
    let back = async move {
        sleep(ms(20)).await;
        inner.get_or_fetch(&1, no_fetch).await
    };
    let fetch = async move {
        let _ = timeout(ms(10), middle.get_or_fetch(&2, || back)).await;
        after(ms(30), ok("a")).await
    };
    assert_eq!(cache.get_or_fetch(&1, || fetch).await, ok("a"));
    assert_eq!(cache.get_or_fetch(&2, no_fetch).await, ok("a"));
}
