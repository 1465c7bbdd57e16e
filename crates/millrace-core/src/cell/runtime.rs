//! Which runtime a cell's work runs on.

use std::panic::Location;

use tokio::runtime::Handle;

use super::StateCell;
use crate::source::State;

pub(super) enum Home {
    Unknown,
    /// Where the source was created or last worked: for callers on plain threads.
    Seen(Handle),
    Pinned(Handle),
}

impl Home {
    pub(super) fn here() -> Self {
        Handle::try_current().map_or(Self::Unknown, Self::Seen)
    }
}

impl<S: State> StateCell<S> {
    pub(crate) fn pin_runtime(&self, runtime: Handle) {
        let _replaced = std::mem::replace(&mut *self.shared.home.lock(), Home::Pinned(runtime));
    }

    /// The runtime for work that the caller starts.
    pub(crate) fn runtime(&self) -> Option<Handle> {
        let current = Handle::try_current().ok();
        let mut home = self.shared.home.lock();
        match (&*home, current) {
            (Home::Pinned(runtime), _) | (Home::Seen(runtime), None) => Some(runtime.clone()),
            (Home::Seen(seen), Some(current)) if seen.id() == current.id() => Some(current),
            (_, Some(current)) => {
                let replaced = std::mem::replace(&mut *home, Home::Seen(current.clone()));
                drop(home);
                drop(replaced);
                Some(current)
            }
            (Home::Unknown, None) => None,
        }
    }

    pub(crate) fn require_runtime(&self, place: &Location<'_>) -> Handle {
        self.runtime().unwrap_or_else(|| {
            panic!(
                "{} was given async work at {place}, but no tokio runtime is in reach. Create or \
                 use it inside one (as under #[tokio::main]), or give it one with \
                 `.on_runtime(runtime.handle())`.",
                self.shared.info
            )
        })
    }
}
