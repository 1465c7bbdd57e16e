//! Watching what every source does.

mod event;
mod info;
mod install;
mod notify;
mod trace;
mod value;

use std::sync::Arc;

pub use event::{EventId, EventInfo, current_event};
pub(crate) use event::{cause_of_write, caused_by, variant_name};
pub use info::{SourceInfo, SourceKind, short_type_name};
pub(crate) use install::LocalObservers;
pub use install::{ObserverGuard, observe_process, observe_thread};
pub use trace::TracingObserver;
pub use value::Value;

use crate::failure::{Failure, Outcome};

/// Hears what sources do. Every method has an empty default.
///
/// Set one with [`observe_process`], [`observe_thread`] or [`Scope::observe`](crate::Scope::observe).
/// It is called with no lock held, and a panic in it harms no source.
///
/// ```
/// # use millrace_core::*;
/// struct PrintErrors;
///
/// impl Observer for PrintErrors {
///     fn on_error(&self, source: &SourceInfo, failure: &Failure) {
///         eprintln!("{source}: {failure}");
///     }
/// }
///
/// let _guard = observe_thread(PrintErrors);
/// ```
#[allow(unused_variables)]
pub trait Observer: Send + Sync + 'static {
    /// Whether this observer looks at states, events and effects.
    ///
    /// They cost something: each event is formatted, and a source that changes in place must
    /// clone its state to show the old one. Answer `false` to get every [`Value`] hidden.
    fn wants_values(&self) -> bool {
        true
    }

    /// Whether a failure that [`on_error`](Self::on_error) has heard counts as dealt with.
    ///
    /// If none of a source's observers says so, the failure is logged as if it had none.
    fn handles_errors(&self) -> bool {
        true
    }

    /// A source was created. A computed value has no state yet, so its `state` is hidden.
    fn on_create(&self, source: &SourceInfo, state: Value<'_>) {}

    /// An event, an action or a `run` call arrived.
    fn on_event(&self, source: &SourceInfo, event: &EventInfo, value: Value<'_>) {}

    /// The span that is entered whenever the event's handler or reducer runs.
    fn span(&self, source: &SourceInfo, event: &EventInfo) -> Option<tracing::Span> {
        None
    }

    /// The event's handler or reducer is about to start.
    fn on_start(&self, source: &SourceInfo, event: &EventInfo) {}

    /// An event changed the state. [`on_change`](Self::on_change) follows.
    fn on_transition(
        &self,
        source: &SourceInfo,
        event: &EventInfo,
        old: Value<'_>,
        new: Value<'_>,
    ) {
    }

    /// The state changed. Listeners hear of it next.
    fn on_change(&self, source: &SourceInfo, old: Value<'_>, new: Value<'_>) {}

    /// A one-off effect was sent.
    fn on_effect(&self, source: &SourceInfo, effect: Value<'_>) {}

    /// Something failed.
    fn on_error(&self, source: &SourceInfo, failure: &Failure) {}

    /// An event's work ended, or will never run. Each event has exactly one outcome.
    fn on_outcome(&self, source: &SourceInfo, event: &EventInfo, outcome: &Outcome) {}

    /// The source closed.
    fn on_close(&self, source: &SourceInfo) {}

    /// A computed value or a query has read its inputs, which `extend::running_inputs` gives.
    #[doc(hidden)]
    fn on_derive(&self, source: &SourceInfo) {}

    /// What its clones share, for an observer that is to hear each thing once wherever it is set.
    #[doc(hidden)]
    fn identity(&self) -> Option<usize> {
        None
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        $(fn $method(&self, $($argument: $kind),*) $(-> $result)? {
            O::$method(self, $($argument),*)
        })*
    };
}

/// Lets you keep a handle to an observer that you have set.
impl<O: Observer + ?Sized> Observer for Arc<O> {
    forward! {
        wants_values() -> bool;
        handles_errors() -> bool;
        on_create(source: &SourceInfo, state: Value<'_>);
        on_event(source: &SourceInfo, event: &EventInfo, value: Value<'_>);
        span(source: &SourceInfo, event: &EventInfo) -> Option<tracing::Span>;
        on_start(source: &SourceInfo, event: &EventInfo);
        on_transition(source: &SourceInfo, event: &EventInfo, old: Value<'_>, new: Value<'_>);
        on_change(source: &SourceInfo, old: Value<'_>, new: Value<'_>);
        on_effect(source: &SourceInfo, effect: Value<'_>);
        on_error(source: &SourceInfo, failure: &Failure);
        on_outcome(source: &SourceInfo, event: &EventInfo, outcome: &Outcome);
        on_close(source: &SourceInfo);
        on_derive(source: &SourceInfo);
        identity() -> Option<usize>;
    }
}
