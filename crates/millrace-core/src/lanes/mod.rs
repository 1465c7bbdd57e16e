//! Lanes: the one implementation of the transformers, under every primitive and any stream.
//!
//! A source's events go into its [`mailbox`]. One [`driver`] task, alive only while there is work,
//! takes them out in batches, lets the [`schedule`] judge each in arrival order, and polls the
//! handlers itself. Because one task polls them all, cancelling is just dropping a future.

mod adapter;
mod driver;
pub(crate) mod explore;
mod gates;
mod job;
mod key;
mod mailbox;
mod run;
mod schedule;
mod section;
mod slots;
mod ticket;
mod transformer;
mod worker;

pub use adapter::{TransformStream, Transformed};
pub(crate) use mailbox::Control;
pub use mailbox::QUEUE_CAPACITY;
pub use run::Run;
pub(crate) use run::is_run_call;
pub use section::{must_finish, offload};
pub use ticket::{Closing, Outcome, Ticket};
pub use transformer::{
    Admission, LaneLoad, Transformer, concurrent, droppable, restartable, sequential,
};
pub use worker::{Lanes, Worker};

#[cfg(all(test, millrace_loom))]
pub(crate) use {
    driver::{Driver, Handler},
    job::Arrival,
    mailbox::{Mailbox, Posted},
};
