//! Fetches that hang, or are slower than their callers can bear.

use std::future::pending;
use std::sync::Arc;

use millrace_cache::Cache;
use millrace_core::Source;
use millrace_test::{ms, secs};
use tokio::time::{Instant, sleep, timeout};

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn the_caller_after_a_timeout_gets_past_a_hung_fetch_which_is_then_dropped() {
    let (cache, held) = (in_memory(), Arc::new(()));
    let inside = held.clone();
    let hung = cache.get_or_fetch(&1, || async move {
        let _held = inside;
        pending().await
    });
    assert!(timeout(secs(5), hung).await.is_err());
    let next = cache.get_or_fetch(&1, || after(ms(30), ok("a")));
    assert_eq!(timeout(secs(5), next).await, Ok(ok("a")));
    assert_eq!(cache.get(&1).await, some("a"));
    sleep(ms(1)).await;
    assert_eq!(Arc::strong_count(&held), 1);
}

#[tokio::test(start_paused = true)]
async fn a_fetch_with_waiters_is_shared_until_patience_ends_and_then_all_are_answered() {
    let cache: Texts = Cache::builder().patience(secs(10)).build();
    let first = ask(&cache, 1, pending()).await;
    sleep(ms(9_999)).await;
    let second = ask(&cache, 1, pending()).await;
    sleep(ms(1)).await;
    let third = ask(&cache, 1, after(ms(30), ok("a"))).await;
    let fourth = ask(&cache, 1, pending()).await;
    for caller in [first, second, third, fourth] {
        assert_eq!(timeout(secs(1), caller).await.unwrap().unwrap(), ok("a"));
    }
    assert_eq!(cache.metrics().get().fetches, 2);
}

#[tokio::test(start_paused = true)]
async fn a_fetch_that_was_only_just_abandoned_is_still_shared() {
    let cache = in_memory();
    ask(&cache, 1, after(secs(9), ok("a"))).await.abort();
    sleep(ms(2_999)).await;
    assert_eq!(cache.get_or_fetch(&1, no_fetch).await, ok("a"));
}

#[tokio::test(start_paused = true)]
async fn a_slow_fetch_is_not_thrown_away_for_a_later_one() {
    let (cache, start) = (in_memory(), Instant::now());
    ask(&cache, 1, after(secs(9), ok("a"))).await.abort();
    sleep(secs(5)).await;
    let answer = cache.get_or_fetch(&1, || after(secs(9), ok("b"))).await;
    assert_eq!((answer, start.elapsed()), (ok("a"), secs(9)));
    sleep(secs(9)).await;
    assert_eq!(cache.get(&1).await, some("a"));
}

#[tokio::test(start_paused = true)]
async fn a_stalled_fetchs_error_goes_to_its_own_caller_alone() {
    let cache = in_memory();
    let first = ask(&cache, 1, after(secs(31), Err(Fault::Offline))).await;
    sleep(secs(30)).await;
    let second = cache.refresh(&1, || after(secs(2), ok("a"))).await;
    assert_eq!(
        (first.await.unwrap(), second),
        (Err(Fault::Offline), ok("a"))
    );
}

#[tokio::test(start_paused = true)]
async fn an_invalidation_beats_both_fetches() {
    let cache = in_memory();
    let first = ask(&cache, 1, pending()).await;
    sleep(secs(30)).await;
    let second = ask(&cache, 1, after(secs(1), ok("old"))).await;
    cache.invalidate(&1);
    for caller in [first, second] {
        assert_eq!(timeout(secs(2), caller).await.unwrap().unwrap(), ok("old"));
    }
    assert_eq!(cache.get(&1).await, None);
}

/// A fetch that hangs, and holds a clone of `held` until it is dropped.
fn hung(held: &Arc<()>) -> impl Future<Output = Answer> + use<> {
    let held = held.clone();
    async move {
        let _held = held;
        pending().await
    }
}

#[tokio::test(start_paused = true)]
async fn hung_fetches_do_not_pile_up_whether_their_callers_leave_or_wait() {
    for do_callers_wait in [false, true] {
        let (cache, held, mut callers) = (in_memory(), Arc::new(()), Vec::new());
        for _ in 0..720 {
            let caller = ask(&cache, 1, hung(&held)).await;
            sleep(secs(30)).await;
            match do_callers_wait {
                true => callers.push(caller),
                false => caller.abort(),
            }
            assert!(Arc::strong_count(&held) - 1 <= 6);
        }
        assert_eq!(cache.get_or_fetch(&1, || async { ok("a") }).await, ok("a"));
        for caller in callers {
            assert_eq!(caller.await.unwrap(), ok("a"));
        }
        sleep(ms(1)).await;
        assert_eq!(Arc::strong_count(&held), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_slow_fetch_gets_through_a_crowd_of_callers_who_keep_giving_up() {
    for hung_first in [0, 1, 10] {
        let (cache, mut is_answered) = (in_memory(), false);
        for turn in 0..60 {
            let takes = secs(if turn < hung_first { 86_400 } else { 50 });
            let asking = cache.get_or_fetch(&1, || after(takes, ok("a")));
            is_answered |= timeout(secs(5), asking).await.is_ok();
        }
        assert!(is_answered, "after {hung_first} that hung");
    }
}

#[tokio::test(start_paused = true)]
async fn a_later_fetchs_error_spares_those_who_wait_for_an_earlier_one() {
    let cache = in_memory();
    let first = ask(&cache, 1, after(secs(40), ok("a"))).await;
    let its_waiter = ask(&cache, 1, pending()).await;
    sleep(secs(30)).await;
    let second = ask(&cache, 1, after(secs(1), Err(Fault::Offline))).await;
    let seconds_waiter = ask(&cache, 1, pending()).await;
    for caller in [second, seconds_waiter] {
        assert_eq!(caller.await.unwrap(), Err(Fault::Offline));
    }
    for caller in [first, its_waiter] {
        assert_eq!(caller.await.unwrap(), ok("a"));
    }
    assert_eq!(cache.get(&1).await, some("a"));
}

#[tokio::test(start_paused = true)]
async fn a_caller_whose_fetch_gave_way_is_told_if_all_the_others_panic() {
    let (cache, mut callers) = (in_memory(), Vec::new());
    let doom = Instant::now() + secs(600);
    for _ in 0..7 {
        let doomed = async move {
            tokio::time::sleep_until(doom).await;
            panic!("bad parser")
        };
        callers.push(ask(&cache, 1, doomed).await);
        sleep(secs(30)).await;
    }
    let mut messages = Vec::new();
    for caller in callers {
        messages.extend(caller.await.unwrap_err().into_panic().downcast::<String>());
    }
    assert!(matches!(&messages[..], [only] if only.contains("gave way to 6 others")));
}
