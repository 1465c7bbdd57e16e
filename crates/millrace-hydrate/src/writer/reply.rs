use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use crate::error::{Result, StorageError, StorageErrorKind};
use crate::lock;

/// One answer from the writer, to a caller that blocks or awaits.
pub(super) struct Reply<T> {
    state: Mutex<State<T>>,
    settled: Condvar,
}

struct State<T> {
    answer: Option<Result<T>>,
    waker: Option<Waker>,
    is_settled: bool,
}

impl<T: Send + 'static> Reply<T> {
    pub(super) fn new() -> Arc<Self> {
        let state = Mutex::new(State {
            answer: None,
            waker: None,
            is_settled: false,
        });
        let settled = Condvar::new();
        Arc::new(Self { state, settled })
    }

    /// Whether it has been answered, or the caller has stopped waiting.
    pub(super) fn is_settled(&self) -> bool {
        lock(&self.state).is_settled
    }

    /// Only the first call counts.
    pub(super) fn settle(&self, answer: Option<Result<T>>) {
        let mut state = lock(&self.state);
        if state.is_settled {
            return;
        }
        (state.answer, state.is_settled) = (answer, true);
        let waker = state.waker.take();
        drop(state);
        self.settled.notify_all();
        waker.into_iter().for_each(Waker::wake);
    }

    pub(super) fn wait(&self, timeout: Duration) -> Result<T> {
        self.watch(timeout);
        let answer = lock(&self.state).answer.take();
        answer.unwrap_or_else(|| Err(timed_out(timeout)))
    }

    /// Waits for another thread. The timeout needs a tokio runtime; the answer does not.
    pub(super) async fn wait_async(self: Arc<Self>, timeout: Duration) -> Result<T> {
        // A paused clock stands still for a blocking task, but would race past a plain thread.
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            let reply = self.clone();
            runtime.spawn_blocking(move || reply.watch(timeout));
        }
        self.answer().await
    }

    pub(super) async fn answer(&self) -> Result<T> {
        let _stop_waiting = Abandon(self);
        std::future::poll_fn(|context| {
            let mut state = lock(&self.state);
            state.waker = Some(context.waker().clone());
            state.answer.take().map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    fn watch(&self, timeout: Duration) {
        let waiting = |state: &mut State<T>| !state.is_settled;
        let waited = self
            .settled
            .wait_timeout_while(lock(&self.state), timeout, waiting);
        if waited.unwrap_or_else(PoisonError::into_inner).1.timed_out() {
            self.settle(Some(Err(timed_out(timeout))));
        }
    }
}

struct Abandon<'a, T: Send + 'static>(&'a Reply<T>);

impl<T: Send + 'static> Drop for Abandon<'_, T> {
    fn drop(&mut self) {
        self.0.settle(None);
    }
}

pub(super) fn timed_out(timeout: Duration) -> StorageError {
    let cause = format!(
        "timed out after {timeout:?} waiting for the back end: \
         check that it is healthy, or raise `StorageOptions::timeout`"
    );
    StorageError::new(StorageErrorKind::TimedOut, cause)
}
