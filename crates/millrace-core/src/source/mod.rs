//! The one interface to every kind of state.

mod computed;
mod mirror;
mod states;

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

pub use computed::Computed;
pub use states::{Latest, States};
use tokio::runtime::Handle;
use tokio_stream::{Stream, StreamExt};

use crate::cell::{Callback, Closing, Draining, Ending, StateCell};
use crate::held::{Held, State};
use crate::id::SourceId;
use crate::inspect::is_in_past;
use crate::observer::SourceInfo;
use crate::subscription::Subscription;

/// A handle to a state that can be read, watched and derived from, on any thread.
///
/// To make your own type a source, wrap one and hand on its [`origin`](Self::origin):
///
/// ```
/// # use millrace_core::{Computed, Origin, Source};
/// #[derive(Clone)]
/// struct Total(Computed<u32>);
///
/// impl Source for Total {
///     type State = u32;
///
///     fn origin(&self) -> Origin<'_, u32> {
///         self.0.origin()
///     }
/// }
///
/// assert_eq!(Total(Computed::new(|| 3)).select(|total| total * 2).get(), 6);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a source",
    note = "a bloc's source is `BlocHandle<{Self}>`, which `.start(state)` returns",
    note = "a plain value becomes a source in a `Cubit`"
)]
pub trait Source: Clone + Send + Sync + 'static {
    /// What the source holds.
    type State: State;

    /// Where the state lives.
    fn origin(&self) -> Origin<'_, Self::State>;

    /// A clone of the state. Tracked inside a computed value, a reaction or a widget's `build`.
    ///
    /// # Panics
    ///
    /// Inside this source's own `update` or reducer; and if a computed value panics or is part of
    /// a cycle.
    #[inline]
    #[track_caller]
    fn get(&self) -> Self::State {
        self.origin().read().into_state()
    }

    /// Lends the state to `read`, with no lock held. Tracked, and panics, like [`get`](Self::get).
    #[inline]
    #[track_caller]
    fn with<R>(&self, read: impl FnOnce(&Self::State) -> R) -> R {
        read(&self.origin().read())
    }

    /// Calls `listener` with every later state, once each and in order.
    ///
    /// Listeners run in the order they were added, on a writing thread, with no lock held. A
    /// write from inside one is delivered after the current round. A slow listener slows the
    /// writers: past [`BACKLOG`](crate::BACKLOG) undelivered states, they wait for it.
    #[track_caller]
    fn listen(&self, mut listener: impl FnMut(&Self::State) + Send + 'static) -> Subscription {
        let callback = Callback::state(move |state, _| listener(state));
        self.origin().subscribe(callback).1
    }

    /// Like [`listen`](Self::listen), with the previous state first and the new one second.
    #[track_caller]
    fn listen_with_previous(
        &self,
        mut listener: impl FnMut(&Self::State, &Self::State) + Send + 'static,
    ) -> Subscription {
        self.origin().subscribe_from(|mut previous| {
            Callback::state(move |state: &Held<Self::State>, _| {
                let old: Held<Self::State> = std::mem::replace(&mut previous, state.clone());
                listener(&old, state);
            })
        })
    }

    /// Calls `listener` with every one-off effect of type `E`, in order with the states.
    ///
    /// Effects sent while nobody listened for their type are delivered first.
    #[track_caller]
    fn on_effect<E: Send + 'static>(
        &self,
        listener: impl FnMut(&E) + Send + 'static,
    ) -> Subscription {
        self.origin().subscribe(Callback::effect(listener)).1
    }

    /// Every later state, none skipped. The stream ends when the source closes.
    #[track_caller]
    fn stream(&self) -> States<Self::State> {
        States::later(self.origin())
    }

    /// The current state and then every later one, with no gap or repeat.
    #[track_caller]
    fn stream_with_current(&self) -> States<Self::State> {
        States::from_current(self.origin())
    }

    /// Later states for a slow reader, who gets the newest and skips the rest.
    #[track_caller]
    fn latest(&self) -> Latest<Self::State> {
        Latest::new(self.origin())
    }

    /// Derives a source that changes only when the selected value does.
    ///
    /// It closes with this source, and does not keep it open.
    #[track_caller]
    fn select<T: State + PartialEq>(
        &self,
        mut select: impl FnMut(&Self::State) -> T + Send + 'static,
    ) -> Computed<T> {
        let origin = self.origin();
        let lease = origin.1.cloned();
        Computed::selecting(origin.reader(), move |state| {
            let _held = &lease;
            select(state)
        })
    }

    /// Names the source for observers and error messages. The first name given stays.
    #[must_use]
    fn named(self, name: impl Into<String>) -> Self {
        self.info().set_name(name.into());
        self
    }

    /// The id that all handles of this source share.
    fn id(&self) -> SourceId {
        self.info().id()
    }

    /// The source's name, kind and place of creation.
    fn info(&self) -> &SourceInfo {
        match self.origin().0 {
            Place::Cell(cell) => cell.source_info(),
            Place::Computed(computed) => computed.source_info(),
        }
    }

    /// Closes the source now, and cancels its running and queued work.
    ///
    /// The state stays readable. A later write changes nothing and is reported to the observer,
    /// unless it is from a handler that [must finish](crate::must_finish). Awaiting the result is
    /// optional: it waits until the cancelled work is gone.
    fn close(&self) -> Closing {
        self.origin().end(Ending::Closed, StateCell::close_now)
    }

    /// Takes no more work, finishes what is running and queued, and then closes.
    ///
    /// Until then the source stays open, even if its last handle drops or its scope closes. Awaiting
    /// the result is optional: it waits until the source has closed.
    fn drain(&self) -> Closing {
        (self.origin()).end(Ending::Drained, |cell| cell.close_when_idle(None))
    }

    /// Like [`drain`](Self::drain), but it also runs the work that the source's own handlers add,
    /// and it closes the source after `limit` at the latest.
    ///
    /// The result is an error that says what had to be cancelled, if anything. A section that
    /// [must finish](crate::must_finish) is waited for past the limit.
    ///
    /// ```
    /// # use millrace_core::*;
    /// # use millrace_state::*;
    /// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
    /// let ticker = Cubit::new(0);
    /// ticker.run(concurrent(), |_| std::future::pending());
    /// let unfinished = ticker.drain_within(std::time::Duration::from_secs(2)).await.unwrap_err();
    /// assert_eq!((unfinished.running, unfinished.waiting), (1, 0));
    /// # }
    /// ```
    fn drain_within(&self, limit: Duration) -> Draining {
        Draining((self.origin()).end(Ending::Drained, |cell| cell.close_when_idle(Some(limit))))
    }

    /// Whether the source has closed.
    fn is_closed(&self) -> bool {
        match self.origin().0 {
            Place::Cell(cell) => cell.has_closed(),
            Place::Computed(computed) => computed.has_closed(),
        }
    }
}

/// A source that holds its own state, so it can be hydrated and undone: all but computed values.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// let cart = Cubit::new(0);
/// let _snackbars = cart.on_effect(|message: &&str| println!("{message}"));
/// cart.send_effect("Added to your cart");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be written to",
    note = "a computed value or a query is worked out from other sources: hydrate or undo those"
)]
pub trait Writable: Source {
    /// The cell that holds the state.
    fn cell(&self) -> &StateCell<Self::State>;

    /// Sends a one-off effect, such as a snackbar, to [`on_effect`](Source::on_effect) listeners.
    ///
    /// Effects are never merged, stored, undone or replayed. Up to 1,024 wait for a first listener
    /// of their type; past that the oldest is dropped and reported to the observer.
    #[track_caller]
    fn send_effect<E: Debug + Send + 'static>(&self, effect: E) {
        self.cell().push_effect(effect);
    }

    /// Folds each item of `stream` into the state, until the stream ends.
    ///
    /// Await it in a handler, and it stops when the handler is cancelled. Even a stream that is
    /// always ready leaves the runtime's other tasks their turn.
    fn follow<Item: Send>(
        &self,
        stream: impl Stream<Item = Item> + Send,
        mut fold: impl FnMut(&mut Self::State, Item) + Send,
    ) -> impl Future<Output = ()> + Send {
        async move {
            let mut stream = std::pin::pin!(stream);
            loop {
                match stream.next().await {
                    Some(item) => self.cell().update(|state| fold(state, item)),
                    None => return,
                }
                tokio::task::coop::consume_budget().await;
            }
        }
    }

    /// Runs this source's async work on `runtime`, whichever thread starts it.
    ///
    /// Without this, work runs on the caller's runtime or, from a plain thread, on the one where
    /// the source was created or last worked.
    #[must_use]
    fn on_runtime(self, runtime: &Handle) -> Self {
        self.cell().pin_runtime(runtime.clone());
        self
    }
}

/// Closes a source that its owner lets go of, but leaves one that is draining to close by itself.
pub(crate) fn close_unless_draining(source: &impl Source, is_abandoned: bool) {
    let cell = source.origin().working_cell();
    if !cell.is_some_and(StateCell::is_draining) {
        if let Some(cell) = cell.filter(|_| is_abandoned) {
            cell.note_abandoned();
        }
        source.close();
    }
}

impl<S: State> Source for StateCell<S> {
    type State = S;

    #[inline]
    fn origin(&self) -> Origin<'_, S> {
        Origin::cell(self)
    }
}

impl<S: State> Writable for StateCell<S> {
    fn cell(&self) -> &Self {
        self
    }
}

/// Where a source's state lives. Get one from the source that you wrap.
pub struct Origin<'a, S: State>(Place<'a, S>, Option<&'a Kept>);

/// Something that a subscriber keeps alive: a mirror, or a family's lease.
pub(crate) type Kept = Arc<dyn Send + Sync>;

enum Place<'a, S: State> {
    Cell(&'a StateCell<S>),
    Computed(&'a Computed<S>),
}

impl<'a, S: State> Origin<'a, S> {
    #[inline]
    pub(crate) fn cell(cell: &'a StateCell<S>) -> Self {
        Self(Place::Cell(cell), None)
    }

    #[inline]
    pub(crate) fn computed(computed: &'a Computed<S>) -> Self {
        Self(Place::Computed(computed), None)
    }

    /// Has each subscriber and selection hold `lease`.
    #[inline]
    pub(crate) fn leased(self, lease: Option<&'a Kept>) -> Self {
        Self(self.0, lease.or(self.1))
    }

    /// Whether the handle is a family's member, or wraps one.
    pub(crate) fn is_leased(&self) -> bool {
        self.1.is_some()
    }

    #[inline]
    #[track_caller]
    pub(crate) fn read(&self) -> Held<S> {
        match self.0 {
            Place::Cell(cell) => cell.read(),
            Place::Computed(computed) => computed.read(),
        }
    }

    fn end(&self, ending: Ending, of_cell: impl FnOnce(&StateCell<S>) -> Closing) -> Closing {
        match self.0 {
            _ if is_in_past() => Closing::of(None),
            Place::Cell(cell) => of_cell(cell),
            Place::Computed(computed) => computed.close_as(ending),
        }
    }

    /// The cell that runs the source's work, if it can have any.
    pub(crate) fn working_cell(&self) -> Option<&'a StateCell<S>> {
        match self.0 {
            Place::Cell(cell) => Some(cell),
            Place::Computed(_) => None,
        }
    }

    fn reader(&self) -> Reader<S> {
        match self.0 {
            Place::Cell(cell) => Reader::Cell(cell.unowned()),
            Place::Computed(computed) => Reader::Computed(computed.clone()),
        }
    }

    /// The cell that listeners join, and whatever must live for it to be written.
    pub(crate) fn feed(&self) -> (StateCell<S>, Option<Kept>) {
        match self.0 {
            Place::Cell(cell) => (cell.unowned(), self.1.cloned()),
            Place::Computed(computed) if is_in_past() => {
                let info = computed.source_info().for_errors_only();
                (StateCell::new(info, computed.read(), None), None)
            }
            Place::Computed(computed) => {
                let mirror = computed.mirror();
                (
                    mirror.cell().unowned(),
                    Some(Arc::new((mirror, self.1.cloned()))),
                )
            }
        }
    }

    /// Adds a listener, and returns the state that it follows on from.
    #[track_caller]
    pub(crate) fn subscribe(&self, callback: Callback<S>) -> (Held<S>, Subscription) {
        let mut found = None;
        let subscription = self.subscribe_from(|current| {
            found = Some(current);
            callback
        });
        (found.expect("the maker was called"), subscription)
    }

    /// Adds the listener that `make` builds from the current state. `make` runs under the lock.
    #[track_caller]
    fn subscribe_from(&self, make: impl FnOnce(Held<S>) -> Callback<S>) -> Subscription {
        match self.feed() {
            (cell, None) => cell.subscribe(make),
            // The listener owns it, so even a detached one lets go of it at the close.
            (cell, Some(kept)) => cell.subscribe(|state| make(state).keeping(kept.clone())),
        }
    }
}

/// Reads a source without keeping it open.
#[derive(Clone)]
pub(crate) enum Reader<S: State> {
    Cell(StateCell<S>),
    Computed(Computed<S>),
}

impl<S: State> Source for Reader<S> {
    type State = S;

    fn origin(&self) -> Origin<'_, S> {
        match self {
            Self::Cell(cell) => Origin::cell(cell),
            Self::Computed(computed) => Origin::computed(computed),
        }
    }
}
