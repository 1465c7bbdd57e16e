//! A source's lanes: posting events to them, and starting their driver.

use std::any::Any;
use std::fmt::Debug;
use std::future::{Future, poll_fn};
use std::hash::Hash;
use std::panic::Location;
use std::sync::Arc;

use futures::FutureExt;
use tokio::runtime::Handle;
use tokio::time::Instant;

use super::driver::{Driver, Handler};
use super::job::{Arrival, Receipt};
use super::mailbox::{Mailbox, Posted};
use super::ticket::{Outcome, Reply, Ticket};
use super::transformer::Transformer;
use crate::cell::StateCell;
use crate::failure::{Failure, FailureKind, HandlerResult};
use crate::info::SourceInfo;
use crate::inspect::is_in_past;
use crate::observer::EventInfo;
use crate::source::State;

/// What handles a source's events.
pub trait Worker: Clone + Send + Sync + 'static {
    /// What is posted.
    type Event: Debug + Send + 'static;
    /// What tells default lanes apart.
    type Lane: Hash + Eq + Send + 'static;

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
#[derive(Clone)]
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
        let control: Arc<dyn Any + Send + Sync> =
            cell.work(|| Arc::new(Mailbox::<W::Event>::new())).clone();
        let Ok(mailbox) = control.downcast() else {
            let source = cell.source_info();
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
        self.mailbox.set_capacity(capacity);
    }

    /// Posts `event`. If it is turned away, the observer is told.
    #[inline]
    #[track_caller]
    pub fn add(&self, event: W::Event, transformer: Transformer) {
        if let Err((_, outcome)) = self.post(event, transformer, Reply::NONE) {
            self.report_turned_away(&outcome);
        }
    }

    /// Posts `event`, or hands it back with [`Outcome::Closed`] or [`Outcome::Refused`].
    #[track_caller]
    pub fn try_add(&self, event: W::Event, with: Transformer) -> Result<(), (W::Event, Outcome)> {
        self.post(event, with, Reply::NONE)
    }

    /// Like [`add`](Self::add), with a ticket for the outcome.
    #[track_caller]
    pub fn send(&self, event: W::Event, transformer: Transformer) -> Ticket {
        let (ticket, reply) = Ticket::new(self.mailbox.clone());
        if let Err((_, outcome)) = self.post(event, transformer, reply) {
            self.report_turned_away(&outcome);
        }
        ticket
    }

    #[inline(always)]
    #[track_caller]
    fn post(
        &self,
        event: W::Event,
        mut transformer: Transformer,
        mut reply: Reply,
    ) -> Result<(), (W::Event, Outcome)> {
        if is_in_past() {
            reply.resolve(Outcome::Dropped);
            return Ok(());
        }
        let (source, place) = (self.cell.source_info(), Location::caller());
        transformer.stamp(|| self.now());
        let lane_label = || transformer.lane_label().or_else(|| W::lane_label(&event));
        let observed = EventInfo::announce(source, &event, lane_label);
        let arrival = Arrival {
            event,
            transformer,
            receipt: Receipt { reply, observed },
        };
        let mut runtime = None;
        let find_runtime = || runtime = Some(self.cell.require_runtime(place));
        match self.mailbox.post(arrival, find_runtime) {
            Posted::Queued => {}
            Posted::NeedsDriver => self.spawn_driver(runtime.expect("it was looked for first")),
            Posted::TurnedAway(arrival, outcome) => {
                arrival.receipt.settle(source, outcome.clone());
                return Err((arrival.event, outcome));
            }
        }
        Ok(())
    }

    /// The time on the work's runtime, whose clock may be paused.
    fn now(&self) -> Instant {
        let runtime = self.cell.runtime();
        let _entered = runtime.as_ref().map(Handle::enter);
        Instant::now()
    }

    #[inline(never)]
    fn spawn_driver(&self, runtime: Handle) {
        let (worker, mailbox) = (self.worker.clone(), self.mailbox.clone());
        let host = Host {
            cell: self.cell.unowned(),
            worker: worker.clone(),
        };
        let mut unstarted = Unstarted(Some((host, mailbox)));
        let task = runtime.spawn(async move {
            let (host, mailbox) = unstarted.0.take().expect("a task starts once");
            let mut driver = Driver::new(host, mailbox, |event| worker.work(event));
            poll_fn(|cx| driver.poll(cx)).await;
        });
        let is_refused = |result: Result<(), tokio::task::JoinError>| {
            result.is_err_and(|error| error.is_cancelled())
        };
        if task.is_finished() && task.now_or_never().is_some_and(is_refused) {
            let message = "its work was cancelled because its tokio runtime has shut down. Keep \
                           the runtime alive, or give the source another with `on_runtime`.";
            let failure = Failure::new(FailureKind::Closed, message);
            self.cell.source_info().report(&failure);
        }
    }

    #[cold]
    #[track_caller]
    fn report_turned_away(&self, outcome: &Outcome) {
        let (source, place) = (self.cell.source_info(), Location::caller());
        if *outcome == Outcome::Closed {
            return source.report_after_close("an event", place);
        }
        let capacity = self.mailbox.capacity();
        let message = format!(
            "an event at {place} was refused: {capacity} are already waiting. Await tickets to \
             slow the sender down, or raise `queue_capacity`."
        );
        source.report(&Failure::new(FailureKind::QueueFull, message));
    }
}

/// The cell, as its driver sees it.
struct Host<W, S: State> {
    cell: StateCell<S>,
    worker: W,
}

impl<W: Worker, S: State> Handler for Host<W, S> {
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
        self.source().report(failure);
        if !self.cell.has_closed() {
            (self.source()).contain("`on_failure`", || self.worker.failed(failure));
        }
    }

    fn close_source(&self) {
        self.cell.close_now();
    }
}

/// Resolves the waiting tickets if the runtime drops the task before its first poll.
struct Unstarted<H: Handler>(Option<(H, Arc<Mailbox<H::Event>>)>);

impl<H: Handler> Drop for Unstarted<H> {
    fn drop(&mut self) {
        if let Some((host, mailbox)) = self.0.take() {
            drop(Driver::<H, (), std::future::Pending<()>>::new(
                host,
                mailbox,
                (),
            ));
        }
    }
}
