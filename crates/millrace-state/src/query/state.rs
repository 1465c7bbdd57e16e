//! What a query holds.

use millrace_core::Failure;

/// The state of a [`Query`](crate::Query). There will never be a fourth, so match all three.
#[derive(Clone, Debug, PartialEq)]
pub enum QueryState<T> {
    /// It is fetching, or waiting to try again.
    Loading {
        /// The last data that it had.
        previous: Option<T>,
    },
    /// The latest fetch succeeded.
    Data(T),
    /// The latest fetch failed or panicked, and is not being tried again.
    Error {
        /// What went wrong. [`Failure::downcast_ref`] gives the fetch's own error.
        error: Failure,
        /// The last data that it had.
        previous: Option<T>,
    },
}

impl<T> QueryState<T> {
    /// The newest data that there has been, even while it reloads or after an error.
    pub fn data(&self) -> Option<&T> {
        match self {
            Self::Data(data) => Some(data),
            Self::Loading { previous } | Self::Error { previous, .. } => previous.as_ref(),
        }
    }

    /// What went wrong, if the latest fetch failed.
    pub fn error(&self) -> Option<&Failure> {
        match self {
            Self::Error { error, .. } => Some(error),
            _ => None,
        }
    }

    /// Whether it is fetching.
    pub fn is_loading(&self) -> bool {
        matches!(self, Self::Loading { .. })
    }

    pub(super) fn take_data(&mut self) -> Option<T> {
        match std::mem::replace(self, Self::Loading { previous: None }) {
            Self::Data(data) => Some(data),
            Self::Loading { previous } | Self::Error { previous, .. } => previous,
        }
    }
}
