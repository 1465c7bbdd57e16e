//! When a thread that is doing other threads' work may make them wait, so that it can get away.
//!
//! They have to wait for the callback that is running, and that callback may be
//! waiting for them. So the wait has a limit. After a wait in vain the next may be longer, for a
//! callback that is only slow, and comes later, so that at most a fifth of the time is wasted.

use std::time::{Duration, Instant};

use super::time_limit;

/// Waiting costs two context switches, so this much is simply done.
const GRACE: Duration = Duration::from_millis(if cfg!(millrace_loom) { 0 } else { 1 });
const FIRST_PATIENCE: Duration = time_limit(10);

pub(crate) struct Relief {
    due: Instant,
    patience: Duration,
}

impl Relief {
    /// For a thread that begins on other threads' work now.
    pub(crate) fn from_now() -> Self {
        Self {
            due: Instant::now() + GRACE,
            patience: FIRST_PATIENCE,
        }
    }

    pub(crate) fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Makes it due again after a moment.
    pub(crate) fn allow_grace(&mut self) {
        self.due = Instant::now() + GRACE;
    }

    /// How long to wait for the running callback.
    pub(crate) fn patience(&self) -> Duration {
        self.patience
    }

    pub(crate) fn note_wait_in_vain(&mut self) {
        self.patience *= 4;
        self.due = Instant::now() + self.patience;
    }
}
