//! The timer's rules, on a fake clock.

use millrace::prelude::*;
use millrace::test::*;
use tutorial::{Dial, Event, Ring, Timer};

fn dial(seconds: u32, running: bool) -> Dial {
    Dial { seconds, running }
}

#[test]
fn it_rings_after_an_hour_however_often_it_is_started() {
    let flow = Flow::new(|| Timer.start(dial(3600, false)));
    flow.send(Event::Start);
    flow.expect_outcome(flow.send(Event::Start), Outcome::Dropped);

    flow.expect(dial(3600, true));
    flow.skip(3600);
    flow.expect(dial(0, false));
    flow.expect_effect(Ring).at(secs(3600));
}

#[test]
fn stopping_cancels_the_countdown() {
    let flow = Flow::new(|| Timer.start(dial(10, false)));
    let countdown = flow.send(Event::Start);
    flow.advance(ms(2500));
    flow.send(Event::Stop);

    flow.expect_outcome(countdown, Outcome::Cancelled);
    flow.expect_now(dial(8, false));
    flow.expect_quiet(secs(60));
}

#[test]
fn a_crash_keeps_the_time_left() {
    let mut flow = Flow::with_storage(tutorial::open).relaxed();
    flow.send(Event::Add(10));
    flow.send(Event::Start);
    flow.advance(ms(3500));

    flow.crash();
    flow.expect_now(dial(7, false));
}
