//! Taking the next state, effect or error that the test has not accounted for.

use std::fmt;
use std::time::Duration;

use millrace_core::FailureKind;

use super::rig::{Patience, Rig};
use crate::time::show;
use crate::timeline::{Note, What};

/// Something that a flow expected and got.
pub struct Seen<'a, V> {
    rig: &'a Rig,
    /// What it is, as in "the state".
    subject: String,
    time: Duration,
    value: V,
}

impl<'a, V> Seen<'a, V> {
    pub(super) fn new(rig: &'a Rig, subject: String, time: Duration, value: V) -> Self {
        Self {
            rig,
            subject,
            time,
            value,
        }
    }

    /// Expects that it came exactly `time` after the flow began.
    #[track_caller]
    pub fn at(self, time: Duration) -> Self {
        if self.time != time {
            let (subject, actual, expected) = (&self.subject, show(self.time), show(time));
            let gap = show(self.time.abs_diff(time));
            let side = if self.time < time { "early" } else { "late" };
            (self.rig).fail(&format!(
                "{subject} came {gap} {side}: at {actual}, not {expected}"
            ));
        }
        self
    }

    /// When it came, counted from the flow's start.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// What came.
    pub fn into_value(self) -> V {
        self.value
    }
}

impl<V: fmt::Debug> fmt::Debug for Seen<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at {}", self.value, show(self.time))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    State,
    Effect,
    Error,
}

impl Kind {
    pub(super) fn of(note: &Note) -> Self {
        match note.what {
            What::Effect(_) => Self::Effect,
            What::Error(..) => Self::Error,
            _ => Self::State,
        }
    }

    fn with_article(self) -> &'static str {
        match self {
            Self::State => "a state",
            Self::Effect => "an effect",
            Self::Error => "an error",
        }
    }

    fn method(self) -> &'static str {
        match self {
            Self::State => "`expect` or `skip`",
            Self::Effect => "`expect_effect`",
            Self::Error => "`expect_error`",
        }
    }
}

/// How a search treats what comes ahead of a match.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search {
    /// As the flow's mode says.
    Next,
    /// Others of its kind are passed over, and other kinds are left to be expected later.
    Onward,
}

/// Why a note is not the expected one. It is put in words only if that fails the test.
pub(super) type Mismatch<'a> = Box<dyn FnOnce() -> String + 'a>;

pub(super) fn is_panic(note: &Note) -> bool {
    matches!(&note.what, What::Error(failure, _) if failure.kind() == FailureKind::Panicked)
}

impl Rig {
    /// Waits for a note of `kind` that `judge` accepts, or fails. `wanted` describes it.
    #[track_caller]
    pub(super) fn expect<'a, V>(
        &self,
        (kind, search): (Kind, Search),
        wanted: &dyn Fn() -> String,
        judge: &mut dyn FnMut(&Note) -> Result<V, Mismatch<'a>>,
    ) -> Seen<'_, V> {
        let is_strict = search == Search::Next && !self.is_relaxed;
        let (mut patience, mut last_miss) = (self.patience(), None);
        loop {
            let note = match self.take(&mut patience, (!is_strict).then_some(kind)) {
                Ok(note) => note,
                Err(waited) => self.fail(&self.nothing_came(kind, &wanted(), &waited, last_miss)),
            };
            let (label, came) = (note.what.label(), Kind::of(&note));
            if came != kind {
                self.fail(&format!(
                    "expected {}, but {} came first\n\n{}\n\nIf that is right, account for it \
                     with {} before this line.",
                    wanted(),
                    came.with_article(),
                    self.list_notes(&[note]),
                    came.method(),
                ));
            }
            match judge(&note) {
                Ok(value) => return Seen::new(self, format!("the {label}"), note.at, value),
                Err(mismatch) if is_strict || is_panic(&note) => {
                    let origin = self.origin(&note);
                    let detail = mismatch();
                    self.fail(&format!(
                        "the {label} sent {origin} is not the one expected\n\n{detail}"
                    ));
                }
                Err(mismatch) => last_miss = Some((note, mismatch)),
            }
        }
    }

    /// Waits for the first unchecked note, or the first of `kind`, and takes it.
    #[track_caller]
    fn take(&self, patience: &mut Patience, kind: Option<Kind>) -> Result<Note, String> {
        let is_it = |note: &Note| kind.is_none_or(|kind| Kind::of(note) == kind);
        // Notes are only added meanwhile, so none need be looked at twice.
        let mut position = 0;
        self.wait_for(patience, |log| {
            let passed = log.unchecked.range(position..).take_while(|it| !is_it(it));
            position += passed.count();
            position < log.unchecked.len()
        })?;
        let note = self.journal.log().unchecked.remove(position);
        Ok(note.expect("it was just found"))
    }

    fn nothing_came(
        &self,
        kind: Kind,
        wanted: &str,
        waited: &str,
        last_miss: Option<(Note, Mismatch<'_>)>,
    ) -> String {
        let mut problem = format!("expected {wanted}, but it did not come in {waited}");
        let work = self.unfinished_work();
        if let Some((note, mismatch)) = last_miss {
            let (label, origin, detail) = (note.what.label(), self.origin(&note), mismatch());
            problem += &format!("\n\nThe last {label} was sent {origin}:\n\n{detail}");
        } else if work.is_empty() && kind == Kind::State {
            problem += "\nNo work is running. Note that a state equal to the current one is not \
                        sent, except by a store or a change notifier.";
        }
        problem + &work
    }
}
