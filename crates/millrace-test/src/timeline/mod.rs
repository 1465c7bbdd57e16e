//! What happened in a flow, and when.

mod journal;
mod print;

use std::any::Any;
use std::fmt::{self, Debug};
use std::sync::Arc;
use std::time::Duration;

pub(crate) use journal::{Journal, Log, remark};
use millrace_core::{Failure, Outcome};

/// Everything that has happened in a [`Flow`](crate::Flow). Times count from the flow's start.
///
/// It displays as a table of the events and then a log of what they did. The text is the same on
/// every run, so it suits a snapshot test.
///
/// ```
/// # use millrace_state::Store;
/// # use millrace_test::*;
/// #[derive(Debug)]
/// struct Add(u32);
///
/// let flow = Flow::new(|| Store::new(0, |sum: &mut u32, add: &Add| *sum += add.0));
/// flow.advance(ms(40));
/// flow.send(Add(2));
/// flow.expect_timeline(
///     "
///     event      lane  sent  started  ended  outcome
///     #1 Add(2)  Add   40ms  40ms     40ms   done
///
///      0ms      start   0
///     40ms  #1  state   2
///     ",
/// );
/// ```
#[derive(Clone)]
pub struct Timeline {
    events: Vec<EventRecord>,
    notes: Vec<Note>,
    now: Duration,
}

/// One event, action or `run` call in a [`Timeline`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EventRecord {
    /// Its `Debug` text, and the name of its source if that is not the one under test.
    pub text: String,
    /// Its lane's key, variant or call site.
    pub lane: String,
    /// When it arrived.
    pub sent: Duration,
    /// When its handler started, if it has.
    pub started: Option<Duration>,
    /// When it got its outcome, if it has.
    pub ended: Option<Duration>,
    /// How it ended, if it has.
    pub outcome: Option<Outcome>,
}

/// A state, kept whole so that it is formatted only if it is printed.
pub(crate) trait Shown: Any + Debug + Send + Sync {}

impl<T: Any + Debug + Send + Sync> Shown for T {}

/// One line of the log.
#[derive(Clone)]
pub(crate) struct Note {
    pub(crate) at: Duration,
    /// The index of the event whose handler did it.
    pub(crate) event: Option<usize>,
    pub(crate) what: What,
}

#[derive(Clone)]
pub(crate) enum What {
    Start(Arc<dyn Shown>),
    State {
        state: Arc<dyn Shown>,
        previous: Arc<dyn Shown>,
    },
    Effect(Arc<Effect>),
    /// With the name of its source, if that is not the one under test.
    Error(Failure, Option<String>),
    /// A label, and a text.
    Remark(&'static str, String),
}

/// Observers are only lent effects, so their texts are what is kept.
pub(crate) struct Effect {
    pub(crate) text: String,
    pub(crate) pretty: String,
}

impl Timeline {
    /// The events in order of arrival. The first is printed as `#1`.
    pub fn events(&self) -> &[EventRecord] {
        &self.events
    }
}

impl Debug for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl What {
    pub(crate) fn label(&self) -> &'static str {
        match self {
            Self::Start(_) => "start",
            Self::State { .. } => "state",
            Self::Effect(_) => "effect",
            Self::Error(..) => "error",
            Self::Remark(label, _) => label,
        }
    }

    pub(crate) fn text(&self) -> String {
        match self {
            Self::Start(state) | Self::State { state, .. } => format!("{state:?}"),
            Self::Effect(effect) => effect.text.clone(),
            Self::Error(failure, None) => failure.to_string(),
            Self::Error(failure, Some(source)) => format!("{failure} (in {source})"),
            Self::Remark(_, text) => text.clone(),
        }
    }
}
