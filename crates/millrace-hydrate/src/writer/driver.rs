//! When rounds run: on a thread by the real clock, or in a task by tokio's.

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::commit::{Leftover, some_of};
use super::ledger::Ledger;
use super::reply::Reply;
use super::{Mode, Writer};
use crate::backend::Backend;
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain, log_loss};
use crate::{StorageOptions, lock};

const FIRST_RETRY: Duration = Duration::from_millis(25);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);
/// Attempts at the last commit. With the pauses between them they take under half a second.
const LAST_ATTEMPTS: usize = 5;
/// The app's states are dropped on this thread too, and some recurse.
const STACK_BYTES: usize = 16 << 20;

/// Keeps the writer running. The `Storage` handles and every hydrated source share one; dropping it
/// stores what is pending and closes the back end.
pub(crate) struct Owner {
    writer: Arc<Writer>,
    stopped: Arc<Reply<()>>,
}

impl Owner {
    pub(crate) fn start(
        backend: impl Backend,
        mode: Mode,
        options: StorageOptions,
    ) -> Result<Arc<Self>> {
        let (writer, stopped) = (Writer::new(Box::new(backend), mode, options), Reply::new());
        let (driven, signal) = (writer.clone(), stopped.clone());
        if let Mode::Simulated(_) = writer.mode {
            let runtime = tokio::runtime::Handle::try_current().map_err(|_| {
                let cause = "a simulated storage needs a tokio runtime: open it in an async test";
                StorageError::new(Kind::Misuse, cause)
            })?;
            runtime.spawn(drive_task(driven));
        } else {
            let thread = std::thread::Builder::new().name("millrace-writer".to_owned());
            let spawned = thread.stack_size(STACK_BYTES).spawn(move || {
                drive_thread(&driven);
                signal.settle(Some(Ok(())));
            });
            spawned.map_err(|error| {
                StorageError::new(
                    Kind::Backend,
                    format!("cannot start the writer's thread: {error}"),
                )
            })?;
        }
        Ok(Arc::new(Self { writer, stopped }))
    }

    pub(crate) fn writer(&self) -> &Arc<Writer> {
        &self.writer
    }
}

impl Deref for Owner {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.writer
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.ledger().is_closing = true;
        self.wake();
        if self.is_in_round() {
            return;
        }
        if let Mode::Simulated(_) = self.mode {
            self.shut_down(1);
        } else if let Err(error) = self.stopped.wait(self.options.timeout) {
            log_loss(format_args!(
                "the storage was dropped before its last changes were stored: {error}"
            ));
        }
    }
}

impl Writer {
    fn shut_down(&self, attempts: usize) {
        let mut retry = Retry::default();
        for attempt in 1..=attempts {
            if lock(&self.disk).is_closed() || self.ledger().is_settled() {
                break;
            }
            match retry.after(self.finish(self.prepare())) {
                Some(pause) if attempt < attempts => std::thread::sleep(pause),
                Some(_) => {
                    let losses = self.ledger().losses();
                    log_loss(format_args!("the storage was dropped, and lost {losses}"));
                }
                None => {}
            }
        }
        lock(&self.disk).close();
    }
}

impl Ledger {
    /// What is not stored, and why.
    fn losses(&self) -> String {
        let changes = match self.pending.is_empty() {
            true => "its last changes".to_owned(),
            false => format!("the last changes to {}", some_of(self.pending.iter())),
        };
        match &self.failure {
            Some(failure) => format!("{changes}: {failure}"),
            None => changes,
        }
    }
}

#[derive(Default)]
struct Retry {
    last_pause: Duration,
}

impl Retry {
    /// How soon the next round is needed, whether or not anything else changes.
    fn after(&mut self, leftover: Leftover) -> Option<Duration> {
        self.last_pause = match leftover {
            Leftover::Failed => (self.last_pause * 2).clamp(FIRST_RETRY, SLOWEST_RETRY),
            _ => Duration::ZERO,
        };
        (leftover != Leftover::Nothing).then_some(self.last_pause.max(FIRST_RETRY))
    }
}

fn drive_thread(writer: &Writer) {
    let delay = writer.options.write_delay;
    let mut retry = Retry::default();
    let mut due: Option<Instant> = None;
    loop {
        let mut ledger = writer.ledger();
        let timeout = due.map_or(Duration::MAX, |due| {
            due.saturating_duration_since(Instant::now())
        });
        ledger.wait_while(&writer.wake_thread, timeout, |ledger| {
            !is_urgent(ledger) && ledger.jobs.is_empty() && (due.is_some() || !ledger.has_fresh())
        });
        if ledger.is_closing {
            break;
        }
        let now = Instant::now();
        due = due.or(ledger.has_fresh().then(|| now + delay));
        let (hurry, jobs) = (ledger.hurry, std::mem::take(&mut ledger.jobs));
        drop(ledger);

        for job in jobs {
            let _ = contain(|| writer.take_turn(job));
        }
        if hurry || due.is_some_and(|due| due <= now) {
            let pause = retry.after(writer.finish(writer.prepare()));
            // Changes made during the round have been waiting since it began.
            let next = writer.ledger().has_fresh().then(|| now + delay);
            due = pause.map(|pause| Instant::now() + pause).or(next);
        }
    }
    writer.ledger().jobs.clear();
    writer.shut_down(LAST_ATTEMPTS);
}

async fn drive_task(writer: Arc<Writer>) {
    use tokio::time::{Instant, timeout_at};

    let Mode::Simulated(memory) = &writer.mode else {
        return;
    };
    let delay = writer.options.write_delay;
    let mut retry = Retry::default();
    let mut due: Option<Instant> = None;
    loop {
        let now = Instant::now();
        let (is_closing, hurry, has_fresh) = {
            let ledger = writer.ledger();
            (ledger.is_closing, ledger.hurry, ledger.has_fresh())
        };
        due = due.or(has_fresh.then(|| now + delay));
        match due {
            _ if is_closing => return writer.shut_down(1),
            Some(due) if !hurry && due > now => {
                let _ = timeout_at(due, writer.wake_task.notified()).await;
            }
            None if !hurry => writer.wake_task.notified().await,
            _ => {
                let round = writer.prepare();
                if !writer.ledger().is_settled() {
                    pause(memory.commit_delay()).await;
                }
                let pause = retry.after(writer.finish(round));
                let next = writer.ledger().has_fresh().then(|| now + delay);
                due = pause.map(|pause| Instant::now() + pause).or(next);
            }
        }
    }
}

fn is_urgent(ledger: &Ledger) -> bool {
    ledger.is_closing || ledger.hurry
}

/// Unlike a sleep of zero, takes no tick of the clock.
pub(super) async fn pause(duration: Duration) {
    if !duration.is_zero() {
        tokio::time::sleep(duration).await;
    }
}
