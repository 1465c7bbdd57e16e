use std::future::pending;
use std::sync::Arc;

use futures::FutureExt;
use futures::executor::block_on;
use futures::future::join_all;
use millrace_core::Source;
use millrace_test::{Fake, Reply, ms, secs};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep};

use crate::support::*;

async fn ask_ten_at_once(cache: &Texts, service: &Fake<(), Answer>) -> Vec<Answer> {
    let fetch = || {
        let service = service.clone();
        async move { service.call(()).await }
    };
    join_all((0..10).map(|_| cache.get_or_fetch(&1, fetch))).await
}

#[tokio::test(start_paused = true)]
async fn concurrent_misses_share_one_fetch_and_its_error_is_not_cached() {
    let service = Fake::new("service")
        .then(Reply::err(Fault::Offline).after(ms(30)))
        .then(Reply::value(ok("a")).after(ms(30)));
    let cache = in_memory();
    let failed = ask_ten_at_once(&cache, &service).await;
    assert_eq!(failed, vec![Err(Fault::Offline); 10]);
    assert_eq!(ask_ten_at_once(&cache, &service).await, vec![ok("a"); 10]);
    assert_eq!(ask_ten_at_once(&cache, &service).await, vec![ok("a"); 10]);
    assert_eq!(service.call_count(), 2);
}

#[tokio::test(start_paused = true)]
async fn different_keys_are_fetched_side_by_side() {
    let (cache, start) = (in_memory(), Instant::now());
    let slow = ask(&cache, 1, after(secs(9), ok("a"))).await;
    let quick = cache.get_or_fetch(&2, || after(secs(1), ok("b"))).await;
    assert_eq!((quick, start.elapsed()), (ok("b"), secs(1)));
    assert_eq!(slow.await.unwrap(), ok("a"));
}

#[tokio::test(start_paused = true)]
async fn a_fetch_survives_its_first_caller() {
    let (cache, start) = (in_memory(), Instant::now());
    let first = ask(&cache, 1, after(ms(30), ok("a"))).await;
    let second = ask(&cache, 1, after(ms(30), ok("b"))).await;
    sleep(ms(10)).await;
    first.abort();
    assert_eq!((second.await.unwrap(), start.elapsed()), (ok("a"), ms(30)));
}

#[tokio::test(start_paused = true)]
async fn a_fetch_that_nobody_waits_for_is_still_cached() {
    let cache = in_memory();
    ask(&cache, 1, after(ms(30), ok("a"))).await.abort();
    sleep(ms(31)).await;
    assert_eq!(cache.get(&1).await, some("a"));
}

#[tokio::test(start_paused = true)]
async fn a_fetch_ends_with_its_cache() {
    let (cache, held) = (in_memory(), Arc::new(()));
    let inside = held.clone();
    let fetch = async move {
        let _held = inside;
        pending().await
    };
    ask(&cache, 1, fetch).await.abort();
    sleep(ms(1)).await;
    assert_eq!(Arc::strong_count(&held), 2);
    drop(cache);
    sleep(ms(1)).await;
    assert_eq!(Arc::strong_count(&held), 1);
}

#[tokio::test(start_paused = true)]
async fn invalidating_clearing_and_inserting_beat_a_fetch_in_flight() {
    let acts: [(fn(&Texts), _); 3] = [
        (|cache| cache.invalidate(&1), None),
        (|cache| cache.clear(), None),
        (|cache| cache.insert(1, "mine".to_owned()), some("mine")),
    ];
    for (act, left) in acts {
        let cache = in_memory();
        let caller = ask(&cache, 1, after(ms(30), ok("old"))).await;
        act(&cache);
        assert_eq!(caller.await.unwrap(), ok("old"));
        assert_eq!(cache.get(&1).await, left);
    }
}

#[tokio::test(start_paused = true)]
async fn a_caller_after_an_invalidation_gets_a_new_fetch_whichever_ends_first() {
    for new_takes in [ms(10), ms(50)] {
        let cache = in_memory();
        let early = ask(&cache, 1, after(ms(30), ok("old"))).await;
        cache.invalidate(&1);
        let late = ask(&cache, 1, after(new_takes, ok("new"))).await;
        assert_eq!(early.await.unwrap(), ok("old"));
        assert_eq!(cache.get_or_fetch(&1, no_fetch).await, ok("new"));
        assert_eq!(late.await.unwrap(), ok("new"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_refresh_replaces_a_fresh_value_only_if_it_succeeds() {
    let cache = in_memory();
    cache.insert(1, "old".to_owned());
    let failed = cache.refresh(&1, || async { Err(Fault::Offline) }).await;
    assert_eq!(failed, Err(Fault::Offline));

    let refresh = cache.refresh(&1, || after(ms(30), ok("new")));
    let meanwhile = tokio::join!(biased; refresh, cache.get(&1), cache.refresh(&1, no_fetch));
    assert_eq!(meanwhile, (ok("new"), some("old"), ok("new")));
    assert_eq!(cache.get(&1).await, some("new"));
}

#[tokio::test(start_paused = true)]
async fn a_panic_goes_to_the_fetchs_own_caller_and_the_others_fetch_for_themselves() {
    let cache = in_memory();
    let doomed = after(ms(30), ok("")).map(|_| panic!("bad parser"));
    let first = ask(&cache, 1, doomed).await;
    let second = ask(&cache, 1, after(ms(30), ok("b"))).await;
    let third = ask(&cache, 1, after(ms(30), ok("c"))).await;

    let panic = first.await.unwrap_err().into_panic();
    assert_eq!(panic.downcast_ref(), Some(&"bad parser"));
    assert_eq!(second.await.unwrap(), third.await.unwrap());
    let metrics = cache.metrics().get();
    assert_eq!((metrics.misses, metrics.fetches), (3, 2));
    assert_eq!(metrics.failures, 1);
}

#[tokio::test]
async fn a_panic_while_making_the_fetch_leaves_the_key_usable() {
    let cache = in_memory();
    let doomed = std::panic::AssertUnwindSafe(cache.get_or_fetch(&1, no_fetch));
    assert!(doomed.catch_unwind().await.is_err());
    assert_eq!(cache.get_or_fetch(&1, || async { ok("a") }).await, ok("a"));
}

#[tokio::test]
#[should_panic(expected = "would wait for itself")]
async fn a_fetch_that_asks_for_its_own_key_panics_instead_of_hanging() {
    let cache = in_memory();
    let inner = cache.clone();
    let fetch = async move { inner.get_or_fetch(&1, no_fetch).await };
    let _ = cache.get_or_fetch(&1, || fetch).await;
}

fn runtime() -> Runtime {
    Builder::new_current_thread().build().unwrap()
}

#[test]
fn a_waiter_fetches_for_itself_when_the_fetchs_runtime_shuts_down() {
    let (cache, doomed, other) = (in_memory(), runtime(), runtime());
    doomed.block_on(ask(&cache, 1, pending()).map(drop));
    let waiter = other.block_on(ask(&cache, 1, async { ok("mine") }));
    assert!(!waiter.is_finished());
    drop(doomed);
    assert_eq!(other.block_on(waiter).unwrap(), ok("mine"));
    assert_eq!(block_on(cache.get(&1)), some("mine"));
}

#[test]
fn a_first_caller_that_outlives_the_runtime_finishes_its_fetch_alone() {
    let (cache, doomed) = (in_memory(), runtime());
    let (reply, replied) = oneshot::channel();
    let mut caller = Box::pin(cache.get_or_fetch(&1, || replied.map(Result::unwrap)));
    assert_eq!(
        doomed.block_on(async { (&mut caller).now_or_never() }),
        None
    );
    drop(doomed);
    reply.send(ok("a")).unwrap();
    assert_eq!(block_on(caller), ok("a"));
}

#[test]
fn with_no_runtime_the_next_caller_takes_over_from_a_cancelled_one() {
    let cache = in_memory();
    let mut first = Box::pin(cache.get_or_fetch(&1, pending));
    let mut second = Box::pin(cache.get_or_fetch(&1, || async { ok("b") }));
    assert_eq!((&mut first).now_or_never(), None);
    assert_eq!((&mut second).now_or_never(), None);
    drop(first);
    assert_eq!(block_on(second), ok("b"));
    assert_eq!(block_on(cache.get(&1)), some("b"));
}

#[test]
#[should_panic(expected = "would wait for itself")]
fn a_fetch_that_asks_for_its_own_key_panics_with_no_runtime_too() {
    let cache = in_memory();
    let inner = cache.clone();
    let fetch = async move { inner.get_or_fetch(&1, no_fetch).await };
    let _ = cache.get_or_fetch(&1, || fetch).now_or_never();
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "would wait for itself")]
async fn a_fetch_that_asks_for_its_own_key_by_way_of_another_panics() {
    let cache = in_memory();
    let (middle, inner) = (cache.clone(), cache.clone());
    let back = async move { inner.get_or_fetch(&1, no_fetch).await };
    let fetch = async move { middle.get_or_fetch(&2, || back).await };
    let _ = tokio::time::timeout(secs(1), cache.get_or_fetch(&1, || fetch)).await;
}

#[tokio::test(start_paused = true)]
async fn a_listener_that_panics_as_a_fetch_begins_leaves_the_key_usable() {
    let (cache, _reports) = (in_memory(), Reports::start());
    let listener = (cache.metrics()).listen(|metrics| assert_eq!(metrics.fetches, 0));
    let _ = ask(&cache, 1, async { ok("a") }).await.await;
    drop(listener);
    let next = cache.get_or_fetch(&1, || async { ok("a") });
    assert_eq!(tokio::time::timeout(secs(1), next).await, Ok(ok("a")));
}

#[tokio::test(start_paused = true)]
async fn an_invalidated_fetch_that_nobody_waits_for_is_dropped() {
    for leaves_first in [true, false] {
        let (cache, held) = (in_memory(), Arc::new(()));
        let inside = held.clone();
        let caller = ask(&cache, 1, pending().map(move |answer| (answer, inside).0)).await;
        if leaves_first {
            caller.abort();
            sleep(ms(1)).await;
        }
        cache.invalidate(&1);
        caller.abort();
        sleep(ms(1)).await;
        assert_eq!(Arc::strong_count(&held), 1);
    }
}
