use std::time::Duration;

use tokio::time::{Instant, interval, timeout};

use crate::support::*;

#[test]
fn an_hour_of_the_users_own_timers_passes_exactly() {
    let flow = Flow::new(|| Cubit::new(0));
    flow.source().run(concurrent(), |seconds| async move {
        let mut ticks = interval(secs(1));
        ticks.tick().await;
        let counting = async {
            loop {
                ticks.tick().await;
                seconds.update(|seconds| *seconds += 1);
            }
        };
        let _ = timeout(secs(3600) + ms(1), counting).await;
        Ok(())
    });
    assert_eq!(flow.run_until_idle(), secs(3600) + ms(1));
    assert_eq!(flow.skip_all(), Vec::from_iter(1..=3600));
}

#[test]
fn advancing_runs_the_work_due_at_its_very_end_and_none_later() {
    let flow = Flow::new(|| Cubit::new(0));
    let start = Instant::now();
    tick(flow.source(), ms(100), 2);
    flow.advance(ms(99));
    assert_eq!(flow.source().get(), 0);
    flow.advance(ms(1));
    assert_eq!((flow.source().get(), start.elapsed()), (1, ms(100)));
    flow.advance(Duration::MAX);
    flow.expect_now(2);
}

#[test]
fn timers_that_tokios_own_advance_leaves_due_are_run() {
    use futures::FutureExt;
    let flow = Flow::new(|| Cubit::new(0));
    tick(flow.source(), secs(1), 2);
    flow.settle();
    tokio::time::advance(secs(1)).now_or_never();
    flow.expect_now(1);
    flow.block_on(tokio::time::advance(secs(1)));
    assert_eq!((flow.source().get(), flow.now()), (2, secs(2)));
    flow.expect(2);
}

#[test]
fn settling_runs_a_long_chain_of_tasks_with_no_time_passing() {
    let flow = Flow::new(|| Cubit::new(0));
    flow.source().run(concurrent(), |count| async move {
        for _ in 0..2_000 {
            tokio::spawn(tokio::task::yield_now()).await?;
        }
        count.emit(1);
        Ok(())
    });
    flow.expect_now(1);
    assert_eq!(flow.now(), ms(0));
}

#[test]
fn offloaded_work_takes_no_fake_time_however_long_it_runs() {
    let flow = Flow::new(|| Cubit::new(0));
    let limited = concurrent().timeout(ms(1));
    flow.source().run(limited, |sum| async move {
        for _ in 0..20 {
            let part = offload(|| (0..20_000u64).map(std::hint::black_box).sum::<u64>()).await;
            sum.update(|sum| *sum += part);
        }
        Ok(())
    });
    flow.expect_now(20 * 199_990_000);
    assert_eq!(flow.now(), ms(0));
}

#[test]
fn running_until_idle_waits_for_tasks_that_handlers_spawn() {
    let flow = Flow::new(|| Cubit::new(0));
    flow.source().run(concurrent(), |count| async move {
        tokio::spawn(async move {
            sleep(secs(5)).await;
            count.emit(1);
        });
        Ok(())
    });
    assert_eq!(flow.run_until_idle(), secs(5));
    flow.expect(1);
}

#[test]
fn an_async_method_is_awaited_on_the_fake_clock() {
    let flow = Flow::new(|| Cubit::new(0));
    let outcome = flow.block_on(tick(flow.source(), secs(60), 1));
    assert_eq!((outcome, flow.now()), (Outcome::Done, secs(60)));
    flow.expect(1);
    assert_fails("the future is still not done after 24h", || {
        flow.block_on(std::future::pending::<()>());
    });
}

#[test]
fn a_fast_endless_timer_fails_after_a_bounded_number_of_ticks() {
    assert_fails("of fake time and 100000 timers", || {
        let flow = Flow::new(|| Cubit::new(()));
        flow.source().run(concurrent(), |_| async {
            loop {
                sleep(ms(1)).await;
            }
        });
        flow.run_until_idle();
    });
}

#[test]
fn patience_is_for_one_step_however_many_states_pass() {
    assert_fails("did not come in 10s of fake time", || {
        let flow = Flow::new(|| Cubit::new(0)).patience(secs(10));
        tick(flow.source(), secs(1), u64::MAX);
        flow.skip_until(|count| *count == 11);
    });
    let week = secs(7 * 24 * 3600);
    let flow = Flow::new(|| Cubit::new(0)).patience(week);
    tick(flow.source(), week, 1);
    flow.expect(1).at(week);
}

#[test]
fn a_loop_that_takes_no_fake_time_fails_rather_than_hangs() {
    let report = failure_of(|| {
        let flow = Flow::new(|| Cubit::new(())).stall_limit(ms(50));
        flow.source().run(concurrent(), |_| async {
            loop {
                tokio::task::yield_now().await;
            }
        });
        flow.advance(secs(1));
    });
    assert_has(&report, "the flow never came to rest: at 0ms");
    assert_has(&report, "#1 Run, still running since 0ms");
}

#[test]
fn a_blocking_task_that_never_ends_fails_rather_than_hangs() {
    let (_release, blocked) = std::sync::mpsc::channel::<()>();
    assert_fails("never came to rest", || {
        let flow = Flow::new(|| Cubit::new(())).stall_limit(ms(50));
        tokio::task::spawn_blocking(move || blocked.recv());
        flow.settle();
    });
}

#[tokio::test]
async fn a_flow_in_an_async_test_says_what_to_do() {
    assert_fails("plain `#[test] fn`", || drop(Flow::new(|| Cubit::new(0))));
}
