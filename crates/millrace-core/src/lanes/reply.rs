//! How an event's outcome gets from its job to its ticket.

use std::sync::Arc;
use std::task::Waker;

use crate::failure::Outcome;
use crate::sync::Lock;

/// What a ticket and its job share.
#[derive(Default)]
pub(crate) struct Progress {
    /// Where the job is in the schedule, from its admission to its end.
    pub(super) job: Option<u32>,
    pub(super) outcome: Option<Outcome>,
    pub(super) waker: Option<Waker>,
}

pub(crate) type SharedProgress = Arc<Lock<Progress>>;

/// A job's end of a ticket. If the job is lost, the ticket reads as cancelled.
pub(crate) struct Reply(pub(super) Option<SharedProgress>);

impl Reply {
    pub(crate) const NONE: Self = Self(None);

    #[inline]
    pub(super) fn admitted_as(&self, job: u32) {
        if let Some(progress) = &self.0 {
            progress.lock().job = Some(job);
        }
    }

    #[inline]
    pub(super) fn resolve(&mut self, outcome: Outcome) {
        let Some(shared) = self.0.take() else {
            return;
        };
        let mut progress = shared.lock();
        (progress.job, progress.outcome) = (None, Some(outcome));
        let waker = progress.waker.take();
        drop(progress);
        waker.into_iter().for_each(Waker::wake);
    }
}

impl Drop for Reply {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.resolve(Outcome::Cancelled);
        }
    }
}
