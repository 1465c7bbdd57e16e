//! A finished recording, and what a replay takes from it.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use millrace_core::Outcome;
use serde::de::DeserializeOwned;

use super::decode::{Describe, decode};
use super::{RecordingError, Step, StepKind, lines};

/// What a [`Recorder`](crate::Recorder) had logged at one moment.
///
/// ```
/// # use millrace_core::{Source, observe_thread};
/// # use millrace_state::{Recorder, Recording, Store};
/// let recorder = Recorder::new().replayable::<i32>();
/// let _observing = observe_thread(recorder.clone());
/// let total = Store::new(0, |total: &mut i32, amount: &i32| *total += amount).named("total");
/// total.dispatch(5);
/// let file = recorder.recording().to_json_lines();
///
/// let recording = Recording::from_json_lines(file)?;
/// assert_eq!(recording.start_state::<i32>("total")?, 0);
/// assert_eq!(recording.events::<i32>("total")?[0].1, 5);
/// # Ok::<(), millrace_state::RecordingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recording {
    steps: Vec<Step>,
    /// The line that each step was read from, or would be written to.
    lines: Vec<usize>,
    dropped: u64,
}

impl Recording {
    pub(super) fn new(steps: Vec<Step>, dropped: u64) -> Self {
        Self {
            lines: (2..).take(steps.len()).collect(),
            steps,
            dropped,
        }
    }

    /// Reads what [`to_json_lines`](Self::to_json_lines) wrote, however an editor has saved it since.
    ///
    /// # Errors
    ///
    /// If the text is cut short or malformed, or of a later format. The error names the line.
    pub fn from_json_lines(bytes: impl AsRef<[u8]>) -> Result<Self, RecordingError> {
        let (numbered, dropped) = lines::read(bytes.as_ref())?;
        let (lines, steps) = numbered.into_iter().unzip();
        Ok(Self {
            steps,
            lines,
            dropped,
        })
    }

    /// The recording as JSON Lines: a heading, a line for each step, and an end mark.
    pub fn to_json_lines(&self) -> String {
        lines::write(&self.steps, self.dropped)
    }

    /// The steps, in the order they happened.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// How many earlier steps the recorder no longer had.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    /// The events that were sent to `source`, in the order that it took them, each with its time
    /// since the first.
    ///
    /// `run` calls are left out, and so are events that met a full queue or a closed source, and
    /// those that the source sent itself in handling another of these: a replay sends those again.
    ///
    /// # Errors
    ///
    /// If the recording has no such source, or one of its events was not kept exactly as JSON or is
    /// no `E`.
    pub fn events<E: DeserializeOwned>(
        &self,
        source: &str,
    ) -> Result<Vec<(Duration, E)>, RecordingError> {
        let cues = self.cues(source, |_| None)?.into_iter();
        Ok(cues.map(|(at, _, event)| (at, event)).collect())
    }

    /// The [`events`](Self::events), each with whether the source had done anything since the last.
    /// One that `describe` gives a text for is checked against the recorded text.
    #[doc(hidden)]
    pub fn cues<E: DeserializeOwned>(
        &self,
        source: &str,
        describe: Describe<E>,
    ) -> Result<Vec<(Duration, bool, E)>, RecordingError> {
        let steps = self.steps_of(source)?;
        let turned_away = steps.iter().filter_map(|(_, step)| match step.kind {
            StepKind::Ended {
                event,
                outcome: Outcome::Refused | Outcome::Closed,
            } => Some(event),
            _ => None,
        });
        let turned_away: HashSet<u64> = turned_away.collect();
        let (mut events, mut first, mut replayed) = (Vec::new(), None, HashSet::new());
        let mut has_worked = false;
        for (line, step) in steps {
            let StepKind::Event {
                event,
                cause,
                is_run,
                value,
                ..
            } = &step.kind
            else {
                has_worked |= !matches!(&step.kind, StepKind::Ended { event, .. } if turned_away.contains(event));
                continue;
            };
            if cause.is_some_and(|cause| replayed.contains(&cause)) {
                replayed.insert(*event);
            } else if !is_run && !turned_away.contains(event) {
                replayed.insert(*event);
                let since_first = step.at - *first.get_or_insert(step.at);
                let follows_work = std::mem::take(&mut has_worked) && !events.is_empty();
                let event = decode(line, "event", value, describe)?;
                events.push((since_first, follows_work, event));
            }
        }
        Ok(events)
    }

    /// The state that `source` had when the first of its [`events`](Self::events) came: after any
    /// hydration, and where a log that had lost its beginning starts.
    ///
    /// # Errors
    ///
    /// If the recording has no such source or none of its states, or the state was not kept exactly
    /// as JSON or is no `S`.
    pub fn start_state<S: DeserializeOwned>(&self, source: &str) -> Result<S, RecordingError> {
        let (mut state, mut has_begun) = (None, false);
        for (line, step) in self.steps_of(source)? {
            match &step.kind {
                StepKind::Event { is_run, .. } => has_begun |= !is_run,
                StepKind::Changed { old, .. } if has_begun => {
                    return decode(line, "state", old, |_| None);
                }
                StepKind::Changed { new, .. } | StepKind::Created { state: new } => {
                    state = Some((line, new));
                }
                _ => {}
            }
        }
        let none =
            || RecordingError::new(None, format!("the recording has no state of {source:?}"));
        state
            .ok_or_else(none)
            .and_then(|(line, state)| decode(line, "state", state, |_| None))
    }

    fn steps_of(&self, source: &str) -> Result<Vec<(usize, &Step)>, RecordingError> {
        let numbered = self.lines.iter().copied().zip(&self.steps);
        let steps: Vec<_> = numbered.filter(|(_, step)| step.source == source).collect();
        if steps.is_empty() {
            let names: BTreeSet<_> = self.steps.iter().map(|step| &step.source).collect();
            let mut shown: Vec<_> = names.iter().take(20).map(|it| format!("{it:?}")).collect();
            shown.extend((names.len() > 20).then(|| "…".to_owned()));
            let cause = format!(
                "the recording has no source named {source:?}; it has [{}]",
                shown.join(", ")
            );
            return Err(RecordingError::new(None, cause));
        }
        Ok(steps)
    }
}

impl PartialEq for Recording {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps && self.dropped == other.dropped
    }
}
