//! Tokio's paused clock for plain `#[test]`s, shared by flow tests and the widget tester.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::pin;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::runtime::{Builder, EnterGuard, Handle, Runtime};
use tokio::time::Instant;

use crate::sync::Lock;

/// How often, in real time, a run that has not come to rest is looked in on.
const NUDGE_PERIOD: Duration = Duration::from_millis(50);
/// Stands in for "never", and can be added to an instant without overflow.
const LONGEST_RUN: Duration = Duration::from_secs(30 * 365 * 24 * 60 * 60);

/// A single-threaded runtime with a paused clock, entered for as long as a handle to it lives.
///
/// A thread has at most one, so everything in a test agrees on the time. Its tasks run only inside
/// [`run`](Self::run), and time passes only there, in whole milliseconds, from timer to timer.
///
/// ```
/// # use millrace_core::extend::FakeClock;
/// # use std::time::Duration;
/// let clock = FakeClock::of_thread().unwrap();
/// let nap = tokio::spawn(tokio::time::sleep(Duration::from_secs(3600)));
/// clock.advance(Duration::from_secs(3600));
/// assert!(nap.is_finished());
/// ```
#[derive(Clone)]
pub struct FakeClock(Rc<Shared>);

/// Why [`FakeClock::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunEnd {
    /// The caller had seen enough.
    Done,
    /// All the time had passed.
    TimeUp,
    /// Tasks kept each other busy, or a blocking one went on, with no fake time passing.
    Stalled,
}

struct Shared {
    runtime: Entered,
    watch: Arc<Lock<Watch>>,
    threads: Arc<Lock<BlockingThreads>>,
    is_running: Cell<bool>,
    stall_limit: Cell<Duration>,
}

self_cell::self_cell! {
    struct Entered {
        owner: Detaching,
        #[covariant]
        dependent: EnterGuard,
    }
}

/// Does not wait for blocking tasks when dropped: a failed test must not hang on one.
struct Detaching(Option<Runtime>);

/// What a run shares with the scheduler's park hook and with the thread that nudges it.
#[derive(Default)]
struct Watch {
    run: Option<Waker>,
    /// While the clock shows this time, the scheduler may move it on to the next timer.
    seen_at_rest: Option<Instant>,
    has_parked: bool,
    is_nudged: bool,
}

/// Each exits as soon as it has no task, so none is left exactly when no blocking task is.
#[derive(Clone, Copy, Default, PartialEq)]
struct BlockingThreads {
    started: u64,
    stopped: u64,
}

std::thread_local! {
    static CLOCK: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
    static WATCH: Arc<Lock<Watch>> = start_nudging();
}

impl FakeClock {
    /// How long a run may go on, in real time, without coming to rest.
    pub const STALL_LIMIT: Duration = Duration::from_secs(10);

    /// This thread's clock, started if need be; or `None` inside some other runtime.
    pub fn of_thread() -> Option<Self> {
        if let Some(shared) = CLOCK.with_borrow(Weak::upgrade) {
            return Some(Self(shared));
        }
        if Handle::try_current().is_ok() {
            return None;
        }
        let (watch, threads) = (WATCH.with(Arc::clone), Arc::default());
        let runtime = Detaching(Some(build_runtime(&watch, &threads)));
        let shared = Rc::new(Shared {
            runtime: Entered::new(runtime, |runtime| runtime.get().enter()),
            watch,
            threads,
            is_running: Cell::new(false),
            stall_limit: Cell::new(Self::STALL_LIMIT),
        });
        CLOCK.set(Rc::downgrade(&shared));
        Some(Self(shared))
    }

    /// Whether anything else holds this clock, and so may have tasks on it.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Whether the caller is inside [`run`](Self::run), which cannot be nested.
    pub fn is_running(&self) -> bool {
        self.0.is_running.get()
    }

    /// Replaces [`STALL_LIMIT`](Self::STALL_LIMIT).
    pub fn set_stall_limit(&self, limit: Duration) {
        self.0.stall_limit.set(limit);
    }

    /// Lets `time` pass, and runs all that is ready by then. With no time, only the latter.
    ///
    /// # Panics
    ///
    /// If the tasks never come to rest, or if the clock [is running](Self::is_running).
    #[track_caller]
    pub fn advance(&self, time: Duration) {
        assert!(
            self.run(time, |_, _| false) != RunEnd::Stalled,
            "the test's tasks never came to rest. Look for a loop that awaits no timer, or for \
             events that answer each other without end."
        );
    }

    /// Runs tasks and timers for at most `time`, or until `look` returns `true`.
    ///
    /// `look` is told whether all is at rest: no task is ready and no blocking task is running.
    /// That happens once for each instant that the clock stops at. Plain threads are not waited for.
    ///
    /// # Panics
    ///
    /// If the clock [is running](Self::is_running) already.
    #[track_caller]
    pub fn run(
        &self,
        time: Duration,
        mut look: impl FnMut(&mut Context<'_>, bool) -> bool,
    ) -> RunEnd {
        let shared = &*self.0;
        assert!(
            !shared.is_running.replace(true),
            "the fake clock cannot be run from code that it is running: await instead"
        );
        let _running = Running(shared);
        let deadline = Instant::now() + time.min(LONGEST_RUN);
        let mut stop = pin!(tokio::time::sleep_until(deadline));
        let (mut threads_at_park, mut restless_for) = (None, Duration::ZERO);

        let run = poll_fn(|cx| {
            let mut watch = shared.watch.lock();
            let has_parked = std::mem::take(&mut watch.has_parked);
            if std::mem::take(&mut watch.is_nudged) {
                restless_for += NUDGE_PERIOD;
            }
            watch.run = Some(cx.waker().clone());
            drop(watch);

            // The first park fires the timers that a jump of the clock has left due, and a blocking
            // task may end during any. Only a later park proves that they have woken no task.
            let (now, threads) = (Instant::now(), *shared.threads.lock());
            let is_blocking = threads.started != threads.stopped;
            let is_at_rest =
                has_parked && threads_at_park.replace(threads) == Some(threads) && !is_blocking;

            if look(cx, is_at_rest) {
                return Poll::Ready(RunEnd::Done);
            } else if is_at_rest && now >= deadline {
                return Poll::Ready(RunEnd::TimeUp);
            } else if is_at_rest {
                let _ = stop.as_mut().poll(cx);
                shared.watch.lock().seen_at_rest = Some(now);
                restless_for = Duration::ZERO;
            } else if restless_for > shared.stall_limit.get() {
                return Poll::Ready(RunEnd::Stalled);
            } else if has_parked && is_blocking {
                std::thread::sleep(Duration::from_micros(100));
            }
            Poll::Pending
        });
        shared.runtime.borrow_owner().get().block_on(run)
    }
}

impl std::fmt::Debug for FakeClock {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FakeClock").finish_non_exhaustive()
    }
}

fn build_runtime(watch: &Arc<Lock<Watch>>, threads: &Arc<Lock<BlockingThreads>>) -> Runtime {
    let (watch, starting, stopping) = (watch.clone(), threads.clone(), threads.clone());
    Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        // What the test spawns or wakes between runs then goes first, however many tasks ran before.
        .global_queue_interval(1)
        .on_thread_park(move || {
            let now = Instant::now();
            let mut watch = watch.lock();
            if watch.seen_at_rest != Some(now) {
                watch.has_parked = true;
                let run = watch.run.clone();
                drop(watch);
                run.into_iter().for_each(Waker::wake);
            }
        })
        .thread_keep_alive(Duration::ZERO)
        // Unlike `on_thread_start`, this is called before `spawn_blocking` returns.
        .thread_name_fn(move || {
            starting.lock().started += 1;
            "millrace-test-blocking".to_owned()
        })
        .on_thread_stop(move || stopping.lock().stopped += 1)
        .build()
        .expect("a runtime with no threads and no I/O can be built")
}

/// A scheduler that is never out of tasks never parks, so only another thread can wake the run.
fn start_nudging() -> Arc<Lock<Watch>> {
    let watch = Arc::<Lock<Watch>>::default();
    let watched = Arc::downgrade(&watch);
    std::thread::spawn(move || {
        while let Some(watch) = watched.upgrade() {
            let mut watch = watch.lock();
            let run = watch.run.clone();
            watch.is_nudged = run.is_some();
            drop(watch);
            run.into_iter().for_each(Waker::wake);
            std::thread::sleep(NUDGE_PERIOD);
        }
    });
    watch
}

struct Running<'a>(&'a Shared);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.is_running.set(false);
        let _finished = std::mem::take(&mut *self.0.watch.lock());
    }
}

impl Detaching {
    fn get(&self) -> &Runtime {
        self.0.as_ref().expect("it is taken only when dropped")
    }
}

impl Drop for Detaching {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
