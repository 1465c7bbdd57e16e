//! What runs one source's handlers.
//!
//! It works in passes: read the mail, poll the handlers that were woken, fire the timers, start
//! the handlers that have room. Each stage takes only what was due when it began, so none starves.
//! Every handler that it polls spends a unit of tokio's budget, as a message from a channel would.

use std::collections::VecDeque;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use tokio::runtime::Handle;
use tokio::task::coop;
use tokio::time::Sleep;

use super::crew::{LOOKING, WINDING_UP};
use super::explore;
use super::job::{Arrival, Handler, JobId, NONE, Phase};
use super::load::LaneLoad;
use super::mailbox::{Mail, Mailbox, Rest, Stage};
use super::schedule::{KEPT_CAPACITY, Schedule};
use super::section::{Keeper, swap_keeper};
use super::slots::Slots;
use crate::cell::{Unfinished, report_abandoned};
use crate::failure::{Failure, FailureKind, HandlerResult, Outcome};
use crate::handling::Handling;
use crate::observer;

/// Where there is no budget, other tasks get a turn after this many steps.
const STEPS_PER_TURN: u32 = 1024;
/// How much mail is judged for one unit of the budget.
const MAIL_PER_STEP: usize = 32;

pub(crate) struct Driver<H: Handler, Start, F: Future> {
    pub(super) handler: H,
    start: Start,
    pub(super) mailbox: Arc<Mailbox<H::Event>>,
    pub(super) schedule: Schedule<H::Event, H::Lane>,
    pub(super) slots: Slots<F>,
    /// Mail that has been collected, and the mailbox's stage then.
    pub(super) unread: VecDeque<Mail<H::Event>>,
    pub(super) stage: Stage,
    /// This pass's woken slots, last first.
    woken: Vec<u32>,
    step: Step,
    /// The runner that is polling it.
    pub(super) runner: u16,
    /// Each runner has a timer on its own runtime.
    pub(super) timers: Vec<(u16, Pin<Box<Sleep>>)>,
    /// What holds for all its handlers in this turn.
    pub(super) handling: Handling,
    pub(super) keeper: Keeper,
    /// What the source's end has cancelled so far.
    pub(super) cut_off: Option<Unfinished>,
}

#[derive(Clone, Copy)]
enum Step {
    ReadMail,
    /// A batch is judged `whole` before anything in it starts, as each event arrived before any did.
    /// That makes no difference to events that only queue, so those are judged a few at a time.
    Judge {
        whole: bool,
    },
    /// Or the batch is kept out of the schedule: see [`start_express`](Driver::start_express).
    Express,
    PollWoken,
    Start {
        at_most: usize,
    },
}

impl<H, Start, F> Driver<H, Start, F>
where
    H: Handler,
    Start: FnMut(H::Event) -> F,
    F: Future<Output = HandlerResult>,
{
    pub(crate) fn new(handler: H, mailbox: Arc<Mailbox<H::Event>>, start: Start) -> Self {
        Self {
            keeper: handler.keeper(),
            handler,
            start,
            schedule: Schedule::new(mailbox.clone()),
            mailbox,
            slots: Slots::new(),
            unread: VecDeque::new(),
            stage: Stage::Open,
            woken: Vec::new(),
            step: Step::ReadMail,
            runner: WINDING_UP,
            timers: Vec::new(),
            handling: Handling::NOTHING,
            cut_off: None,
        }
    }

    /// Works until there is nothing left. It may be polled again once more is posted.
    pub(crate) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.runner = self.mailbox.on_duty();
        if self.runner == LOOKING {
            self.end_turn();
            return Poll::Pending;
        }
        // A stream's handlers act for the handler that polls the stream.
        let outer = Handling::now();
        self.handling = Handling {
            source: (self.keeper.as_ref())
                .map_or(outer.source, |_| Some(self.handler.source().id())),
            keeps_writes: self.keeper.is_none() && outer.keeps_writes,
            ..Handling::NOTHING
        };
        let outer_keeper = swap_keeper(self.keeper.clone());
        let (polled, _) = self.handling.during(|| match self.runner {
            WINDING_UP => self.wind_up(cx),
            _ => self.take_turn(cx),
        });
        swap_keeper(outer_keeper);
        polled
    }

    fn take_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let steps = if explore::yields() { 0 } else { STEPS_PER_TURN };
        let mut is_starting = false;
        for _ in (0..steps).take_while(|_| coop::has_budget_remaining()) {
            is_starting = matches!(self.step, Step::Start { .. });
            if let Some(polled) = self.take_step(cx) {
                return polled;
            }
        }
        // A long burst must not hold up the source's own timers and its handlers under way either.
        if is_starting && matches!(self.step, Step::Start { .. }) {
            self.step = Step::ReadMail;
        }
        self.end_turn();
        // With the budget spent, tokio wakes the task only after it has looked at timers and sockets.
        if coop::poll_proceed(cx).is_ready() {
            cx.waker().wake_by_ref();
        }
        Poll::Pending
    }

    #[inline(always)]
    fn take_step(&mut self, cx: &mut Context<'_>) -> Option<Poll<()>> {
        match self.step {
            Step::ReadMail => {
                if self.unread.is_empty() {
                    self.stage = (self.mailbox).collect(&mut self.unread, Some(&mut self.woken));
                    self.step = self.plan_batch();
                } else {
                    self.mailbox.collect_woken(&mut self.woken);
                    self.step = Step::Judge { whole: false };
                }
                self.woken.reverse();
                return None;
            }
            Step::Judge { whole } => {
                self.read_mail(MAIL_PER_STEP);
                if self.unread.is_empty() || !whole {
                    self.step = Step::PollWoken;
                    return None;
                }
            }
            Step::Express => {
                self.read_urgent_mail();
                let Some(Mail::Event(arrival)) = self.unread.pop_front() else {
                    self.step = Step::PollWoken;
                    return None;
                };
                self.start_express(arrival);
            }
            Step::PollWoken if self.woken.is_empty() => {
                if let Some(now) = self.poll_timer(cx) {
                    self.fire_timers(now);
                }
                // With no job left, the entries of those that were cancelled must still be cleared.
                let at_most = self.schedule.jobs.len().max(1);
                self.step = Step::Start { at_most };
                return None;
            }
            Step::PollWoken => {
                self.read_urgent_mail();
                let last = self.woken.len() - 1;
                let slot = self.woken.remove(last - explore::next_woken(last + 1));
                let job = self.slots.answer(slot)?;
                self.poll_job(job);
            }
            Step::Start { at_most } => {
                self.read_urgent_mail();
                let Some(job) = (at_most > 0).then(|| self.schedule.next_ready()).flatten() else {
                    self.step = Step::ReadMail;
                    return self.rest(cx);
                };
                self.step = Step::Start {
                    at_most: at_most - 1,
                };
                self.start_job(job);
            }
        }
        if let Poll::Ready(budget) = coop::poll_proceed(cx) {
            budget.made_progress();
        }
        None
    }

    /// With no runtime left, it cancels everything and starts nothing.
    fn wind_up(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.stage = self
            .mailbox
            .collect(&mut self.unread, Some(&mut self.woken));
        self.read_mail(usize::MAX);
        self.woken.clear();
        self.step = Step::ReadMail;
        if !self.mailbox.inbox.lock().crew.is_empty() {
            return Poll::Pending;
        }
        self.give_up(|_| true);
        self.schedule.gates.clear();
        self.schedule.next_ready();
        if self.stage.deadline().is_some() {
            self.stage = Stage::Draining(None);
        }
        self.rest(cx).unwrap_or(Poll::Pending)
    }

    fn rest(&mut self, cx: &mut Context<'_>) -> Option<Poll<()>> {
        if self.schedule.has_ready() || !self.unread.is_empty() || self.poll_timer(cx).is_some() {
            return None;
        }
        self.end_turn();
        let has_jobs = !self.schedule.jobs.is_empty();
        if !has_jobs && matches!(self.stage, Stage::Closed { .. }) {
            self.own_up();
        }
        match self
            .mailbox
            .rest(cx.waker(), has_jobs, self.next_deadline())
        {
            Rest::Continue => None,
            Rest::Park => {
                self.schedule.trim();
                self.unread.shrink_to(KEPT_CAPACITY);
                self.woken.shrink_to(KEPT_CAPACITY);
                Some(Poll::Pending)
            }
            Rest::CloseSource => {
                self.handler.close_source();
                None
            }
            Rest::Exit => Some(Poll::Ready(())),
        }
    }

    /// Tells those who watch the load, or wait for room.
    #[inline]
    fn end_turn(&self) {
        let Some(extras) = self.mailbox.extras_in_use() else {
            return;
        };
        extras.turn_ended.notify_waiters();
        extras.watches.publish(|lane| match lane {
            Some(key) => self.schedule.load_of(key),
            None => LaneLoad {
                running: self.slots.in_use(),
                queued: self.mailbox.waiting(),
            },
        });
    }

    /// Says what the source's end has cancelled.
    #[cold]
    fn own_up(&mut self) {
        let Some(cut_off) = self.cut_off.take() else {
            return;
        };
        if self.stage == (Stage::Closed { is_loss: true }) {
            report_abandoned(self.handler.source(), &cut_off);
        }
        *self.mailbox.extras().cut_off.lock() = Some(cut_off);
    }

    fn plan_batch(&self) -> Step {
        let (mut only_queues, mut has_keys) = (true, false);
        for mail in &self.unread {
            match mail {
                Mail::Event(it) if it.transformer.only_queues() => {
                    has_keys |= it.transformer.lane.is_some();
                }
                _ => only_queues = false,
            }
        }
        let can_wait = only_queues
            && matches!(self.stage, Stage::Open | Stage::Draining(None))
            && self.schedule.gates.is_empty();
        match can_wait && !has_keys && self.schedule.jobs.is_empty() {
            true => Step::Express,
            // Only events that have been judged count in a lane's load.
            false => Step::Judge {
                whole: !can_wait
                    || (self.mailbox.extras_in_use()).is_some_and(|it| it.watches.are_kept()),
            },
        }
    }

    /// Starts an event that the schedule has not heard of, as nothing else is unfinished. If it ends
    /// at once and undisturbed, the schedule never does. Otherwise the whole batch goes there, and
    /// all is as if it had from the start.
    #[inline(always)]
    fn start_express(&mut self, arrival: Arrival<H::Event>) {
        let Arrival {
            event,
            mut transformer,
            receipt,
        } = arrival;
        self.mailbox.note_departure();
        let lane = self.handler.lane(&event);
        let slot = self.slots.reserve(NONE, || self.mailbox.clone());
        if let Some(event) = &receipt.observed {
            event.tell_start(self.handler.source());
        }
        let runtime = other_runtime(&self.mailbox, self.runner, &mut transformer.runner, true);
        let polled = observer::caused_by(receipt.observed.as_ref(), || {
            let _entered = runtime.as_ref().map(Handle::enter);
            let start = Some(|| (self.start)(event));
            self.slots.get(slot).poll(start, self.handling, false)
        });
        if matches!(polled, Ok(Poll::Ready(Ok(())))) && !self.mailbox.is_urgent() {
            self.vacate(slot);
            return receipt.settle(self.handler.source(), Outcome::Done);
        }
        let id = (self.schedule).admit_running(transformer, receipt, lane, slot);
        self.slots.get(slot).job = id;
        self.step = Step::Judge { whole: true };
        self.conclude(id, polled);
    }

    #[inline(always)]
    fn start_job(&mut self, id: JobId) {
        self.mailbox.note_departure();
        (self.schedule).start_timeout(id, tokio::time::Instant::now);
        let job = &mut self.schedule.jobs[id];
        job.slot = self.slots.reserve(id, || self.mailbox.clone());
        if let Some(event) = &job.receipt.observed {
            event.tell_start(self.handler.source());
        }
        self.poll_job(id);
    }

    #[inline]
    fn poll_job(&mut self, id: JobId) {
        let job = &mut self.schedule.jobs[id];
        let runner = &mut job.transformer.runner;
        let runtime = other_runtime(&self.mailbox, self.runner, runner, job.event.is_some());
        let (slot, is_stopping) = (self.slots.get(job.slot), job.stop.is_some());
        let start = job.event.take().map(|event| || (self.start)(event));
        let polled = observer::caused_by(job.receipt.observed.as_ref(), || {
            let _entered = runtime.as_ref().map(Handle::enter);
            slot.poll(start, self.handling, is_stopping)
        });
        self.conclude(id, polled);
    }

    /// Ends the job, unless its poll has left it waiting.
    #[inline(always)]
    fn conclude(&mut self, id: JobId, polled: std::thread::Result<Poll<HandlerResult>>) {
        let job = &self.schedule.jobs[id];
        let (slot, is_stopping) = (job.slot, job.stop.is_some());
        let outcome = match polled {
            Ok(Poll::Pending) if self.slots.get(slot).must_finish() => return,
            Ok(Poll::Pending) if is_stopping => None,
            Ok(Poll::Pending) => {
                let kept_writes = std::mem::take(&mut self.slots.get(slot).keeps_writes);
                return self.let_source_end(kept_writes);
            }
            Ok(Poll::Ready(Ok(()))) => Some(Outcome::Done),
            Ok(Poll::Ready(Err(error))) => {
                Some(Outcome::Failed(Failure::new(FailureKind::Handler, error)))
            }
            Err(payload) => Some(Outcome::Failed(Failure::panicked("the handler", &*payload))),
        };
        self.vacate(slot);
        // What arrived during that poll arrived while this job was unfinished, so it is judged
        // before the lane comes free. It can no longer stop this job.
        if self.mailbox.is_urgent() {
            self.schedule.jobs[id].phase = Phase::Ended;
            self.read_urgent_mail();
        }
        match outcome {
            Some(outcome) => self.finish(id, outcome),
            None => self.finish_stopped(id),
        }
    }
}

/// A handler's timers and sockets belong on its caller's runtime, whichever runner polls it. If that
/// has gone when the handler starts, the runner that starts it adopts it.
#[inline(always)]
fn other_runtime<E>(
    mailbox: &Mailbox<E>,
    on_duty: u16,
    runner: &mut u16,
    is_starting: bool,
) -> Option<Handle> {
    if *runner == on_duty {
        return None;
    }
    let runtime = mailbox.inbox.lock().crew.runtime_of(*runner);
    if runtime.is_none() && is_starting {
        *runner = on_duty;
    }
    runtime
}
