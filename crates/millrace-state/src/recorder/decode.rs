//! A recorded value as itself again, or the reason why it cannot be.

use std::any::type_name;
use std::collections::HashMap;

use serde::de::DeserializeOwned;

use super::error::{RecordingError, without_place};
use super::json;
use super::step::{CUT, RecordedValue};

/// Gives a value's `Debug` text, where the caller can.
pub(super) type Describe<T> = fn(&T) -> Option<String>;

pub(super) fn decode<T: DeserializeOwned>(
    line: usize,
    what: &str,
    value: &RecordedValue,
    describe: Describe<T>,
) -> Result<T, RecordingError> {
    let name = type_name::<T>();
    let fail = |cause: String| RecordingError::new(line, format!("this {what}{cause}"));
    let kept = value.0.as_ref().ok_or_else(|| {
        let remedy = "Record without `without_values` or `without_type` for it";
        fail(format!("'s value was left out. {remedy}"))
    })?;
    let json = kept.json.as_ref().ok_or_else(|| {
        let remedy = format!("Record with `Recorder::replayable::<{name}>()`");
        fail(format!(" was kept only as text. {remedy}"))
    })?;
    let json = json.as_ref().map_err(|error| {
        fail(format!(
            " could not be written as JSON when it was recorded: {error}. Give the line a \
             \"json\" field, or remove it"
        ))
    })?;
    let decoded = json::read(&json.raw).map_err(|error| {
        fail(format!(
            " is no `{name}`: {}. If the type has changed since, edit the line to match",
            without_place(&error)
        ))
    })?;
    let texts = kept.text.as_deref().zip(describe(&decoded));
    if let Some(word) = texts.as_ref().and_then(|it| lost_word(it.0, &it.1)) {
        return Err(fail(format!(
            " would replay as another: the `{word}` in its \"text\" is not in what its \"json\" \
             gives. Look for fields that serde skips and for untagged enums. If the difference is \
             meant, remove the line's \"text\""
        )));
    }
    let is_confirmed = texts.is_some_and(|(recorded, _)| !recorded.ends_with(CUT));
    match json.inexact.as_ref().filter(|_| !is_confirmed) {
        Some(loss) => Err(fail(format!(
            " holds {loss}, which JSON writes as null, so it would come back as another. Use an \
             enum there. If the type's own serde code restores it, remove the line's \"inexact\""
        ))),
        None => Ok(decoded),
    }
}

/// The order is ignored, as a hash map comes back in another, and so are words that were added, as
/// for a field that the type has gained.
fn lost_word<'a>(recorded: &'a str, replayed: &str) -> Option<&'a str> {
    fn is_in_word(letter: char) -> bool {
        letter.is_alphanumeric() || matches!(letter, '_' | '.' | '-')
    }
    fn words(text: &str) -> impl Iterator<Item = &str> {
        (text.split(|letter| !is_in_word(letter))).filter(|word| !word.is_empty())
    }
    let mut counts = HashMap::<&str, isize>::new();
    words(replayed).for_each(|word| *counts.entry(word).or_default() += 1);
    let whole = (recorded.strip_suffix(CUT)).map_or(recorded, |it| it.trim_end_matches(is_in_word));
    words(whole).find(|word| {
        counts.get_mut(word).is_none_or(|count| {
            *count -= 1;
            *count < 0
        })
    })
}
