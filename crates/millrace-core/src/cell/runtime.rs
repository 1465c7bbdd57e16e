//! Which runtime a cell's work runs on.

use std::panic::Location;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::time::Instant;

use super::StateCell;
use crate::held::State;

/// A wait too long for the clock, such as `Duration::MAX`, is one that never ends.
pub(crate) fn after(start: Instant, wait: Duration) -> Instant {
    const A_CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
    start + wait.min(A_CENTURY)
}

impl<S: State> StateCell<S> {
    pub(crate) fn pin_runtime(&self, runtime: Handle) {
        let mut home = self.shared.home.lock();
        let replaced = home.replace(runtime);
        self.shared.is_pinned.store(true, Ordering::Relaxed);
        drop(home);
        drop(replaced);
    }

    /// Whether it has been given a runtime, which then runs all its work.
    #[inline]
    pub(crate) fn is_pinned(&self) -> bool {
        self.shared.is_pinned.load(Ordering::Relaxed)
    }

    /// Notes where it last worked, for callers on plain threads.
    pub(crate) fn note_work_on(&self, runtime: &Handle) {
        let mut home = self.shared.home.lock();
        if !self.is_pinned() && home.as_ref().is_none_or(|it| it.id() != runtime.id()) {
            let replaced = home.replace(runtime.clone());
            drop(home);
            drop(replaced);
        }
    }

    /// The runtime for work that the caller starts.
    fn runtime(&self) -> Option<Handle> {
        let current = Handle::try_current().ok().filter(|_| !self.is_pinned());
        current.or_else(|| self.shared.home.lock().clone())
    }

    /// The time on the work's runtime, whose clock may be paused.
    pub(crate) fn now(&self) -> Instant {
        let runtime = self.runtime();
        let _entered = runtime.as_ref().map(Handle::enter);
        Instant::now()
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
