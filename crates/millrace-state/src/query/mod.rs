//! A computed value that is fetched.

mod runs;
mod state;

use std::fmt;
use std::panic::Location;
use std::sync::{Arc, Weak};
use std::time::Duration;

use futures::FutureExt;
use millrace_core::{
    BoxError, Failure, FailureKind, Origin, Source, SourceKind, State, StateCell, Writable,
    untracked,
};
use runs::Runs;
pub use state::QueryState;
use tokio_stream::StreamExt;

use crate::Backoff;

/// An async computed value: loading, data or an error, with the last data kept while it reloads.
///
/// It depends on every source that its fetch reads, before or after an `await`. When one changes
/// the fetch under way is cancelled and another starts. Read with
/// [`untracked`](millrace_core::untracked) what should not do that.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::{Observable, Query, QueryState};
/// # async fn look_up(id: u32) -> std::io::Result<String> { Ok(format!("user {id}")) }
/// # #[tokio::main(flavor = "current_thread")] async fn main() -> millrace_core::HandlerResult {
/// let id = Observable::new(1);
/// let name = Query::new(id.clone(), |id| async move { Ok(look_up(id.get()).await?) });
/// assert_eq!(name.settled().await?, "user 1");
///
/// id.set(2);
/// assert_eq!(name.get(), QueryState::Loading { previous: Some("user 1".into()) });
/// assert_eq!(name.settled().await?, "user 2");
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Query<T: State> {
    cell: StateCell<QueryState<T>>,
    /// The cell owns them, so that a closed query lets go of its inputs.
    runs: Weak<Runs<T>>,
}

impl<T: State + PartialEq> Query<T> {
    /// Starts fetching. Each run is given a clone of `inputs`: the sources and services that it
    /// needs, as a tuple if there are several.
    ///
    /// An error becomes the state, and is not reported to the observer. A panic is both. Every run
    /// is on this runtime; once that has shut down, each is a [`Closed`](FailureKind::Closed) error.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime. From a plain thread, create it under `runtime.enter()`; it can
    /// then be used anywhere.
    #[track_caller]
    pub fn new<I, F>(inputs: I, fetch: impl Fn(I) -> F + Send + Sync + 'static) -> Self
    where
        I: Clone + Send + Sync + 'static,
        F: Future<Output = Result<T, BoxError>> + Send + 'static,
    {
        Self::retrying(Backoff::new(Duration::ZERO).retries(0), inputs, fetch)
    }

    /// Like [`new`](Self::new), but tries again after an error. It is loading until an attempt
    /// succeeds or the last has failed.
    #[track_caller]
    pub fn retrying<I, F>(
        backoff: Backoff,
        inputs: I,
        fetch: impl Fn(I) -> F + Send + Sync + 'static,
    ) -> Self
    where
        I: Clone + Send + Sync + 'static,
        F: Future<Output = Result<T, BoxError>> + Send + 'static,
    {
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            panic!(
                "a query starts fetching at once, but no tokio runtime is in reach. Create it inside \
                 one (as under #[tokio::main]), or while a `runtime.enter()` guard lives."
            );
        };
        let loading = QueryState::Loading { previous: None };
        // Whoever writes an input does not know of the query, and its runtime may not last.
        let cell = StateCell::comparing::<T>(SourceKind::Query, loading).on_runtime(&runtime);
        let fetch = Box::new(move || fetch(inputs.clone()).boxed());
        let owned = Runs::new(cell.unowned(), Location::caller(), backoff, fetch);
        let runs = Arc::downgrade(&owned);
        owned.restart();
        cell.listen(move |_| _ = &owned).detach();
        Self { cell, runs }
    }

    /// Fetches again, in place of any fetch under way. This is also how to retry after an error.
    pub fn refresh(&self) {
        if let Some(runs) = self.runs.upgrade() {
            runs.restart();
        }
    }

    /// Waits until the query is not loading, and gives its data.
    ///
    /// Awaited in another query's fetch, it makes that one depend on this.
    ///
    /// # Errors
    ///
    /// The query's error, or a [`Closed`](FailureKind::Closed) one if it closed while loading.
    pub async fn settled(&self) -> Result<T, Failure> {
        // Untracked until there is an answer, or the answer's coming would restart the reader.
        let mut changes = self.cell.latest();
        loop {
            if !untracked(|| self.with(QueryState::is_loading)) {
                match self.get() {
                    QueryState::Data(data) => return Ok(data),
                    QueryState::Error { error, .. } => return Err(error),
                    QueryState::Loading { .. } => {}
                }
            }
            if changes.next().await.is_none() {
                let message = format!("{} closed while it was loading", self.info());
                return Err(Failure::new(FailureKind::Closed, message));
            }
        }
    }
}

impl<T: State> Source for Query<T> {
    type State = QueryState<T>;

    fn origin(&self) -> Origin<'_, QueryState<T>> {
        self.cell.origin()
    }
}

/// Handles are equal when they are of the same query.
impl<T: State> PartialEq for Query<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl<T: State> fmt::Debug for Query<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cell.fmt(f)
    }
}
