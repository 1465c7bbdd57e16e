//! Keeping an unused source for a while.
//!
//! A grace is waited out on the runtime where its last user left and on the family's own, since
//! either may go idle or shut down, and the first to finish closes the source. A place has at most
//! one timer on each: a later grace only moves its deadline.

use std::pin::pin;
use std::sync::{Arc, Weak};
use std::time::Duration;

use futures::future::{Either, select};
use tokio::runtime::{Handle, Id};
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep_until};

use super::key::FamilyKey;
use super::place::{Leaving, Place, Register};
use super::timer::{SPARE_RUNTIME, TIMERS, Timer, Wait};
use crate::failure::{Failure, FailureKind};
use crate::source::Source;

/// The time since the last of a place's users left.
pub(super) struct Grace<K: FamilyKey, T: Source> {
    pub(super) register: Weak<Register<K, T>>,
    pub(super) place: Arc<Place<K, T>>,
}

/// Where a wait begins.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Runtime,
    /// It borrows the family's runtime, and ends with that.
    PlainThread,
    LostRuntime,
}

impl<K: FamilyKey, T: Source> Grace<K, T> {
    pub(super) fn begin(&self, arrivals: u64, length: Duration, home: Option<&Handle>) {
        if length.is_zero() {
            return self.end(arrivals);
        }
        let here = Handle::try_current().ok();
        let home = home.filter(|home| here.as_ref().is_none_or(|here| here.id() != home.id()));
        let runtimes: Vec<_> = here.iter().chain(home).collect();
        if !runtimes.is_empty() {
            let origin = here
                .as_ref()
                .map_or(Origin::PlainThread, |_| Origin::Runtime);
            return self.wait_on(&runtimes, arrivals, length, origin);
        }
        if let Some(source) = self.place.source() {
            let message = "its family's grace period needs a tokio runtime, so it closes at once. \
                           Create the family inside one.";
            let failure = Failure::new(FailureKind::Closed, message);
            source.info().report(&failure);
        }
        self.end(arrivals);
    }

    /// Closes the source, unless a user has come since.
    fn end(&self, arrivals: u64) {
        // Closed now, it would keep its storage key for a while, and the key's next source could
        // not be made. So it stays the key's source until its work lets it go.
        let (register, place) = (self.register.clone(), Arc::downgrade(&self.place));
        let later = move || {
            place
                .upgrade()
                .map_or((), |place| Self { register, place }.end(arrivals))
        };
        let source = self.place.source();
        let own = source
            .as_deref()
            .map(Source::origin)
            .filter(|it| !it.is_leased());
        if own
            .and_then(|it| it.working_cell())
            .is_some_and(|cell| cell.is_finishing_until(later))
        {
            return;
        }
        if let Some(register) = self.register.upgrade() {
            register.vacate(&self.place, Leaving::Unused, |it| it.arrivals == arrivals);
        }
    }

    fn wait_on(&self, runtimes: &[&Handle], arrivals: u64, length: Duration, origin: Origin) {
        let waits = runtimes.iter().filter_map(|runtime| {
            let _entered = runtime.enter();
            let wait = Wait {
                arrivals,
                deadline: Instant::now().checked_add(length)?,
                outlives_runtime: origin == Origin::Runtime,
            };
            Some((*runtime, wait))
        });
        let (waits, mut unstarted) = (waits.collect::<Vec<_>>(), Vec::new());
        let mut too_late = Vec::new();
        let mut state = self.place.state.lock();
        if state.arrivals != arrivals || state.source.is_none() {
            return;
        }
        // All are noted before any starts, as one on a runtime that has shut down is lost at once.
        for (runtime, wait) in waits {
            if let Some(index) = (state.timers.iter()).position(|it| it.runtime == runtime.id()) {
                if state.timers[index].wait.deadline <= wait.deadline {
                    state.timers[index].wait = wait;
                    continue;
                }
                // The family's grace has been shortened, and this would wake too late.
                too_late.push(state.timers.swap_remove(index));
            }
            let (stopper, stop) = oneshot::channel();
            state.timers.push(Timer {
                runtime: runtime.id(),
                wait,
                _stops_when_dropped: stopper,
            });
            unstarted.push((runtime, stop));
        }
        drop(state);
        for (runtime, stop) in unstarted {
            let is_own = origin != Origin::LostRuntime && runtime.id() == runtimes[0].id();
            let (register, place) = (self.register.clone(), self.place.clone());
            let task = Task {
                grace: Self { register, place },
                runtime: Some(runtime.id()),
                _counted: is_own.then(|| TIMERS.try_with(Arc::clone).ok()).flatten(),
            };
            runtime.spawn(task.run(stop));
        }
    }
}

/// The task of one [`Timer`].
struct Task<K: FamilyKey, T: Source> {
    grace: Grace<K, T>,
    /// `None` once its timer is out of the place.
    runtime: Option<Id>,
    _counted: Option<Arc<()>>,
}

impl<K: FamilyKey, T: Source> Task<K, T> {
    async fn run(mut self, mut stop: oneshot::Receiver<()>) {
        while let Some(deadline) = self.next_deadline() {
            if let Either::Left(_) = select(&mut stop, pin!(sleep_until(deadline))).await {
                self.runtime = None;
                return;
            }
        }
    }

    /// Ends the grace if it is time, or says when to look again.
    fn next_deadline(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let mut state = self.grace.place.state.lock();
        let index = (state.timers.iter()).position(|it| Some(it.runtime) == self.runtime)?;
        let wait = state.timers[index].wait;
        if now < wait.deadline {
            return Some(wait.deadline);
        }
        let _timer = state.timers.swap_remove(index);
        drop(state);
        self.runtime = None;
        self.grace.end(wait.arrivals);
        None
    }
}

/// A timer that is lost with its runtime leaks nothing.
impl<K: FamilyKey, T: Source> Drop for Task<K, T> {
    fn drop(&mut self) {
        let mut state = self.grace.place.state.lock();
        let Some(index) = (state.timers.iter()).position(|it| Some(it.runtime) == self.runtime)
        else {
            return;
        };
        let (timer, arrivals) = (state.timers.swap_remove(index), state.arrivals);
        let is_running = |timer: &Timer| timer.wait.arrivals == arrivals;
        let was_the_last = is_running(&timer) && !state.timers.iter().any(is_running);
        drop(state);
        if !was_the_last {
            return;
        }
        let left = (timer.wait.deadline).saturating_duration_since(Instant::now());
        match (timer.wait.outlives_runtime).then(|| SPARE_RUNTIME.as_ref()) {
            Some(Some(spare)) => {
                (self.grace).wait_on(&[spare], arrivals, left, Origin::LostRuntime)
            }
            _ => self.grace.end(arrivals),
        }
    }
}
