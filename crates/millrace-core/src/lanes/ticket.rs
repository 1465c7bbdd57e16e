//! Waiting for one event's work.

use std::fmt;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use super::control::{Control, Order};
use super::reply::{Reply, SharedProgress};
use crate::failure::Outcome;

/// A future of one event's [`Outcome`]. It always resolves, and dropping it cancels nothing.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
/// let upload = Cubit::new(0);
/// let ticket = upload.run(sequential(), |_| std::future::pending());
/// ticket.cancel();
/// assert_eq!(ticket.await, Outcome::Cancelled);
/// # }
/// ```
pub struct Ticket {
    progress: SharedProgress,
    mailbox: Arc<dyn Control>,
}

impl Ticket {
    pub(crate) fn new(mailbox: Arc<dyn Control>) -> (Self, Reply) {
        let progress = SharedProgress::default();
        let reply = Reply(Some(progress.clone()));
        (Self { progress, mailbox }, reply)
    }

    /// Cancels the work, unless it has ended. Work that has not started never will.
    pub fn cancel(&self) {
        if self.outcome().is_none() {
            self.mailbox.order(Order::Cancel(self.progress.clone()));
        }
    }

    /// The outcome, if the work has ended. For callers that cannot await.
    pub fn outcome(&self) -> Option<Outcome> {
        self.progress.lock().outcome.clone()
    }
}

impl Future for Ticket {
    type Output = Outcome;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome> {
        let budget = ready!(tokio::task::coop::poll_proceed(cx));
        let mut waker = Some(cx.waker().clone());
        let mut progress = self.progress.lock();
        if let Some(outcome) = &progress.outcome {
            budget.made_progress();
            return Poll::Ready(outcome.clone());
        }
        std::mem::swap(&mut progress.waker, &mut waker);
        drop(progress);
        if waker.is_none_or(|earlier| !earlier.will_wake(cx.waker())) {
            self.mailbox.clone().lend_runtime();
        }
        Poll::Pending
    }
}

impl fmt::Debug for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ticket").field(&self.outcome()).finish()
    }
}
