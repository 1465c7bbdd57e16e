//! One log of what every source did, to export, read back and replay.

mod capture;
mod error;
mod lines;
mod log;
mod recording;
mod step;

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex};

use capture::{Policy, copy_failure, copy_outcome};
pub use error::RecordingError;
pub use log::LiveStep;
use log::Log;
use millrace_core::{EventInfo, Failure, Observer, Outcome, SourceInfo, SourceKind, Value};
pub use recording::Recording;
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
    log: Arc<Mutex<Log>>,
}

impl Recorder {
    /// A recorder that keeps the newest 10,000 steps, or fewer if their text passes 16 MiB.
    pub fn new() -> Self {
        Self {
            policy: Arc::default(),
            log: Arc::new(Mutex::new(Log::new())),
        }
    }

    /// Sets how many steps it keeps.
    #[must_use]
    pub fn max_steps(self, steps: usize) -> Self {
        lock(&self.log).max_steps = steps;
        self
    }

    /// Sets how many bytes of text and JSON it keeps.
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

    /// Leaves out the chosen sources altogether, and the values of what is selected from them.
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
    /// The same goes for what is selected from them. Any other computed value, or a query, that
    /// copies their data is another source: choose it too. The names of their events are kept.
    #[must_use]
    pub fn without_values(
        self,
        is_chosen: impl Fn(&SourceInfo) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.choose(|policy| policy.hidden.push(Arc::new(is_chosen)))
    }

    /// Leaves out the value of each state, event or effect that is a `T`.
    ///
    /// A `T` inside another type is printed by that type's `Debug`: hide it there.
    #[must_use]
    pub fn without_type<T: 'static>(self) -> Self {
        self.choose(|policy| (policy.hidden_types).push(|it| it.downcast_ref::<T>().is_some()))
    }

    /// A copy of the log as it is now.
    pub fn recording(&self) -> Recording {
        let (logged, dropped) = {
            let log = lock(&self.log);
            (log.steps.clone(), log.logged - log.steps.len() as u64)
        };
        let (mut labels, mut taken) = (HashMap::new(), HashSet::new());
        let (mut namesakes, mut numbers) = (HashMap::<String, usize>::new(), HashMap::new());
        let (policy, mut arrived) = (lock(&self.policy).clone(), HashSet::new());
        let mut steps = Vec::with_capacity(logged.len());
        // The choices are made again here, as a source is named only after its creation is told.
        for logged in logged {
            let (source, mut kind) = (logged.source, logged.kind);
            // A recorder that is set in two places hears each event twice.
            let is_echo = matches!(kind, StepKind::Event { event, .. } if !arrived.insert(event));
            if is_echo || policy.leaves_out(&source) {
                continue;
            } else if policy.hides(&source) {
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
            let (at, source) = (logged.at, label.clone());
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

    fn record(&self, source: &SourceInfo, kind: impl FnOnce(&Policy) -> StepKind) {
        let policy = lock(&self.policy).clone();
        if policy.leaves_out(source) {
            return;
        }
        let mut kind = kind(&policy);
        if policy.hides(source) {
            kind.hide_values();
        }
        let _made_room = lock(&self.log).push(source.clone(), kind);
        #[cfg(feature = "inspect")]
        policy.on_step.iter().for_each(|on_step| on_step());
    }
}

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

    fn on_create(&self, source: &SourceInfo, state: Value<'_>) {
        if holds_state(source) {
            self.record(source, |policy| StepKind::Created {
                state: policy.keep(source, state),
            });
        }
    }

    fn on_event(&self, source: &SourceInfo, event: &EventInfo, value: Value<'_>) {
        self.record(source, |policy| {
            let value = policy.keep(source, value);
            // A lane's key is usually one of the event's fields.
            let lane = value.text().map_or(event.name(), |_| event.lane());
            StepKind::Event {
                event: event.id().into(),
                name: event.name().to_owned(),
                lane: lane.to_owned(),
                cause: event.cause().map(u64::from),
                is_run: event.is_run(),
                value,
            }
        });
    }

    fn on_start(&self, source: &SourceInfo, event: &EventInfo) {
        let event = event.id().into();
        self.record(source, |_| StepKind::Started { event });
    }

    fn on_transition(&self, source: &SourceInfo, event: &EventInfo, _: Value<'_>, _: Value<'_>) {
        (lock(&self.log).causes).insert(source.id(), event.id().into());
    }

    fn on_change(&self, source: &SourceInfo, old: Value<'_>, new: Value<'_>) {
        let event = lock(&self.log).causes.remove(&source.id());
        self.record(source, |policy| StepKind::Changed {
            event,
            old: policy.keep(source, old),
            new: policy.keep(source, new),
        });
    }

    fn on_effect(&self, source: &SourceInfo, effect: Value<'_>) {
        self.record(source, |policy| StepKind::Effect {
            value: policy.keep(source, effect),
        });
    }

    fn on_error(&self, source: &SourceInfo, failure: &Failure) {
        self.record(source, |_| StepKind::Error {
            failure: copy_failure(failure),
        });
    }

    fn on_outcome(&self, source: &SourceInfo, event: &EventInfo, outcome: &Outcome) {
        self.record(source, |_| StepKind::Ended {
            event: event.id().into(),
            outcome: copy_outcome(outcome),
        });
    }

    fn on_close(&self, source: &SourceInfo) {
        if holds_state(source) {
            self.record(source, |_| StepKind::Closed);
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
