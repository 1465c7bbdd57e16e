//! Writers that find another thread delivering: when they wait, and when they take over.
//!
//! Such a writer leaves its state in the queue and goes, with two exceptions. Past [`BACKLOG`] it
//! waits until its state is that near the front. And when the deliverer has been busy with other
//! threads' states for a while, it waits for the round to end and delivers in its place.
//!
//! The running listener may want a lock that the waiting writer holds, and that cannot be told from
//! its being slow. So no wait is for ever: while a round does not end, the queue is allowed to grow.

use std::time::{Duration, Instant};

use super::{Inner, Shared};
use crate::held::State;
use crate::sync::{
    Guard, NOBODY, Relief, Thread, ThreadToken, sleep_at_most, this_thread, thread_token,
};

/// How many of a source's states and effects may be undelivered before its writers wait.
pub const BACKLOG: usize = if cfg!(millrace_loom) { 1 } else { 1024 };

/// How long a round may take before writers that wait for room are let on.
const FIRST_PATIENCE: Duration = Duration::from_millis(250);

/// What a delivery needs once several threads have a part in it. It ends with the queue.
pub(super) struct Crowd {
    waiters: Vec<Waiter>,
    /// Set once the deliverer has come to another thread's state.
    relief: Option<Relief>,
    wants_relief: bool,
    /// How many of those it has come to.
    foreign_rounds: u32,
    patience: Duration,
    /// How often the patience has run out in this round.
    stalls: u32,
    backlog: usize,
}

struct Waiter {
    token: ThreadToken,
    thread: Thread,
    /// It has room once this many notices have been taken.
    until: u64,
}

impl Default for Crowd {
    fn default() -> Self {
        Self {
            waiters: Vec::new(),
            relief: None,
            wants_relief: false,
            foreign_rounds: 0,
            patience: FIRST_PATIENCE,
            stalls: 0,
            backlog: BACKLOG,
        }
    }
}

impl Crowd {
    pub(super) fn disperse(self) {
        self.waiters.iter().for_each(|it| it.thread.unpark());
    }
}

/// What the deliverer is to do before a round.
pub(super) enum Turn {
    /// Deliver it, and wake this writer, which now has room.
    Deliver(Option<Thread>),
    /// Stop, and wake this writer to go on.
    HandOver(Thread),
}

impl<S: State> Inner<S> {
    /// Whether a writer has to [look at its turn](Shared::await_turn).
    pub(super) fn is_crowded(&self) -> bool {
        self.notices.len() > BACKLOG || self.crowd.as_ref().is_some_and(|it| it.wants_relief)
    }

    /// `author` is the thread whose call led to the next notice.
    #[inline]
    pub(super) fn next_turn(&mut self, author: ThreadToken) -> Turn {
        let is_foreign = author != self.deliverer && author != NOBODY;
        if !is_foreign && self.crowd.is_none() {
            return Turn::Deliver(None);
        }
        let crowd = &mut **self.crowd.get_or_insert_default();
        if crowd.stalls > 0 && !crowd.waiters.is_empty() {
            // The round ended while they waited, so it was only slow.
            crowd.patience *= crowd.stalls + 2;
        }
        crowd.stalls = 0;
        crowd.foreign_rounds += u32::from(is_foreign);
        // Reading the clock costs as much as a quick round.
        let may_be_due = crowd.foreign_rounds < 4 || crowd.foreign_rounds.is_multiple_of(8);
        // A loop that multiplies stays with one thread, which then finds it.
        crowd.wants_relief = is_foreign
            && self.circling <= BACKLOG
            && (crowd.wants_relief
                || (may_be_due && crowd.relief.get_or_insert_with(Relief::from_now).is_due()));
        if crowd.wants_relief && !crowd.waiters.is_empty() {
            (crowd.relief, crowd.wants_relief, crowd.foreign_rounds) = (None, false, 0);
            return Turn::HandOver(crowd.waiters.remove(0).thread);
        }
        let has_room = (crowd.waiters.iter()).position(|it| it.until <= self.taken + 1);
        Turn::Deliver(has_room.map(|index| crowd.waiters.remove(index).thread))
    }
}

impl<S: State> Shared<S> {
    /// Waits as long as this writer must. Returns the lock if it is then to deliver.
    #[cold]
    pub(super) fn await_turn<'a>(
        &'a self,
        mut inner: Guard<'a, Inner<S>>,
    ) -> Option<Guard<'a, Inner<S>>> {
        let (token, place) = (thread_token(), inner.taken + inner.notices.len() as u64);
        let (mut round, mut since) = (inner.taken, Instant::now());
        let crowd = inner.crowd.as_ref();
        let mut is_heir = crowd.is_some_and(|it| it.wants_relief && it.waiters.is_empty());
        while inner.deliverer != NOBODY {
            if round != inner.taken {
                (round, since, is_heir) = (inner.taken, Instant::now(), false);
            }
            let crowd = inner.crowd.get_or_insert_default();
            let until = place.saturating_sub(crowd.backlog as u64);
            let (patience, until) = match &crowd.relief {
                _ if round < until => (crowd.patience, until),
                Some(relief) if is_heir => (relief.patience(), u64::MAX),
                _ => return None,
            };
            if let Some(left) = patience.checked_sub(since.elapsed()) {
                let thread = this_thread();
                crowd.waiters.push(Waiter {
                    token,
                    thread,
                    until,
                });
                drop(inner);
                sleep_at_most(left);
                inner = self.inner.lock();
                (inner.crowd.iter_mut()).for_each(|it| it.waiters.retain(|it| it.token != token));
            } else if until == u64::MAX {
                (crowd.wants_relief, is_heir) = (false, false);
                crowd.relief.iter_mut().for_each(Relief::note_wait_in_vain);
            } else {
                crowd.stalls += 1;
                crowd.backlog += crowd.stalls as usize * BACKLOG;
                (since, is_heir) = (Instant::now(), false);
            }
        }
        Some(inner)
    }
}
