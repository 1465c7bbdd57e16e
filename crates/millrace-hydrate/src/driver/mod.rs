//! What steps the writer's machine, answers its requests from a back end, and lets callers wait.
//!
//! A back end is called by one thread at a time, under a lock that is taken before the ledger's.

mod deadlines;
pub(crate) mod simulated;
pub(crate) mod thread;

use std::panic::RefUnwindSafe;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::backend::lost::get_with_stand_ins;
use crate::backend::{Backend, BackendError, Change, Expected};
use crate::error::contain;
use crate::writer::Writer;
use crate::writer::entry::Known;
use crate::writer::reply::Signal;
use crate::writer::task::{Answer, Edit, Outcome, Progress, Request, Task};
use crate::{Record, lock};

pub(crate) type Waiting<'a> = Pin<Box<dyn Future<Output = ()> + Send + 'a>>;

pub(crate) trait Driver: Send + Sync + RefUnwindSafe {
    fn reads(&self) -> Reads;
    /// Returns once the signal is set, or the time is up.
    fn block_on(&self, signal: &Signal, timeout: Duration);
    fn wait_for<'a>(&'a self, signal: &'a Arc<Signal>, timeout: Duration) -> Waiting<'a>;
    fn block_until_stopped(&self, timeout: Duration);
}

/// Where a caller's read runs.
#[derive(Clone, Copy)]
pub(crate) enum Reads {
    /// On the writer, so that it can time out.
    Queued,
    /// The back end is quick, so a blocking read runs on its caller's thread, with no timeout.
    #[cfg_attr(not(feature = "sled"), expect(dead_code))]
    InPlace,
    /// On its caller's thread, after this delay on tokio's clock.
    Simulated(Duration),
}

/// A writer that has been started.
pub(crate) struct Running {
    pub(crate) writer: Arc<Writer>,
    pub(crate) backend: SharedBackend,
    pub(crate) driver: Box<dyn Driver>,
}

/// The back end, until it is closed.
#[derive(Clone)]
pub(crate) struct SharedBackend(Arc<Mutex<Option<Box<dyn Backend>>>>);

impl SharedBackend {
    fn new(backend: impl Backend) -> Self {
        Self(Arc::new(Mutex::new(Some(Box::new(backend)))))
    }

    fn serve(&self, request: &Request) -> Outcome {
        serve(&mut lock(&self.0), request)
    }

    /// Runs a task on this thread. Nothing is committed by another meanwhile.
    pub(crate) fn run<T>(&self, mut task: Task<T>) -> T {
        let mut backend = lock(&self.0);
        loop {
            match task.advance() {
                Progress::Asks(request) => task.answer(serve(&mut backend, &request)),
                Progress::Done(output) => return output,
            }
        }
    }

    fn close(&self) {
        let _ = contain(|| *lock(&self.0) = None);
    }
}

fn serve(backend: &mut Option<Box<dyn Backend>>, request: &Request) -> Outcome {
    let Some(backend) = backend else {
        return Err(BackendError::failed("it is closed"));
    };
    let call = || match request {
        Request::Get(keys) => {
            let keys: Vec<_> = keys.iter().map(String::as_str).collect();
            get_with_stand_ins(&mut **backend, &keys).map(Answer::Values)
        }
        Request::Keys(prefix) => backend.keys(prefix).map(Answer::Keys),
        Request::Commit(edits) => {
            let changes: Vec<_> = edits.iter().map(change).collect();
            backend.commit(&changes).map(|()| Answer::Done)
        }
        Request::LastCommitApplied => backend.last_commit_applied().map(Answer::Applied),
        Request::FreeBytes => Ok(Answer::FreeBytes(backend.free_bytes())),
        Request::Watch(watcher) => backend.watch(watcher.clone()).map(|()| Answer::Done),
    };
    contain(call).unwrap_or_else(|panic| Err(BackendError::failed(format!("it panicked: {panic}"))))
}

fn change(edit: &Edit) -> Change<'_> {
    let expected = match &edit.expected {
        Known::Unknown => Expected::Anything,
        Known::Is(None) => Expected::Nothing,
        Known::Is(Some(record)) => Expected::Value(record.as_bytes()),
    };
    Change::new(&edit.key, edit.value.as_ref().map(Record::as_bytes)).expecting(expected)
}
