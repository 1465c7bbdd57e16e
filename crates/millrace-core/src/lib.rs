//! The foundation of Millrace: [`Source`], the dependency graph, lanes and [`Observer`].
//!
//! Apps use the `millrace` crate, which re-exports what they need from here.

// Each module imports only from the groups above its own.

mod failure;
mod held;
mod id;
mod subscription;
mod sync;

mod agenda;
#[cfg(feature = "fake-clock")]
mod fake_clock;
mod handling;
mod key_table;
mod tracking;

mod inspect;

mod observer;

mod graph;
#[cfg(feature = "inspect")]
mod live;

mod cell;

mod source;

mod family;
mod lanes;
mod scope;

mod pace;

#[cfg(all(test, millrace_loom))]
mod loom_models;

pub use agenda::batch;
pub use cell::{BACKLOG, Closing, Draining, StateCell, Unfinished};
pub use failure::{BoxError, Failure, FailureKind, HandlerResult, Outcome};
pub use family::{Family, FamilyKey, Member};
pub use graph::{Tracker, autorun};
pub use held::State;
pub use id::SourceId;
pub use lanes::{
    Admission, LaneLoad, Overflow, QUEUE_CAPACITY, Run, SharedLimit, Ticket, TransformStream,
    Transformed, Transformer, concurrent, droppable, must_finish, offload, restartable, sequential,
};
pub use observer::{
    EventId, EventInfo, Observer, ObserverGuard, SourceInfo, SourceKind, TracingObserver, Value,
    observe_process, observe_thread,
};
pub use pace::{Pace, Paced};
pub use scope::{Entry, Scope, ScopeError, WeakScope};
pub use source::{Computed, Latest, Origin, Source, States, Writable};
pub use subscription::Subscription;
pub use tracking::untracked;

/// The parts that Millrace's other crates are built from. They may change in any release.
#[doc(hidden)]
pub mod extend {
    pub use crate::agenda::{after_batch, hold_callbacks, in_batch};
    pub use crate::cell::{Replay, StateCell, WeakCell, WriteHook, is_restoring};
    pub use crate::failure::panic_message;
    #[cfg(feature = "fake-clock")]
    pub use crate::fake_clock::{FakeClock, RunEnd};
    pub use crate::family::grace_timers;
    pub use crate::graph::{Trigger, running_inputs};
    #[cfg(feature = "inspect")]
    pub use crate::inspect::{Past, Snapshot};
    pub use crate::inspect::{in_present, is_in_past};
    pub use crate::key_table::{KeptKey, KeyTable};
    #[cfg(feature = "explore")]
    pub use crate::lanes::explore::{Choice, ChooserGuard, choose_with};
    pub use crate::lanes::{Lanes, Worker};
    #[cfg(feature = "inspect")]
    pub use crate::live::{LiveSource, live_sources};
    pub use crate::observer::{current_event, short_type_name};
    pub use crate::pace::{Pacing, listen_at_pace};
    pub use crate::sync::Claimed;
    pub use crate::tracking::is_tracking;
}
