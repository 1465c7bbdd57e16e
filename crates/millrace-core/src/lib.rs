//! The foundation of Millrace: [`Source`], the dependency graph, lanes and [`Observer`].
//!
//! Apps use the `millrace` crate, which re-exports what they need from here.

mod agenda;
mod cell;
mod claim;
mod failure;
#[cfg(feature = "fake-clock")]
mod fake_clock;
mod family;
mod graph;
mod held;
mod info;
mod inspect;
mod key_table;
mod lanes;
#[cfg(all(test, millrace_loom))]
mod loom_models;
mod observer;
mod scope;
mod source;
mod states;
mod subscription;
mod sync;
mod text_file;

pub use agenda::batch;
pub use cell::StateCell;
pub use failure::{BoxError, Failure, FailureKind, HandlerResult};
pub use family::{Family, FamilyKey, Member};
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
pub use scope::{Entry, Scope, ScopeError, WeakScope};
pub use source::{Origin, Source, State, Writable};
pub use states::{Latest, States};
pub use subscription::Subscription;

/// The parts that Millrace's other crates are built from. They may change in any release.
#[doc(hidden)]
pub mod extend {
    pub use crate::agenda::{after_batch, hold_callbacks, in_batch};
    pub use crate::cell::{StateCell, WeakCell, WriteHook, is_restoring};
    #[cfg(feature = "fake-clock")]
    pub use crate::fake_clock::{FakeClock, RunEnd};
    pub use crate::family::grace_timers;
    pub use crate::graph::{Trigger, is_tracking, running_inputs};
    pub use crate::info::short_type_name;
    #[cfg(feature = "inspect")]
    pub use crate::inspect::{Snapshot, live::LiveSource, live::live_sources, past::Past};
    pub use crate::inspect::{in_present, is_in_past};
    pub use crate::key_table::{KeptKey, KeyTable};
    #[cfg(feature = "explore")]
    pub use crate::lanes::explore::{Choice, ChooserGuard, choose_with};
    pub use crate::lanes::{Lanes, Worker};
    pub use crate::observer::current_event;
    pub use crate::text_file::{Fault, decode_text, line_after};
}
