//! Waiting for one event's work, or for a source to close.

use std::fmt;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use super::mailbox::Control;
use crate::failure::Failure;
use crate::sync::Lock;

/// How an event's work ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The handler finished.
    Done,
    /// The handler returned an error, panicked or timed out.
    Failed(Failure),
    /// Its transformer turned it away, or middleware swallowed it. It never ran.
    Dropped,
    /// It was stopped, before or after it started: by a later event, by its ticket, or because its
    /// source closed or its runtime shut down.
    Cancelled,
    /// It arrived after its source had closed or begun to drain.
    Closed,
    /// It arrived when the queue was full.
    Refused,
}

impl Outcome {
    /// Whether the handler finished without an error.
    pub fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    /// For `?`: `ticket.await.into_result()?`.
    ///
    /// # Errors
    ///
    /// The outcome itself, unless it is [`Done`](Self::Done).
    pub fn into_result(self) -> Result<(), Self> {
        match self {
            Self::Done => Ok(()),
            other => Err(other),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Done => "the event was handled",
            Self::Failed(failure) => return fmt::Display::fmt(failure, f),
            Self::Dropped => "the event was dropped by its transformer",
            Self::Cancelled => "the event was cancelled",
            Self::Closed => "the event came after its source had closed",
            Self::Refused => "the event was refused, as its source's queue was full",
        })
    }
}

impl std::error::Error for Outcome {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Failed(failure) => failure.source(),
            _ => None,
        }
    }
}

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
    stub: Arc<Stub>,
    mailbox: Arc<dyn Control>,
}

/// What a ticket and its job share.
#[derive(Default)]
pub(crate) struct Stub(Lock<Progress>);

#[derive(Default)]
struct Progress {
    /// Where the job is in the schedule, from its admission to its end.
    job: Option<u32>,
    outcome: Option<Outcome>,
    waker: Option<Waker>,
}

impl Stub {
    pub(super) fn job(&self) -> Option<u32> {
        self.0.lock().job
    }
}

/// A job's end of a ticket. If the job is lost with its runtime, the ticket reads as cancelled.
pub(crate) struct Reply(Option<Arc<Stub>>);

impl Reply {
    pub(crate) const NONE: Self = Self(None);

    #[inline]
    pub(super) fn admitted_as(&self, job: u32) {
        if let Some(stub) = &self.0 {
            stub.0.lock().job = Some(job);
        }
    }

    #[inline]
    pub(super) fn resolve(&mut self, outcome: Outcome) {
        let Some(stub) = self.0.take() else {
            return;
        };
        let mut progress = stub.0.lock();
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

impl Ticket {
    pub(crate) fn new(mailbox: Arc<dyn Control>) -> (Self, Reply) {
        let stub = Arc::new(Stub::default());
        let reply = Reply(Some(stub.clone()));
        (Self { stub, mailbox }, reply)
    }

    /// Cancels the work, unless it has ended. Work that has not started never will.
    pub fn cancel(&self) {
        if self.outcome().is_none() {
            self.mailbox.cancel(self.stub.clone());
        }
    }

    /// The outcome, if the work has ended. For callers that cannot await.
    pub fn outcome(&self) -> Option<Outcome> {
        self.stub.0.lock().outcome.clone()
    }
}

impl Future for Ticket {
    type Output = Outcome;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome> {
        let mut waker = Some(cx.waker().clone());
        let mut progress = self.stub.0.lock();
        if let Some(outcome) = &progress.outcome {
            return Poll::Ready(outcome.clone());
        }
        std::mem::swap(&mut progress.waker, &mut waker);
        Poll::Pending
    }
}

impl fmt::Debug for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ticket").field(&self.outcome()).finish()
    }
}

/// Resolves once a source is closed and all its work is gone. Dropping it changes nothing.
///
/// A handler must not await its own source's `drain`: each would wait for the other.
pub struct Closing(Option<Arc<dyn Control>>);

impl Closing {
    pub(crate) fn of(mailbox: Option<&Arc<dyn Control>>) -> Self {
        Self(mailbox.cloned())
    }
}

impl Future for Closing {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        (self.0.as_ref()).map_or(Poll::Ready(()), |mailbox| mailbox.poll_ended(cx))
    }
}

impl fmt::Debug for Closing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Closing").finish_non_exhaustive()
    }
}
