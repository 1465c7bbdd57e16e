//! Tests for any Millrace source, on a fake clock.
//!
//! ```
//! # use millrace_core::*;
//! # use millrace_state::*;
//! use millrace_test::{Flow, secs};
//!
//! let flow = Flow::new(|| Cubit::new("idle"));
//! flow.call(|kettle| {
//!     kettle.run(droppable(), |kettle| async move {
//!         kettle.emit("heating");
//!         tokio::time::sleep(secs(180)).await;
//!         kettle.emit("boiled");
//!         Ok(())
//!     })
//! });
//! flow.expect("heating");
//! flow.expect("boiled").at(secs(180));
//! ```
//!
//! | to | use |
//! |---|---|
//! | send events, and expect states, effects, errors and outcomes | [`Flow`] |
//! | restart over stored state | [`Flow::with_storage`] |
//! | script an async dependency | [`Fake`] and [`Reply`] |
//! | stand in for another source | [`StandIn`] |
//! | draw a transformer's behaviour | [`Marbles`] |
//! | snapshot what happened | [`Timeline`] |
//! | find races | [`Explorer`] |

mod explore;
mod fake;
mod flow;
mod marbles;
mod reply;
mod stand_in;
mod time;
mod timeline;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use explore::{Explored, Explorer, Race};
pub use fake::Fake;
pub use flow::{Flow, Seen, Sent, TakesEvents, Watched};
pub use marbles::{Marbles, marbles};
pub use reply::Reply;
pub use stand_in::StandIn;
pub use time::{ms, secs};
pub use timeline::{EventRecord, Timeline};

/// A failing test panics, and what it had recorded is still wanted.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// "1 event", "2 events".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
