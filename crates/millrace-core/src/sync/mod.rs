//! How threads exclude and wait for each other. The loom models swap in loom's parts.
//!
//! A [`Lock`] covers a few steps of our own bookkeeping. A [`Claim`] covers user code, and so knows
//! its owner. A thread that waits for either spins for microseconds, and then sleeps.

pub(crate) mod claim;
#[cfg(not(millrace_loom))]
mod lock;
mod relief;

#[cfg(not(millrace_loom))]
pub(crate) use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};
#[cfg(not(millrace_loom))]
pub(crate) use std::thread::{Thread, current as this_thread, park_timeout as sleep_at_most};

pub(crate) use claim::Claim;
pub use claim::Claimed;
#[cfg(not(millrace_loom))]
pub(crate) use lock::{Guard, Lock};
#[cfg(millrace_loom)]
pub(crate) use modelled::*;
pub(crate) use relief::Relief;

/// Declares a thread-local that loom can model.
macro_rules! per_thread {
    ($(#[$doc:meta])* static $name:ident: $kind:ty = $value:expr;) => {
        #[cfg(not(millrace_loom))]
        std::thread_local!($(#[$doc])* static $name: $kind = const { $value });
        #[cfg(millrace_loom)]
        loom::thread_local!(static $name: $kind = $value);
    };
}
pub(crate) use per_thread;

/// Declares a static that loom can model.
macro_rules! per_process {
    ($(#[$doc:meta])* static $name:ident: $kind:ty = $value:expr;) => {
        #[cfg(not(millrace_loom))]
        $(#[$doc])*
        static $name: $kind = $value;
        #[cfg(millrace_loom)]
        loom::lazy_static! { static ref $name: $kind = $value; }
    };
}
pub(crate) use per_process;

/// Identifies a thread. None has the greatest.
pub(crate) type ThreadToken = u32;
pub(crate) const NOBODY: ThreadToken = 0;

per_thread! {
    static TOKEN: std::cell::Cell<ThreadToken> = std::cell::Cell::new(NOBODY);
}

#[inline]
pub(crate) fn thread_token() -> ThreadToken {
    #[cold]
    fn assign() -> ThreadToken {
        use std::sync::atomic::{AtomicU32, Ordering};
        static THREADS: AtomicU32 = AtomicU32::new(0);
        let token = THREADS.fetch_add(1, Ordering::Relaxed) % (u32::MAX - 1) + 1;
        TOKEN.with(|mine| mine.set(token));
        token
    }
    match TOKEN.with(std::cell::Cell::get) {
        NOBODY => assign(),
        token => token,
    }
}

/// A limit on a wait. A loom model never reaches it, as it must not depend on the machine's speed.
pub(crate) const fn time_limit(millis: u64) -> std::time::Duration {
    std::time::Duration::from_millis(if cfg!(millrace_loom) { 1 << 30 } else { millis })
}

/// Says whether the system has started the thread.
pub(crate) fn start_thread(name: &str, run: impl FnOnce() + Send + 'static) -> bool {
    #[cfg(millrace_loom)]
    use loom::thread::Builder;
    #[cfg(not(millrace_loom))]
    use std::thread::Builder;
    Builder::new().name(name.to_owned()).spawn(run).is_ok()
}

/// The pauses of a short spin, each twice the last: some microseconds in all.
///
/// Even the first is long enough for the other thread to make dozens of writes. Two threads that
/// take turns at each one spend most of their time moving cache lines.
pub(crate) fn spin() -> impl Iterator<Item = ()> {
    const PAUSES: u32 = if cfg!(millrace_loom) { 0 } else { 3 };
    (0..PAUSES).map(|pause| (0..128 << pause).for_each(|_| std::hint::spin_loop()))
}

impl<T: Default> Default for Lock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

#[cfg(millrace_loom)]
mod modelled {
    pub(crate) use loom::sync::MutexGuard as Guard;
    pub(crate) use loom::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};
    pub(crate) use loom::thread::{Thread, current as this_thread};

    pub(crate) struct Lock<T>(loom::sync::Mutex<T>);

    impl<T> Lock<T> {
        pub(crate) fn new(value: T) -> Self {
            Self(loom::sync::Mutex::new(value))
        }

        pub(crate) fn lock(&self) -> Guard<'_, T> {
            self.0.lock().expect("a model panicked")
        }
    }

    /// With no time limit, a lost wake-up is a deadlock that loom reports.
    pub(crate) fn sleep_at_most(_: std::time::Duration) {
        loom::thread::park();
    }
}
