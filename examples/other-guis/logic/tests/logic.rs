//! The timer's rules on the fake clock, and its storage on a real disk.

use millrace::prelude::*;
use millrace_test::{Flow, ms, secs};
use timer_logic::TimerEvent::{Extend, Pause, Start};
use timer_logic::{Countdown, EXTENSION, ROUND, Ring, Timer, TimerBloc, with_timer};

fn paused_at(seconds_left: u32) -> Timer {
    Timer {
        seconds_left,
        ..Timer::default()
    }
}

fn running_from(seconds_left: u32) -> Flow<TimerBloc> {
    let flow = Flow::new(|| Countdown.start(paused_at(seconds_left)));
    flow.send(Start);
    flow.expect_change(|timer| timer.running = true);
    flow
}

#[test]
fn a_round_counts_down_each_second_and_rings_once() {
    let flow = running_from(2);
    flow.expect_change(|timer| timer.seconds_left = 1)
        .at(secs(1));
    flow.expect_change(|timer| timer.seconds_left = 0)
        .at(secs(2));
    flow.expect(Timer {
        rounds: 1,
        ..Timer::default()
    });
    flow.expect_effect(Ring { round: 1 }).at(secs(2));
    flow.expect_quiet(secs(60));
}

#[test]
fn a_pause_cancels_the_countdown_and_keeps_the_time_left() {
    let flow = running_from(5);
    flow.advance(ms(1500));
    flow.send(Pause);
    flow.expect_change(|timer| timer.seconds_left = 4);
    flow.expect(paused_at(4));
    flow.expect_quiet(secs(60));
}

#[test]
fn a_second_start_does_not_double_the_pace() {
    let flow = running_from(5).may_leave_work();
    flow.send(Start);
    flow.expect_change(|timer| timer.seconds_left = 4)
        .at(secs(1));
    flow.expect_change(|timer| timer.seconds_left = 3)
        .at(secs(2));
}

#[test]
fn extending_a_round_leaves_it_running() {
    let flow = running_from(1).may_leave_work();
    flow.advance(ms(400));
    flow.send(Extend);
    flow.expect_change(|timer| timer.seconds_left += EXTENSION);
    flow.expect_change(|timer| timer.seconds_left -= 1)
        .at(secs(1));
}

#[test]
fn a_running_timer_comes_back_paused() {
    let mut flow =
        Flow::with_storage(|storage| Countdown.start(Timer::default()).hydrate(storage, "timer"));
    flow.send(Start);
    flow.advance(ms(3500));
    flow.restart();
    flow.expect_now(paused_at(ROUND - 3));
}

#[test]
fn the_last_event_is_stored_even_if_the_gui_fails() {
    let folder = tempfile::tempdir().unwrap();
    let ended = with_timer(folder.path(), |timer| {
        timer.add(Extend);
        Err("the window was lost".into())
    });
    assert_eq!(ended.unwrap_err().to_string(), "the window was lost");

    let mut restored = None;
    with_timer(folder.path(), |timer| {
        restored = Some(timer.get());
        Ok(())
    })
    .unwrap();
    assert_eq!(restored, Some(paused_at(ROUND + EXTENSION)));
}
