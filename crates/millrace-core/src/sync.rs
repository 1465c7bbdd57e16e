//! The lock under every shared structure, swapped for loom's in the models.

#[cfg(millrace_loom)]
pub(crate) use loom::sync::atomic::{AtomicBool, AtomicUsize};
#[cfg(not(millrace_loom))]
pub(crate) use std::sync::atomic::{AtomicBool, AtomicUsize};

#[cfg(not(millrace_loom))]
pub(crate) type Guard<'a, T> = spin::mutex::SpinMutexGuard<'a, T>;
#[cfg(millrace_loom)]
pub(crate) type Guard<'a, T> = loom::sync::MutexGuard<'a, T>;

/// A lock for short bookkeeping, never held across a user's callback.
///
/// It is released by a plain store, so it costs one atomic operation where `std`'s mutex costs
/// two, and those operations are most of the price of a write. In exchange nobody wakes a waiter:
/// it spins, then yields, then sleeps between attempts.
pub(crate) struct Lock<T> {
    #[cfg(not(millrace_loom))]
    mutex: spin::mutex::SpinMutex<T>,
    #[cfg(millrace_loom)]
    mutex: loom::sync::Mutex<T>,
}

#[cfg(not(millrace_loom))]
impl<T> Lock<T> {
    pub(crate) const fn new(value: T) -> Self {
        let mutex = spin::mutex::SpinMutex::new(value);
        Self { mutex }
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        match self.mutex.try_lock() {
            Some(guard) => guard,
            None => self.lock_contended(),
        }
    }

    #[cold]
    fn lock_contended(&self) -> Guard<'_, T> {
        let mut backoff = Backoff::default();
        loop {
            backoff.pause();
            if !self.mutex.is_locked()
                && let Some(guard) = self.mutex.try_lock()
            {
                return guard;
            }
        }
    }
}

#[cfg(millrace_loom)]
impl<T> Lock<T> {
    pub(crate) fn new(value: T) -> Self {
        let mutex = loom::sync::Mutex::new(value);
        Self { mutex }
    }

    pub(crate) fn lock(&self) -> Guard<'_, T> {
        self.mutex.lock().expect("a model panicked")
    }
}

impl<T: Default> Default for Lock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Ever longer pauses between attempts.
#[derive(Default)]
pub(crate) struct Backoff {
    attempts: u32,
}

impl Backoff {
    const SPINS: u32 = 6;
    const YIELDS: u32 = Self::SPINS + 16;

    /// Whether the wait has outlasted any short critical section.
    pub(crate) fn is_long(&self) -> bool {
        self.attempts > Self::YIELDS + 2
    }

    #[cfg(not(millrace_loom))]
    pub(crate) fn pause(&mut self) {
        match self.attempts {
            spin @ ..Self::SPINS => (0..2 << spin).for_each(|_| std::hint::spin_loop()),
            Self::SPINS..Self::YIELDS => std::thread::yield_now(),
            long => {
                let micros = 10 * u64::from(long - Self::YIELDS + 1).min(50);
                std::thread::sleep(std::time::Duration::from_micros(micros));
            }
        }
        self.attempts = self.attempts.saturating_add(1);
    }

    #[cfg(millrace_loom)]
    pub(crate) fn pause(&mut self) {
        loom::thread::yield_now();
    }
}

/// Declares a thread-local that loom can model.
macro_rules! per_thread {
    (static $name:ident: $kind:ty = $value:expr;) => {
        #[cfg(not(millrace_loom))]
        std::thread_local!(static $name: $kind = const { $value });
        #[cfg(millrace_loom)]
        loom::thread_local!(static $name: $kind = $value);
    };
}
pub(crate) use per_thread;
