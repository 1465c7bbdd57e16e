//! Drives the writer in a tokio task, with every delay on tokio's clock.
//!
//! The task may be waiting for the very thread that blocks, so a blocking caller steps the machine
//! itself, and takes no time. The machine's lock keeps the two apart.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio::time::Instant;

use super::{Driver, Reads, Running, SharedBackend, Waiting};
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::writer::Writer;
use crate::writer::machine::{Machine, Step};
use crate::writer::reply::Signal;
use crate::writer::task::Request;
use crate::{MemoryBackend, StorageOptions, lock};

struct Simulation {
    writer: Arc<Writer>,
    backend: SharedBackend,
    memory: MemoryBackend,
    bell: Arc<Notify>,
    start: Instant,
    run: Mutex<Run>,
}

struct Run {
    machine: Machine,
    now: Duration,
    /// When the commit that the machine has asked for takes effect.
    commit_at: Option<Duration>,
}

enum Halt {
    Until(Option<Duration>),
    Stopped,
}

pub(crate) fn start(memory: &MemoryBackend, options: StorageOptions) -> Result<Running> {
    let runtime = Handle::try_current().map_err(|_| {
        let cause = "a simulated storage needs a tokio runtime: open it in an async test";
        StorageError::new(StorageErrorKind::Misuse, cause)
    })?;
    let bell = Arc::new(Notify::new());
    let ringer = bell.clone();
    let writer = Writer::new(options, move || ringer.notify_one());
    let backend = SharedBackend::new(memory.without_delays());
    let simulation = Arc::new(Simulation {
        writer: writer.clone(),
        backend: backend.clone(),
        memory: memory.clone(),
        bell,
        start: Instant::now(),
        run: Mutex::new(Run {
            machine: Machine::new(writer.clone(), 1),
            now: Duration::ZERO,
            commit_at: None,
        }),
    });
    runtime.spawn(drive(simulation.clone()));
    Ok(Running {
        writer,
        backend,
        driver: Box::new(simulation),
    })
}

async fn drive(simulation: Arc<Simulation>) {
    while let Halt::Until(due) = simulation.advance(simulation.memory.commit_delay()) {
        let woken = simulation.bell.notified();
        match due.and_then(|due| simulation.start.checked_add(due)) {
            Some(due) => _ = tokio::time::timeout_at(due, woken).await,
            None => woken.await,
        }
    }
}

impl Simulation {
    /// Does all that is due, if each commit takes `commit_delay`.
    fn advance(&self, commit_delay: Duration) -> Halt {
        let run = &mut *lock(&self.run);
        // Outside the runtime, tokio would give the real time.
        if Handle::try_current().is_ok() {
            run.now = self.start.elapsed();
        }
        loop {
            let request = match run.machine.step(run.now) {
                Step::Call(request) => request,
                Step::Wait(due) => return Halt::Until(due),
                Step::Stop => {
                    self.backend.close();
                    return Halt::Stopped;
                }
            };
            if matches!(request, Request::Commit(_)) && !commit_delay.is_zero() {
                let due = *(run.commit_at).get_or_insert(run.now.saturating_add(commit_delay));
                if due > run.now {
                    return Halt::Until(Some(due));
                }
            }
            let outcome = self.backend.serve(request);
            run.machine.answer(outcome);
            run.commit_at = None;
        }
    }
}

impl Driver for Arc<Simulation> {
    fn reads(&self) -> Reads {
        Reads::Simulated(self.memory.read_delay())
    }

    fn block_on(&self, signal: &Signal, timeout: Duration) {
        let began = std::time::Instant::now();
        self.advance(Duration::ZERO);
        // Only another thread's open batch keeps a flush waiting.
        while !signal.is_set() && began.elapsed() <= timeout {
            self.writer.hurry();
            self.advance(Duration::ZERO);
        }
        self.bell.notify_one();
    }

    fn wait_for<'a>(&'a self, signal: &'a Arc<Signal>, timeout: Duration) -> Waiting<'a> {
        Box::pin(async move { _ = tokio::time::timeout(timeout, signal.wait()).await })
    }

    fn block_until_stopped(&self, _: Duration) {
        self.advance(Duration::ZERO);
    }
}
