//! A source's lanes: posting events to them, and starting their driver.

use std::any::Any;
use std::fmt::Debug;
use std::future::{Future, poll_fn};
use std::hash::Hash;
use std::panic::Location;
use std::sync::Arc;

use tokio::runtime::Handle;

use super::crew::Caller;
use super::driver::Driver;
use super::job::{Arrival, Handler};
use super::key::LaneKey;
use super::load::LaneLoad;
use super::mailbox::{Mailbox, NewRunner};
use super::post::{Refusal, await_room, post};
use super::reply::Reply;
use super::section::Keeper;
use super::ticket::Ticket;
use super::transformer::Transformer;
use crate::cell::StateCell;
use crate::failure::{Failure, FailureKind, HandlerResult, Outcome};
use crate::held::State;
use crate::observer::{EventInfo, SourceInfo, Value, variant_name};
use crate::source::Computed;

type Place = &'static Location<'static>;

/// What handles a source's events.
pub trait Worker: Clone + Send + Sync + 'static {
    /// What is posted.
    type Event: Debug + Send + 'static;
    /// What tells default lanes apart.
    type Lane: Hash + Eq + Send + Sync + 'static;

    /// Whether observers hear of the events.
    const IS_OBSERVED: bool = true;
    /// Whether the events are `run` calls.
    const IS_RUN: bool = false;

    /// The event's lane, unless its transformer names one.
    fn lane(event: &Self::Event) -> Self::Lane;

    /// A label for that lane, if the event's name is not one.
    fn lane_label(_event: &Self::Event) -> Option<String> {
        None
    }

    /// Handles one event.
    fn work(&self, event: Self::Event) -> impl Future<Output = HandlerResult> + Send;

    /// An event's work failed. Nothing after it in its lane has started yet.
    fn failed(&self, _failure: &Failure) {}
}

/// The lanes of one cell, which close with it. They hold no task and no buffer while idle.
pub struct Lanes<W: Worker, S: State> {
    worker: W,
    cell: StateCell<S>,
    mailbox: Arc<Mailbox<W::Event>>,
}

impl<W: Worker, S: State> Lanes<W, S> {
    /// The lanes of `cell`, made on first use. They do not keep it open.
    ///
    /// # Panics
    ///
    /// If the cell already has lanes for another type of event.
    #[track_caller]
    pub fn of(cell: &StateCell<S>, worker: W) -> Self {
        let source = cell.source_info();
        let work: Arc<dyn Any + Send + Sync> = cell
            .work(|| Arc::new(Mailbox::<W::Event>::new(source.id())))
            .clone();
        let Ok(mailbox) = work.downcast() else {
            panic!("{source} already handles its own events: send it one in place of `run`");
        };
        Self {
            worker,
            cell: cell.unowned(),
            mailbox,
        }
    }

    /// What handles the events.
    #[inline]
    pub fn worker(&self) -> &W {
        &self.worker
    }

    /// Sets how many events may be waiting to start.
    pub fn set_capacity(&self, capacity: usize) {
        self.mailbox.inbox.lock().capacity = capacity;
    }

    /// Posts `event`. If it is turned away, the observer is told.
    #[inline]
    #[track_caller]
    pub fn add(&self, event: W::Event, transformer: Transformer) {
        self.post_or_report(event, transformer, Reply::NONE, Location::caller());
    }

    /// Posts `event`, or hands it back with [`Outcome::Closed`] or [`Outcome::Refused`].
    #[track_caller]
    pub fn try_add(&self, event: W::Event, with: Transformer) -> Result<(), (W::Event, Outcome)> {
        match self.post(event, with, Reply::NONE, Location::caller()) {
            Err((_, Refusal::Panicked(failure))) => self.report(&failure),
            Err((event, refusal)) => return Err((event, refusal.outcome())),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Like [`add`](Self::add), with a ticket for the outcome.
    #[track_caller]
    pub fn send(&self, event: W::Event, transformer: Transformer) -> Ticket {
        self.send_from(event, transformer, Location::caller())
    }

    /// Like [`send`](Self::send), once the event's lane and the queue have room.
    pub async fn send_when_room(&self, event: W::Event, with: Transformer, place: Place) -> Ticket {
        let room = await_room(self, &self.mailbox, &event, with);
        self.send_from(event, room.await, place)
    }

    /// How busy all the lanes are together.
    #[track_caller]
    pub fn work_load(&self) -> Computed<LaneLoad> {
        self.watch(None)
    }

    /// How busy the lane for `key` is.
    #[track_caller]
    pub fn lane_load(&self, key: impl Hash + Eq + Send + Sync + 'static) -> Computed<LaneLoad> {
        self.watch(Some(LaneKey::new(key)))
    }

    #[track_caller]
    fn watch(&self, lane: Option<LaneKey>) -> Computed<LaneLoad> {
        (self.mailbox.extras().watches).add(lane, || self.mailbox.ask_for_loads())
    }

    fn send_from(&self, event: W::Event, transformer: Transformer, place: Place) -> Ticket {
        let (ticket, reply) = Ticket::new(self.mailbox.clone());
        self.post_or_report(event, transformer, reply, place);
        ticket
    }

    #[inline(always)]
    fn post_or_report(&self, event: W::Event, with: Transformer, reply: Reply, place: Place) {
        match self.post(event, with, reply, place) {
            Ok(()) => {}
            Err((_, Refusal::Closed)) => self.source().report_after_close("an event", place),
            Err((_, refusal)) => self.report(&refusal.failure(format_args!("an event at {place}"))),
        }
    }

    #[inline(always)]
    fn post(
        &self,
        event: W::Event,
        mut transformer: Transformer,
        mut reply: Reply,
        place: Place,
    ) -> Result<(), (W::Event, Refusal)> {
        if !self.cell.is_in_present() {
            reply.resolve(Outcome::Dropped);
            return Ok(());
        }
        transformer.stamp(|| self.cell.now());
        let mut arrival = Arrival::unobserved(event, transformer, reply);
        if W::IS_OBSERVED {
            let (event, transformer) = (&arrival.event, &arrival.transformer);
            let lane = || transformer.lane_label().or_else(|| W::lane_label(event));
            arrival.receipt.observed = EventInfo::announce(self.source(), event, W::IS_RUN, lane);
        }
        let is_pinned = self.cell.is_pinned();
        let current = (!is_pinned).then(Handle::try_current).and_then(Result::ok);
        let caller = current.as_ref().map_or(Caller::Anywhere, Caller::On);
        let home = || Some((self.cell.require_runtime(place), is_pinned));
        match post(self, &self.mailbox, arrival, caller, home) {
            Ok(None) => {}
            Ok(Some((runner, home))) => self.start(runner, home.or(current)),
            Err((arrival, refusal)) => {
                arrival.receipt.settle(self.source(), refusal.outcome());
                return Err((arrival.event, refusal));
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn start(&self, runner: NewRunner, runtime: Option<Handle>) {
        let runtime = runtime.expect("a new runner has a runtime");
        self.cell.note_work_on(&runtime);
        if runner.is_first {
            let lanes = Self {
                worker: self.worker.clone(),
                cell: self.cell.clone(),
                mailbox: self.mailbox.clone(),
            };
            self.mailbox.put_driver_back(Box::pin(async move {
                let (worker, mailbox) = (lanes.worker.clone(), lanes.mailbox.clone());
                let mut driver = Driver::new(lanes, mailbox, |event| worker.work(event));
                poll_fn(|cx| driver.poll(cx)).await;
            }));
        }
        if !self.mailbox.clone().spawn_runner(runner.number, &runtime) {
            let message = "its work was cancelled because its tokio runtime has shut down. Keep \
                           the runtime alive, or give the source another with `on_runtime`.";
            self.report(&Failure::new(FailureKind::Closed, message));
        }
    }
}

impl<W: Worker, S: State> Handler for Lanes<W, S> {
    type Event = W::Event;
    type Lane = W::Lane;

    #[inline]
    fn source(&self) -> &SourceInfo {
        self.cell.source_info()
    }

    #[inline]
    fn lane(&self, event: &W::Event) -> W::Lane {
        W::lane(event)
    }

    fn failed(&self, failure: &Failure) {
        self.report(failure);
        if !self.cell.has_closed() {
            (self.source()).contain("`on_failure`", || self.worker.failed(failure));
        }
    }

    fn report(&self, failure: &Failure) {
        self.source().report(failure);
    }

    fn close_source(&self) {
        self.cell.end_drain();
    }

    fn keeper(&self) -> Keeper {
        Some(self.cell.keeper())
    }

    fn name(&self, event: &W::Event) -> Option<String> {
        W::lane_label(event).or_else(|| variant_name(Value::of(event)))
    }
}
