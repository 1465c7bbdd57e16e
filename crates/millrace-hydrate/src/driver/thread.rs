//! Drives the writer on a thread of its own, by the real clock.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::runtime::{Handle, RuntimeFlavor};

use super::deadlines::Deadlines;
use super::{Driver, Reads, Running, SharedBackend, Waiting};
use crate::error::{Result, StorageError, StorageErrorKind, log_loss};
use crate::writer::Writer;
use crate::writer::machine::{Machine, Step};
use crate::writer::reply::{Signal, timed_out};
use crate::{Backend, StorageOptions, lock};

/// Attempts at the last commit. With the pauses between them they take under half a second.
const LAST_ATTEMPTS: usize = 5;
/// The app's states are dropped on this thread too, and some recurse.
const STACK_BYTES: usize = 16 << 20;

struct Thread {
    reads: Reads,
    stopped: Arc<Signal>,
    deadlines: Deadlines,
}

pub(crate) fn start(
    backend: impl Backend,
    reads: Reads,
    options: StorageOptions,
) -> Result<Running> {
    let (bell, stopped) = (Arc::<Bell>::default(), Arc::<Signal>::default());
    let ringer = bell.clone();
    let writer = Writer::new(options, move || ringer.ring());
    let backend = SharedBackend::new(backend);
    let machine = Machine::new(writer.clone(), LAST_ATTEMPTS);
    let (served, signal) = (backend.clone(), stopped.clone());
    let thread = std::thread::Builder::new().name("millrace-writer".to_owned());
    let spawned = thread.stack_size(STACK_BYTES).spawn(move || {
        drive(machine, &served, &bell);
        signal.set();
    });
    spawned.map_err(|error| {
        let cause = format!("cannot start the writer's thread: {error}");
        StorageError::new(StorageErrorKind::Backend, cause)
    })?;
    let driver = Box::new(Thread {
        reads,
        stopped,
        deadlines: Deadlines::default(),
    });
    Ok(Running {
        writer,
        backend,
        driver,
    })
}

fn drive(mut machine: Machine, backend: &SharedBackend, bell: &Bell) {
    let start = Instant::now();
    loop {
        match machine.step(start.elapsed()) {
            Step::Call(request) => {
                let outcome = backend.serve(request);
                machine.answer(outcome);
            }
            Step::Wait(due) => {
                bell.wait(due.unwrap_or(Duration::MAX).saturating_sub(start.elapsed()))
            }
            Step::Stop => return backend.close(),
        }
    }
}

impl Driver for Thread {
    fn reads(&self) -> Reads {
        self.reads
    }

    fn block_on(&self, signal: &Signal, timeout: Duration) {
        signal.block(timeout);
    }

    fn wait_for<'a>(&'a self, signal: &'a Arc<Signal>, timeout: Duration) -> Waiting<'a> {
        Box::pin(async move {
            let _deadline = self.deadlines.set_after(timeout, signal);
            // A paused clock stands still for a blocking task, but would race past a plain thread.
            if let Some(runtime) = paused_runtime() {
                let signal = signal.clone();
                runtime.spawn_blocking(move || signal.block(timeout));
            }
            signal.wait().await;
        })
    }

    fn block_until_stopped(&self, timeout: Duration) {
        self.stopped.block(timeout);
        if !self.stopped.is_set() {
            let error = timed_out(timeout);
            log_loss(format_args!(
                "the storage was dropped before its last changes were stored: {error}"
            ));
        }
    }
}

/// The current runtime, if its clock is paused. tokio does not say, so this sees if it moves.
fn paused_runtime() -> Option<Handle> {
    let runtime = Handle::try_current().ok();
    let runtime = runtime.filter(|it| it.runtime_flavor() == RuntimeFlavor::CurrentThread)?;
    let (before, tick) = (tokio::time::Instant::now(), Instant::now());
    while Instant::now() == tick {
        std::hint::spin_loop();
    }
    (tokio::time::Instant::now() == before).then_some(runtime)
}

/// Wakes the thread. Unlike parking, it cannot be used up by the app's code on that thread.
#[derive(Default)]
struct Bell {
    has_rung: Mutex<bool>,
    rang: Condvar,
}

impl Bell {
    fn ring(&self) {
        if !std::mem::replace(&mut *lock(&self.has_rung), true) {
            self.rang.notify_one();
        }
    }

    fn wait(&self, timeout: Duration) {
        let waited = (self.rang).wait_timeout_while(lock(&self.has_rung), timeout, |rung| !*rung);
        *waited.unwrap_or_else(PoisonError::into_inner).0 = false;
    }
}
