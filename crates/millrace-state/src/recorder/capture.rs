//! Turning what an observer is shown into what a recording keeps.

use std::any::TypeId;
use std::fmt::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use millrace_core::{Failure, Outcome, SourceInfo, Value};
use serde::Serialize;

use super::json::{self, Json};
use super::step::{CUT, Kept, RecordedValue};

/// Formatting stops here, so recording a change costs the same however large the state is.
const TEXT_LIMIT: usize = 4096;

type Choice = Arc<dyn Fn(&SourceInfo) -> bool + Send + Sync>;
type Encode = fn(Value<'_>) -> Option<Result<Json, String>>;
type IsOfType = fn(Value<'_>) -> bool;

/// What to keep, and what to leave out.
#[derive(Clone, Default)]
pub(super) struct Policy {
    pub(super) left_out: Vec<Choice>,
    pub(super) hidden: Vec<Choice>,
    pub(super) hidden_types: Vec<(TypeId, IsOfType)>,
    pub(super) encoders: Vec<Encode>,
    #[cfg(feature = "inspect")]
    pub(super) keeps_states: bool,
    #[cfg(feature = "inspect")]
    pub(super) on_step: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Policy {
    pub(super) fn leaves_out(&self, source: &SourceInfo) -> bool {
        self.left_out.iter().any(|chosen| chosen(source))
    }

    pub(super) fn has_secrets(&self) -> bool {
        !(self.left_out.is_empty() && self.hidden.is_empty() && self.hidden_types.is_empty())
    }

    /// A selection is a copy of its source's data, so it is as secret as that is.
    pub(super) fn hides(&self, source: &SourceInfo) -> bool {
        let mut wholes = std::iter::successors(source.selected_from(), SourceInfo::selected_from);
        self.hidden.iter().any(|chosen| chosen(source))
            || (self.has_secrets() && wholes.any(|whole| self.hides_state_of(&whole)))
    }

    /// Whether a choice that names this source, or its type, keeps its state out of the log.
    pub(super) fn hides_state_of(&self, source: &SourceInfo) -> bool {
        let is_its_type = |(id, _): &(TypeId, _)| Some(*id) == source.state_type();
        let mut choices = self.left_out.iter().chain(&self.hidden);
        self.hidden_types.iter().any(is_its_type) || choices.any(|chosen| chosen(source))
    }

    pub(super) fn keep(&self, value: Value<'_>) -> RecordedValue {
        if value.is_hidden() || self.hidden_types.iter().any(|(_, is_one)| is_one(value)) {
            return RecordedValue(None);
        }
        let json = self.encoders.iter().find_map(|encode| encode(value));
        let kept = Kept::new(Some(bounded(format_args!("{value:?}"))), json);
        #[cfg(feature = "inspect")]
        let kept = Kept {
            snapshot: self.keeps_states.then(|| value.snapshot()).flatten(),
            ..kept
        };
        RecordedValue(Some(Arc::new(kept)))
    }
}

pub(super) fn encode<T: Serialize + 'static>(value: Value<'_>) -> Option<Result<Json, String>> {
    let value = value.downcast_ref::<T>()?;
    // The step must be logged even so, or a replay would pass over its event.
    Some(
        match catch_unwind(AssertUnwindSafe(|| json::write(value))) {
            Ok(written) => written.map_err(|error| bounded(format_args!("{error}"))),
            Err(_) => Err("its `Serialize` panicked".to_owned()),
        },
    )
}

/// The kind and the message only: an error may own anything.
pub(super) fn copy_failure(failure: &Failure) -> Failure {
    Failure::new(failure.kind(), bounded(format_args!("{failure}")))
}

pub(super) fn copy_outcome(outcome: &Outcome) -> Outcome {
    match outcome {
        Outcome::Failed(failure) => Outcome::Failed(copy_failure(failure)),
        other => other.clone(),
    }
}

pub(super) fn bounded(text: fmt::Arguments<'_>) -> String {
    struct Bounded(String);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fits = text.floor_char_boundary(TEXT_LIMIT - self.0.len());
            self.0.push_str(&text[..fits]);
            (fits == text.len()).then_some(()).ok_or(fmt::Error)
        }
    }
    let mut bounded = Bounded(String::new());
    let written = catch_unwind(AssertUnwindSafe(|| bounded.write_fmt(text)));
    if !matches!(written, Ok(Ok(()))) {
        bounded.0.push(CUT);
    }
    bounded.0
}
