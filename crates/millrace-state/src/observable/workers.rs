//! Listeners that pick which of a source's changes to act on, as GetX's workers do.
//!
//! ```
//! # use millrace_state::{Observable, workers};
//! # use std::time::Duration;
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! let query = Observable::new(String::new());
//! let _search = workers::debounce(&query, Duration::from_millis(300), |query| {
//!     println!("searching for {query}");
//! });
//! # }
//! ```

use std::time::Duration;

use millrace_core::extend::{Pacing, listen_at_pace};
use millrace_core::{Source, Subscription};

/// Calls `work` with every later state. It is [`listen`](Source::listen) by another name.
#[track_caller]
pub fn ever<S: Source>(source: &S, work: impl FnMut(&S::State) + Send + 'static) -> Subscription {
    source.listen(work)
}

/// Calls `work` with the next state only.
#[track_caller]
pub fn once<S: Source>(source: &S, work: impl FnOnce(&S::State) + Send + 'static) -> Subscription {
    let mut work = Some(work);
    source.listen(move |state| work.take().map_or((), |work| work(state)))
}

/// Calls `work` with the newest state once the source has been unchanged for `quiet`.
///
/// If the source drains, a state that is being held back is delivered then. It needs a tokio
/// runtime, either here or where the source is written.
#[track_caller]
pub fn debounce<S: Source>(
    source: &S,
    quiet: Duration,
    work: impl Fn(&S::State) + Send + Sync + 'static,
) -> Subscription {
    listen_at_pace(source, Pacing::Debounce(quiet), work)
}

/// Calls `work` at most once in each `period`: at the first change, and then with the newest state
/// at the end of each period that had another. A drain and the runtime are as for
/// [`debounce`].
#[track_caller]
pub fn interval<S: Source>(
    source: &S,
    period: Duration,
    work: impl Fn(&S::State) + Send + Sync + 'static,
) -> Subscription {
    listen_at_pace(source, Pacing::Throttle(period), work)
}
