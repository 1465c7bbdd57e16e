//! Work that needs the back end, as a coroutine that gives requests and takes answers.
//!
//! It is written as an `async` block, but needs no executor: all that it ever awaits is its port.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use super::entry::Known;
use crate::backend::{BackendError, Watcher};
use crate::{Record, lock};

/// A call to the back end. Each is named for the method of [`Backend`](crate::Backend).
pub(crate) enum Request {
    Get(Vec<String>),
    Keys(String),
    Commit(Vec<Edit>),
    LastCommitApplied,
    FreeBytes,
    Watch(Watcher),
}

/// A [`Change`](crate::Change) that owns its bytes.
pub(crate) struct Edit {
    pub(crate) key: String,
    pub(crate) value: Option<Record>,
    pub(crate) expected: Known,
}

pub(crate) enum Answer {
    Values(Vec<Option<Vec<u8>>>),
    Keys(Vec<String>),
    Applied(Option<bool>),
    FreeBytes(Option<u64>),
    Done,
}

pub(crate) type Outcome = Result<Answer, BackendError>;

/// Where a task leaves its request, and finds the outcome.
#[derive(Clone, Default)]
pub(super) struct Port(Arc<Mutex<(Option<Request>, Option<Outcome>)>>);

impl Port {
    pub(super) async fn ask(&self, request: Request) -> Outcome {
        lock(&self.0).0 = Some(request);
        poll_fn(|_| lock(&self.0).1.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

pub(crate) struct Task<T> {
    future: Pin<Box<dyn Future<Output = T> + Send>>,
    port: Port,
}

pub(crate) enum Progress<T> {
    Asks(Request),
    Done(T),
}

impl<T> Task<T> {
    pub(super) fn new<F>(start: impl FnOnce(Port) -> F) -> Self
    where
        F: Future<Output = T> + Send + 'static,
    {
        let port = Port::default();
        let future = Box::pin(start(port.clone()));
        Self { future, port }
    }

    /// Runs it up to its next request, which must be answered before this is called again.
    pub(crate) fn advance(&mut self) -> Progress<T> {
        match (self.future.as_mut()).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Progress::Done(output),
            Poll::Pending => {
                let request = lock(&self.port.0).0.take();
                Progress::Asks(request.expect("a task waits only for its one request"))
            }
        }
    }

    pub(crate) fn answer(&mut self, outcome: Outcome) {
        lock(&self.port.0).1 = Some(outcome);
    }
}
