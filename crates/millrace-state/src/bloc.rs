//! A state that is changed by handling events.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::mem::{Discriminant, discriminant};
use std::panic::Location;
use std::sync::{Arc, OnceLock, Weak};

use millrace_core::extend::{Lanes, StateCell, Worker};
use millrace_core::{
    Computed, Failure, HandlerResult, LaneLoad, Outcome, SourceKind, State, Ticket, Transformer,
    concurrent,
};

use crate::emitter::Emitter;
use crate::handle::cell_handle;

/// Logic that turns events into states. The struct holds its dependencies, not its state.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// struct Counter;
///
/// #[derive(Debug)]
/// enum CounterEvent {
///     Add(i64),
/// }
///
/// impl Bloc for Counter {
///     type Event = CounterEvent;
///     type State = i64;
///
///     async fn handle(&self, event: CounterEvent, out: &Emitter<i64>) -> HandlerResult {
///         match event {
///             CounterEvent::Add(amount) => out.update(|count| *count += amount),
///         }
///         Ok(())
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let counter = Counter.start(0);
/// counter.send(CounterEvent::Add(2)).await;
/// assert_eq!(counter.get(), 2);
/// # }
/// ```
pub trait Bloc: Sized + Send + Sync + 'static {
    /// What the bloc is told. Each variant of an enum has a lane of its own by default.
    type Event: Debug + Send + 'static;
    /// What the bloc holds. A state equal to the current one is dropped.
    type State: State + PartialEq;

    /// What happens if `event` arrives while its lane is busy. The default is [`concurrent`].
    fn transformer(&self, event: &Self::Event) -> Transformer {
        let _ = event;
        concurrent()
    }

    /// Handles one event. Write it as an `async fn`.
    ///
    /// One task polls all of a bloc's handlers, so they interleave only where they wait. Move heavy
    /// work off it with [`offload`](millrace_core::offload).
    fn handle(
        &self,
        event: Self::Event,
        out: &Emitter<Self::State>,
    ) -> impl Future<Output = HandlerResult> + Send;

    /// Called when a handler has returned an error, panicked or timed out, before the next event of
    /// its lane starts and before its ticket resolves. It is the place to leave a `Loading` state.
    ///
    /// The observer has been told. A cancelled handler has not failed, and is not heard of here.
    fn on_failure(&self, failure: &Failure, out: &Emitter<Self::State>) {
        let _ = (failure, out);
    }

    /// Starts the bloc at `state`. This needs no runtime; its first event does.
    #[track_caller]
    fn start(self, state: Self::State) -> BlocHandle<Self> {
        let cell = StateCell::comparing::<Self>(SourceKind::Bloc, state);
        let out = Emitter {
            cell: cell.unowned(),
        };
        let worker = Handling(Arc::new((self, out)));
        let lanes = Arc::new(Lanes::of(&cell, worker));
        BlocHandle { cell, lanes }
    }
}

type Started<B> = (B, Emitter<<B as Bloc>::State>);

struct Handling<B: Bloc>(Arc<Started<B>>);

impl<B: Bloc> Clone for Handling<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<B: Bloc> Worker for Handling<B> {
    type Event = B::Event;
    type Lane = Discriminant<B::Event>;

    #[inline]
    fn lane(event: &B::Event) -> Self::Lane {
        discriminant(event)
    }

    #[inline]
    fn work(&self, event: B::Event) -> impl Future<Output = HandlerResult> + Send {
        let (bloc, out) = &*self.0;
        bloc.handle(event, out)
    }

    fn failed(&self, failure: &Failure) {
        let (bloc, out) = &*self.0;
        bloc.on_failure(failure, out);
    }
}

type BlocLanes<B> = Lanes<Handling<B>, <B as Bloc>::State>;

/// A running [`Bloc`], which has an example. It closes when its last handle drops.
pub struct BlocHandle<B: Bloc> {
    cell: StateCell<B::State>,
    lanes: Arc<BlocLanes<B>>,
}

cell_handle!([B: Bloc] BlocHandle<B>, state: B::State, also: lanes);

impl<B: Bloc> BlocHandle<B> {
    /// Starts a bloc whose handlers add events to the bloc itself, through the handle that `make`
    /// is given.
    #[track_caller]
    pub fn cyclic(state: B::State, make: impl FnOnce(WeakBloc<B>) -> B) -> Self {
        let lanes = Arc::new(OnceLock::new());
        let bloc = make(WeakBloc(lanes.clone())).start(state);
        lanes.get_or_init(|| Arc::downgrade(&bloc.lanes.worker().0));
        bloc
    }

    /// Queues `event`. If the bloc has closed or its queue is full, the observer is told.
    ///
    /// # Panics
    ///
    /// If no tokio runtime is in reach: see [`on_runtime`](millrace_core::Writable::on_runtime).
    #[inline]
    #[track_caller]
    pub fn add(&self, event: B::Event) {
        add(&self.lanes, event);
    }

    /// Queues `event` now, like [`add`](Self::add), and returns a ticket for its outcome.
    #[track_caller]
    pub fn send(&self, event: B::Event) -> Ticket {
        let transformer = self.bloc().transformer(&event);
        self.lanes.send(event, transformer)
    }

    /// Like [`send`](Self::send), but first waits until the event's [lane](Transformer::capacity)
    /// and the [queue](Self::queue_capacity) have room, so that nothing is refused or dropped for it.
    ///
    /// If the future is dropped while it waits, the event is never queued.
    #[track_caller]
    pub fn send_when_room(&self, event: B::Event) -> impl Future<Output = Ticket> + Send {
        let transformer = self.bloc().transformer(&event);
        (self.lanes).send_when_room(event, transformer, Location::caller())
    }

    /// Like [`add`](Self::add), but hands the event back if it cannot be queued.
    #[track_caller]
    pub fn try_add(&self, event: B::Event) -> Result<(), AddError<B::Event>> {
        let transformer = self.bloc().transformer(&event);
        let posted = self.lanes.try_add(event, transformer);
        posted.map_err(|(event, outcome)| match outcome {
            Outcome::Closed => AddError::Closed(event),
            _ => AddError::Full(event),
        })
    }

    /// Sets how many events may be waiting to start. The default is
    /// [`QUEUE_CAPACITY`](millrace_core::QUEUE_CAPACITY).
    #[must_use]
    pub fn queue_capacity(self, capacity: usize) -> Self {
        self.lanes.set_capacity(capacity);
        self
    }

    /// A source of how many events are running and waiting, in all lanes together. It is brought up
    /// to date whenever the bloc has had a turn on its runtime.
    #[track_caller]
    pub fn work_load(&self) -> Computed<LaneLoad> {
        self.lanes.work_load()
    }

    /// Like [`work_load`](Self::work_load), for the lane that has [this key](Transformer::lane).
    #[track_caller]
    pub fn lane_load(&self, key: impl Hash + Eq + Send + Sync + 'static) -> Computed<LaneLoad> {
        self.lanes.lane_load(key)
    }

    /// The value that was started, with its dependencies.
    #[inline]
    pub fn bloc(&self) -> &B {
        &self.lanes.worker().0.0
    }

    /// A handle for adding events that does not keep the bloc open.
    pub fn downgrade(&self) -> WeakBloc<B> {
        WeakBloc(Arc::new(Arc::downgrade(&self.lanes.worker().0).into()))
    }
}

#[inline]
#[track_caller]
fn add<B: Bloc>(lanes: &BlocLanes<B>, event: B::Event) {
    let transformer = lanes.worker().0.0.transformer(&event);
    lanes.add(event, transformer);
}

/// Adds events to a bloc without keeping it open. See [`BlocHandle::cyclic`].
pub struct WeakBloc<B: Bloc>(Arc<OnceLock<Weak<Started<B>>>>);

impl<B: Bloc> WeakBloc<B> {
    /// Like [`BlocHandle::add`]. Returns whether the bloc exists: it does not before it has started
    /// or after its last handle has dropped, unless it is still draining.
    #[track_caller]
    pub fn add(&self, event: B::Event) -> bool {
        let started = self.0.get().and_then(Weak::upgrade);
        let Some(started) = started.filter(|it| it.1.cell.is_held()) else {
            return false;
        };
        add(
            &Lanes::of(&started.1.cell, Handling(started.clone())),
            event,
        );
        true
    }
}

impl<B: Bloc> Clone for WeakBloc<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<B: Bloc> Debug for WeakBloc<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakBloc").finish_non_exhaustive()
    }
}

/// An event that [`BlocHandle::try_add`] could not queue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AddError<E> {
    /// The queue, or the event's lane, was full.
    Full(E),
    /// The bloc had closed or begun to drain.
    Closed(E),
}

impl<E> AddError<E> {
    /// The event.
    pub fn into_event(self) -> E {
        match self {
            Self::Full(event) | Self::Closed(event) => event,
        }
    }
}

impl<E> fmt::Display for AddError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Full(_) => "the bloc's queue or the event's lane is full: use `send_when_room`, or raise the capacity",
            Self::Closed(_) => "the bloc has closed, and takes no more events",
        })
    }
}

impl<E: Debug> std::error::Error for AddError<E> {}
