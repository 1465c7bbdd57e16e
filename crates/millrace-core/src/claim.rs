//! A thread's exclusive right to edit a state or compute a value, held while no lock is.
//!
//! User code runs under a claim, so a claim knows its owner: waiting for oneself, directly or
//! through other threads, is found and reported instead of hanging.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::agenda;
use crate::sync::{Backoff, Guard, Lock};

/// Identifies a thread. Never zero.
pub(crate) type ThreadToken = u32;
const NOBODY: ThreadToken = 0;

#[derive(Default)]
pub(crate) struct Claim {
    owner: ThreadToken,
    /// A thread that has waited long goes first, so that a busy writer cannot starve it.
    next: ThreadToken,
}

/// Why a claim will never come free.
pub(crate) enum Stuck {
    HeldByThisThread,
    Deadlock,
}

impl Claim {
    #[inline]
    pub(crate) fn is_free(&self) -> bool {
        self.owner | self.next == NOBODY
    }

    #[inline]
    pub(crate) fn is_held(&self) -> bool {
        self.owner != NOBODY
    }

    pub(crate) fn is_mine(&self) -> bool {
        self.owner == agenda::thread_token()
    }

    #[inline]
    pub(crate) fn take(&mut self) {
        self.owner = agenda::thread_token();
    }

    #[inline]
    pub(crate) fn release(&mut self) {
        self.owner = NOBODY;
    }
}

/// Waits, with `lock` released, until this thread may take the claim that `claim_in` finds.
#[cold]
pub(crate) fn wait<'a, T>(
    lock: &'a Lock<T>,
    mut guard: Guard<'a, T>,
    claim_in: impl Fn(&mut T) -> &mut Claim,
) -> (Guard<'a, T>, Result<(), Stuck>) {
    let me = agenda::thread_token();
    let mut backoff = Backoff::default();
    loop {
        let claim = claim_in(&mut guard);
        let verdict = if claim.owner == me {
            Some(Err(Stuck::HeldByThisThread))
        } else if claim.owner == NOBODY && (claim.next == NOBODY || claim.next == me) {
            Some(Ok(()))
        } else if backoff.is_long() && waits(|waits| waits.deadlocks(me, claim.owner)) {
            Some(Err(Stuck::Deadlock))
        } else {
            None
        };
        if let Some(verdict) = verdict {
            if claim.next == me {
                claim.next = NOBODY;
            }
            if backoff.is_long() {
                waits(|waits| waits.by_thread.remove(&me));
            }
            return (guard, verdict);
        }
        if backoff.is_long() && claim.next == NOBODY {
            claim.next = me;
        }
        drop(guard);
        backoff.pause();
        guard = lock.lock();
    }
}

/// Who waits for whom, among threads that have waited long.
struct Waits {
    clock: u64,
    by_thread: BTreeMap<ThreadToken, Wait>,
}

struct Wait {
    owner: ThreadToken,
    first_seen: u64,
    last_seen: u64,
}

fn waits<R>(edit: impl FnOnce(&mut Waits) -> R) -> R {
    static WAITS: Mutex<Waits> = Mutex::new(Waits {
        clock: 0,
        by_thread: BTreeMap::new(),
    });
    edit(&mut WAITS.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Waits {
    /// Records that `me` waits for `owner`, and says whether that closes a ring.
    ///
    /// An entry may be out of date, so a ring counts only once each of its waits has been seen
    /// again after the last of them began.
    fn deadlocks(&mut self, me: ThreadToken, owner: ThreadToken) -> bool {
        self.clock += 1;
        let first_seen = match self.by_thread.get(&me) {
            Some(wait) if wait.owner == owner => wait.first_seen,
            _ => self.clock,
        };
        let wait = Wait {
            owner,
            first_seen,
            last_seen: self.clock,
        };
        self.by_thread.insert(me, wait);

        let (mut thread, mut last_begun, mut first_confirmed) = (me, 0, u64::MAX);
        for _ in 0..self.by_thread.len() {
            let Some(wait) = self.by_thread.get(&thread) else {
                break;
            };
            last_begun = last_begun.max(wait.first_seen);
            first_confirmed = first_confirmed.min(wait.last_seen);
            thread = wait.owner;
            if thread == me {
                return last_begun < first_confirmed;
            }
        }
        false
    }
}
