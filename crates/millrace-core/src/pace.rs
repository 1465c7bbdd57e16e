//! A source that follows another at a slower pace.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use tokio::time::Instant;

use crate::cell::{Callback, Ending, StateCell, after};
use crate::failure::HandlerResult;
use crate::held::{Held, State};
use crate::lanes::{Lanes, Worker, sequential};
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
        Paced::new(self.origin(), Pacing::Debounce(quiet), true)
    }

    /// A source that changes at most once in each `period`: at this one's first change, and then to
    /// its newest state at the end of each period that had another.
    #[track_caller]
    fn throttled(&self, period: Duration) -> Paced<Self::State> {
        Paced::new(self.origin(), Pacing::Throttle(period), true)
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

/// Which of a source's states go through.
#[derive(Clone, Copy, Debug)]
pub enum Pacing {
    /// The newest, once it has been unchanged for so long.
    Debounce(Duration),
    /// The first, and then the newest at the end of each such period.
    Throttle(Duration),
}

/// Calls `work` with each of `source`'s states that goes through, equal or not.
#[track_caller]
pub fn listen_at_pace<S: Source>(
    source: &S,
    pacing: Pacing,
    work: impl FnMut(&S::State) + Send + 'static,
) -> Subscription {
    Paced::new(source.origin(), pacing, false).listen(work)
}

impl<S: State> Paced<S> {
    /// One that is not a view is no source of the app's, and drops no equal state.
    #[track_caller]
    fn new(origin: Origin<'_, S>, pacing: Pacing, is_view: bool) -> Self {
        let (source, fed) = origin.feed();
        let (state, revision) = source.read_with_revision();
        let info = source.source_info().selection::<S>();
        let view = match is_view {
            true => StateCell::new(info, state, source.equality()).announced(),
            false => StateCell::new(info.for_errors_only(), state, None),
        };
        let relay = Relay(Arc::new(Relayed {
            source: source.unowned(),
            view: view.unowned(),
            pacing,
            changes: Lock::default(),
            passed: AtomicU64::new(revision),
        }));

        let lanes = Lanes::of(&view, relay.clone());
        let follow = Callback::numbered(move |state: &Held<S>, revision| {
            if let Some(burst) = lanes.worker().note_change(state, revision) {
                lanes.add(burst, sequential());
            }
        });
        let following = source.subscribe(|_| follow);
        // What was written before the listener was in place.
        relay.pass_newest();
        let ending = source.subscribe(|_| Callback::AtEnd(Box::new(move |how| relay.end(how))));
        Self {
            cell: view.unowned(),
            following: Arc::new((following, ending, fed, view)),
        }
    }
}

/// It reads the source when a state is due, so a flood of states costs it no memory and no copy.
#[derive(Clone)]
struct Relay<S: State>(Arc<Relayed<S>>);

struct Relayed<S: State> {
    source: StateCell<S>,
    view: StateCell<S>,
    pacing: Pacing,
    changes: Lock<Changes>,
    /// The source's revision that the view has. A drain may pass one while a burst passes an older.
    passed: AtomicU64,
}

#[derive(Default)]
struct Changes {
    /// The revision that began the burst under way.
    burst: Option<u64>,
    /// When the newest came, unless the burst has seen it.
    unseen: Option<Instant>,
}

/// The work from a change until the source is quiet again.
struct Burst<S: State> {
    relay: Relay<S>,
    revision: u64,
    began: Instant,
    first: Option<Held<S>>,
}

impl<S: State> Relay<S> {
    fn note_change(&self, state: &Held<S>, revision: u64) -> Option<Burst<S>> {
        let now = (!self.0.view.has_closed()).then(|| self.0.view.now())?;
        let mut changes = self.0.changes.lock();
        if changes.burst.is_some() {
            changes.unseen = Some(now);
            return None;
        }
        (changes.burst, changes.unseen) = (Some(revision), None);
        drop(changes);
        Some(Burst {
            relay: self.clone(),
            revision,
            began: now,
            first: matches!(self.0.pacing, Pacing::Throttle(_)).then(|| state.clone()),
        })
    }

    /// When the newest change came. With none since the last look, the burst is over.
    fn take_change(&self) -> Option<Instant> {
        let mut changes = self.0.changes.lock();
        let change = changes.unseen.take();
        changes.burst = changes.burst.filter(|_| change.is_some());
        change
    }

    fn pass_newest(&self) {
        let (state, revision) = self.0.source.read_with_revision();
        self.pass(state, revision);
    }

    fn pass(&self, state: Held<S>, revision: u64) {
        let Relayed { view, passed, .. } = &*self.0;
        if passed.fetch_max(revision, Relaxed) < revision && !view.has_closed() {
            view.replace_if(state, |_| passed.load(Relaxed) == revision);
        }
    }

    fn end(&self, ending: Ending) {
        if ending == Ending::Drained {
            self.pass_newest();
        }
        self.0.view.close_as(ending);
    }
}

impl<S: State> Worker for Relay<S> {
    type Event = Burst<S>;
    type Lane = ();

    const IS_OBSERVED: bool = false;

    fn lane(_: &Burst<S>) {}

    async fn work(&self, mut burst: Burst<S>) -> HandlerResult {
        if let Some(first) = burst.first.take() {
            self.pass(first, burst.revision);
        }
        let mut since = burst.began;
        loop {
            let (Pacing::Debounce(wait) | Pacing::Throttle(wait)) = self.0.pacing;
            let due = after(since, wait);
            tokio::time::sleep_until(due).await;
            match (self.0.pacing, self.take_change()) {
                (Pacing::Debounce(_), Some(changed)) => since = changed,
                (Pacing::Debounce(_), None) => break self.pass_newest(),
                (Pacing::Throttle(_), Some(changed)) => {
                    since = due.max(changed);
                    self.pass_newest();
                }
                (Pacing::Throttle(_), None) => break,
            }
        }
        Ok(())
    }
}

/// One that is lost with its runtime leaves the next change to begin another.
impl<S: State> Drop for Burst<S> {
    fn drop(&mut self) {
        let mut changes = self.relay.0.changes.lock();
        changes.burst.take_if(|burst| *burst == self.revision);
    }
}

impl<S: State> fmt::Debug for Burst<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Burst")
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
