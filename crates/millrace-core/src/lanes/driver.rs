//! The task that runs one source's handlers.
//!
//! It works in passes: read the mail, poll the handlers that were woken, fire the timers, start
//! the handlers that have room. Each stage takes only what was due when it began, so none starves.

use std::collections::VecDeque;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use tokio::time::{Instant, Sleep};

use super::explore;
use super::job::{Arrival, JobId, NONE, Phase, Receipt, Stop};
use super::mailbox::{Mail, Mailbox, Rest, Stage};
use super::schedule::{DefaultLane, Schedule};
use super::slots::Slots;
use super::ticket::Outcome;
use crate::failure::{Failure, FailureKind, HandlerResult};
use crate::info::SourceInfo;
use crate::observer;

/// How many handlers are polled before the runtime's other tasks get a turn.
const STEPS_PER_TURN: u32 = 1024;

/// What a driver needs from the source or stream that it works for.
pub(crate) trait Handler {
    type Event: Send + 'static;
    type Lane: DefaultLane;

    fn source(&self) -> &SourceInfo;
    fn lane(&self, event: &Self::Event) -> Self::Lane;
    fn failed(&self, failure: &Failure);
    /// Called when a drain has finished.
    fn close_source(&self);
}

pub(crate) struct Driver<H: Handler, Start, F: Future> {
    handler: H,
    start: Start,
    mailbox: Arc<Mailbox<H::Event>>,
    schedule: Schedule<H::Event, H::Lane>,
    slots: Slots<F>,
    mail: Vec<Mail<H::Event>>,
    /// A batch that is kept out of the schedule: see [`start_express`](Self::start_express).
    express: VecDeque<Mail<H::Event>>,
    /// This pass's woken slots, last first.
    woken: Vec<u32>,
    step: Step,
    sleep: Option<Pin<Box<Sleep>>>,
    /// Whether the mailbox counts on this driver.
    is_on_duty: bool,
}

#[derive(Clone, Copy)]
enum Step {
    ReadMail,
    PollWoken,
    Start { at_most: usize },
}

impl<H: Handler, Start, F: Future> Driver<H, Start, F> {
    pub(crate) fn new(handler: H, mailbox: Arc<Mailbox<H::Event>>, start: Start) -> Self {
        Self {
            handler,
            start,
            mailbox,
            schedule: Schedule::new(),
            slots: Slots::new(),
            mail: Vec::new(),
            express: VecDeque::new(),
            woken: Vec::new(),
            step: Step::ReadMail,
            sleep: None,
            is_on_duty: true,
        }
    }

    #[inline]
    fn read_urgent_mail(&mut self) {
        if self.mailbox.is_urgent() {
            let stage = self.mailbox.collect(&mut self.mail, None);
            self.admit_mail(stage);
        }
    }

    /// Judges the whole batch before anything in it starts: each event arrived before any did.
    fn admit_mail(&mut self, stage: Stage) {
        self.admit_express();
        let mut batch = std::mem::take(&mut self.mail);
        self.schedule.jobs.reserve(batch.len());
        for mail in batch.drain(..) {
            match mail {
                Mail::Event(arrival) if stage == Stage::Closed => {
                    let event = Some(arrival.event);
                    self.schedule.turned_away.push_back((
                        event,
                        arrival.receipt,
                        Outcome::Cancelled,
                    ));
                }
                Mail::Event(arrival) => {
                    if !self.schedule.gates.is_empty() {
                        let options = arrival.transformer.options.as_ref();
                        let arrived = options.and_then(|options| options.arrived);
                        self.open_gates(arrived.unwrap_or_else(Instant::now));
                    }
                    let lane = self.handler.lane(&arrival.event);
                    self.schedule.admit(arrival, lane);
                }
                Mail::Cancel(stub) => {
                    if let Some(job) = stub.job() {
                        self.schedule.stop(job, Stop::Cancelled);
                    }
                }
            }
            self.carry_out_verdicts();
        }
        self.mail = batch;
        if stage == Stage::Closed {
            self.schedule.cancel_all();
            self.carry_out_verdicts();
        }
    }

    /// Whether the mail is all events that only ever wait for each other, and so need no judging
    /// for as long as none of them waits.
    fn may_go_express(&self, stage: Stage) -> bool {
        let is_plain =
            |mail: &Mail<_>| matches!(mail, Mail::Event(it) if it.transformer.is_plain());
        stage != Stage::Closed
            && self.schedule.jobs.is_empty()
            && self.schedule.gates.is_empty()
            && self.express.is_empty()
            && self.mail.iter().all(is_plain)
    }

    /// Hands what is left of an express batch to the schedule.
    fn admit_express(&mut self) {
        while let Some(Mail::Event(arrival)) = self.express.pop_front() {
            let lane = self.handler.lane(&arrival.event);
            self.schedule.admit(arrival, lane);
        }
    }

    fn open_gates(&mut self, now: Instant) {
        while self.schedule.open_next_gate(now) {
            self.carry_out_verdicts();
        }
    }

    #[inline(always)]
    fn carry_out_verdicts(&mut self) {
        if !(self.schedule.to_stop.is_empty() && self.schedule.turned_away.is_empty()) {
            self.stop_and_turn_away();
        }
    }

    fn stop_and_turn_away(&mut self) {
        while let Some(id) = self.schedule.to_stop.pop_front() {
            let slot = self.schedule.jobs[id as usize].slot;
            if !self.slots.get(slot).must_finish() {
                self.vacate(slot);
                self.finish_stopped(id);
            }
        }
        while let Some((event, receipt, outcome)) = self.schedule.turned_away.pop_front() {
            self.mailbox.note_departure();
            (self.handler.source()).contain("an event's destructor", || drop(event));
            self.settle(receipt, outcome);
        }
    }

    #[inline(always)]
    fn vacate(&mut self, slot: u32) {
        if let Err(payload) = self.slots.vacate(slot) {
            let failure = Failure::panicked("a handler's destructor", &*payload);
            self.handler.failed(&failure);
        }
    }

    fn finish_stopped(&mut self, id: JobId) {
        let job = &self.schedule.jobs[id as usize];
        let timeout = (job.transformer.options.as_ref()).and_then(|options| options.timeout);
        let outcome = match (job.stop, timeout) {
            (Some(Stop::TimedOut), Some(limit)) => {
                let message = format!("the handler was cancelled by its timeout of {limit:?}");
                Outcome::Failed(Failure::new(FailureKind::TimedOut, message))
            }
            _ => Outcome::Cancelled,
        };
        let receipt = self.schedule.finish(id);
        self.settle(receipt, outcome);
    }

    #[inline(always)]
    fn settle(&self, receipt: Receipt, outcome: Outcome) {
        if let Outcome::Failed(failure) = &outcome {
            let report = || self.handler.failed(failure);
            observer::caused_by(receipt.observed.as_ref(), report);
        }
        receipt.settle(self.handler.source(), outcome);
    }

    /// The time, if a timer is due. If none is, the next will wake the task.
    #[inline]
    fn poll_timers(&mut self, cx: &mut Context<'_>) -> Option<Instant> {
        let Some(deadline) = self.schedule.next_deadline() else {
            self.sleep = None;
            return None;
        };
        let new_sleep = || Box::pin(tokio::time::sleep_until(deadline));
        let sleep = self.sleep.get_or_insert_with(new_sleep);
        if sleep.deadline() != deadline {
            sleep.as_mut().reset(deadline);
        }
        let is_due = sleep.as_mut().poll(cx).is_ready();
        is_due.then(|| Instant::now().max(deadline))
    }

    fn fire_timers(&mut self, now: Instant) {
        self.read_urgent_mail();
        self.schedule.expire_timeouts(now);
        self.carry_out_verdicts();
        self.open_gates(now);
    }
}

impl<H, Start, F> Driver<H, Start, F>
where
    H: Handler,
    Start: FnMut(H::Event) -> F,
    F: Future<Output = HandlerResult>,
{
    /// Works until there is nothing left. It may be polled again once more is posted.
    pub(crate) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.is_on_duty = true;
        if !explore::yields() {
            for _ in 0..STEPS_PER_TURN {
                if let Some(polled) = self.take_step(cx) {
                    return polled;
                }
                if !tokio::task::coop::has_budget_remaining() {
                    break;
                }
            }
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    #[inline]
    fn take_step(&mut self, cx: &mut Context<'_>) -> Option<Poll<()>> {
        match self.step {
            Step::ReadMail => {
                let stage = self.mailbox.collect(&mut self.mail, Some(&mut self.woken));
                self.woken.reverse();
                if self.may_go_express(stage) {
                    let spare = std::mem::take(&mut self.express).into();
                    self.express = std::mem::replace(&mut self.mail, spare).into();
                } else {
                    self.admit_mail(stage);
                }
                self.step = Step::PollWoken;
            }
            Step::PollWoken if self.woken.is_empty() => {
                if let Some(now) = self.poll_timers(cx) {
                    self.fire_timers(now);
                }
                // With no job left, the entries of those that were cancelled must still be cleared.
                let at_most = (self.schedule.jobs.len() + self.express.len()).max(1);
                self.step = Step::Start { at_most };
            }
            Step::PollWoken => {
                self.read_urgent_mail();
                let last = self.woken.len() - 1;
                let slot = self.woken.remove(last - explore::next_woken(last + 1));
                if let Some(job) = self.slots.answer(slot) {
                    self.poll_job(job);
                }
            }
            Step::Start { at_most } => {
                self.read_urgent_mail();
                self.step = Step::Start {
                    at_most: at_most.saturating_sub(1),
                };
                if let Some(Mail::Event(arrival)) = self.express.pop_front() {
                    self.start_express(arrival);
                } else if at_most > 0
                    && let Some(job) = self.schedule.next_ready()
                {
                    self.start_job(job);
                } else {
                    self.step = Step::ReadMail;
                    return self.rest(cx);
                }
            }
        }
        None
    }

    fn rest(&mut self, cx: &mut Context<'_>) -> Option<Poll<()>> {
        if self.schedule.has_ready() || self.poll_timers(cx).is_some() {
            return None;
        }
        let (has_jobs, has_timers) = (!self.schedule.jobs.is_empty(), self.sleep.is_some());
        match self.mailbox.rest(cx.waker(), has_jobs, has_timers) {
            Rest::Continue => None,
            Rest::Park => Some(Poll::Pending),
            Rest::CloseSource => {
                self.handler.close_source();
                None
            }
            Rest::Exit => {
                self.is_on_duty = false;
                Some(Poll::Ready(()))
            }
        }
    }

    /// Starts an event that the schedule has not heard of, as nothing else is unfinished. If it ends
    /// at once and undisturbed, the schedule never does. Otherwise the whole batch goes there, and
    /// all is as if it had from the start.
    #[inline(always)]
    fn start_express(&mut self, arrival: Arrival<H::Event>) {
        let Arrival {
            event,
            transformer,
            receipt,
        } = arrival;
        self.mailbox.note_departure();
        let lane = self.handler.lane(&event);
        let slot_id = self.slots.reserve(NONE, || self.mailbox.clone());
        let (slot, observed) = (self.slots.get(slot_id), receipt.observed.as_ref());
        if let Some(event) = observed {
            event.tell_start(self.handler.source());
        }
        let start = Some(|| (self.start)(event));
        let polled = observer::caused_by(observed, || slot.poll(start, false));
        if matches!(polled, Ok(Poll::Ready(Ok(())))) && !self.mailbox.is_urgent() {
            self.vacate(slot_id);
            return receipt.settle(self.handler.source(), Outcome::Done);
        }
        let id = (self.schedule).admit_running(transformer, receipt, lane, slot_id);
        self.slots.get(slot_id).job = id;
        self.admit_express();
        self.conclude(id, polled);
    }

    #[inline]
    fn start_job(&mut self, id: JobId) {
        self.mailbox.note_departure();
        self.schedule.start_timeout(id, Instant::now);
        let job = &mut self.schedule.jobs[id as usize];
        job.slot = self.slots.reserve(id, || self.mailbox.clone());
        if let Some(event) = &job.receipt.observed {
            event.tell_start(self.handler.source());
        }
        self.poll_job(id);
    }

    #[inline]
    fn poll_job(&mut self, id: JobId) {
        let job = &mut self.schedule.jobs[id as usize];
        let (slot, is_stopping) = (self.slots.get(job.slot), job.stop.is_some());
        let start = job.event.take().map(|event| || (self.start)(event));
        let observed = job.receipt.observed.as_ref();
        let polled = observer::caused_by(observed, || slot.poll(start, is_stopping));
        self.conclude(id, polled);
    }

    /// Ends the job, unless its poll has left it waiting.
    #[inline]
    fn conclude(&mut self, id: JobId, polled: std::thread::Result<Poll<HandlerResult>>) {
        let job = &self.schedule.jobs[id as usize];
        let (slot_id, is_stopping) = (job.slot, job.stop.is_some());
        let outcome = match polled {
            Ok(Poll::Pending) if is_stopping && !self.slots.get(slot_id).must_finish() => None,
            Ok(Poll::Pending) => return,
            Ok(Poll::Ready(Ok(()))) => Some(Outcome::Done),
            Ok(Poll::Ready(Err(error))) => {
                Some(Outcome::Failed(Failure::new(FailureKind::Handler, error)))
            }
            Err(payload) => Some(Outcome::Failed(Failure::panicked("the handler", &*payload))),
        };
        self.vacate(slot_id);
        // What arrived during that poll arrived while this job was unfinished, so it is judged
        // before the lane comes free. It can no longer stop this job.
        if self.mailbox.is_urgent() {
            self.schedule.jobs[id as usize].phase = Phase::Ended;
            self.read_urgent_mail();
        }
        match outcome {
            Some(outcome) => {
                let receipt = self.schedule.finish(id);
                self.settle(receipt, outcome);
            }
            None => self.finish_stopped(id),
        }
    }
}

/// Dropped on duty means that the runtime has shut down: nothing may be left unresolved.
impl<H: Handler, Start, F: Future> Drop for Driver<H, Start, F> {
    fn drop(&mut self) {
        if !self.is_on_duty {
            return;
        }
        self.admit_express();
        self.schedule.cancel_all();
        self.schedule.to_stop.clear();
        let running: Vec<_> = self
            .schedule
            .jobs
            .iter()
            .map(|(id, job)| (id, job.slot))
            .collect();
        for (id, slot) in running {
            self.vacate(slot);
            self.finish_stopped(id as JobId);
        }
        self.carry_out_verdicts();
        for mail in self.mailbox.abandon(|| self.handler.close_source()) {
            if let Mail::Event(arrival) = mail {
                (arrival.receipt).settle(self.handler.source(), Outcome::Cancelled);
            }
        }
    }
}
