//! A limit that several lanes share.
//!
//! Nobody waits while it has room: a seat that is given up goes straight to the first in line.
//! Its lock is taken alone, and that job's mailbox is told after it is released.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::control::{Control, Order};
use super::load::LaneLoad;
use crate::graph::Trigger;
use crate::source::Computed;
use crate::sync::Lock;

/// How many events may run at once, over all the lanes that [share](crate::Transformer::share) it.
///
/// Clones are of the same limit.
///
/// ```
/// # use millrace_core::{SharedLimit, restartable};
/// let connections = SharedLimit::new(3);
/// let download = |id: u32| restartable().lane(id).share(&connections);
/// let urgent_download = download(7).priority(1);
/// ```
#[derive(Clone)]
pub struct SharedLimit(Arc<Shared>);

struct Shared {
    size: usize,
    line: Lock<Line>,
    changed: Trigger,
}

#[derive(Default)]
struct Line {
    running: usize,
    waiting: BTreeMap<Rank, (Arc<dyn Control>, Order)>,
    numbers: u64,
}

/// A priority, a turn, and a number that tells a job from the one whose turn it has taken over.
type Rank = (Reverse<i32>, u64, u64);

/// A job's room in a limit, or its place in the line. Dropping it gives that up.
pub(super) struct Seat {
    limit: Arc<Shared>,
    rank: Rank,
}

impl SharedLimit {
    /// A limit of `at_once` events.
    ///
    /// # Panics
    ///
    /// If `at_once` is zero.
    #[track_caller]
    pub fn new(at_once: usize) -> Self {
        assert!(
            at_once > 0,
            "a limit of 0 would never run anything: use 1 or more"
        );
        Self(Arc::new(Shared {
            size: at_once,
            line: Lock::default(),
            changed: Trigger::default(),
        }))
    }

    /// A source of how many events have room in the limit, and how many wait for it. Those that
    /// still wait for their own lane are not among them.
    #[track_caller]
    pub fn load(&self) -> Computed<LaneLoad> {
        let limit = self.clone();
        Computed::new(move || {
            limit.0.changed.track();
            limit.load_now()
        })
    }

    fn load_now(&self) -> LaneLoad {
        let line = self.0.line.lock();
        LaneLoad {
            running: line.running,
            queued: line.waiting.len(),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.0.size
    }

    pub(super) fn has_room(&self) -> bool {
        self.load_now().running < self.0.size
    }

    pub(super) fn next_turn(&self) -> u64 {
        self.0.line.lock().next_number()
    }

    /// Says whether the job may start now. If not, `mailbox` is told when it may.
    pub(super) fn ask(
        &self,
        priority: i32,
        turn: u64,
        mailbox: &Arc<dyn Control>,
        job: u32,
    ) -> (Seat, bool) {
        let mut line = self.0.line.lock();
        let rank = (Reverse(priority), turn, line.next_number());
        let is_given = line.running < self.0.size;
        if is_given {
            line.running += 1;
        } else {
            let start = Order::Start(job);
            line.waiting.insert(rank, (mailbox.clone(), start));
        }
        drop(line);
        self.0.changed.notify();
        let limit = self.0.clone();
        (Seat { limit, rank }, is_given)
    }
}

impl Line {
    fn next_number(&mut self) -> u64 {
        self.numbers += 1;
        self.numbers
    }
}

impl Seat {
    pub(super) fn is_given(&self) -> bool {
        !self.limit.line.lock().waiting.contains_key(&self.rank)
    }

    pub(super) fn move_up_to(&mut self, turn: u64) {
        let mut line = self.limit.line.lock();
        if let Some(waiter) = line.waiting.remove(&self.rank) {
            self.rank.1 = turn;
            line.waiting.insert(self.rank, waiter);
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut line = self.limit.line.lock();
        let own_place = line.waiting.remove(&self.rank);
        let mut next = None;
        if own_place.is_none() {
            next = line.waiting.pop_first();
            line.running -= usize::from(next.is_none());
        }
        drop(line);
        if let Some((_, (mailbox, start))) = next {
            mailbox.order(start);
        }
        self.limit.changed.notify();
    }
}

/// Handles are equal when they are of the same limit.
impl PartialEq for SharedLimit {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedLimit {}

impl fmt::Debug for SharedLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut limit = f.debug_struct("SharedLimit");
        limit.field("at_once", &self.0.size).finish_non_exhaustive()
    }
}
