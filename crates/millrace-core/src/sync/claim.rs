//! A thread's exclusive right to edit a state or compute a value, held while no lock is.
//!
//! User code runs under a claim, so a claim knows its owner: waiting for oneself, directly or
//! through other threads, is found and reported instead of hanging. Waiters sleep in a line. A
//! running thread may overtake them, which is fast, until one has waited for [`OVERTAKEN_FOR`].
//!
//! A claim lives inside a [`Lock`], which is taken before the list of sleepers.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use super::{
    Guard, Lock, NOBODY, Thread, ThreadToken, per_process, sleep_at_most, spin, this_thread,
    thread_token,
};

const OVERTAKEN_FOR: Duration = Duration::from_millis(if cfg!(millrace_loom) { 0 } else { 1 });
/// A sleeper also looks up by itself: for a deadlock, and in case the one before it gets no CPU.
const FIRST_SLEEP: Duration = Duration::from_millis(2);
const LONGEST_SLEEP: Duration = Duration::from_millis(64);

#[derive(Default)]
pub(crate) struct Claim {
    owner: ThreadToken,
    /// The number of its line of sleepers, or zero.
    line: u16,
    /// Whether the next release has to wake the first of them.
    must_wake: bool,
    /// Whether only a thread that has slept may take it.
    is_reserved: bool,
}

/// Why a claim will not come free.
pub(crate) enum Stuck {
    HeldByThisThread,
    Deadlock,
}

impl Claim {
    /// Whether it may be taken without [`wait`].
    #[inline]
    pub(crate) fn is_free(&self) -> bool {
        self.owner == NOBODY && !self.is_reserved
    }

    #[inline]
    pub(crate) fn is_held(&self) -> bool {
        self.owner != NOBODY
    }

    #[inline]
    pub(crate) fn is_mine(&self) -> bool {
        self.owner == thread_token()
    }

    #[inline]
    pub(crate) fn take(&mut self) {
        self.owner = thread_token();
    }

    #[inline]
    pub(crate) fn release(&mut self) {
        self.owner = NOBODY;
        if self.must_wake {
            self.wake_first();
        }
    }

    #[cold]
    fn wake_first(&mut self) {
        self.must_wake = false;
        let sleepers = SLEEPERS.lock();
        let first = sleepers.all.iter().find(|it| it.line == self.line);
        let first = first.map(|sleeper| sleeper.thread.clone());
        drop(sleepers);
        match first {
            Some(thread) => thread.unpark(),
            None => self.line = 0,
        }
    }
}

/// Waits, with `lock` released, until this thread may take the claim that `claim_in` finds.
pub(crate) fn wait<'a, T>(
    lock: &'a Lock<T>,
    guard: Guard<'a, T>,
    claim_in: impl Fn(&mut T) -> &mut Claim,
) -> (Guard<'a, T>, Result<(), Stuck>) {
    wait_at_most(Duration::MAX, || lock.lock(), guard, claim_in)
}

/// Like [`wait`], but takes a wait past `limit` for a deadlock.
#[cold]
pub(crate) fn wait_at_most<'a, T>(
    limit: Duration,
    relock: impl Fn() -> Guard<'a, T>,
    mut guard: Guard<'a, T>,
    claim_in: impl Fn(&mut T) -> &mut Claim,
) -> (Guard<'a, T>, Result<(), Stuck>) {
    let (me, mut spinning) = (thread_token(), spin());
    loop {
        let claim = claim_in(&mut guard);
        if claim.owner == me {
            return (guard, Err(Stuck::HeldByThisThread));
        } else if claim.is_free() {
            return (guard, Ok(()));
        }
        drop(guard);
        let is_spinning = spinning.next().is_some();
        guard = relock();
        if !is_spinning && !claim_in(&mut guard).is_free() {
            break;
        }
    }

    let (since, mut sleep) = (Instant::now(), FIRST_SLEEP);
    let verdict = loop {
        let (claim, waited) = (claim_in(&mut guard), since.elapsed());
        if waited >= limit || SLEEPERS.lock().join(me, claim).is_err() {
            break Err(Stuck::Deadlock);
        }
        claim.must_wake = true;
        claim.is_reserved |= waited >= OVERTAKEN_FOR;
        drop(guard);
        sleep_at_most(sleep.min(limit - waited));
        sleep = LONGEST_SLEEP.min(sleep * 2);
        guard = relock();
        if !claim_in(&mut guard).is_held() {
            break Ok(());
        }
    };
    SLEEPERS.lock().all.retain(|sleeper| sleeper.token != me);
    // A reader leaves without taking the claim, so no release may follow.
    let claim = claim_in(&mut guard);
    claim.is_reserved = false;
    claim.wake_first();
    (guard, verdict)
}

per_process! {
    static SLEEPERS: Lock<Sleepers> = Lock::new(Sleepers { all: Vec::new(), clock: 0 });
}

/// Who waits for whom, in the order they came.
struct Sleepers {
    all: Vec<Sleeper>,
    clock: u64,
}

struct Sleeper {
    token: ThreadToken,
    thread: Thread,
    line: u16,
    owner: ThreadToken,
    /// When it first saw that owner, and when it last did.
    first_seen: u64,
    last_seen: u64,
}

impl Sleepers {
    /// Puts `me` in the claim's line, or keeps it there, unless that closes a ring.
    fn join(&mut self, me: ThreadToken, claim: &mut Claim) -> Result<(), Stuck> {
        self.clock += 1;
        let (now, owner) = (self.clock, claim.owner);
        if claim.line == 0 {
            let is_unused = |line: &u16| self.all.iter().all(|it| it.line != *line);
            claim.line = (1..u16::MAX).find(is_unused).unwrap_or(u16::MAX);
        }
        match self.all.iter_mut().find(|sleeper| sleeper.token == me) {
            Some(known) if known.owner == owner => known.last_seen = now,
            Some(known) => (known.owner, known.first_seen, known.last_seen) = (owner, now, now),
            None => self.all.push(Sleeper {
                token: me,
                thread: this_thread(),
                line: claim.line,
                owner,
                first_seen: now,
                last_seen: now,
            }),
        }
        match self.is_in_ring(me) {
            true => Err(Stuck::Deadlock),
            false => Ok(()),
        }
    }

    /// An entry may be out of date, so a ring counts only once each of its waits has been seen
    /// again after the last of them began.
    fn is_in_ring(&self, me: ThreadToken) -> bool {
        let (mut thread, mut last_begun, mut first_confirmed) = (me, 0, u64::MAX);
        for _ in 0..self.all.len() {
            let Some(wait) = self.all.iter().find(|sleeper| sleeper.token == thread) else {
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

/// A value whose upkeep calls user code, such as a map that compares its keys.
#[derive(Default)]
pub struct Claimed<T>(Lock<(Claim, T)>);

impl<T: Default> Claimed<T> {
    /// Lends the value to `edit`, with no lock held. `None` if that would wait for ever.
    pub fn with<R>(&self, edit: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut guard = self.0.lock();
        if !guard.0.is_free() {
            let verdict;
            (guard, verdict) = wait(&self.0, guard, |(claim, _)| claim);
            verdict.ok()?;
        }
        guard.0.take();
        let mut value = std::mem::take(&mut guard.1);
        drop(guard);
        let result = catch_unwind(AssertUnwindSafe(|| edit(&mut value)));
        let mut guard = self.0.lock();
        guard.1 = value;
        guard.0.release();
        drop(guard);
        Some(result.unwrap_or_else(|payload| resume_unwind(payload)))
    }
}
