//! A mutex for a few steps of bookkeeping. No user code runs under it, and its waiters sleep.
//!
//! It is released by a plain store, so it costs one atomic operation where those of `std` and
//! `parking_lot` cost two, and such operations are most of the price of a write. The release may
//! therefore miss a thread that falls asleep in the same instant, or wake one that shares its
//! bench and waits for another lock. The right one is then woken by the next release, or else by
//! its own time limit.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering, compiler_fence};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use spin::mutex::{SpinMutex, SpinMutexGuard};

const FIRST_SLEEP: Duration = Duration::from_micros(500);
const LONGEST_SLEEP: Duration = Duration::from_millis(16);

/// The inner mutex is only ever tried, so nothing spins in it.
pub(crate) struct Lock<T>(SpinMutex<T>);

/// Empty only while it drops.
pub(crate) struct Guard<'a, T>(ManuallyDrop<Option<SpinMutexGuard<'a, T>>>);

/// Where threads sleep, by the address of what they wait for. So a guard fits in two registers.
struct Bench {
    /// Whether the next release has to wake one.
    is_occupied: AtomicBool,
    falling_asleep: Mutex<()>,
    released: Condvar,
}

impl Bench {
    #[inline(always)]
    fn of<T>(value: *const T) -> &'static Self {
        static BENCHES: [Bench; 256] = [const {
            Bench {
                is_occupied: AtomicBool::new(false),
                falling_asleep: Mutex::new(()),
                released: Condvar::new(),
            }
        }; 256];
        &BENCHES[value.addr() / 16 % BENCHES.len()]
    }

    #[cold]
    fn wake_one(&self) {
        if self.is_occupied.swap(false, Ordering::SeqCst) {
            drop(self.falling_asleep.lock());
            self.released.notify_one();
        }
    }
}

impl<T> Lock<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(SpinMutex::new(value))
    }

    #[inline(always)]
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        let value = match self.0.try_lock() {
            Some(value) => value,
            None => self.wait(),
        };
        Guard(ManuallyDrop::new(Some(value)))
    }

    #[cold]
    fn wait(&self) -> SpinMutexGuard<'_, T> {
        let attempt = || (!self.0.is_locked()).then(|| self.0.try_lock())?;
        if let Some(value) = super::spin().find_map(|()| attempt()) {
            return value;
        }
        let (bench, mut limit) = (Bench::of(self.0.as_mut_ptr()), FIRST_SLEEP);
        let mut falling_asleep = bench.falling_asleep.lock().expect("nothing panics here");
        loop {
            // It stays set when this thread leaves, as the release that woke it woke no other.
            bench.is_occupied.swap(true, Ordering::SeqCst);
            if let Some(value) = attempt() {
                return value;
            }
            let woken = bench.released.wait_timeout(falling_asleep, limit);
            (falling_asleep, _) = woken.expect("nothing panics here");
            limit = LONGEST_SLEEP.min(limit * 2);
        }
    }
}

impl<T> Drop for Guard<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        let bench = Bench::of::<T>(&**self);
        drop(self.0.take());
        compiler_fence(Ordering::SeqCst);
        if bench.is_occupied.load(Ordering::Relaxed) {
            bench.wake_one();
        }
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("it is not dropping")
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("it is not dropping")
    }
}
