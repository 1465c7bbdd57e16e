//! Fake time, on the thread's fake clock or on the runtime of an async test.

use std::time::Duration;

use futures::FutureExt;
use millrace_core::extend::FakeClock;

/// Each yield lets the scheduler poll some sixty tasks.
const YIELDS: usize = 16;

pub(super) async fn run_ready_tasks() {
    for _ in 0..YIELDS {
        tokio::task::yield_now().await;
    }
}

pub(super) struct Clock(Option<FakeClock>);

impl Clock {
    pub(super) fn new() -> Self {
        Self(FakeClock::of_thread())
    }

    /// In async code, tasks run only where the test awaits.
    fn runnable(&self) -> Option<&FakeClock> {
        self.0.as_ref().filter(|clock| !clock.is_running())
    }

    #[track_caller]
    pub(super) fn run_ready_tasks(&self) {
        if let Some(clock) = self.runnable() {
            clock.advance(Duration::ZERO);
        }
    }

    #[track_caller]
    pub(super) fn advance(&self, step: Duration) {
        match self.runnable() {
            Some(clock) => clock.advance(step),
            // `advance` moves the clock when it is first polled; the rest of it is a yield.
            None => _ = tokio::time::advance(step).now_or_never(),
        }
    }
}
