//! A mutex for a few steps of bookkeeping. No user code runs under it, and its waiters sleep.
//!
//! It is released by a plain store, so it costs one atomic operation where those of `std` and
//! `parking_lot` cost two, and such operations are most of the price of a write. The release may
//! therefore miss a thread that falls asleep in the same instant. That thread is woken by the next
//! release, or else by its own time limit.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering, compiler_fence};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use spin::mutex::{SpinMutex, SpinMutexGuard};

const FIRST_SLEEP: Duration = Duration::from_micros(500);
const LONGEST_SLEEP: Duration = Duration::from_millis(32);

#[repr(C)]
pub(crate) struct Lock<T> {
    sleepers: Sleepers,
    /// Only ever tried, so nothing spins in it.
    value: SpinMutex<T>,
}

struct Sleepers {
    /// Whether the next release has to wake one.
    are_waiting: AtomicBool,
    falling_asleep: Mutex<()>,
    released: Condvar,
}

/// Its fields drop in order: unlock, then notify.
pub(crate) struct Guard<'a, T> {
    value: SpinMutexGuard<'a, T>,
    _notify: Notify<'a>,
}

struct Notify<'a>(&'a Sleepers);

impl<T> Lock<T> {
    pub(crate) const fn new(value: T) -> Self {
        let sleepers = Sleepers {
            are_waiting: AtomicBool::new(false),
            falling_asleep: Mutex::new(()),
            released: Condvar::new(),
        };
        let value = SpinMutex::new(value);
        Self { sleepers, value }
    }

    #[inline(always)]
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        let value = match self.value.try_lock() {
            Some(value) => value,
            None => self.wait(),
        };
        let _notify = Notify(&self.sleepers);
        Guard { value, _notify }
    }

    #[cold]
    fn wait(&self) -> SpinMutexGuard<'_, T> {
        let attempt = || (!self.value.is_locked()).then(|| self.value.try_lock())?;
        let (sleepers, mut limit) = (&self.sleepers, FIRST_SLEEP);
        loop {
            if let Some(value) = super::spin().find_map(|()| attempt()) {
                if limit > FIRST_SLEEP {
                    // The release that woke this thread woke no other.
                    sleepers.are_waiting.store(true, Ordering::Relaxed);
                }
                return value;
            }
            let falling_asleep = sleepers.falling_asleep.lock().expect("nothing panics here");
            sleepers.are_waiting.swap(true, Ordering::SeqCst);
            if let Some(value) = attempt() {
                return value;
            }
            drop(sleepers.released.wait_timeout(falling_asleep, limit));
            limit = LONGEST_SLEEP.min(limit * 2);
        }
    }
}

impl Sleepers {
    #[cold]
    fn wake_one(&self) {
        if self.are_waiting.swap(false, Ordering::SeqCst) {
            drop(self.falling_asleep.lock());
            self.released.notify_one();
        }
    }
}

impl Drop for Notify<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        compiler_fence(Ordering::SeqCst);
        if self.0.are_waiting.load(Ordering::Relaxed) {
            self.0.wake_one();
        }
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
