//! A source that follows another at a slower pace.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::cell::{Callback, Ending, StateCell};
use crate::failure::HandlerResult;
use crate::held::{Held, State};
use crate::lanes::{Lanes, Transformer, Worker, sequential};
use crate::source::{Kept, Origin, Source};
use crate::subscription::Subscription;
use crate::sync::Lock;

/// Slower views of any source, for search boxes and progress bars.
///
/// A view starts at the source's state, and closes with it. If the source drains, the view first
/// takes on the state that it was holding back. It needs a tokio runtime, either where it is made
/// or where the source is written.
///
/// ```
/// # use millrace_core::{Pace, Source};
/// # use millrace_state::Cubit;
/// # use std::time::Duration;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
/// let typed = Cubit::new("");
/// let searched = typed.debounced(Duration::from_millis(300));
/// typed.emit("mill");
/// assert_eq!(searched.get(), "");
/// tokio::time::sleep(Duration::from_millis(301)).await;
/// assert_eq!(searched.get(), "mill");
/// # }
/// ```
pub trait Pace: Source {
    /// A source that takes on this one's state once that has been unchanged for `quiet`.
    #[track_caller]
    fn debounced(&self, quiet: Duration) -> Paced<Self::State> {
        Paced::new(self.origin(), sequential().debounce(quiet), true)
    }

    /// A source that changes at most once in each `period`: at this one's first change, and then to
    /// its newest state at the end of each period that had another.
    #[track_caller]
    fn throttled(&self, period: Duration) -> Paced<Self::State> {
        Paced::new(self.origin(), sequential().throttle_latest(period), true)
    }
}

impl<S: Source> Pace for S {}

/// A debounced or throttled view of a source. See [`Pace`].
///
/// It goes on for as long as it has a handle, a listener, a stream or a selection.
#[derive(Clone)]
pub struct Paced<S: State> {
    cell: StateCell<S>,
    following: Kept,
}

/// Calls `work` with each of `source`'s states that `pace` lets through, equal or not.
#[track_caller]
pub fn listen_at_pace<S: Source>(
    source: &S,
    pace: Transformer,
    work: impl FnMut(&S::State) + Send + 'static,
) -> Subscription {
    Paced::new(source.origin(), pace, false).listen(work)
}

impl<S: State> Paced<S> {
    /// One that is not a `view` is no source of the app's, and drops no equal state.
    #[track_caller]
    fn new(origin: Origin<'_, S>, pace: Transformer, is_view: bool) -> Self {
        let (source, fed) = origin.feed();
        let (state, revision) = source.read_with_revision();
        let info = source.source_info().selection::<S>();
        let view = match is_view {
            true => StateCell::new(info, state, source.equality()).announced(),
            false => StateCell::new(info.for_errors_only(), state, None),
        };
        let relay = Relay(Arc::new(Relayed {
            view: view.unowned(),
            held_back: Lock::default(),
            passed: AtomicU64::new(0),
        }));

        let (lanes, mut number) = (Lanes::of(&view, relay.clone()), 0);
        let follow = Callback::state(move |state: &Held<S>, _| {
            number += 1;
            let _older =
                (lanes.worker().0.held_back.lock()).replace(Numbered(number, state.clone()));
            lanes.add(Numbered(number, state.clone()), pace.clone());
        });
        let mut found = None;
        let following = source.subscribe(|state| {
            found = Some(Numbered(0, state));
            follow
        });
        if let Some(found) = found.filter(|_| source.revision() != revision) {
            relay.pass(found);
        }
        let ending = source.subscribe(|_| Callback::AtEnd(Box::new(move |how| relay.end(how))));
        Self {
            cell: view.unowned(),
            following: Arc::new((following, ending, fed, view)),
        }
    }
}

/// A state, and its place among those of the source.
struct Numbered<S>(u64, Held<S>);

#[derive(Clone)]
struct Relay<S: State>(Arc<Relayed<S>>);

struct Relayed<S: State> {
    view: StateCell<S>,
    /// The newest state, until it has passed.
    held_back: Lock<Option<Numbered<S>>>,
    /// The number of the newest that has. A drain may pass one while the lanes pass an older.
    passed: AtomicU64,
}

impl<S: State> Relay<S> {
    fn pass(&self, Numbered(number, state): Numbered<S>) {
        let Relayed { view, passed, .. } = &*self.0;
        let _same = self.0.held_back.lock().take_if(|held| held.0 <= number);
        if passed.fetch_max(number, Relaxed) <= number && !view.has_closed() {
            view.replace_if(state, |_| passed.load(Relaxed) == number);
        }
    }

    fn end(&self, ending: Ending) {
        let held_back = self.0.held_back.lock().take();
        if let Some(last) = held_back.filter(|_| ending == Ending::Drained) {
            self.pass(last);
        }
        self.0.view.close_as(ending);
    }
}

impl<S: State> Worker for Relay<S> {
    type Event = Numbered<S>;
    type Lane = ();

    const IS_OBSERVED: bool = false;

    fn lane(_: &Numbered<S>) {}

    async fn work(&self, state: Numbered<S>) -> HandlerResult {
        self.pass(state);
        Ok(())
    }
}

impl<S> fmt::Debug for Numbered<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("State")
    }
}

impl<S: State> Source for Paced<S> {
    type State = S;

    fn origin(&self) -> Origin<'_, S> {
        self.cell.origin().leased(Some(&self.following))
    }
}

impl<S: State> fmt::Debug for Paced<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cell.fmt(f)
    }
}
