//! The runners of one driver: a task on each runtime that has sent it work. It is part of the
//! mailbox, and under that lock.
//!
//! A single-threaded runtime runs its tasks only while someone drives it, so none can be relied on.
//! Whenever the driver has something to do, every runner is woken, and the first to come takes it.

use std::pin::Pin;
use std::task::Waker;

use tokio::runtime::{Handle, Id};
use tokio::time::Instant;

pub(super) type DriverFuture = Pin<Box<dyn Future<Output = ()> + Send>>;

/// In place of a runner's number: none is left, so the driver is only to cancel its work.
pub(super) const WINDING_UP: u16 = 0;
/// In place of an event's runner: whichever starts it.
pub(super) const ANY_RUNNER: u16 = 0;
/// In place of a runner's number: the driver is only to say how busy it is.
pub(super) const LOOKING: u16 = u16::MAX;

/// Where an event is to run.
#[derive(Clone, Copy)]
pub(crate) enum Caller<'a> {
    On(&'a Handle),
    /// On this runtime, and no other may run the source's work.
    Pinned(&'a Handle),
    /// Wherever the source is working.
    Anywhere,
    /// The caller polls the driver itself.
    Inline,
}

#[derive(Default)]
pub(super) struct Crew {
    runners: Vec<Runner>,
    /// Away while it is polled.
    pub(super) driver: Option<DriverFuture>,
    /// Whether the driver has nothing to do until it is woken.
    is_parked: bool,
    /// Whether it was asked for while it was away.
    pub(super) is_wanted: bool,
    pub(super) is_pinned: bool,
    /// When it next has to run, parked or not.
    deadline: Option<Instant>,
    last_number: u16,
}

struct Runner {
    number: u16,
    runtime: Option<(Id, Handle)>,
    /// Empty once it has been woken.
    waker: Option<Waker>,
    /// What its own timer is set for.
    deadline: Option<Instant>,
}

/// To be woken once the lock is released. One costs no allocation.
#[derive(Default)]
#[must_use]
pub(super) struct Wakers(Option<Waker>, Vec<Waker>);

impl Wakers {
    pub(super) fn wake(self) {
        self.0.into_iter().chain(self.1).for_each(Waker::wake);
    }
}

impl Crew {
    pub(super) fn is_empty(&self) -> bool {
        self.runners.is_empty()
    }

    pub(super) fn has(&self, number: u16) -> bool {
        self.runners.iter().any(|runner| runner.number == number)
    }

    #[inline(always)]
    pub(super) fn find(&self, caller: Caller<'_>) -> Option<u16> {
        let mut runners = self.runners.iter();
        let found = match caller {
            Caller::On(runtime) | Caller::Pinned(runtime) => {
                let id = runtime.id();
                runners.find(|it| it.runtime.as_ref().is_some_and(|it| it.0 == id))
            }
            Caller::Anywhere | Caller::Inline => runners.next(),
        };
        found.map(|runner| runner.number)
    }

    #[cold]
    pub(super) fn add(&mut self, caller: Caller<'_>) -> u16 {
        self.is_pinned = matches!(caller, Caller::Pinned(_));
        let runtime = match caller {
            Caller::On(runtime) | Caller::Pinned(runtime) => Some((runtime.id(), runtime.clone())),
            Caller::Anywhere | Caller::Inline => None,
        };
        let mut number = self.last_number;
        while number == self.last_number || self.has(number) {
            number = number % (LOOKING - 1) + 1;
        }
        self.last_number = number;
        self.runners.reserve_exact(1);
        self.runners.push(Runner {
            number,
            runtime,
            waker: None,
            deadline: None,
        });
        number
    }

    /// Returns what the runner had, to be dropped unlocked.
    pub(super) fn remove(&mut self, number: u16) -> Option<impl Sized + use<>> {
        let index = self.runners.iter().position(|it| it.number == number)?;
        Some(self.runners.remove(index))
    }

    /// The driver has ended. Its runners are woken to end too.
    pub(super) fn dismiss(&mut self) -> (Wakers, impl Sized + use<>) {
        (self.is_parked, self.is_wanted, self.deadline) = (false, false, None);
        (self.wakers(|_| true), std::mem::take(&mut self.runners))
    }

    /// The runner's runtime, unless that has gone.
    pub(super) fn runtime_of(&self, number: u16) -> Option<Handle> {
        let runner = self.runners.iter().find(|it| it.number == number)?;
        runner.runtime.as_ref().map(|(_, runtime)| runtime.clone())
    }

    /// Returns the waker that the runner had.
    pub(super) fn register(&mut self, number: u16, waker: Option<Waker>) -> Option<Waker> {
        match self.runners.iter_mut().find(|it| it.number == number) {
            Some(runner) => std::mem::replace(&mut runner.waker, waker),
            None => waker,
        }
    }

    pub(super) fn begin_turn(&mut self, number: u16) -> Option<Waker> {
        self.is_parked = false;
        let runner = self.runners.iter_mut().find(|it| it.number == number)?;
        runner.waker.take()
    }

    /// The runner has set its timer for `deadline`.
    pub(super) fn park(&mut self, number: u16, deadline: Option<Instant>) {
        (self.is_parked, self.deadline) = (true, deadline);
        let runner = self.runners.iter_mut().find(|it| it.number == number);
        runner.into_iter().for_each(|it| it.deadline = deadline);
    }

    #[inline(always)]
    pub(super) fn unpark(&mut self) -> Option<Wakers> {
        std::mem::take(&mut self.is_parked).then(|| self.wakers(|_| true))
    }

    /// Puts the driver back. The runner that had it may not be run again, so it leaves nothing that
    /// is due, and no timer, to itself alone.
    pub(super) fn end_turn(&mut self, driver: DriverFuture) -> Wakers {
        self.driver = Some(driver);
        let is_due = std::mem::take(&mut self.is_wanted) || !self.is_parked;
        let deadline = self.deadline;
        self.wakers(|runner| is_due || (deadline.is_some() && runner.deadline != deadline))
    }

    fn wakers(&mut self, is_chosen: impl Fn(&Runner) -> bool) -> Wakers {
        let chosen = self.runners.iter_mut().filter(|runner| is_chosen(runner));
        let mut wakers = chosen.filter_map(|runner| runner.waker.take());
        Wakers(wakers.next(), wakers.collect())
    }
}
