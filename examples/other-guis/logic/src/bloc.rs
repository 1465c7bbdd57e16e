//! What the timer knows, and how that changes.

use std::fmt;
use std::time::Duration;

use millrace::prelude::*;
use serde::{Deserialize, Serialize};

/// The seconds in a round.
pub const ROUND: u32 = 10;

/// The seconds that [`TimerEvent::Extend`] adds.
pub const EXTENSION: u32 = 5;

/// The whole state of the app.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timer {
    /// What remains of this round.
    pub seconds_left: u32,
    /// How many rounds have run out.
    pub rounds: u32,
    /// Not stored, so a timer comes back paused.
    #[serde(skip)]
    pub running: bool,
}

impl Default for Timer {
    fn default() -> Self {
        Self {
            seconds_left: ROUND,
            rounds: 0,
            running: false,
        }
    }
}

impl Timer {
    /// The time left, as minutes and seconds.
    pub fn clock(&self) -> String {
        format!("{}:{:02}", self.seconds_left / 60, self.seconds_left % 60)
    }

    /// The label and the event of a button that starts and pauses.
    pub fn switch(&self) -> (&'static str, TimerEvent) {
        if self.running {
            ("Pause", TimerEvent::Pause)
        } else {
            ("Start", TimerEvent::Start)
        }
    }
}

/// What the user can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimerEvent {
    /// Counts down to the end of the round.
    Start,
    /// Stops counting, and keeps the time left.
    Pause,
    /// Makes this round longer.
    Extend,
}

/// The effect that is sent when a round runs out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ring {
    /// Which round it was, from 1.
    pub round: u32,
}

impl fmt::Display for Ring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Round {} is over", self.round)
    }
}

/// The bloc.
pub struct Countdown;

/// The running bloc, which is all that a GUI is given.
pub type TimerBloc = BlocHandle<Countdown>;

// ANCHOR: bloc
impl Bloc for Countdown {
    type Event = TimerEvent;
    type State = Timer;

    fn transformer(&self, event: &TimerEvent) -> Transformer {
        match event {
            // They share a lane, so a pause cancels the countdown.
            TimerEvent::Start | TimerEvent::Pause => restartable().lane("clock"),
            TimerEvent::Extend => concurrent(),
        }
    }

    async fn handle(&self, event: TimerEvent, out: &Emitter<Timer>) -> HandlerResult {
        match event {
            TimerEvent::Start => count_down(out).await,
            TimerEvent::Pause => out.update(|timer| timer.running = false),
            TimerEvent::Extend => out.update(|timer| timer.seconds_left += EXTENSION),
        }
        Ok(())
    }
}

async fn count_down(out: &Emitter<Timer>) {
    out.update(|timer| timer.running = true);
    while out.get().seconds_left > 0 {
        tokio::time::sleep(Duration::from_secs(1)).await;
        out.update(|timer| timer.seconds_left -= 1);
    }
    let round = out.get().rounds + 1;
    out.emit(Timer {
        rounds: round,
        ..Timer::default()
    });
    out.send_effect(Ring { round });
}
// ANCHOR_END: bloc
