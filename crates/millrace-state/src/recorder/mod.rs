//! One log of what every source did, to export, read back and replay.

mod capture;
mod decode;
mod error;
mod json;
mod lines;
mod log;
mod order;
mod recording;
mod secrets;
mod step;

use std::any::TypeId;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use capture::{Policy, bounded, copy_failure, copy_outcome};
pub use error::RecordingError;
pub use log::LiveStep;
use log::Log;
use millrace_core::{EventInfo, Failure, Observer, Outcome, SourceInfo, SourceKind, Value};
pub use recording::Recording;
use secrets::Secrets;
use serde::Serialize;
pub use step::{RecordedValue, Step, StepKind};

use crate::lock;

/// An [`Observer`] that keeps one ordered, bounded log of what its sources do.
///
/// Clones share the log and the settings. Choose what it leaves out before you set it.
///
/// ```
/// # use millrace_core::{Source, observe_thread};
/// # use millrace_state::{Cubit, Recorder};
/// let recorder = Recorder::new().without_values(|source| source.name() == "password");
/// let _observing = observe_thread(recorder.clone()); // an app uses `observe_process`
///
/// Cubit::new(0).named("count").emit(7);
/// Cubit::new("").named("password").emit("hunter2");
///
/// let report = recorder.recording().to_json_lines();
/// assert!(report.contains(r#""new":{"text":"7"}"#) && !report.contains("hunter2"));
/// ```
#[derive(Clone)]
pub struct Recorder {
    policy: Arc<Mutex<Arc<Policy>>>,
    secrets: Arc<Secrets>,
    log: Arc<Mutex<Log>>,
}

impl Recorder {
    /// A recorder that keeps the newest 10,000 steps, or fewer if their text passes 16 MiB.
    pub fn new() -> Self {
        Self {
            policy: Arc::default(),
            secrets: Arc::default(),
            log: Arc::new(Mutex::new(Log::new())),
        }
    }

    /// Sets how many steps it keeps.
    #[must_use]
    pub fn max_steps(self, steps: usize) -> Self {
        lock(&self.log).max_steps = steps;
        self
    }

    /// Sets how many bytes of text and JSON it keeps. A step that takes more than half of them
    /// loses its values before any other step goes.
    #[must_use]
    pub fn max_bytes(self, bytes: usize) -> Self {
        lock(&self.log).max_weight = bytes;
        self
    }

    /// Keeps each event or state of type `T` as JSON too, so that it can be replayed.
    #[must_use]
    pub fn replayable<T: Serialize + 'static>(self) -> Self {
        self.choose(|policy| policy.encoders.push(capture::encode::<T>))
    }

    /// Leaves out the chosen sources altogether, and the values of what is derived from them.
    ///
    /// A step is left out if its source is chosen when it happens, or when the recording is taken.
    /// So one that comes before `named` is judged by both names.
    #[must_use]
    pub fn without_sources(
        self,
        is_chosen: impl Fn(&SourceInfo) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.choose(|policy| policy.left_out.push(Arc::new(is_chosen)))
    }

    /// Records what the chosen sources do, but not their states, the fields of their events, their
    /// lane keys, their effects or the messages of their errors.
    ///
    /// The same goes for each selection, computed value and query that depends on them. A source
    /// that your own code copies their data to must be chosen too. The names of events are kept.
    #[must_use]
    pub fn without_values(
        self,
        is_chosen: impl Fn(&SourceInfo) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.choose(|policy| policy.hidden.push(Arc::new(is_chosen)))
    }

    /// Leaves out the value of each state, event or effect that is a `T`, and the values of what is
    /// derived from such a state.
    ///
    /// A `T` inside another type is printed by that type's `Debug`: hide it there.
    #[must_use]
    pub fn without_type<T: 'static>(self) -> Self {
        let is_one = |value: Value<'_>| value.downcast_ref::<T>().is_some();
        self.choose(|policy| policy.hidden_types.push((TypeId::of::<T>(), is_one)))
    }

    /// A copy of the log as it is now.
    pub fn recording(&self) -> Recording {
        let (logged, dropped) = {
            let log = lock(&self.log);
            (
                Vec::from(log.steps.clone()),
                log.logged - log.steps.len() as u64,
            )
        };
        let (mut labels, mut taken) = (HashMap::new(), HashSet::new());
        let (mut namesakes, mut numbers) = (HashMap::<String, usize>::new(), HashMap::new());
        let policy = lock(&self.policy).clone();
        let (mut steps, mut at) = (Vec::with_capacity(logged.len()), Duration::ZERO);
        // The choices are made again here, as a source is named only after its creation is told.
        for logged in order::as_taken(logged) {
            let (source, mut kind) = (logged.source, logged.kind);
            if policy.leaves_out(&source) {
                continue;
            } else if self.hides(&policy, &source) {
                kind.hide_values();
            }
            kind.renumber(|id| {
                let next = numbers.len() as u64 + 1;
                *numbers.entry(id).or_insert(next)
            });
            let label = labels.entry(source.id()).or_insert_with(|| {
                let name = source.name();
                let (count, mut label) = (namesakes.entry(name.clone()).or_insert(1), name.clone());
                while !taken.insert(label.clone()) {
                    *count += 1;
                    label = format!("{name}#{count}");
                }
                label
            });
            at = at.max(logged.at);
            let source = label.clone();
            steps.push(Step { at, source, kind });
        }
        Recording::new(steps, dropped)
    }

    /// Forgets the steps so far.
    pub fn clear(&self) {
        let _forgotten = lock(&self.log).clear();
    }

    fn choose(self, choose: impl FnOnce(&mut Policy)) -> Self {
        choose(Arc::make_mut(&mut lock(&self.policy)));
        self
    }

    fn hides(&self, policy: &Policy, source: &SourceInfo) -> bool {
        policy.has_secrets() && (self.secrets.has(source) || policy.hides(source))
    }

    fn record(&self, source: &SourceInfo, kind: impl FnOnce(Keep<'_>) -> StepKind) {
        self.record_at(source, None, kind);
    }

    fn record_at(
        &self,
        source: &SourceInfo,
        place_in_queue: Option<u64>,
        kind: impl FnOnce(Keep<'_>) -> StepKind,
    ) {
        let policy = lock(&self.policy).clone();
        if policy.leaves_out(source) {
            return;
        }
        let kind = if self.hides(&policy, source) {
            let mut kind = kind(&|_| RecordedValue::default());
            kind.hide_values();
            kind
        } else {
            kind(&|value| policy.keep(value))
        };
        let _made_room = lock(&self.log).push(source.clone(), kind, place_in_queue);
        #[cfg(feature = "inspect")]
        policy.on_step.iter().for_each(|on_step| on_step());
    }
}

type Keep<'a> = &'a dyn Fn(Value<'_>) -> RecordedValue;

/// What the inspector reads the log with.
#[cfg(feature = "inspect")]
#[doc(hidden)]
impl Recorder {
    /// Keeps the states themselves beside their text, and calls `on_step`, unlocked, after each step.
    #[must_use]
    pub fn for_inspector(self, on_step: impl Fn() + Send + Sync + 'static) -> Self {
        self.choose(|policy| {
            policy.keeps_states = true;
            policy.on_step = Some(Arc::new(on_step));
        })
    }

    /// How many steps there have been: the index of the next.
    pub fn logged(&self) -> u64 {
        lock(&self.log).logged
    }

    /// The steps still in the log whose index is `index` or more.
    pub fn steps_from(&self, index: u64) -> Vec<LiveStep> {
        let log = lock(&self.log);
        let skipped = log.steps.partition_point(|step| step.index < index);
        log.steps.range(skipped..).cloned().collect()
    }
}

impl Observer for Recorder {
    fn handles_errors(&self) -> bool {
        false
    }

    fn identity(&self) -> Option<usize> {
        Some(Arc::as_ptr(&self.log).addr())
    }

    fn on_create(&self, source: &SourceInfo, state: Value<'_>) {
        if holds_state(source) {
            self.record(source, |keep| StepKind::Created { state: keep(state) });
        }
    }

    fn on_event(&self, source: &SourceInfo, event: &EventInfo, value: Value<'_>) {
        self.record(source, |keep| {
            let value = keep(value);
            // A lane's key is usually one of the event's fields.
            let lane = value.text().map_or(event.name(), |_| event.lane());
            StepKind::Event {
                event: event.id().into(),
                name: bounded(format_args!("{}", event.name())),
                lane: bounded(format_args!("{lane}")),
                cause: event.cause().map(u64::from),
                is_run: event.is_run(),
                value,
            }
        });
    }

    fn on_start(&self, source: &SourceInfo, event: &EventInfo) {
        self.record_at(source, event.place_in_queue(), |_| StepKind::Started {
            event: event.id().into(),
        });
    }

    fn on_transition(&self, source: &SourceInfo, event: &EventInfo, _: Value<'_>, _: Value<'_>) {
        (lock(&self.log).causes).insert(source.id(), event.id().into());
    }

    fn on_change(&self, source: &SourceInfo, old: Value<'_>, new: Value<'_>) {
        let event = lock(&self.log).causes.remove(&source.id());
        self.record(source, |keep| StepKind::Changed {
            event,
            old: keep(old),
            new: keep(new),
        });
    }

    fn on_effect(&self, source: &SourceInfo, effect: Value<'_>) {
        self.record(source, |keep| StepKind::Effect {
            value: keep(effect),
        });
    }

    fn on_error(&self, source: &SourceInfo, failure: &Failure) {
        self.record(source, |_| StepKind::Error {
            failure: copy_failure(failure),
        });
    }

    fn on_outcome(&self, source: &SourceInfo, event: &EventInfo, outcome: &Outcome) {
        self.record_at(source, event.place_in_queue(), |_| StepKind::Ended {
            event: event.id().into(),
            outcome: copy_outcome(outcome),
        });
    }

    fn on_close(&self, source: &SourceInfo) {
        if holds_state(source) {
            self.record(source, |_| StepKind::Closed);
        }
    }

    fn on_derive(&self, source: &SourceInfo) {
        let policy = lock(&self.policy).clone();
        if policy.has_secrets() {
            (self.secrets).judge(source, |it| policy.hides_state_of(it) || policy.hides(it));
        }
    }
}

/// Selections come and go with every build of a widget, which would crowd out all the rest.
fn holds_state(source: &SourceInfo) -> bool {
    use SourceKind::{Computed, Reaction, Stream};
    !matches!(source.kind(), Computed | Reaction | Stream)
}

impl Default for Recorder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = lock(&self.log).steps.len();
        let mut recorder = f.debug_struct("Recorder");
        recorder.field("steps", &steps).finish_non_exhaustive()
    }
}
