//! Debounce, throttle and timeout, on the paused clock.

use std::time::Duration;

use Outcome::{Cancelled, Done, Dropped};
use millrace::prelude::*;
use millrace::{FailureKind, workers};

use crate::support::*;

/// Events at 0, 5 and 20 ms that work for 30, under each transformer with `timing` added.
async fn assert_endings(
    timing: fn(Transformer) -> Transformer,
    expected: [[(u64, Outcome); 3]; 4],
) {
    for (transformer, expected) in each_transformer().map(timing).into_iter().zip(expected) {
        let jobs = [0, 5, 20].map(|arrival| (arrival, 30, transformer.clone()));
        assert_eq!(endings(jobs).await, expected, "under {transformer:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn debounce_composes_with_all_four() {
    let expected = [
        [(5, Dropped), (45, Done), (60, Done)],
        [(5, Dropped), (45, Done), (75, Done)],
        [(5, Dropped), (45, Done), (30, Dropped)],
        [(5, Dropped), (30, Cancelled), (60, Done)],
    ];
    assert_endings(|it| it.debounce(ms(10)), expected).await;
}

#[tokio::test(start_paused = true)]
async fn throttle_composes_with_all_four() {
    let expected = [
        [(30, Done), (5, Dropped), (50, Done)],
        [(30, Done), (5, Dropped), (60, Done)],
        [(30, Done), (5, Dropped), (20, Dropped)],
        [(20, Cancelled), (5, Dropped), (50, Done)],
    ];
    assert_endings(|it| it.throttle(ms(20)), expected).await;
}

#[tokio::test(start_paused = true)]
async fn a_throttle_can_keep_the_last_event_of_its_window() {
    let jobs = [0, 5, 10, 25].map(|arrival| (arrival, 1, concurrent().throttle_latest(ms(20))));
    assert_eq!(
        endings(jobs).await,
        [(1, Done), (10, Dropped), (21, Done), (41, Done)]
    );
}

#[tokio::test(start_paused = true)]
async fn timeout_counts_from_the_start_and_composes_with_all_four() {
    let timed_out = endings([(0, 30, concurrent().timeout(ms(22)))])
        .await
        .remove(0)
        .1;
    let Outcome::Failed(failure) = &timed_out else {
        panic!("{timed_out:?}");
    };
    assert_eq!(failure.kind(), FailureKind::TimedOut);
    assert_mentions(&failure.to_string(), &["22ms"]);
    let at = |millis| (millis, timed_out.clone());
    let expected = [
        [at(22), at(27), at(42)],
        [at(22), at(44), at(66)],
        [at(22), (5, Dropped), (20, Dropped)],
        [(5, Cancelled), (20, Cancelled), at(42)],
    ];
    assert_endings(|it| it.timeout(ms(22)), expected).await;
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_finishes_at_its_deadline_is_in_time() {
    let jobs = [
        (0, 30, sequential().timeout(ms(30))),
        (0, 30, sequential().timeout(Duration::MAX)),
    ];
    assert_eq!(endings(jobs).await, [(30, Done), (60, Done)]);
}

#[tokio::test(start_paused = true)]
async fn a_debounce_counts_from_arrival_even_if_the_lanes_run_late() {
    let bloc = Jobs.start(0);
    bloc.add(job(concurrent().debounce(ms(300)), async {}));
    tokio::time::advance(ms(299)).await;
    tokio::task::yield_now().await;
    assert_eq!(bloc.get(), 0);
    let clock = Clock::start();
    futures::StreamExt::next(&mut bloc.stream()).await;
    assert_eq!(clock.now(), 1);
}

#[tokio::test(start_paused = true)]
async fn workers_pick_which_changes_to_act_on() {
    let (value, clock) = (Observable::new(0), Clock::start());
    let logs = [Log::new(), Log::new(), Log::new(), Log::new()];
    let [ever, once, debounced, paced] = logs
        .clone()
        .map(|log| move |n: &u64| log.push((clock.now(), *n)));
    let workers = [
        workers::ever(&value, ever),
        workers::once(&value, once),
        workers::debounce(&value, ms(15), debounced),
        workers::interval(&value, ms(25), paced),
    ];
    for n in 1..=3 {
        value.set(n);
        wait(10).await;
    }
    wait(100).await;
    assert_eq!(logs[0].take(), [(0, 1), (10, 2), (20, 3)]);
    assert_eq!(logs[1].take(), [(0, 1)]);
    assert_eq!(logs[2].take(), [(35, 3)]);
    assert_eq!(logs[3].take(), [(0, 1), (25, 3)]);

    value.set(4);
    drop(workers);
    wait(100).await;
    assert_eq!(
        logs[2].take(),
        [],
        "a waiting call ends with its subscription"
    );
}
