//! Turning what an observer is shown into what a recording keeps.

use std::fmt::{self, Write};
use std::sync::Arc;

use millrace_core::{Failure, Outcome, SourceInfo, Value};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::step::{Kept, RecordedValue};

/// Formatting stops here, so recording a change costs the same however large the state is.
const TEXT_LIMIT: usize = 4096;

type Choice = Arc<dyn Fn(&SourceInfo) -> bool + Send + Sync>;
type Encode = fn(Value<'_>) -> Option<Result<Box<RawValue>, String>>;

/// What to keep, and what to leave out.
#[derive(Clone, Default)]
pub(super) struct Policy {
    pub(super) left_out: Vec<Choice>,
    pub(super) hidden: Vec<Choice>,
    pub(super) hidden_types: Vec<fn(Value<'_>) -> bool>,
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

    /// A selection is a copy of its source's data, so it is as secret as that is.
    pub(super) fn hides(&self, source: &SourceInfo) -> bool {
        let is_hidden = |source: &SourceInfo| self.hidden.iter().any(|chosen| chosen(source));
        let mut wholes = std::iter::successors(source.selected_from(), SourceInfo::selected_from);
        is_hidden(source) || wholes.any(|whole| is_hidden(&whole) || self.leaves_out(&whole))
    }

    pub(super) fn keep(&self, source: &SourceInfo, value: Value<'_>) -> RecordedValue {
        let is_of_hidden_type = || self.hidden_types.iter().any(|is_one| is_one(value));
        if value.is_hidden() || is_of_hidden_type() || self.hides(source) {
            return RecordedValue(None);
        }
        let json = self.encoders.iter().find_map(|encode| encode(value));
        let kept = Kept::new(bounded(format_args!("{value:?}")), json);
        #[cfg(feature = "inspect")]
        let kept = Kept {
            snapshot: self.keeps_states.then(|| value.snapshot()).flatten(),
            ..kept
        };
        RecordedValue(Some(Arc::new(kept)))
    }
}

pub(super) fn encode<T: Serialize + 'static>(
    value: Value<'_>,
) -> Option<Result<Box<RawValue>, String>> {
    Some(to_raw_value(value.downcast_ref::<T>()?).map_err(|error| error.to_string()))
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

fn bounded(text: fmt::Arguments<'_>) -> String {
    struct Bounded(String);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fits = text.floor_char_boundary(TEXT_LIMIT - self.0.len());
            self.0.push_str(&text[..fits]);
            (fits == text.len()).then_some(()).ok_or(fmt::Error)
        }
    }
    let mut bounded = Bounded(String::new());
    if bounded.write_fmt(text).is_err() {
        bounded.0.push('…');
    }
    bounded.0
}
