//! The foundation of Millrace: [`Source`], the dependency graph, lanes and [`Observer`].
//!
//! Apps use the `millrace` crate, which re-exports what they need from here. [`extend`] is for
//! crates that add a new kind of source or a new thing to do with one.

mod agenda;
mod cell;
mod claim;
mod failure;
#[cfg(feature = "fake-clock")]
mod fake_clock;
mod graph;
mod held;
mod info;
mod lanes;
#[cfg(all(test, millrace_loom))]
mod loom_models;
mod observer;
mod scope;
mod source;
mod states;
mod subscription;
mod sync;

pub use agenda::batch;
pub use failure::{BoxError, Failure, FailureKind, HandlerResult};
pub use graph::{Computed, Tracker, autorun, untracked};
pub use info::{SourceId, SourceInfo, SourceKind};
pub use lanes::{
    Admission, Closing, LaneLoad, Outcome, QUEUE_CAPACITY, Run, Ticket, TransformStream,
    Transformed, Transformer, concurrent, droppable, must_finish, offload, restartable, sequential,
};
pub use observer::{
    EventId, EventInfo, Observer, ObserverGuard, TracingObserver, Value, observe_process,
    observe_thread,
};
pub use scope::{Entry, Scope, ScopeError};
pub use source::{Origin, Source, State, Writable};
pub use states::{Latest, States};
pub use subscription::Subscription;

/// The parts that primitives, hydration and history are built from.
pub mod extend {
    pub use crate::agenda::{after_batch, hold_callbacks, in_batch};
    pub use crate::cell::{StateCell, WeakCell, WriteHook};
    #[cfg(feature = "fake-clock")]
    pub use crate::fake_clock::{FakeClock, RunEnd};
    pub use crate::graph::{Trigger, is_tracking};
    #[cfg(feature = "explore")]
    pub use crate::lanes::explore::{Choice, ChooserGuard, choose_with};
    pub use crate::lanes::{Lanes, Worker};
    pub use crate::observer::current_event;
}
