//! When the app's loop draws, and what. No terminal is needed.

use std::sync::mpsc;
use std::time::Duration;

use millrace::prelude::*;
use millrace_test::{Flow, ms, secs};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{Event, KeyCode};
use timer_logic::{Countdown, ROUND, Timer, TimerEvent};
use timer_ratatui::Message;

use Step::{Press, Resize, Tell, Wait};

enum Step {
    Press(char),
    Resize,
    Tell(TimerEvent),
    Wait(Duration),
}

/// Runs the app, with the next step taken whenever it would block. Returns how many frames
/// followed the first, and the last screen.
fn run(steps: impl IntoIterator<Item = Step>) -> (usize, String) {
    let flow = Flow::new(|| Countdown.start(Timer::default())).relaxed();
    let (post, inbox) = mpsc::channel();
    let mut steps = steps.into_iter();
    let messages = std::iter::from_fn(|| {
        loop {
            flow.settle();
            if let Ok(message) = inbox.try_recv() {
                return Some(message);
            }
            match steps.next()? {
                Press(key) => return Some(Message::Input(Event::Key(KeyCode::Char(key).into()))),
                Resize => return Some(Message::Input(Event::Resize(50, 5))),
                Tell(event) => _ = flow.send(event),
                Wait(time) => flow.advance(time),
            }
        }
    });
    let mut terminal = Terminal::new(TestBackend::new(50, 5)).unwrap();
    timer_ratatui::run(&mut terminal, flow.source(), post, messages).unwrap();
    (
        terminal.get_frame().count() - 1,
        terminal.backend().to_string(),
    )
}

#[track_caller]
fn check(steps: impl IntoIterator<Item = Step>, frames: usize, text: &str) {
    let (drawn, screen) = run(steps);
    assert_eq!(drawn, frames, "{screen}");
    assert!(screen.contains(text), "{screen}");
}

#[test]
fn an_idle_timer_and_input_that_changes_nothing_draw_nothing() {
    check(
        [Press('x'), Tell(TimerEvent::Pause), Wait(secs(3600))],
        0,
        "0:10",
    );
}

#[test]
fn a_running_timer_draws_at_each_tick_and_not_between() {
    check([Press(' '), Wait(ms(999))], 1, "Pause");
    check([Press(' '), Wait(secs(1))], 2, "0:09");
    check([Press(' '), Wait(secs(1)), Wait(secs(1))], 3, "0:08");
}

#[test]
fn a_paused_timer_draws_no_more() {
    check([Press(' '), Press(' '), Wait(secs(3600))], 2, "Start");
}

#[test]
fn changes_that_come_while_the_app_is_busy_share_one_frame() {
    check([Press(' '), Wait(secs(4))], 2, "0:06");
}

#[test]
fn a_new_size_draws_once() {
    check([Resize], 1, "0:10");
}

#[test]
fn the_ring_is_shown_until_the_next_key() {
    let round = || [Press(' '), Wait(secs(ROUND.into()))].into_iter();
    assert!(run(round()).1.contains("Round 1 is over"));
    let (_, screen) = run(round().chain([Press('+')]));
    assert!(
        screen.contains("0:15") && !screen.contains("is over"),
        "{screen}"
    );
}

#[test]
fn nothing_is_handled_after_quitting() {
    check([Press('q'), Press('+')], 0, "0:10");
}
