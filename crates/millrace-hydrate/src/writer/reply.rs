//! One answer from the writer, to a caller that blocks or awaits.

use std::sync::{Arc, Condvar, Mutex};
use std::task::{Poll, Waker};
use std::time::Duration;

use crate::error::{Result, StorageError, StorageErrorKind};
use crate::lock;

/// The end of a wait: by an answer, by a timeout, or because the caller has left.
#[derive(Default)]
pub(crate) struct Signal {
    /// Whether it is set, and whom to wake when it is.
    state: Mutex<(bool, Option<Waker>)>,
    was_set: Condvar,
}

impl Signal {
    pub(crate) fn is_set(&self) -> bool {
        lock(&self.state).0
    }

    pub(crate) fn set(&self) {
        let (_, waker) = std::mem::replace(&mut *lock(&self.state), (true, None));
        self.was_set.notify_all();
        waker.into_iter().for_each(Waker::wake);
    }

    /// Blocks until it is set, or for `timeout`.
    pub(crate) fn block(&self, timeout: Duration) {
        drop((self.was_set).wait_timeout_while(lock(&self.state), timeout, |state| !state.0));
    }

    pub(crate) async fn wait(&self) {
        std::future::poll_fn(|context| {
            let mut state = lock(&self.state);
            if state.0 {
                return Poll::Ready(());
            }
            state.1 = Some(context.waker().clone());
            Poll::Pending
        })
        .await;
    }
}

struct Shared<T> {
    signal: Arc<Signal>,
    answer: Mutex<Option<Result<T>>>,
}

/// The writer's end. Dropping it unanswered fails the call.
pub(super) struct Reply<T>(Arc<Shared<T>>);

impl<T> Reply<T> {
    pub(super) fn channel() -> (Self, Expectation<T>) {
        let (signal, answer) = Default::default();
        let shared = Arc::new(Shared { signal, answer });
        (Self(shared.clone()), Expectation(shared))
    }

    pub(super) fn is_awaited(&self) -> bool {
        !self.0.signal.is_set()
    }

    pub(super) fn send(&self, answer: Result<T>) {
        *lock(&self.0.answer) = Some(answer);
        self.0.signal.set();
    }
}

impl<T> Drop for Reply<T> {
    fn drop(&mut self) {
        if self.is_awaited() {
            let cause = "the storage's writer panicked during this call: try it again";
            self.send(Err(StorageError::new(StorageErrorKind::Backend, cause)));
        }
    }
}

/// The caller's end. Dropping it tells the writer that nobody is waiting.
pub(crate) struct Expectation<T>(Arc<Shared<T>>);

impl<T> Expectation<T> {
    pub(crate) fn signal(&self) -> &Arc<Signal> {
        &self.0.signal
    }

    /// The answer, once the caller has waited for up to `timeout`.
    pub(crate) fn take(self, timeout: Duration) -> Result<T> {
        self.0.signal.set();
        let answer = lock(&self.0.answer).take();
        answer.unwrap_or_else(|| Err(timed_out(timeout)))
    }
}

impl<T> Drop for Expectation<T> {
    fn drop(&mut self) {
        self.0.signal.set();
    }
}

pub(crate) fn timed_out(timeout: Duration) -> StorageError {
    let cause = format!(
        "timed out after {timeout:?} waiting for the back end: \
         check that it is healthy, or raise `StorageOptions::timeout`"
    );
    StorageError::new(StorageErrorKind::TimedOut, cause)
}
