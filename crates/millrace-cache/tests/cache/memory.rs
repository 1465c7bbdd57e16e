use std::sync::{Arc, OnceLock};
use std::time::Duration;

use millrace_cache::Cache;
use millrace_core::Source;
use millrace_test::{ms, secs};
use tokio::time::sleep;

use crate::support::*;

async fn keys_held(cache: &Texts) -> Vec<u32> {
    let mut keys = Vec::new();
    for key in 0..10 {
        keys.extend(cache.get(&key).await.map(|_| key));
    }
    keys
}

fn of_ten_bytes() -> Texts {
    (Cache::builder().max_bytes(10, |_, text: &String| text.len())).build()
}

#[tokio::test]
async fn the_entry_used_longest_ago_makes_room() {
    let cache: Texts = Cache::builder().max_entries(3).build();
    (1..=3).for_each(|key| cache.insert(key, String::new()));
    cache.get(&1).await;
    cache.insert(4, String::new());
    assert_eq!(keys_held(&cache).await, [1, 3, 4]);
    assert_eq!(cache.metrics().get().evictions, 1);
}

#[tokio::test]
async fn a_heavy_entry_evicts_as_many_as_it_must() {
    let cache = of_ten_bytes();
    (1..=3).for_each(|key| cache.insert(key, "abc".to_owned()));
    cache.insert(4, "seven..".to_owned());
    assert_eq!(keys_held(&cache).await, [3, 4]);
    assert_eq!(cache.metrics().get().bytes, 10);
}

#[tokio::test]
async fn a_value_over_the_whole_budget_is_returned_and_displaces_only_its_own_old_one() {
    let cache = of_ten_bytes();
    (1..=2).for_each(|key| cache.insert(key, "abc".to_owned()));
    let fetched = cache.refresh(&1, || async { ok("eleven.....") }).await;
    assert_eq!(fetched, ok("eleven....."));
    assert_eq!(keys_held(&cache).await, [2]);
    assert_eq!(cache.metrics().get().oversized, 1);
}

#[test]
fn every_cache_is_bounded() {
    let entries_kept = |cache: Texts| {
        (0..2_000).for_each(|key| cache.insert(key, String::new()));
        cache.metrics().get().entries
    };
    assert_eq!(entries_kept(Cache::builder().build()), 1_000);
    assert_eq!(entries_kept(of_ten_bytes()), 10);
    assert_eq!(entries_kept(Cache::builder().max_entries(0).build()), 0);
    let vast = Cache::builder().max_bytes(usize::MAX, |_, _| usize::MAX / 2);
    assert_eq!(entries_kept(vast.build()), 2);
}

#[tokio::test(start_paused = true)]
async fn a_value_expires_exactly_one_ttl_after_its_fetch_ended() {
    let cache = in_memory();
    let fetched = cache.get_or_fetch(&1, || after(secs(5), ok("old"))).await;
    sleep(TTL - ms(1)).await;
    assert_eq!(cache.get_or_fetch(&1, no_fetch).await, fetched);
    sleep(ms(1)).await;
    assert_eq!(cache.get(&1).await, None);
    let again = cache.get_or_fetch(&1, || async { ok("new") }).await;
    assert_eq!(again, ok("new"));
}

#[tokio::test(start_paused = true)]
async fn the_shortest_and_longest_times_to_live_mean_what_they_say() {
    for (ttl, expected) in [(Duration::ZERO, None), (Duration::MAX, some("a"))] {
        let cache: Texts = Cache::builder().ttl(ttl).build();
        cache.insert(1, "a".to_owned());
        assert_eq!(cache.get(&1).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn an_expired_value_outlasts_a_failed_fetch_but_not_an_invalidation() {
    let cache = in_memory();
    cache.insert(1, "old".to_owned());
    assert!(cache.last_known(&1).await.unwrap().is_fresh);
    sleep(secs(90)).await;
    let failed = cache.get_or_fetch(&1, || async { Err(Fault::Offline) });
    assert_eq!(failed.await, Err(Fault::Offline));

    let known = cache.last_known(&1).await.unwrap();
    assert_eq!((known.age, known.is_fresh), (Some(secs(90)), false));
    assert_eq!(known.value, "old");
    cache.invalidate(&1);
    assert_eq!(cache.last_known(&1).await, None);
}

#[test]
fn a_value_may_use_the_cache_when_it_is_cloned_weighed_or_dropped() {
    #[derive(Default)]
    struct Meddler(Arc<OnceLock<Cache<u32, Meddler, ()>>>);
    impl Meddler {
        fn meddle(&self) {
            self.0.get().unwrap().invalidate(&99);
        }
    }
    impl Clone for Meddler {
        fn clone(&self) -> Self {
            self.meddle();
            Self(self.0.clone())
        }
    }
    impl Drop for Meddler {
        fn drop(&mut self) {
            self.meddle();
        }
    }

    let value = Meddler::default();
    let weigh = |_: &u32, value: &Meddler| {
        value.meddle();
        1
    };
    let cache = (value.0).get_or_init(|| Cache::builder().max_bytes(2, weigh).build());
    for key in [1, 1, 2, 3] {
        cache.insert(key, value.clone());
    }
    assert!(futures::executor::block_on(cache.get(&3)).is_some());
    cache.invalidate(&3);
    cache.clear();
    assert_eq!(Arc::strong_count(&value.0), 1);
}
