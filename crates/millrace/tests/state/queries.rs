//! Async computed values, and back-off.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;

use QueryState::{Data, Error, Loading};
use millrace::prelude::*;
use millrace::{BoxError, Failure, FailureKind};

use crate::support::*;

/// Ten times `input`, after 100 ms. It fails on 0.
fn tenfold(input: &Observable<u32>, calls: &Log<u32>) -> Query<u32> {
    Query::new(
        (input.clone(), calls.clone()),
        |(input, calls)| async move {
            let number = input.get();
            calls.push(number);
            wait(100).await;
            match number {
                0 => Err(io::Error::new(ErrorKind::NotFound, "no such number").into()),
                _ => Ok(number * 10),
            }
        },
    )
}

#[tokio::test(start_paused = true)]
async fn it_keeps_the_last_data_through_reloads_and_errors() {
    let (failures, input) = (Failures::watch(), Observable::new(1));
    let query = tenfold(&input, &Log::new());
    let seen = states(&query);
    assert_eq!(query.get(), Loading { previous: None });
    for number in [1, 0, 2] {
        input.set(number);
        let _ = query.settled().await;
    }
    let (previous, error) = (
        Some(10),
        Failure::new(FailureKind::Handler, "no such number"),
    );
    let expected = [
        Data(10),
        Loading { previous },
        Error { error, previous },
        Loading { previous },
        Data(20),
    ];
    assert_eq!(seen.take(), expected);
    assert_eq!(failures.kinds(), []);
}

#[tokio::test(start_paused = true)]
async fn a_change_cancels_the_stale_run() {
    let (input, ended, clock) = (Observable::new(1), Log::new(), Clock::start());
    let query = Query::new(
        (input.clone(), ended.clone()),
        move |(input, ended)| async move {
            let number = input.get();
            let _ending = on_drop(move || ended.push((number, clock.now())));
            wait(100).await;
            Ok(number)
        },
    );
    let seen = states(&query);
    wait(60).await;
    input.set(2);
    wait(1000).await;
    assert_eq!(
        (ended.take(), seen.take()),
        (vec![(1, 60), (2, 160)], vec![Data(2)])
    );
}

#[tokio::test(start_paused = true)]
async fn it_depends_on_what_its_latest_run_read_before_or_after_waiting() {
    let [switch, early, late, ignored] = [1, 10, 100, 1000].map(Observable::new);
    let inputs = [&switch, &early, &late, &ignored].map(Observable::clone);
    let query = Query::new(inputs, |[switch, early, late, ignored]| async move {
        let first = if switch.get() == 1 { early.get() } else { 0 };
        wait(10).await;
        Ok(first + late.get() + untracked(|| ignored.get()))
    });
    assert_eq!(query.settled().await, Ok(1110));
    for (source, value, reloads, sum) in [
        (&ignored, 0, false, 1110),
        (&late, 200, true, 210),
        (&early, 20, true, 220),
        (&switch, 2, true, 200),
        (&early, 30, false, 200),
    ] {
        source.set(value);
        assert_eq!(query.get().is_loading(), reloads, "after {value}");
        assert_eq!(query.settled().await, Ok(sum));
    }
}

#[tokio::test(start_paused = true)]
async fn a_batch_or_an_equal_computed_value_costs_no_extra_run() {
    let (input, calls) = (Observable::new(1), Log::new());
    let inputs = (input.select(|number| number % 2), calls.clone());
    let query = Query::new(inputs, |(parity, calls)| async move {
        calls.push(parity.get());
        Ok(())
    });
    wait(1).await;
    input.set(3);
    assert_eq!(query.get(), Data(()));
    batch(|| (4..=8).for_each(|number| input.set(number)));
    wait(1).await;
    assert_eq!(calls.take(), [1, 0]);
}

#[tokio::test(start_paused = true)]
async fn refreshing_runs_it_again_in_place_of_a_run_under_way() {
    let (calls, clock) = (Log::new(), Clock::start());
    let query = tenfold(&Observable::new(1), &calls);
    wait(50).await;
    query.refresh();
    assert_eq!((query.settled().await, clock.now()), (Ok(10), 150));
    query.refresh();
    assert_eq!(query.get(), Loading { previous: Some(10) });
    wait(1000).await;
    assert_eq!(calls.take(), [1, 1, 1]);
}

/// Notes the time of each attempt, and fails until `input` is 0.
fn failing(backoff: Backoff, input: &Observable<u32>) -> (Query<()>, Log<u64>) {
    let (attempts, clock) = (Log::new(), Clock::start());
    let inputs = (input.clone(), attempts.clone());
    let query = Query::retrying(backoff, inputs, move |(input, attempts)| async move {
        attempts.push(clock.now());
        match input.get() {
            0 => Ok(()),
            404 => Err(io::Error::from(ErrorKind::NotFound))?,
            _ => Err(io::Error::from(ErrorKind::TimedOut))?,
        }
    });
    (query, attempts)
}

#[tokio::test(start_paused = true)]
async fn it_retries_with_doubling_waits_and_is_loading_until_the_last_has_failed() {
    let backoff = Backoff::new(ms(100)).retries(4).max_wait(ms(500));
    let (query, attempts) = failing(backoff, &Observable::new(1));
    let seen = states(&query);
    let error = query.settled().await.unwrap_err();
    assert_eq!(
        error.downcast_ref().map(io::Error::kind),
        Some(ErrorKind::TimedOut)
    );
    assert_eq!(
        (attempts.take(), seen.take().len()),
        (vec![0, 100, 300, 700, 1200], 1)
    );
}

#[tokio::test(start_paused = true)]
async fn a_change_cuts_a_wait_short_and_a_hopeless_error_is_not_retried() {
    let is_missing = |error: &io::Error| error.kind() == ErrorKind::NotFound;
    let input = Observable::new(1);
    let (query, attempts) = failing(Backoff::new(ms(100)).give_up_on(is_missing), &input);
    wait(150).await;
    input.set(404);
    wait(10_000).await;
    assert_eq!(attempts.take(), [0, 100, 150]);
    assert!(query.get().error().is_some());
}

#[tokio::test(start_paused = true)]
async fn back_off_works_on_any_error_and_jitter_only_shortens_a_wait() {
    let (attempts, clock) = (Log::new(), Clock::start());
    let fail = |kind: ErrorKind| {
        attempts.push(clock.now());
        std::future::ready(Err::<(), _>(io::Error::from(kind)))
    };
    let backoff = Backoff::new(ms(1000))
        .max_wait(ms(1000))
        .retries(50)
        .jitter();
    let backoff = backoff.give_up_on(|error: &io::Error| error.kind() == ErrorKind::NotFound);
    backoff
        .retry(|| fail(ErrorKind::NotFound))
        .await
        .unwrap_err();
    assert_eq!(attempts.take(), [0]);

    backoff
        .retry(|| fail(ErrorKind::TimedOut))
        .await
        .unwrap_err();
    let waits: Vec<_> = attempts.take().windows(2).map(|it| it[1] - it[0]).collect();
    assert_eq!(waits.len(), 50);
    assert!(waits.iter().all(|wait| (500..=1000).contains(wait)));
    assert!(waits.iter().any(|wait| *wait != waits[0]));
}

#[tokio::test(start_paused = true)]
async fn a_query_that_awaits_another_follows_it_and_passes_its_error_on() {
    let (input, calls) = (Observable::new(1), Log::new());
    let inputs = (tenfold(&input, &Log::new()), calls.clone());
    let next = Query::new(inputs, |(tenfold, calls)| async move {
        calls.push(());
        Ok(tenfold.settled().await? + 1)
    });
    assert_eq!(next.settled().await, Ok(11));
    input.set(0);
    assert!(next.get().is_loading());
    let error = next.settled().await.unwrap_err();
    assert!(error.downcast_ref::<io::Error>().is_some());
    assert_eq!(calls.take().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_rerun_keeps_the_family_members_that_it_asks_for_again() {
    let (calls, other) = (Log::new(), Observable::new(0));
    let log = calls.clone();
    let family = Family::new(move |&key: &u32| tenfold(&Observable::new(key), &log));
    let query = Query::new(
        (family.clone(), other.clone()),
        |(family, other)| async move {
            let other = other.get();
            wait(10).await;
            Ok(family.get(1 + other / 9).settled().await? + other)
        },
    );
    assert_eq!(query.settled().await, Ok(10));
    for number in 1..=5 {
        other.set(number);
        wait(1).await;
    }
    assert_eq!((query.settled().await, calls.take()), (Ok(15), vec![1]));
    other.set(9);
    assert_eq!(query.settled().await, Ok(29));
    assert!(!family.contains(&1) && family.contains(&2));
}

#[tokio::test(start_paused = true)]
async fn a_panic_is_an_error_state_and_is_reported() {
    let (failures, input) = (Failures::watch(), Observable::new(0));
    let query = Query::new(input.clone(), |input| async move { Ok(100 / input.get()) });
    assert_eq!(
        query.settled().await.unwrap_err().kind(),
        FailureKind::Panicked
    );
    assert_mentions(&failures.only(FailureKind::Panicked), &["divide by zero"]);
    input.set(4);
    assert_eq!(query.settled().await, Ok(25));
}

#[tokio::test(start_paused = true)]
async fn closing_or_dropping_it_cancels_the_run_and_lets_go_of_its_inputs() {
    let failures = Failures::watch();
    for is_dropped in [false, true] {
        let (input, service) = (Observable::new(1), Arc::new(()));
        let query = Query::new(
            (input.clone(), service.clone()),
            |(input, service)| async move {
                let _in_use = (input.get(), service);
                std::future::pending::<Result<(), BoxError>>().await
            },
        );
        wait(1).await;
        let kept = (!is_dropped).then_some(query);
        if let Some(query) = &kept {
            query.close();
            query.refresh();
            assert_eq!(
                query.settled().await.unwrap_err().kind(),
                FailureKind::Closed
            );
        }
        wait(1).await;
        input.set(2);
        assert_eq!(Arc::strong_count(&service), 1);
    }
    assert_eq!(failures.kinds(), []);
}

#[test]
fn with_no_runtime_it_says_what_to_do() {
    let message = panic_of(|| Query::new((), |()| async { Ok(()) }));
    assert_mentions(&message, &["no tokio runtime", "runtime.enter()"]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn with_writers_on_several_threads_it_ends_on_the_final_values() {
    for _ in 0..50 {
        let (inputs, highest) = ([0, 0].map(Observable::new), AtomicU32::new(0));
        let query = Query::new(inputs.clone(), |[left, right]| async move {
            let left = left.get();
            tokio::task::yield_now().await;
            Ok(left + right.get())
        });
        let went_back = Log::new();
        let log = went_back.clone();
        let _watching = query.listen(move |state| {
            if let Data(sum) = *state
                && highest.fetch_max(sum, SeqCst) > sum
            {
                log.push(sum);
            }
        });
        std::thread::scope(|threads| {
            for input in &inputs {
                threads.spawn(|| (1..=100).for_each(|number| input.set(number)));
            }
        });
        let mut states = query.stream_with_current();
        let ended =
            async { while futures::StreamExt::next(&mut states).await != Some(Data(200)) {} };
        let ended = tokio::time::timeout(Duration::from_secs(60), ended).await;
        assert!(ended.is_ok(), "it is stuck at {query:?}");
        assert_eq!(went_back.take(), [0_u32; 0]);
    }
}

fn paused_runtime() -> tokio::runtime::Runtime {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_time().start_paused(true).build().unwrap()
}

#[test]
fn it_stays_on_its_runtime_when_an_input_is_written_from_another() {
    let (home, input) = (paused_runtime(), Observable::new(1));
    let query = home.block_on(async { tenfold(&input, &Log::new()) });
    home.block_on(async { wait(1000).await });
    paused_runtime().block_on(async { input.set(2) });
    home.block_on(async { wait(1000).await });
    assert_eq!(query.get(), Data(20));
}

#[test]
fn a_run_that_is_lost_with_its_runtime_ends_in_an_error() {
    let _failures = Failures::watch();
    for has_started in [false, true] {
        let runtime = paused_runtime();
        let query = runtime.block_on(async { tenfold(&Observable::new(1), &Log::new()) });
        if has_started {
            runtime.block_on(async { wait(1).await });
        }
        let kind = || query.get().error().map(Failure::kind);
        drop(runtime);
        assert_eq!(kind(), Some(FailureKind::Closed));
        query.refresh();
        assert_eq!(kind(), Some(FailureKind::Closed));
    }
}

#[tokio::test(start_paused = true)]
async fn a_hopeless_error_is_known_when_another_query_passes_it_on() {
    let is_missing = |error: &io::Error| error.kind() == ErrorKind::NotFound;
    let (backoff, clock) = (Backoff::new(ms(1000)), Clock::start());
    let query = Query::retrying(
        backoff.give_up_on(is_missing),
        tenfold(&Observable::new(0), &Log::new()),
        |tenfold| async move { Ok(tenfold.settled().await?) },
    );
    query.settled().await.unwrap_err();
    assert_eq!(clock.now(), 100);
}

#[tokio::test(start_paused = true)]
async fn a_result_or_a_change_that_meets_its_close_is_nobodys_mistake() {
    let (failures, input) = (Failures::watch(), Observable::new(1));
    let saving = Query::new((), |()| async {
        must_finish(wait(100)).await;
        Ok(())
    });
    let draining = tenfold(&input, &Log::new());
    wait(1).await;
    let closing = futures::future::join(saving.close(), draining.drain());
    input.set(2);
    closing.await;
    assert_eq!(failures.kinds(), []);
}

#[tokio::test(start_paused = true)]
async fn a_stale_run_that_cannot_be_cancelled_publishes_nothing() {
    let input = Observable::new(1);
    let query = Query::new(input.clone(), |input| async move {
        let number = input.get();
        must_finish(wait(100)).await;
        Ok(number)
    });
    let seen = states(&query);
    wait(50).await;
    input.set(2);
    wait(1000).await;
    assert_eq!(seen.take(), [Data(2)]);
}

#[test]
fn a_change_is_not_lost_if_the_fetch_is_polled_before_its_batch_ends() {
    let (runtime, input) = (paused_runtime(), Observable::new(1));
    let pass = |millis| runtime.block_on(async { wait(millis).await });
    let query = runtime.block_on(async { tenfold(&input, &Log::new()) });
    pass(50);
    batch(|| {
        input.set(2);
        pass(1000);
    });
    pass(1000);
    assert_eq!(query.get(), Data(20));
}

#[tokio::test(start_paused = true)]
async fn abandoned_runs_neither_restart_it_nor_pile_up() {
    let (family, started) = (Family::new(|_: &u32| Cubit::new(0)), Log::new());
    let inputs = (family.clone(), Arc::new(AtomicU32::new(0)), started.clone());
    let query = Query::new(inputs, |(family, count, started)| async move {
        let key = count.fetch_add(1, SeqCst);
        started.push(family.get(key).get());
        std::future::pending::<Result<(), BoxError>>().await
    });
    for _ in 0..9 {
        wait(1).await;
        query.refresh();
    }
    wait(1).await;
    assert_eq!((0..10).filter(|key| family.contains(key)).count(), 3);
    family.get(8).emit(1);
    wait(1).await;
    assert_eq!(started.take().len(), 10);
}

#[tokio::test(start_paused = true)]
async fn a_fetch_that_keeps_changing_its_own_input_stops_with_an_error() {
    let (failures, requests) = (Failures::watch(), Observable::new(0));
    let query = Query::new(requests.clone(), |requests| async move {
        wait(1).await;
        requests.set(requests.get() + 1);
        Ok(())
    })
    .named("counting");
    assert_eq!(
        query.settled().await.unwrap_err().kind(),
        FailureKind::Unsettled
    );
    assert_mentions(
        &failures.only(FailureKind::Unsettled),
        &["counting never settled", "untracked"],
    );
    assert_eq!(requests.get(), 100);
    query.refresh();
    wait(5).await;
    assert!(query.get().is_loading() && requests.get() > 100);
}
