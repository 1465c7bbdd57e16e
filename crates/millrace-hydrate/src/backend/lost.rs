//! A value that a back end should have, and cannot give back.

use std::fmt;

use super::{Backend, BackendError};
use crate::format::record::LOST;

/// The failure of one value, which says nothing against the others.
pub(crate) struct Lost {
    pub(crate) cause: String,
    /// Whatever lies where the value was.
    pub(crate) remains: Vec<u8>,
}

/// Makes a lost value an unreadable record, which can be listed, set aside and replaced like any.
pub(crate) fn get_with_stand_ins(
    backend: &mut dyn Backend,
    keys: &[&str],
) -> Result<Vec<Option<Vec<u8>>>, BackendError> {
    let stand_in = |error: &BackendError| {
        let BackendError::Failed(failure) = error else {
            return None;
        };
        let Lost { cause, remains } = failure.downcast_ref()?;
        Some([LOST, cause.as_bytes(), b"\n", remains].concat())
    };
    match backend.get_many(keys) {
        Err(error) if stand_in(&error).is_some() => {
            let get = |key: &&str| {
                backend
                    .get(key)
                    .or_else(|error| stand_in(&error).map(Some).ok_or(error))
            };
            keys.iter().map(get).collect()
        }
        found => found,
    }
}

impl fmt::Display for Lost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it is lost: {}", self.cause)
    }
}

// The remains are left out: they are users' data.
impl fmt::Debug for Lost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Lost {}
