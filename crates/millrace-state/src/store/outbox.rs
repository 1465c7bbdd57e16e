//! Queues a store's effects in the order that their actions were reduced.
//!
//! An action takes its turn inside the reducer. Its effects are picked afterwards, with nothing held,
//! and are queued when those of every earlier turn have been. A thread that is early waits for that
//! a little, so that its effects are queued when `dispatch` returns. If the wait is long, or the
//! earlier turn is its own, it leaves them to whoever ends that turn.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::lock;

/// The earlier turn may be waiting for something that this thread holds.
const PATIENCE: Duration = Duration::from_millis(250);

/// Queues one effect.
pub(super) type Start = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Outbox {
    turns: Mutex<Turns>,
    moved_on: Condvar,
}

#[derive(Default)]
struct Turns {
    /// The number of the oldest open turn.
    first: u64,
    /// For each from there, its effects if its thread has left them behind.
    open: VecDeque<Option<Vec<Start>>>,
    waiters: usize,
    /// A turn that a thread has waited for in vain, so that no other need.
    stuck_at: Option<u64>,
}

std::thread_local! {
    static OWN_TURNS: Cell<u32> = const { Cell::new(0) };
}

/// Dropping it ends the turn, with the effects that it has been given.
pub(super) struct Turn<'a> {
    outbox: &'a Outbox,
    number: u64,
    effects: Vec<Start>,
}

impl Outbox {
    pub(super) fn next_turn(&self) -> Turn<'_> {
        OWN_TURNS.set(OWN_TURNS.get() + 1);
        let mut turns = lock(&self.turns);
        turns.open.push_back(None);
        Turn {
            outbox: self,
            number: turns.first + turns.open.len() as u64 - 1,
            effects: Vec::new(),
        }
    }

    fn await_turn<'a>(
        &self,
        mut turns: MutexGuard<'a, Turns>,
        number: u64,
    ) -> MutexGuard<'a, Turns> {
        while turns.first != number && turns.stuck_at != Some(turns.first) {
            let first = turns.first;
            turns.waiters += 1;
            let waited = self
                .moved_on
                .wait_timeout_while(turns, PATIENCE, |it| it.first == first);
            turns = waited.unwrap_or_else(PoisonError::into_inner).0;
            turns.waiters -= 1;
            turns.stuck_at = Some(first);
        }
        turns
    }
}

impl Turn<'_> {
    /// If picking an effect panics, those before it are queued all the same.
    pub(super) fn start(mut self, effects: impl Iterator<Item = Start>) {
        effects.for_each(|effect| self.effects.push(effect));
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let (outbox, mut panic) = (self.outbox, None);
        let mut turns = lock(&outbox.turns);
        if !self.effects.is_empty() && OWN_TURNS.get() == 1 {
            turns = outbox.await_turn(turns, self.number);
        }
        let index = (self.number - turns.first) as usize;
        turns.open[index] = Some(std::mem::take(&mut self.effects));
        while index == 0
            && let Some(effects) = turns.open.front_mut().and_then(Option::take)
        {
            if !effects.is_empty() {
                drop(turns);
                for start in effects {
                    panic = panic.or(catch_unwind(AssertUnwindSafe(start)).err());
                }
                turns = lock(&outbox.turns);
            }
            turns.open.pop_front();
            turns.first += 1;
        }
        let has_waiters = turns.waiters > 0;
        drop(turns);
        if has_waiters && index == 0 {
            outbox.moved_on.notify_all();
        }
        OWN_TURNS.set(OWN_TURNS.get() - 1);
        if let Some(payload) = panic.filter(|_| !std::thread::panicking()) {
            resume_unwind(payload);
        }
    }
}
