//! The storages that are flushed as the app ends, once their sources have finished their events.

use std::time::{Duration, Instant};

use millrace_hydrate::extend::busy_sources;
use millrace_hydrate::{Key, Storage};

use crate::AppError;

const USUAL_GRACE: Duration = Duration::from_secs(2);
const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

pub(crate) struct Stored {
    pub storages: Vec<Storage>,
    /// How much longer events may be waited for, over all the waits.
    pub grace: Duration,
}

impl Default for Stored {
    fn default() -> Self {
        Self {
            storages: Vec::new(),
            grace: USUAL_GRACE,
        }
    }
}

impl Stored {
    fn busy(&self) -> impl Iterator<Item = (Key, usize)> {
        self.storages.iter().flat_map(busy_sources)
    }

    /// Unlike a drain this closes nothing, so a handler can still hand an event on to another source.
    pub(crate) fn await_events(&mut self) {
        let start = Instant::now();
        // One look could miss an event that passes to a source which it has already seen.
        while (self.busy().chain(self.busy()).next()).is_some() && start.elapsed() < self.grace {
            std::thread::sleep(BETWEEN_LOOKS);
        }
        self.grace = self.grace.saturating_sub(start.elapsed());
    }

    pub(crate) fn flush(mut self) -> Result<(), AppError> {
        self.await_events();
        let mut outcome = Ok(());
        for (key, events) in self.busy() {
            match events {
                // A clock or a subscription never ends, so this is no error.
                0 => tracing::info!("the source of {key} was still at work as the app ended"),
                _ => outcome = Err(AppError::Unhandled { key, events }),
            }
        }
        for storage in &self.storages {
            if let Err(error) = storage.flush_blocking() {
                outcome = Err(AppError::Flush(error));
            }
        }
        outcome
    }
}
