//! Writes that land on a node while it is running. Neither a reader nor a reaction's
//! thread is held for as long as they keep coming.
//!
//! Such a write begins a new *epoch*. A read must show the writes from before it began, and a value
//! that was worked out in a later epoch does. So the read takes that value even if it is marked
//! again, and no node is worked out more than about twice for one read.
//!
//! A reaction that is marked while it runs is run again by the same thread. If that keeps happening,
//! the writer takes the rerun over.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use crate::agenda::Cause;
use crate::sync::{AtomicU64, NOBODY, Relief, ThreadToken, per_process, per_thread};

const NOT_READING: u64 = u64::MAX;

per_process! {
    static EPOCH: AtomicU64 = AtomicU64::new(0);
}

per_thread! {
    static READING_SINCE: Cell<u64> = Cell::new(NOT_READING);
}

#[inline]
pub(super) fn epoch() -> u64 {
    EPOCH.load(Ordering::Relaxed)
}

pub(super) fn begin_epoch() {
    EPOCH.fetch_add(1, Ordering::Relaxed);
}

/// While it lives, all that is refreshed is for one read, or for the one that was under way.
pub(super) struct OneRead {
    outer: u64,
}

impl OneRead {
    #[inline(always)]
    pub(super) fn begin() -> Self {
        let outer = READING_SINCE.with(Cell::get);
        let since = outer.min(epoch());
        READING_SINCE.with(|reading| reading.set(since));
        Self { outer }
    }
}

impl Drop for OneRead {
    #[inline(always)]
    fn drop(&mut self) {
        if self.outer == NOT_READING {
            READING_SINCE.with(|reading| reading.set(NOT_READING));
        }
    }
}

/// Whether a value will do for the read under way. A node keeps its epoch's low bits.
#[inline]
pub(super) fn is_recent(of_value: u32) -> bool {
    let now = epoch();
    let passed = now.saturating_sub(READING_SINCE.with(Cell::get));
    u64::from((now as u32).wrapping_sub(of_value)) < passed
}

pub(super) fn earlier(one: u32, other: u32) -> u32 {
    let age = |of_value: &u32| (epoch() as u32).wrapping_sub(*of_value);
    std::cmp::max_by_key(one, other, age)
}

/// What a computed value writes has to show in the rest of the read.
#[inline]
pub(super) fn note_own_write() {
    READING_SINCE.with(|since| {
        if since.get() != NOT_READING {
            since.set(epoch());
        }
    });
}

/// Why a reaction or tracker is due again when its run ends, and who is to see to it.
pub(super) struct Rerun {
    pub(super) cause: Cause,
    /// Set while its thread is running it for other threads' writes.
    pub(super) relief: Option<Relief>,
    /// The writer that has taken the rerun over, if any.
    pub(super) heir: ThreadToken,
}

impl Default for Rerun {
    fn default() -> Self {
        Self {
            cause: Cause::NONE,
            relief: None,
            heir: NOBODY,
        }
    }
}
