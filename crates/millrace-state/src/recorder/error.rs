//! Why a recording could not be read or replayed.

use std::fmt;

/// Why a [`Recording`](crate::Recording) could not be read, or lacks what was asked of it.
#[derive(Clone, PartialEq, Eq)]
pub struct RecordingError {
    line: Option<usize>,
    cause: String,
}

impl RecordingError {
    pub(super) fn new(line: impl Into<Option<usize>>, cause: impl Into<String>) -> Self {
        let (line, cause) = (line.into(), cause.into());
        Self { line, cause }
    }

    /// The line at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for RecordingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line} of the recording: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

/// The message, as this is what `unwrap` shows in a test.
impl fmt::Debug for RecordingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for RecordingError {}

/// The message of `error`, without its place in a text that is only part of a line.
pub(super) fn without_place(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let place = format!(" at line {} column {}", error.line(), error.column());
    message.strip_suffix(&place).unwrap_or(&message).to_owned()
}
