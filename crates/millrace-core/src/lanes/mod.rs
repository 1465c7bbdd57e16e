//! Lanes: the one implementation of the transformers, under every primitive and any stream.
//!
//! A source's events go into its [`mailbox`]. One [`driver`], alive only while there is work, takes
//! them out in batches, lets the [`schedule`] judge each in arrival order, and polls the handlers
//! itself. Because it polls them all, cancelling is just dropping a future. The driver is polled in
//! turn by a [`runner`] task on each runtime that has sent it work.

mod adapter;
mod control;
mod crew;
mod driver;
pub(crate) mod explore;
mod gates;
mod intake;
mod job;
mod key;
mod load;
mod mailbox;
mod paged;
mod post;
mod reply;
mod rooms;
mod run;
mod runner;
mod schedule;
mod section;
mod shared_limit;
mod slots;
mod ticket;
mod transformer;
mod verdict;
mod worker;

pub use adapter::{TransformStream, Transformed};
pub use load::LaneLoad;
pub use mailbox::QUEUE_CAPACITY;
pub use run::Run;
pub use section::{must_finish, offload};
pub use shared_limit::SharedLimit;
pub use ticket::Ticket;
pub use transformer::{
    Admission, Overflow, Transformer, concurrent, droppable, restartable, sequential,
};
pub use worker::{Lanes, Worker};

#[cfg(all(test, millrace_loom))]
pub(crate) use {
    crew::Caller,
    driver::Driver,
    job::{Arrival, Handler},
    mailbox::Mailbox,
    post::post,
};
