//! A running writer, as the rest of the crate calls it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use millrace_core::extend::in_batch;

use crate::driver::{Driver, Reads, Running, SharedBackend};
use crate::error::Result;
use crate::format::Codec;
use crate::writer::Writer;
use crate::writer::disk::{Disk, Job};
use crate::writer::entry::Original;
use crate::writer::reply::{Expectation, timed_out};
use crate::{Key, Record};

/// Keeps the writer running. The `Storage` handles and every hydrated source share one; dropping it
/// stores what is pending and closes the back end.
pub(crate) struct Owner {
    writer: Arc<Writer>,
    backend: SharedBackend,
    driver: Box<dyn Driver>,
    /// How many edits are queued or running. A read must not come between one's check that a key is
    /// idle and its commit, so it queues behind them.
    edits: AtomicUsize,
}

impl Owner {
    pub(crate) fn new(running: Running) -> Arc<Self> {
        Arc::new(Self {
            writer: running.writer,
            backend: running.backend,
            driver: running.driver,
            edits: AtomicUsize::new(0),
        })
    }

    pub(crate) fn writer(&self) -> &Arc<Writer> {
        &self.writer
    }

    pub(crate) fn codec(&self) -> &Codec {
        &self.writer.options.codec
    }

    /// Call before each change inside a batch.
    pub(crate) fn join_batch(self: &Arc<Self>, key: &Key) {
        self.writer.join_batch(key, self.clone());
    }

    pub(crate) fn put(
        self: &Arc<Self>,
        key: &Key,
        record: Record,
        original: Original,
    ) -> Result<()> {
        if in_batch() {
            self.join_batch(key);
        }
        self.writer.put(key, record, original)
    }

    pub(crate) fn remove(self: &Arc<Self>, key: &Key) {
        if in_batch() {
            self.join_batch(key);
        }
        self.writer.remove(key);
    }

    pub(crate) fn clear(self: &Arc<Self>) {
        if in_batch() {
            self.writer.hold_wipe_for_batch(self.clone());
        }
        self.writer.clear();
    }

    pub(crate) fn flush_blocking(&self) -> Result<()> {
        (self.writer.request_flush(true)?).map_or(Ok(()), |it| self.block_on(it, self.timeout()))
    }

    pub(crate) async fn flush(&self) -> Result<()> {
        match self.writer.request_flush(true)? {
            Some(flushed) => self.wait_for(flushed).await,
            None => Ok(()),
        }
    }

    /// Flushes if it can. What fails stays in the ledger, for the app's next flush.
    pub(crate) fn settle_blocking(&self) {
        if let Ok(Some(flushed)) = self.writer.request_flush(false) {
            let _ = self.block_on(flushed, self.timeout());
        }
    }

    pub(crate) async fn settle(&self) {
        if let Ok(Some(flushed)) = self.writer.request_flush(false) {
            let _ = self.wait_for(flushed).await;
        }
    }

    /// Runs a job that commits nothing.
    pub(crate) fn read<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        match self.driver.reads() {
            Reads::Simulated(delay) if delay > self.timeout() => Err(timed_out(self.timeout())),
            Reads::InPlace | Reads::Simulated(_) if self.edits.load(SeqCst) == 0 => {
                self.run_in_place(job)
            }
            _ => self.queue(job),
        }
    }

    pub(crate) async fn read_async<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        let Reads::Simulated(delay) = self.driver.reads() else {
            return self.wait_for(self.writer.submit(job)).await;
        };
        // A sleep of zero would take a tick of the clock.
        if !delay.is_zero() {
            tokio::time::sleep(delay.min(self.timeout())).await;
        }
        self.read(job)
    }

    /// Runs a job that commits, between two rounds.
    pub(crate) fn edit<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        let _editing = Counted::new(&self.edits);
        self.queue(job)
    }

    pub(crate) async fn edit_async<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        // Its key is claimed, so it need not be counted.
        self.wait_for(self.writer.submit(job)).await
    }

    fn queue<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        if self.writer.is_in_step() {
            return self.run_in_place(job);
        }
        let timeout = match self.driver.reads() {
            Reads::InPlace => Duration::MAX,
            _ => self.timeout(),
        };
        self.block_on(self.writer.submit(job), timeout)
    }

    fn run_in_place<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        (self.backend).run(Disk::task(&self.writer, |disk| job.start(disk)))
    }

    fn block_on<T>(&self, expectation: Expectation<T>, timeout: Duration) -> Result<T> {
        self.driver.block_on(expectation.signal(), timeout);
        expectation.take(timeout)
    }

    async fn wait_for<T>(&self, expectation: Expectation<T>) -> Result<T> {
        (self.driver.wait_for(expectation.signal(), self.timeout())).await;
        expectation.take(self.timeout())
    }

    fn timeout(&self) -> Duration {
        self.writer.options.timeout
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.writer.close();
        if !self.writer.is_in_step() {
            self.driver.block_until_stopped(self.timeout());
        }
    }
}

struct Counted<'a>(&'a AtomicUsize);

impl<'a> Counted<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, SeqCst);
        Self(count)
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
