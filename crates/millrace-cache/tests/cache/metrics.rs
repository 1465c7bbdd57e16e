use std::sync::{Arc, Mutex};

use futures::FutureExt;
use millrace_core::Source;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn each_lookup_counts_once() {
    let (_backend, _storage, cache) = restarted_with("a").await;
    assert_eq!(cache.metrics().get().hit_rate(), None);
    cache.get(&1).await;
    cache.get_or_fetch(&1, no_fetch).await.unwrap();
    cache.last_known(&1).await;
    cache.get(&2).await;
    let _ = (cache.get_or_fetch(&2, || async { Err(Fault::Offline) })).await;

    let metrics = cache.metrics().get();
    assert_eq!((metrics.hits, metrics.disk_hits, metrics.misses), (1, 1, 2));
    assert_eq!((metrics.fetches, metrics.failures), (1, 1));
    assert_eq!((metrics.entries, metrics.disk_entries), (1, 1));
    assert_eq!(metrics.hit_rate(), Some(0.5));
}

#[test]
fn a_listener_hears_each_hit_and_may_use_the_cache() {
    let (cache, heard) = (in_memory(), Arc::new(Mutex::new(Vec::new())));
    cache.insert(1, "a".to_owned());
    let (inner, log) = (cache.clone(), heard.clone());
    let _listening = cache.metrics().listen(move |metrics| {
        log.lock().unwrap().push((metrics.hits, metrics.entries));
        if metrics.hits == 2 {
            inner.invalidate(&1);
        }
    });
    for _ in 0..2 {
        assert_eq!(cache.get(&1).now_or_never(), Some(some("a")));
    }
    assert_eq!(*heard.lock().unwrap(), [(1, 1), (2, 1), (2, 0)]);
}

#[tokio::test(start_paused = true)]
async fn the_metrics_do_not_keep_the_cache_open() {
    let (_backend, storage, cache) = restarted_with("a").await;
    let metrics = cache.metrics();
    let last = metrics.get();
    drop(cache);
    assert_eq!(on_disk(&storage).get(&1).await, some("a"));
    assert_eq!(metrics.get(), last);
}
