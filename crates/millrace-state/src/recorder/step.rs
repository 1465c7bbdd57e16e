//! One line of a recording.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

#[cfg(feature = "inspect")]
use millrace_core::extend::Snapshot;
use millrace_core::{Failure, Outcome};

use super::json::Json;

/// Ends a text that was cut short.
pub(super) const CUT: char = '…';

/// One thing that a source did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The time since the recorder was made, to the microsecond.
    pub at: Duration,
    /// The source's name. Later sources of the same name are `name#2`, `name#3` and so on.
    pub source: String,
    /// What it did.
    pub kind: StepKind,
}

/// What a [`Step`] is. Events are numbered from 1, in the order that the recording first names them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepKind {
    /// The source was created.
    #[non_exhaustive]
    Created {
        /// Its first state.
        state: RecordedValue,
    },
    /// An event, an action or a `run` call arrived.
    #[non_exhaustive]
    Event {
        /// Its number.
        event: u64,
        /// The name of its variant or type.
        name: String,
        /// A label for its lane.
        lane: String,
        /// The event of the same source whose handler or middleware sent it.
        cause: Option<u64>,
        /// Whether it is a `run` call.
        is_run: bool,
        /// The event itself.
        value: RecordedValue,
    },
    /// An event's handler or reducer started.
    #[non_exhaustive]
    Started {
        /// The event's number.
        event: u64,
    },
    /// The state changed.
    #[non_exhaustive]
    Changed {
        /// The event that changed it, if one did.
        event: Option<u64>,
        /// The state before.
        old: RecordedValue,
        /// The state after.
        new: RecordedValue,
    },
    /// A one-off effect was sent.
    #[non_exhaustive]
    Effect {
        /// The effect.
        value: RecordedValue,
    },
    /// Something failed.
    #[non_exhaustive]
    Error {
        /// Its kind and message.
        failure: Failure,
    },
    /// An event's work ended, or will never run.
    #[non_exhaustive]
    Ended {
        /// The event's number.
        event: u64,
        /// How it ended.
        outcome: Outcome,
    },
    /// The source closed.
    #[non_exhaustive]
    Closed,
}

/// A state, event or effect in a recording. It displays as its `Debug` text, or `..` if left out.
#[derive(Clone, Default)]
pub struct RecordedValue(pub(super) Option<Arc<Kept>>);

pub(super) struct Kept {
    /// A line that was written by hand may have only JSON.
    pub(super) text: Option<String>,
    /// For a replayable type: the value, or why it could not be written.
    pub(super) json: Option<Result<Json, String>>,
    #[cfg(feature = "inspect")]
    pub(super) snapshot: Option<Snapshot>,
}

impl Kept {
    pub(super) fn new(text: Option<String>, json: Option<Result<Json, String>>) -> Self {
        Self {
            text,
            json,
            #[cfg(feature = "inspect")]
            snapshot: None,
        }
    }
}

impl RecordedValue {
    /// Its `Debug` text, cut short past 4 KiB, unless it was left out or its line has none.
    pub fn text(&self) -> Option<&str> {
        self.0.as_ref()?.text.as_deref()
    }

    /// Its JSON, if its type was [`replayable`](crate::Recorder::replayable).
    pub fn json(&self) -> Option<&str> {
        Some(self.0.as_ref()?.json.as_ref()?.as_ref().ok()?.raw.get())
    }

    /// The state itself, if the recorder keeps states.
    #[cfg(feature = "inspect")]
    #[doc(hidden)]
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.0.as_ref()?.snapshot.as_ref()
    }

    fn weight(&self) -> usize {
        self.text().map_or(0, str::len) + self.json().map_or(0, str::len)
    }

    fn lighten(&mut self, keeps_text: bool) {
        const WHY: &str = "its step was too large for the log; raise `Recorder::max_bytes`";
        let Some(kept) = &self.0 else { return };
        let json = kept.json.as_ref().map(|_| Err(WHY.to_owned()));
        let text = if keeps_text {
            kept.text.clone()
        } else {
            Some(CUT.into())
        };
        self.0 = Some(Arc::new(Kept {
            text,
            json,
            #[cfg(feature = "inspect")]
            snapshot: kept.snapshot.clone(),
        }));
    }
}

impl PartialEq for RecordedValue {
    fn eq(&self, other: &Self) -> bool {
        (self.text(), self.json()) == (other.text(), other.json())
    }
}

impl fmt::Display for RecordedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text().or(self.json()).unwrap_or(".."))
    }
}

impl fmt::Debug for RecordedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl StepKind {
    /// Roughly how many bytes of text it holds.
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::Created { state: value } | Self::Effect { value } => value.weight(),
            Self::Event { lane, value, .. } => lane.len() + value.weight(),
            Self::Changed { old, new, .. } => old.weight() + new.weight(),
            Self::Error { failure }
            | Self::Ended {
                outcome: Outcome::Failed(failure),
                ..
            } => failure.to_string().len(),
            Self::Started { .. } | Self::Ended { .. } | Self::Closed => 0,
        }
    }

    /// Gives up the JSON of its values, and if that is not enough their text too.
    pub(super) fn lighten_to(&mut self, weight: usize) {
        for keeps_text in [true, false] {
            if self.weight() <= weight {
                return;
            }
            match self {
                Self::Created { state: value } | Self::Effect { value } => {
                    value.lighten(keeps_text)
                }
                Self::Event {
                    name, lane, value, ..
                } => {
                    value.lighten(keeps_text);
                    if !keeps_text {
                        lane.clone_from(name);
                    }
                }
                Self::Changed { old, new, .. } => {
                    old.lighten(keeps_text);
                    new.lighten(keeps_text);
                }
                _ => self.hide_values(),
            }
        }
    }

    /// The event that it is about.
    pub(super) fn event(&self) -> Option<u64> {
        match *self {
            Self::Event { event, .. } | Self::Started { event } | Self::Ended { event, .. } => {
                Some(event)
            }
            Self::Changed { event, .. } => event,
            _ => None,
        }
    }

    /// Takes out all that could hold a user's data: values, lane keys and errors' messages.
    pub(super) fn hide_values(&mut self) {
        match self {
            Self::Created { state: value } | Self::Effect { value } => value.0 = None,
            Self::Event {
                name, lane, value, ..
            } => (*lane, value.0) = (name.clone(), None),
            Self::Changed { old, new, .. } => (old.0, new.0) = (None, None),
            Self::Error { failure }
            | Self::Ended {
                outcome: Outcome::Failed(failure),
                ..
            } => *failure = Failure::new(failure.kind(), ".."),
            Self::Started { .. } | Self::Ended { .. } | Self::Closed => {}
        }
    }

    pub(super) fn renumber(&mut self, mut number: impl FnMut(u64) -> u64) {
        match self {
            Self::Event { event, cause, .. } => {
                *cause = cause.map(&mut number);
                *event = number(*event);
            }
            Self::Started { event }
            | Self::Ended { event, .. }
            | Self::Changed {
                event: Some(event), ..
            } => *event = number(*event),
            _ => {}
        }
    }
}
