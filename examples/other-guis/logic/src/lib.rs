//! A countdown timer: its rules and its storage. Nothing here knows of a GUI.

mod bloc;
mod launch;

pub use bloc::{Countdown, EXTENSION, ROUND, Ring, Timer, TimerBloc, TimerEvent};
pub use launch::{AppResult, launch, with_timer};
