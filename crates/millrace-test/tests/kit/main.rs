//! The kit, used as a test's author would use it.

mod book;
mod clock;
mod diffs;
mod explorer;
mod fakes;
mod flows;
mod marbles;
mod printing;
mod replays;
mod restarts;
mod support;
mod wording;
