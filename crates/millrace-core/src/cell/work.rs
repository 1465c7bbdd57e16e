//! What a cell knows of its async work, which the lanes run, and waiting for that to end.

use std::any::Any;
use std::fmt;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::time::Instant;

/// A cell's mailbox, whatever its events.
pub(crate) trait Work: Any + Send + Sync {
    /// Cancels everything. With `is_loss`, whatever that cuts off is reported.
    fn close(&self, is_loss: bool);
    /// Takes no more events from outside, and says whether there is work to close the source later.
    fn drain(&self, deadline: Option<Instant>) -> bool;
    /// While there is work, how many events are waiting to start.
    fn backlog(&self) -> Option<usize>;
    fn poll_ended(self: Arc<Self>, cx: &mut Context<'_>) -> Poll<()>;
    /// What was cancelled by the close.
    fn cut_off(&self) -> Option<Unfinished>;
}

/// Resolves once a source is closed and all its work is gone. Dropping it changes nothing.
///
/// A handler must not await its own source's `drain`: each would wait for the other.
pub struct Closing(Option<Arc<dyn Work>>);

impl Closing {
    pub(crate) fn of(work: Option<&Arc<dyn Work>>) -> Self {
        Self(work.cloned())
    }
}

impl Future for Closing {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        (self.0.clone()).map_or(Poll::Ready(()), |work| work.poll_ended(cx))
    }
}

/// Like [`Closing`], but says whether work had to be cancelled.
/// See [`Source::drain_within`](crate::Source::drain_within).
pub struct Draining(pub(crate) Closing);

impl Future for Draining {
    type Output = Result<(), Unfinished>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        ready!(Pin::new(&mut self.0).poll(cx));
        let cut_off = self.0.0.as_ref().and_then(|work| work.cut_off());
        Poll::Ready(cut_off.map_or(Ok(()), Err))
    }
}

/// The work that a drain had to cancel. Its message names the first few events that never started.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unfinished {
    /// How many handlers were stopped half-way.
    pub running: usize,
    /// How many events never started.
    pub waiting: usize,
    names: Vec<String>,
}

impl Unfinished {
    const NAMED: usize = 8;

    pub(crate) fn add_waiting(&mut self, name: impl FnOnce() -> Option<String>) {
        self.waiting += 1;
        if self.waiting <= Self::NAMED {
            self.names.extend(name());
        }
    }
}

impl fmt::Display for Unfinished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            running, waiting, ..
        } = self;
        write!(
            f,
            "{running} running and {waiting} waiting events were cancelled"
        )?;
        if !self.names.is_empty() {
            let more = if self.names.len() < *waiting {
                ", .."
            } else {
                ""
            };
            write!(f, " (waiting: {}{more})", self.names.join(", "))?;
        }
        Ok(())
    }
}

impl std::error::Error for Unfinished {}

impl fmt::Debug for Closing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Closing").finish_non_exhaustive()
    }
}

impl fmt::Debug for Draining {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draining").finish_non_exhaustive()
    }
}
