//! Writers that find another thread delivering: when they wait, and how that thread gets away.
//!
//! Such a writer leaves its state in the queue and goes, with two exceptions. Past [`BACKLOG`] it
//! waits until its state is that near the front. And once the deliverer has been busy with other
//! threads' states for a while, it *calls time*: writers wait until the queue is empty. If that is
//! slow too, a thread is started to finish it. A writer that waits never runs a listener itself.
//!
//! The running listener may want a lock that a waiting writer holds, and that cannot be told from
//! its being slow. So no wait is for ever: while a round does not end, the queue is allowed to grow.

use std::time::{Duration, Instant};

use super::{Inner, Shared};
use crate::held::State;
use crate::sync::{
    Guard, NOBODY, Relief, Thread, ThreadToken, sleep_at_most, this_thread, thread_token,
    time_limit,
};

/// How many of a source's states and effects may be undelivered before its writers wait.
pub const BACKLOG: usize = if cfg!(millrace_loom) { 1 } else { 1024 };

/// How long a round may take before the writers that wait are let on.
const PATIENCE: Duration = time_limit(250);

/// What a delivery needs once several threads have a part in it. It ends with the queue.
pub(super) struct Crowd {
    waiters: Vec<Waiter>,
    /// How many of other threads' notices the deliverer has come to.
    foreign_rounds: u32,
    /// When to call time, and then when to hand over.
    relief: Option<Relief>,
    is_time: bool,
    /// Whether the deliverer is a thread that was started for it.
    has_stand_in: bool,
    patience: Duration,
    /// How long writers have waited in vain for this round.
    stalled: Duration,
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
            foreign_rounds: 0,
            relief: None,
            is_time: false,
            has_stand_in: false,
            patience: PATIENCE,
            stalled: Duration::ZERO,
            backlog: BACKLOG,
        }
    }
}

/// What the deliverer is to do before a round.
pub(super) enum Turn {
    /// Deliver it, and wake this writer, which now has room.
    Deliver(Option<Thread>),
    /// Leave the rest to a stand-in. A writer is waiting for that to end.
    HandOver,
}

impl Crowd {
    pub(super) fn disperse(self) {
        self.waiters.iter().for_each(|it| it.thread.unpark());
    }

    fn before_foreign_round(&mut self) -> Option<Turn> {
        self.foreign_rounds += 1;
        // Reading the clock costs as much as a quick round.
        let may_be_due = self.foreign_rounds < 8 || self.foreign_rounds.is_multiple_of(8);
        let relief = self.relief.get_or_insert_with(Relief::from_now);
        if !may_be_due || !relief.is_due() {
            None
        } else if !std::mem::replace(&mut self.is_time, true) {
            relief.allow_grace();
            None
        } else if self.waiters.is_empty() || std::mem::replace(&mut self.has_stand_in, true) {
            None
        } else {
            Some(Turn::HandOver)
        }
    }

    fn note_wait_in_vain(&mut self, waited: Duration) {
        if std::mem::take(&mut self.is_time) {
            self.relief.iter_mut().for_each(Relief::note_wait_in_vain);
        } else {
            (self.stalled, self.patience) = (self.stalled + waited, PATIENCE);
            self.backlog += BACKLOG * (self.stalled.as_millis() / PATIENCE.as_millis()) as usize;
        }
    }
}

impl<S: State> Inner<S> {
    /// Whether a writer has to [look at its turn](Shared::await_turn).
    pub(super) fn is_crowded(&self) -> bool {
        self.notices.len() > BACKLOG || self.crowd.as_ref().is_some_and(|it| it.is_time)
    }

    /// `author` is the thread whose call led to the next notice.
    #[inline]
    pub(super) fn next_turn(&mut self, author: ThreadToken) -> Turn {
        let is_foreign = author != self.deliverer && author != NOBODY;
        if !is_foreign && self.crowd.is_none() {
            return Turn::Deliver(None);
        }
        let crowd = &mut **self.crowd.get_or_insert_default();
        let stalled = std::mem::take(&mut crowd.stalled);
        if !stalled.is_zero() && !crowd.waiters.is_empty() {
            // The round ended while they waited, so it was only slow.
            crowd.patience = 2 * (stalled + PATIENCE);
        }
        if is_foreign && let Some(turn) = crowd.before_foreign_round() {
            return turn;
        }
        let has_room = |it: &Waiter| it.until <= self.taken + 1 && !crowd.is_time;
        let has_room = crowd.waiters.iter().position(has_room);
        Turn::Deliver(has_room.map(|index| crowd.waiters.remove(index).thread))
    }
}

impl<S: State> Shared<S> {
    /// Waits for as long as a writer must that has left its state to another thread.
    #[cold]
    pub(super) fn await_turn<'a>(&'a self, mut inner: Guard<'a, Inner<S>>) {
        let (token, place) = (thread_token(), inner.taken + inner.notices.len() as u64);
        let (mut round, mut since) = (inner.taken, Instant::now());
        while inner.deliverer != NOBODY {
            if round != inner.taken {
                (round, since) = (inner.taken, Instant::now());
            }
            let crowd = inner.crowd.get_or_insert_default();
            let until = place.saturating_sub(crowd.backlog as u64);
            let patience = match crowd.relief.as_ref().filter(|_| crowd.is_time) {
                Some(relief) if crowd.has_stand_in => relief.patience().max(crowd.patience),
                Some(relief) => relief.patience(),
                None if round < until => crowd.patience,
                None => return,
            };
            let Some(left) = patience.checked_sub(since.elapsed()) else {
                crowd.note_wait_in_vain(patience);
                since = Instant::now();
                continue;
            };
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
        }
    }
}
