//! What must happen before the app ends, whichever thread ends it.

use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use tokio::runtime::Handle;

use crate::AppError;

const TASK_LIMIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct ExitPlan {
    pub tasks: Vec<Pin<Box<dyn Future<Output = ()> + Send>>>,
    #[cfg(feature = "hydrate")]
    pub stored: crate::stored::Stored,
}

pub(crate) struct Exit {
    plan: Mutex<ExitPlan>,
    runtime: Handle,
}

impl Exit {
    pub(crate) fn new(plan: ExitPlan, runtime: Handle) -> Self {
        let plan = Mutex::new(plan);
        Self { plan, runtime }
    }

    /// Lets the stored sources finish their events. Dropping the tree would cancel those of the
    /// sources that its providers made.
    pub(crate) fn await_events(&self) {
        #[cfg(feature = "hydrate")]
        self.plan().stored.await_events();
    }

    fn plan(&self) -> MutexGuard<'_, ExitPlan> {
        self.plan.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Carries out the plan, once. A second caller waits for the first, so that it cannot end the
    /// process in the middle of a flush.
    pub(crate) fn run(&self) -> Result<(), AppError> {
        self.await_events();
        let mut guard = self.plan();
        let plan = std::mem::take(&mut *guard);
        let mut outcome = Ok(());
        for task in plan.tasks {
            // `block_on` would panic under `#[tokio::main]`.
            let (done, finished) = mpsc::channel();
            self.runtime.spawn(async move {
                task.await;
                _ = done.send(());
            });
            if finished.recv_timeout(TASK_LIMIT).is_err() {
                outcome = Err(AppError::OnExit);
            }
        }
        #[cfg(feature = "hydrate")]
        plan.stored.flush()?;
        outcome
    }
}
