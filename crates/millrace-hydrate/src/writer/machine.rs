//! When the writer does what. One task runs at a time: a caller's job, a round, or a look at what
//! other hosts have stored.

use std::cell::Cell;
use std::collections::VecDeque;
use std::mem::take;
use std::sync::Arc;
use std::time::Duration;

use super::Writer;
use super::disk::Disk;
use super::ledger::News;
use super::round::{self, Leftover};
use super::sharing;
use super::task::{Outcome, Progress, Request, Task};
use crate::error::{contain, log_loss};

const FIRST_RETRY: Duration = Duration::from_millis(25);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);

/// What a driver is to do next. Times count from any moment of the driver's choosing.
pub(crate) enum Step<'a> {
    /// Make this call, and pass on its [outcome](Machine::answer). Each step gives it until then.
    Call(&'a Request),
    /// Step again when woken, or at this time.
    Wait(Option<Duration>),
    /// Close the back end.
    Stop,
}

enum State {
    Idle,
    Job(Task<()>),
    Round {
        task: Task<Leftover>,
        began: Duration,
    },
    CatchingUp(Task<()>),
    Stopped,
}

pub(crate) struct Machine {
    writer: Arc<Writer>,
    state: State,
    request: Option<Request>,
    /// The jobs that go before the next round. Later ones wait, so that neither starves the other.
    jobs: VecDeque<Task<()>>,
    round: Timer,
    catch_up: Timer,
    is_closing: bool,
    /// How many more rounds may start once the storage is closing.
    last_attempts: usize,
}

thread_local! {
    /// The writer that this thread is stepping.
    static STEPPING: Cell<*const Writer> = const { Cell::new(std::ptr::null()) };
}

impl Writer {
    /// Whether the caller is app code that a step has called, which must not wait for a step.
    pub(crate) fn is_in_step(&self) -> bool {
        std::ptr::eq(STEPPING.get(), self)
    }
}

impl Machine {
    pub(crate) fn new(writer: Arc<Writer>, last_attempts: usize) -> Self {
        Self {
            writer,
            state: State::Idle,
            request: None,
            jobs: VecDeque::new(),
            round: Timer::default(),
            catch_up: Timer::default(),
            is_closing: false,
            last_attempts,
        }
    }

    /// Does all that can be done at `now` without the back end.
    pub(crate) fn step(&mut self, now: Duration) -> Step<'_> {
        let outer = STEPPING.replace(Arc::as_ptr(&self.writer));
        while self.request.is_none() {
            // The app's panics are caught where it is called. One of ours costs only its task.
            match contain(|| self.advance(now)) {
                Ok(true) => {}
                Ok(false) => break,
                Err(_) => {
                    self.state = State::Idle;
                    self.round.back_off(now);
                }
            }
        }
        STEPPING.set(outer);
        match (&self.request, &self.state) {
            (Some(request), _) => Step::Call(request),
            (None, State::Stopped) => Step::Stop,
            (None, _) => Step::Wait(self.round.due.into_iter().chain(self.catch_up.due).min()),
        }
    }

    pub(crate) fn answer(&mut self, outcome: Outcome) {
        self.request = None;
        match &mut self.state {
            State::Job(task) | State::CatchingUp(task) => task.answer(outcome),
            State::Round { task, .. } => task.answer(outcome),
            State::Idle | State::Stopped => {}
        }
    }

    /// Returns whether there may be more to do.
    fn advance(&mut self, now: Duration) -> bool {
        match &mut self.state {
            State::Stopped => return false,
            State::Idle => return self.start_next(now),
            State::Job(task) | State::CatchingUp(task) => match task.advance() {
                Progress::Asks(request) => self.request = Some(request),
                Progress::Done(()) => self.end_task(),
            },
            State::Round { task, began } => match task.advance() {
                Progress::Asks(request) => self.request = Some(request),
                Progress::Done(leftover) => {
                    let began = *began;
                    self.end_task();
                    self.plan_next_round(leftover, began, now);
                }
            },
        }
        true
    }

    fn end_task(&mut self) {
        if !matches!(
            std::mem::replace(&mut self.state, State::Idle),
            State::Job(_)
        ) {
            self.jobs.append(&mut self.writer.ledger().jobs);
        }
    }

    fn plan_next_round(&mut self, leftover: Leftover, began: Duration, now: Duration) {
        if leftover == Leftover::Failed {
            self.round.back_off(now);
        } else {
            self.round = Timer::default();
            // Changes made during the round have been waiting since it began.
            let must_gather = !self.is_closing && self.writer.ledger().has_fresh();
            self.round.due = match leftover {
                Leftover::Missed => Some(now + FIRST_RETRY),
                _ => must_gather.then(|| began + self.writer.options.write_delay),
            };
        }
        if self.is_closing && self.last_attempts == 0 && leftover != Leftover::Nothing {
            let losses = self.writer.ledger().losses();
            log_loss(format_args!("the storage was dropped, and lost {losses}"));
        }
    }

    fn start_next(&mut self, now: Duration) -> bool {
        let mut ledger = self.writer.ledger();
        if ledger.is_closing {
            let _abandoned = (take(&mut ledger.jobs), take(&mut self.jobs));
            let is_settled = ledger.is_settled();
            drop(ledger);
            return self.start_last_round(is_settled, now);
        }
        if ledger.has_fresh() {
            (self.round.due).get_or_insert(now + self.writer.options.write_delay);
        }
        match take(&mut ledger.news) {
            News::Fresh => self.catch_up.due = Some(now),
            News::Retry => self.catch_up.back_off(now),
            News::None if self.catch_up.due.is_none() => self.catch_up = Timer::default(),
            News::None => {}
        }
        self.state = if let Some(job) = self.jobs.pop_front() {
            State::Job(job)
        } else if ledger.hurry || self.round.is_due(now) {
            self.new_round(now)
        } else if self.catch_up.is_due(now) {
            self.catch_up.due = None;
            let look = |disk| async move { sharing::catch_up(&disk).await };
            State::CatchingUp(Disk::task(&self.writer, look))
        } else {
            self.jobs.append(&mut ledger.jobs);
            return !self.jobs.is_empty();
        };
        true
    }

    fn start_last_round(&mut self, is_settled: bool, now: Duration) -> bool {
        if !std::mem::replace(&mut self.is_closing, true) {
            (self.round, self.catch_up) = Default::default();
        }
        if is_settled || self.last_attempts == 0 {
            self.state = State::Stopped;
        } else if self.round.due.is_none_or(|due| due <= now) {
            self.last_attempts -= 1;
            self.state = self.new_round(now);
        } else {
            return false;
        }
        true
    }

    fn new_round(&self, began: Duration) -> State {
        let task = Disk::task(&self.writer, round::run);
        State::Round { task, began }
    }
}

#[derive(Default)]
struct Timer {
    due: Option<Duration>,
    /// How long the last retry waited.
    pause: Duration,
}

impl Timer {
    fn is_due(&self, now: Duration) -> bool {
        self.due.is_some_and(|due| due <= now)
    }

    fn back_off(&mut self, now: Duration) {
        self.pause = (self.pause * 2).clamp(FIRST_RETRY, SLOWEST_RETRY);
        self.due = Some(now + self.pause);
    }
}
