//! What must happen before the app ends, whichever thread ends it.

use std::pin::Pin;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use tokio::runtime::Handle;

use crate::AppError;

const TASK_LIMIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct ExitPlan {
    pub tasks: Vec<Pin<Box<dyn Future<Output = ()> + Send>>>,
    #[cfg(feature = "hydrate")]
    pub storages: Vec<millrace_hydrate::Storage>,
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

    /// Carries out the plan, once. A second caller waits for the first, so that it cannot end the
    /// process in the middle of a flush.
    pub(crate) fn run(&self) -> Result<(), AppError> {
        let mut guard = self.plan.lock().unwrap_or_else(PoisonError::into_inner);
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
        for storage in plan.storages {
            if let Err(error) = storage.flush_blocking() {
                outcome = Err(AppError::Flush(error));
            }
        }
        outcome
    }
}
