//! What reaches the driver from outside, mail and timers, and ending the jobs that they stop.

use std::future::Future;
use std::task::Context;

use tokio::time::Instant;

use super::control::Order;
use super::driver::Driver;
use super::job::{Handler, Job, JobId, Phase, Receipt, Stop};
use super::mailbox::{Mail, Stage};
use super::post::Refusal;
use crate::failure::{Failure, FailureKind, Outcome, catch};
use crate::observer;

impl<H: Handler, Start, F: Future> Driver<H, Start, F> {
    #[inline(always)]
    pub(super) fn read_urgent_mail(&mut self) {
        if self.mailbox.is_urgent() {
            self.stage = self.mailbox.collect(&mut self.unread, None);
            self.read_mail(usize::MAX);
        }
    }

    pub(super) fn read_mail(&mut self, at_most: usize) {
        let is_closed = matches!(self.stage, Stage::Closed { .. });
        if is_closed {
            self.schedule.cancel_all(|_| true);
            self.schedule.gates.clear();
            self.carry_out_verdicts();
        }
        for _ in 0..if is_closed { usize::MAX } else { at_most } {
            match self.unread.pop_front() {
                None => break,
                Some(Mail::Event(arrival)) if is_closed => {
                    let unstarted = (Some(arrival.event), arrival.receipt, Outcome::Cancelled);
                    self.schedule.turned_away.push_back(unstarted);
                }
                Some(Mail::Event(arrival)) => {
                    if !self.schedule.gates.is_empty() {
                        let options = arrival.transformer.options.as_ref();
                        let arrived = options.and_then(|options| options.standing.arrived);
                        self.open_gates(arrived.unwrap_or_else(Instant::now));
                    }
                    let lane = self.handler.lane(&arrival.event);
                    self.schedule.admit(arrival, lane);
                }
                Some(Mail::Order(order)) => self.obey(order),
            }
            self.carry_out_verdicts();
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Cancel(progress) => {
                let job = progress.lock().job;
                if let Some(job) = job {
                    self.schedule.stop(job, Stop::Cancelled);
                }
                (self.handler.source()).discard("an error's destructor", progress);
            }
            Order::Start(job) => self.schedule.seat(job),
            // What has yet to start is left to the other runners.
            Order::Retire(runner) => {
                self.timers.retain(|(owner, _)| *owner != runner);
                self.give_up(|job| job.transformer.runner == runner && job.event.is_none());
            }
        }
    }

    /// Cancels work that has lost its runtime, even in sections that must finish.
    #[cold]
    pub(super) fn give_up(&mut self, is_lost: impl Fn(&Job<H::Event>) -> bool) {
        let stage = self.stage;
        if let Stage::Draining(_) = stage {
            // A drain that loses work has to say so, as one that is cut short does.
            self.stage = Stage::Closed { is_loss: false };
        }
        self.schedule.cancel_all(&is_lost);
        self.carry_out_verdicts();
        let left = (self.schedule.jobs.iter()).filter(|(_, job)| is_lost(job));
        let running = left.filter(|(_, job)| job.phase == Phase::Running);
        for (id, slot) in Vec::from_iter(running.map(|(id, job)| (id, job.slot))) {
            self.vacate(slot);
            self.finish_stopped(id);
        }
        self.stage = stage;
    }

    pub(super) fn next_deadline(&self) -> Option<Instant> {
        let of_drain = self.stage.deadline();
        self.schedule
            .next_deadline()
            .into_iter()
            .chain(of_drain)
            .min()
    }

    /// The time, if a timer is due. If none is, the next will wake the runner.
    #[inline]
    pub(super) fn poll_timer(&mut self, cx: &mut Context<'_>) -> Option<Instant> {
        let Some(deadline) = self.next_deadline() else {
            self.timers.clear();
            return None;
        };
        let own = self.timers.iter().position(|it| it.0 == self.runner);
        let is_due = catch(|| {
            let index = own.unwrap_or_else(|| {
                let timer = Box::pin(tokio::time::sleep_until(deadline));
                self.timers.push((self.runner, timer));
                self.timers.len() - 1
            });
            let timer = &mut self.timers[index].1;
            if timer.deadline() != deadline {
                timer.as_mut().reset(deadline);
            }
            timer.as_mut().poll(cx).is_ready()
        });
        match is_due {
            Ok(is_due) => is_due.then(|| Instant::now().max(deadline)),
            // Tokio's message says that the runtime has no timer, and how to give it one.
            Err(payload) => {
                (self.handler).report(&Failure::panicked("the timer", &*payload));
                self.timers.clear();
                self.give_up(|_| true);
                Some(deadline)
            }
        }
    }

    pub(super) fn fire_timers(&mut self, now: Instant) {
        self.read_urgent_mail();
        self.schedule.expire_timeouts(now);
        self.carry_out_verdicts();
        self.open_gates(now);
        if self
            .stage
            .deadline()
            .is_some_and(|deadline| deadline <= now)
        {
            self.handler.close_source();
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
            let slot = self.schedule.jobs[id].slot;
            if !self.slots.get(slot).must_finish() {
                self.vacate(slot);
                self.finish_stopped(id);
            }
        }
        self.schedule.left_seats.clear();
        while let Some((event, receipt, outcome)) = self.schedule.turned_away.pop_front() {
            self.mailbox.note_departure();
            if outcome == Outcome::Refused {
                self.handler.report(&Refusal::LaneFull.failure("an event"));
            } else if self.is_cut_off(&outcome) {
                let name = || self.handler.name(event.as_ref()?);
                self.cut_off.get_or_insert_default().add_waiting(name);
            }
            (self.handler.source()).discard("an event's destructor", event);
            self.settle(receipt, outcome);
        }
    }

    fn is_cut_off(&self, outcome: &Outcome) -> bool {
        matches!(
            (outcome, self.stage),
            (Outcome::Cancelled, Stage::Closed { .. })
        )
    }

    #[inline(always)]
    pub(super) fn vacate(&mut self, slot: u32) {
        let (dropped, kept_writes) = self.slots.vacate(slot, self.handling);
        self.let_source_end(kept_writes);
        if let Err(payload) = dropped {
            let failure = Failure::panicked("a handler's destructor", &*payload);
            self.handler.failed(&failure);
        }
    }

    #[inline(always)]
    pub(super) fn let_source_end(&self, kept_writes: bool) {
        if kept_writes && let Some(keeper) = &self.keeper {
            keeper.clone().let_end();
        }
    }

    pub(super) fn finish_stopped(&mut self, id: JobId) {
        let job = &self.schedule.jobs[id];
        let timeout = (job.transformer.options.as_ref()).and_then(|options| options.timeout);
        let outcome = match (job.stop, timeout) {
            (Some(Stop::TimedOut), Some(limit)) => {
                let message = format!("the handler was cancelled by its timeout of {limit:?}");
                Outcome::Failed(Failure::new(FailureKind::TimedOut, message))
            }
            _ => Outcome::Cancelled,
        };
        if self.is_cut_off(&outcome) {
            self.cut_off.get_or_insert_default().running += 1;
        }
        self.finish(id, outcome);
    }

    #[inline(always)]
    pub(super) fn finish(&mut self, id: JobId, outcome: Outcome) {
        let receipt = self.schedule.finish(id);
        self.settle(receipt, outcome);
        if !self.schedule.left_seats.is_empty() {
            self.schedule.left_seats.clear();
        }
    }

    #[inline(always)]
    fn settle(&self, receipt: Receipt, outcome: Outcome) {
        if let Outcome::Failed(failure) = &outcome {
            let report = || self.handler.failed(failure);
            observer::caused_by(receipt.observed.as_ref(), report);
        }
        receipt.settle(self.handler.source(), outcome);
    }
}
