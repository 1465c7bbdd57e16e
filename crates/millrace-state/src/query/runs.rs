//! A query's runs: starting them, tracking what they read, and publishing only the newest.

use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, Location, resume_unwind};

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use futures::FutureExt;
use futures::future::BoxFuture;
use millrace_core::extend::hold_callbacks;
use millrace_core::{
    BoxError, Failure, FailureKind, HandlerResult, Run, Source, SourceId, State, StateCell,
    Tracker, restartable, untracked,
};

use super::QueryState;
use crate::{Backoff, lock};

type Fetch<T> = Box<dyn Fn() -> BoxFuture<'static, Result<T, BoxError>> + Send + Sync>;

/// How many runs in a row may restart the query by writing to what they read. Each may be a request.
const ECHO_LIMIT: usize = 100;

std::thread_local! {
    /// The query whose fetch this thread is polling.
    static POLLING: Cell<Option<SourceId>> = const { Cell::new(None) };
}

pub(super) struct Runs<T: State> {
    cell: StateCell<QueryState<T>>,
    site: &'static Location<'static>,
    backoff: Backoff,
    fetch: Fetch<T>,
    /// Counts restarts. It changes only inside the cell's `update`, where results check it too, so
    /// a run that ends on one thread cannot publish after a restart on another.
    round: AtomicU64,
    /// How many runs are queued or running. It rises before the state turns to loading.
    unfinished: AtomicUsize,
    /// How many of the latest restarts were caused by the fetch itself.
    echoes: AtomicUsize,
    /// What the newest run has read, last. Until it ends, the two before it are kept as well: they
    /// hold the family members that it is likely to ask for again.
    readings: Mutex<Vec<Arc<Tracker>>>,
}

impl<T: State + PartialEq> Runs<T> {
    pub(super) fn new(
        cell: StateCell<QueryState<T>>,
        site: &'static Location<'static>,
        backoff: Backoff,
        fetch: Fetch<T>,
    ) -> Arc<Self> {
        Arc::new(Self {
            cell,
            site,
            backoff,
            fetch,
            round: AtomicU64::new(0),
            unfinished: AtomicUsize::new(0),
            echoes: AtomicUsize::new(0),
            readings: Mutex::default(),
        })
    }

    pub(super) fn restart(self: &Arc<Self>) {
        if self.cell.is_closed() || !self.cell.is_in_present() {
            return;
        }
        if POLLING.get() != Some(self.cell.id()) {
            self.echoes.store(0, Ordering::Relaxed);
        } else {
            self.echoes.fetch_add(1, Ordering::Relaxed);
        }
        hold_callbacks(|| {
            let unfinished = Unfinished::run_of(self);
            self.cell.update(|state| {
                self.round.fetch_add(1, Ordering::Relaxed);
                let previous = state.take_data();
                *state = QueryState::Loading { previous };
            });
            (self.cell).run_from(self.site, restartable(), |_| async move {
                let run = unfinished;
                run.0.run().await
            });
        });
    }

    async fn run(self: &Arc<Self>) -> HandlerResult {
        // Read as the run starts: restarts on two threads may queue their runs in either order.
        let round = self.round.load(Ordering::Relaxed);
        if self.echoes.load(Ordering::Relaxed) >= ECHO_LIMIT {
            self.give_up(round);
            return Ok(());
        }
        let reading = self.begin_reading(round);
        let attempts = poll_fn({
            let mut attempts = Box::pin(self.backoff.retry(&self.fetch));
            move |cx| {
                reading.track_more(|| {
                    let poll = attempts.as_mut().poll(cx);
                    self.cell.info().tell_derived();
                    poll
                })
            }
        });
        let mut attempts = AssertUnwindSafe(attempts).catch_unwind();
        let polled = poll_fn(|cx| {
            let outer = POLLING.replace(Some(self.cell.id()));
            let poll = attempts.poll_unpin(cx);
            POLLING.set(outer);
            poll
        });
        let (result, panic) = match polled.await {
            // Another query's error, passed on with `?`, stays the error that it was.
            Ok(result) => (
                result.map_err(|it| Failure::unless_one(FailureKind::Handler, it)),
                None,
            ),
            Err(panic) => (Err(Failure::panicked("the query", &*panic)), Some(panic)),
        };
        self.publish(round, result);
        panic.map_or(Ok(()), |panic| resume_unwind(panic))
    }

    fn give_up(&self, round: u64) {
        let message = format!(
            "{} never settled: {ECHO_LIMIT} runs in a row changed a source that they had read. \
             Read that source with `untracked`, and `refresh` the query.",
            self.cell.info()
        );
        let failure = Failure::new(FailureKind::Unsettled, message);
        self.cell.report(failure.clone());
        self.publish(round, Err(failure));
    }

    fn begin_reading(self: &Arc<Self>, round: u64) -> Arc<Tracker> {
        let (runs, itself) = (Arc::downgrade(self), Arc::new(OnceLock::new()));
        let woken: Arc<OnceLock<Weak<Tracker>>> = itself.clone();
        let reading = Arc::new(Tracker::new(move || {
            if let (Some(runs), Some(reading)) =
                (runs.upgrade(), woken.get().and_then(Weak::upgrade))
                && runs.is_newest(round, &reading)
                && reading.is_stale()
            {
                runs.restart();
            }
        }));
        itself.get_or_init(|| Arc::downgrade(&reading));
        reading.track(|| ());

        let mut readings = lock(&self.readings);
        readings.push(reading.clone());
        let _forgotten = (readings.len() > 3).then(|| readings.remove(1));
        drop(readings);
        reading
    }

    fn is_newest(&self, round: u64, reading: &Arc<Tracker>) -> bool {
        let is_last = (lock(&self.readings).last()).is_some_and(|last| Arc::ptr_eq(last, reading));
        is_last && self.round.load(Ordering::Relaxed) == round
    }

    fn publish(&self, round: u64, result: Result<T, Failure>) {
        let mut earlier = Vec::new();
        self.cell.update(|state| {
            if self.round.load(Ordering::Relaxed) == round {
                let previous = state.take_data();
                *state = match result {
                    Ok(data) => QueryState::Data(data),
                    Err(error) => QueryState::Error { error, previous },
                };
                let mut readings = lock(&self.readings);
                let newest = readings.len() - 1;
                earlier.extend(readings.drain(..newest));
            }
        });
    }
}

/// One run, from its queueing to its end. If the last is lost with its runtime, it leaves an error,
/// as nothing else would end the loading.
struct Unfinished<T: State>(Arc<Runs<T>>);

impl<T: State> Unfinished<T> {
    fn run_of(runs: &Arc<Runs<T>>) -> Self {
        runs.unfinished.fetch_add(1, Ordering::Relaxed);
        Self(runs.clone())
    }
}

impl<T: State> Drop for Unfinished<T> {
    fn drop(&mut self) {
        let (cell, unfinished) = (&self.0.cell, &self.0.unfinished);
        if unfinished.fetch_sub(1, Ordering::AcqRel) > 1
            || !untracked(|| cell.with(QueryState::is_loading))
        {
            return;
        }
        cell.update(|state| {
            if state.is_loading() && unfinished.load(Ordering::Relaxed) == 0 {
                let message = "the query cannot fetch, as it is closing or its tokio runtime has shut \
                               down. Create it in a runtime that outlives it.";
                let error = Failure::new(FailureKind::Closed, message);
                let previous = state.take_data();
                *state = QueryState::Error { error, previous };
            }
        });
    }
}
