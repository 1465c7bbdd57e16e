//! Fake time, on a runtime of the tester's own or on the test's.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::time::Duration;

use futures::FutureExt;
use tokio::runtime::{Builder, EnterGuard, Handle, Runtime};

/// Each yield lets the scheduler poll some sixty tasks.
const YIELDS: usize = 16;

pub(super) async fn run_ready_tasks() {
    for _ in 0..YIELDS {
        tokio::task::yield_now().await;
    }
}

/// It stays entered, so that the test's own code can start blocs and read the clock.
struct OwnRuntime {
    _entered: EnterGuard<'static>,
    runtime: Runtime,
}

thread_local! {
    /// Testers on one thread share a runtime, so they can be dropped in any order.
    static OWN: RefCell<Weak<OwnRuntime>> = const { RefCell::new(Weak::new()) };
}

pub(super) struct Clock(Option<Rc<OwnRuntime>>);

impl Clock {
    pub(super) fn new() -> Self {
        let shared = OWN.with_borrow(Weak::upgrade);
        if shared.is_some() || Handle::try_current().is_ok() {
            return Self(shared);
        }
        let runtime = Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .build();
        let runtime = runtime.expect("a single-threaded runtime can be started");
        // The guard borrows its handle, so one small handle outlives the test.
        let handle: &'static Handle = Box::leak(Box::new(runtime.handle().clone()));
        let own = Rc::new(OwnRuntime {
            _entered: handle.enter(),
            runtime,
        });
        OWN.set(Rc::downgrade(&own));
        Self(Some(own))
    }

    /// On the test's runtime, tasks run only where the test awaits.
    pub(super) fn run_ready_tasks(&self) {
        if let Some(own) = &self.0 {
            own.runtime.block_on(run_ready_tasks());
        }
    }

    pub(super) fn advance(&self, step: Duration) {
        match &self.0 {
            // Sleeping visits each of tokio's timers on the way, where a jump would not.
            Some(own) => own
                .runtime
                .block_on(async { tokio::time::sleep(step).await }),
            // `advance` moves the clock when it is first polled; the rest of it is a yield.
            None => _ = tokio::time::advance(step).now_or_never(),
        }
    }
}
