//! The ready-made observer.

use tracing::{Span, debug, debug_span, error, field, trace};

use super::{EventInfo, Observer, SourceInfo, Value};
use crate::failure::{Failure, Outcome};

/// Writes what sources do to `tracing`, under the target `millrace`.
///
/// Each event gets a span that its handler runs in. Errors are logged at `ERROR`, plain changes at
/// `TRACE` and the rest at `DEBUG`. States, events' fields, lane keys and effects are left out
/// unless you ask for them, as they often hold personal data.
///
/// ```
/// # use millrace_core::{TracingObserver, observe_process};
/// observe_process(TracingObserver::new());
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct TracingObserver {
    values: bool,
}

impl TracingObserver {
    /// An observer that logs no values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Logs states, events, lanes and effects too.
    #[must_use]
    pub fn with_values(self) -> Self {
        Self { values: true }
    }

    fn shown<'a>(&self, value: Value<'a>) -> Option<field::DebugValue<Value<'a>>> {
        self.values.then(|| field::debug(value))
    }
}

impl Observer for TracingObserver {
    fn wants_values(&self) -> bool {
        self.values
    }

    fn on_create(&self, source: &SourceInfo, state: Value<'_>) {
        debug!(target: "millrace", %source, state = self.shown(state), "created");
    }

    fn span(&self, source: &SourceInfo, event: &EventInfo) -> Option<Span> {
        let (id, name, lane) = (event.id(), event.name(), self.values.then(|| event.lane()));
        Some(debug_span!(target: "millrace", "event", %source, name, %id, lane))
    }

    fn on_event(&self, _: &SourceInfo, event: &EventInfo, value: Value<'_>) {
        debug!(target: "millrace", parent: parent(event), value = self.shown(value), "arrived");
    }

    fn on_transition(&self, _: &SourceInfo, event: &EventInfo, old: Value<'_>, new: Value<'_>) {
        let (old, new) = (self.shown(old), self.shown(new));
        debug!(target: "millrace", parent: parent(event), old, new, "transition");
    }

    fn on_change(&self, source: &SourceInfo, old: Value<'_>, new: Value<'_>) {
        let (old, new) = (self.shown(old), self.shown(new));
        trace!(target: "millrace", %source, old, new, "changed");
    }

    fn on_effect(&self, source: &SourceInfo, effect: Value<'_>) {
        debug!(target: "millrace", %source, effect = self.shown(effect), "effect");
    }

    fn on_error(&self, source: &SourceInfo, failure: &Failure) {
        error!(target: "millrace", %source, kind = ?failure.kind(), "{failure}");
    }

    fn on_outcome(&self, _: &SourceInfo, event: &EventInfo, outcome: &Outcome) {
        debug!(target: "millrace", parent: parent(event), ?outcome, "ended");
    }

    fn on_close(&self, source: &SourceInfo) {
        debug!(target: "millrace", %source, "closed");
    }
}

fn parent(event: &EventInfo) -> Option<tracing::Id> {
    event.span()?.id()
}
