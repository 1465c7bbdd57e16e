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

use std::sync::Arc;
use std::time::Duration;

use millrace_core::extend::StateCell;
use millrace_core::{Run, Source, SourceKind, Subscription, Transformer, sequential};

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
/// It needs a tokio runtime, either here or where the source is written.
#[track_caller]
pub fn debounce<S: Source>(
    source: &S,
    quiet: Duration,
    work: impl Fn(&S::State) + Send + Sync + 'static,
) -> Subscription {
    paced(source, sequential().debounce(quiet), work)
}

/// Calls `work` at most once in each `period`: at the first change, and then with the newest state
/// at the end of each period that had another. It needs a runtime, as [`debounce`] does.
#[track_caller]
pub fn interval<S: Source>(
    source: &S,
    period: Duration,
    work: impl Fn(&S::State) + Send + Sync + 'static,
) -> Subscription {
    paced(source, sequential().throttle_latest(period), work)
}

#[track_caller]
fn paced<S: Source>(
    source: &S,
    pace: Transformer,
    work: impl Fn(&S::State) + Send + Sync + 'static,
) -> Subscription {
    // The listener owns the lanes, so a waiting call ends with the subscription or the source.
    let lanes = StateCell::in_place(SourceKind::Reaction, ());
    let work = Arc::new(work);
    source.listen(move |state| {
        let (state, work) = (state.clone(), work.clone());
        lanes.run(pace.clone(), |_| async move {
            work(&state);
            Ok(())
        });
    })
}
