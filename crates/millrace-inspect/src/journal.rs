//! The recorder's log as the panel lists it: an event's start and end are part of its entry.

use std::collections::HashMap;
use std::time::Duration;

use millrace_core::extend::Snapshot;
use millrace_core::{Failure, Outcome, SourceId, SourceInfo, SourceKind};
use millrace_state::{LiveStep, RecordedValue, StepKind};

/// A point in the log.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub(crate) struct Mark {
    /// How many steps had been taken by then.
    pub step: u64,
    pub at: Duration,
}

pub(crate) struct Entry {
    pub mark: Mark,
    /// `None` for the start.
    pub source: Option<SourceInfo>,
    pub what: What,
}

pub(crate) enum What {
    /// Stands before the oldest step that is kept, so that the app can be shown as it was then.
    Start,
    Created(RecordedValue),
    Work(Work),
    Changed(Change),
    Effect(RecordedValue),
    Error(Failure),
    Closed,
}

/// One event, from its arrival to its outcome.
pub(crate) struct Work {
    pub event: RecordedValue,
    pub lane: String,
    pub started: Option<Mark>,
    pub ended: Option<(Mark, Outcome)>,
    /// The entries of the changes that it made.
    pub changes: Vec<usize>,
}

pub(crate) struct Change {
    /// The entry of the event that made it.
    pub cause: Option<usize>,
    pub old: RecordedValue,
    pub new: RecordedValue,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Status {
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
    Dropped,
}

impl Status {
    pub(crate) const ALL: [Self; 6] = [
        Self::Queued,
        Self::Running,
        Self::Done,
        Self::Failed,
        Self::Cancelled,
        Self::Dropped,
    ];

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Work {
    pub(crate) fn status(&self) -> Status {
        match (&self.ended, self.started) {
            (None, None) => Status::Queued,
            (None, Some(_)) => Status::Running,
            (Some((_, Outcome::Done)), _) => Status::Done,
            (Some((_, Outcome::Failed(_))), _) => Status::Failed,
            (Some((_, Outcome::Cancelled)), _) => Status::Cancelled,
            (Some(_), _) => Status::Dropped,
        }
    }
}

impl Entry {
    /// Whether the app can look different here than at the entry before.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self.what, What::Start) || self.own_change().is_some()
    }

    /// A computed value follows from the others, so its changes are not its own.
    fn own_change(&self) -> Option<(SourceId, &Change)> {
        match (&self.source, &self.what) {
            (Some(source), What::Changed(change)) if source.kind() != SourceKind::Computed => {
                Some((source.id(), change))
            }
            _ => None,
        }
    }
}

pub(crate) struct Journal {
    /// In order, and never empty: the first is the start.
    pub entries: Vec<Entry>,
    /// How many steps had been taken when it was read.
    pub end: u64,
}

impl Journal {
    pub(crate) fn new(steps: Vec<LiveStep>) -> Self {
        let start = steps.first().map_or_else(Mark::default, |first| Mark {
            step: first.index,
            at: first.at,
        });
        let mut journal = Self {
            entries: vec![Entry {
                mark: start,
                source: None,
                what: What::Start,
            }],
            end: start.step,
        };
        let mut events = HashMap::new();
        for step in steps {
            journal.end = step.index + 1;
            let mark = Mark {
                step: journal.end,
                at: step.at,
            };
            if let Some(what) = journal.take_in(step.kind, mark, &mut events) {
                let source = Some(step.source);
                journal.entries.push(Entry { mark, source, what });
            }
        }
        journal
    }

    /// Returns the step's own entry, if it is to have one. `events` has each event's entry.
    fn take_in(
        &mut self,
        kind: StepKind,
        mark: Mark,
        events: &mut HashMap<u64, usize>,
    ) -> Option<What> {
        let next = self.entries.len();
        match kind {
            StepKind::Created { state, .. } => Some(What::Created(state)),
            StepKind::Event {
                event, lane, value, ..
            } => {
                events.insert(event, next);
                Some(What::Work(Work {
                    event: value,
                    lane: crate::secrets::mask_lane(lane),
                    started: None,
                    ended: None,
                    changes: Vec::new(),
                }))
            }
            StepKind::Started { event, .. } => {
                self.work_mut(*events.get(&event)?)?.started = Some(mark);
                None
            }
            StepKind::Ended { event, outcome, .. } => {
                self.work_mut(*events.get(&event)?)?.ended = Some((mark, outcome));
                None
            }
            StepKind::Changed {
                event, old, new, ..
            } => {
                let cause = event.and_then(|event| events.get(&event).copied());
                if let Some(work) = cause.and_then(|cause| self.work_mut(cause)) {
                    work.changes.push(next);
                }
                Some(What::Changed(Change { cause, old, new }))
            }
            StepKind::Effect { value, .. } => Some(What::Effect(value)),
            StepKind::Error { failure, .. } => Some(What::Error(failure)),
            StepKind::Closed { .. } => Some(What::Closed),
            _ => None,
        }
    }

    fn work_mut(&mut self, entry: usize) -> Option<&mut Work> {
        match &mut self.entries[entry].what {
            What::Work(work) => Some(work),
            _ => None,
        }
    }

    /// The entry at `step` or, if that is no longer kept, the start.
    pub(crate) fn index_of(&self, step: u64) -> usize {
        let later = self
            .entries
            .partition_point(|entry| entry.mark.step <= step);
        later.saturating_sub(1)
    }

    /// The state at `step` of each source that has changed in the log.
    pub(crate) fn states_at(&self, step: u64) -> HashMap<SourceId, Snapshot> {
        let mut states = HashMap::new();
        for entry in &self.entries {
            let Some((source, change)) = entry.own_change() else {
                continue;
            };
            if entry.mark.step <= step {
                states.insert(source, &change.new);
            } else {
                states.entry(source).or_insert(&change.old);
            }
        }
        let kept = |(source, state): (_, &RecordedValue)| Some((source, state.snapshot()?.clone()));
        states.into_iter().filter_map(kept).collect()
    }
}
