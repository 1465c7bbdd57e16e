//! Nothing that began before a clear or an invalidation fills the cache after it.

use std::sync::{Arc, Mutex};

use futures::FutureExt;
use millrace_cache::Cache;
use millrace_core::Source;
use millrace_test::ms;
use tokio::time::sleep;

use crate::support::*;

const FORGETTINGS: [fn(&Texts); 2] = [|cache| cache.clear(), |cache| cache.invalidate(&1)];

#[tokio::test(start_paused = true)]
async fn calls_that_were_reading_the_disk_share_a_fetch_that_fills_neither_layer() {
    for forget in FORGETTINGS {
        let (backend, storage, cache) = restarted_with("old").await;
        backend.delay_reads(ms(5));
        let mut callers = Vec::new();
        for _ in 0..50 {
            callers.push(ask(&cache, 1, after(ms(30), ok("first user's"))).await);
        }
        forget(&cache);
        for caller in callers {
            assert_eq!(caller.await.unwrap(), ok("first user's"));
        }
        storage.flush().await.unwrap();
        let metrics = cache.metrics().get();
        assert_eq!((metrics.fetches, metrics.entries), (1, 0));
        assert_eq!(committed_bytes(&backend), 0);
    }
}

#[tokio::test(start_paused = true)]
async fn a_later_caller_does_not_join_the_fetch_of_one_that_was_reading_the_disk() {
    for forget in FORGETTINGS {
        let (backend, _storage, cache) = restarted_with("old").await;
        backend.delay_reads(ms(5));
        let first = ask(&cache, 1, after(ms(30), ok("first user's"))).await;
        forget(&cache);
        sleep(ms(10)).await;
        let second = cache.get_or_fetch(&1, || after(ms(1), ok("second user's")));
        assert_eq!(second.await, ok("second user's"));
        assert_eq!(first.await.unwrap(), ok("first user's"));
        assert_eq!(cache.get(&1).await, some("second user's"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_waiter_that_starts_again_after_a_panic_is_still_from_before() {
    for forget in FORGETTINGS {
        let cache = in_memory();
        let doomed = after(ms(30), ok("")).map(|_| panic!("bad parser"));
        let _first = ask(&cache, 1, doomed).await;
        let waiter = ask(&cache, 1, async { ok("old") }).await;
        forget(&cache);
        assert_eq!(waiter.await.unwrap(), ok("old"));
        assert_eq!(cache.last_known(&1).await, None);
    }
}

#[tokio::test]
async fn a_value_that_was_being_weighed_is_not_stored() {
    for (forget, is_fetched) in FORGETTINGS
        .into_iter()
        .flat_map(|it| [(it, true), (it, false)])
    {
        let to_forget = Arc::new(Mutex::new(None::<Texts>));
        let taken = to_forget.clone();
        let weigh = move |_: &u32, _: &String| {
            taken.lock().unwrap().take().inspect(forget);
            1
        };
        let cache: Texts = Cache::builder().max_bytes(9, weigh).build();
        *to_forget.lock().unwrap() = Some(cache.clone());
        match is_fetched {
            true => assert_eq!(cache.refresh(&1, || async { ok("a") }).await, ok("a")),
            false => cache.insert(1, "a".to_owned()),
        }
        assert_eq!(cache.last_known(&1).await, None);
    }
}

#[tokio::test(start_paused = true)]
async fn a_fetch_from_before_a_clear_fills_no_other_key_of_that_cache() {
    let (cache, other) = (in_memory(), in_memory());
    let (inner, elsewhere) = (cache.clone(), other.clone());
    let list = async move {
        sleep(ms(30)).await;
        inner.insert(2, "item".to_owned());
        let item = async move { inner.get_or_fetch(&3, || async { ok("item") }).await };
        elsewhere.get_or_fetch(&1, || item).await
    };
    let caller = ask(&cache, 1, list).await;
    cache.clear();
    assert_eq!(caller.await.unwrap(), ok("item"));
    assert_eq!(cache.metrics().get().entries, 0);
    assert_eq!(other.get(&1).await, some("item"));
}

#[tokio::test(start_paused = true)]
async fn invalidating_another_key_outdates_nothing() {
    let (backend, _storage, cache) = restarted_with("a").await;
    backend.delay_reads(ms(5));
    let caller = ask(&cache, 2, after(ms(30), ok("b"))).await;
    cache.invalidate(&1);
    caller.await.unwrap().unwrap();
    assert_eq!(cache.get(&2).await, some("b"));
}
