//! One event on its way through a lane, and the lists that hold such jobs.

use std::hash::Hash;

use super::paged::Paged;
use super::reply::Reply;
use super::section::Keeper;
use super::transformer::Transformer;
use crate::failure::{Failure, Outcome};
use crate::observer::{EventInfo, SourceInfo};

pub(super) type JobId = u32;
pub(super) const NONE: u32 = u32::MAX;

/// The source or stream that lanes work for.
pub(crate) trait Handler {
    type Event: Send + 'static;
    /// What tells one default lane from another: an event's variant, or a call site.
    type Lane: Hash + Eq + Send + Sync + 'static;

    fn source(&self) -> &SourceInfo;
    fn lane(&self, event: &Self::Event) -> Self::Lane;
    /// A handler has failed.
    fn failed(&self, failure: &Failure);
    /// Something else has gone wrong.
    fn report(&self, failure: &Failure);
    /// Called when a drain has finished, or its time is up.
    fn close_source(&self);

    /// What a section that must finish keeps from ending.
    fn keeper(&self) -> Keeper {
        None
    }

    /// The event's name in a message.
    fn name(&self, _event: &Self::Event) -> Option<String> {
        None
    }
}

/// An event as it is posted.
pub(crate) struct Arrival<E> {
    pub(super) event: E,
    pub(super) transformer: Transformer,
    pub(super) receipt: Receipt,
}

impl<E> Arrival<E> {
    pub(crate) fn unobserved(event: E, transformer: Transformer, reply: Reply) -> Self {
        let observed = None;
        let receipt = Receipt { reply, observed };
        Self {
            event,
            transformer,
            receipt,
        }
    }
}

/// Who is to hear the event's outcome.
pub(super) struct Receipt {
    pub(super) reply: Reply,
    pub(super) observed: Option<EventInfo>,
}

impl Receipt {
    #[inline]
    pub(super) fn settle(mut self, source: &SourceInfo, outcome: Outcome) {
        if let Some(event) = &self.observed {
            event.tell_outcome(source, &outcome);
        }
        match outcome {
            // The last holder of an error runs its destructor.
            Outcome::Failed(_) => {
                source.contain("an error's destructor", || self.reply.resolve(outcome))
            }
            _ => self.reply.resolve(outcome),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Being judged, and in no list.
    Arriving,
    Debouncing,
    /// Waiting for a throttle's window to end.
    Trailing,
    /// Waiting for room in its lane.
    Queued,
    /// Has room in its lane, and waits for a shared limit.
    Sharing,
    /// Has room, and is about to be started.
    Ready,
    Running,
    /// Its future is gone, but it still holds its place in the lane.
    Ended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Cancelled,
    TimedOut,
}

pub(super) struct Job<E> {
    /// Taken when the handler starts.
    pub(super) event: Option<E>,
    pub(super) transformer: Transformer,
    pub(super) receipt: Receipt,
    /// Its place in the order of arrival.
    pub(super) number: u64,
    pub(super) lane: u32,
    /// Where its future is, while it runs.
    pub(super) slot: u32,
    pub(super) phase: Phase,
    /// Why a running job is to be stopped.
    pub(super) stop: Option<Stop>,
    previous: JobId,
    pub(super) next: JobId,
}

impl<E> Job<E> {
    #[inline]
    pub(super) fn new(
        event: Option<E>,
        transformer: Transformer,
        receipt: Receipt,
        number: u64,
        lane: u32,
    ) -> Self {
        Self {
            event,
            transformer,
            receipt,
            number,
            lane,
            slot: NONE,
            phase: Phase::Arriving,
            stop: None,
            previous: NONE,
            next: NONE,
        }
    }
}

/// Jobs in order, linked through themselves: any can leave at no cost, and a lane allocates nothing.
pub(super) struct JobList {
    pub(super) first: JobId,
    last: JobId,
    pub(super) len: u32,
}

impl JobList {
    pub(super) const EMPTY: Self = Self {
        first: NONE,
        last: NONE,
        len: 0,
    };

    #[inline]
    pub(super) fn push<E>(&mut self, jobs: &mut Paged<Job<E>>, id: JobId) {
        let job = &mut jobs[id];
        (job.previous, job.next) = (self.last, NONE);
        match std::mem::replace(&mut self.last, id) {
            NONE => self.first = id,
            last => jobs[last].next = id,
        }
        self.len += 1;
    }

    #[inline]
    pub(super) fn remove<E>(&mut self, jobs: &mut Paged<Job<E>>, id: JobId) {
        let Job { previous, next, .. } = jobs[id];
        match previous {
            NONE => self.first = next,
            previous => jobs[previous].next = next,
        }
        match next {
            NONE => self.last = previous,
            next => jobs[next].previous = previous,
        }
        self.len -= 1;
    }
}
