//! Waiting for the writer: flushes, and work that needs the back end.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::disk::Disk;
use super::ledger::Flush;
use super::reply::{Reply, timed_out};
use super::{Mode, Writer};
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::lock;

/// Whether a flush's result reaches the app.
#[derive(Clone, Copy, PartialEq)]
enum Audience {
    App,
    Nobody,
}

/// Work that needs the back end to itself.
pub(crate) trait Job<T>: FnOnce(&Writer, &mut Disk) -> Result<T> + Send + 'static {}

impl<T, F: FnOnce(&Writer, &mut Disk) -> Result<T> + Send + 'static> Job<T> for F {}

impl Writer {
    pub(crate) fn flush_blocking(&self) -> Result<()> {
        self.flush_for(Audience::App)
    }

    pub(crate) async fn flush(&self) -> Result<()> {
        self.flush_async_for(Audience::App).await
    }

    /// Flushes if it can. What fails stays in the ledger, for the app's next flush.
    pub(crate) fn settle_blocking(&self) {
        let _ = self.flush_for(Audience::Nobody);
    }

    pub(crate) async fn settle(&self) {
        let _ = self.flush_async_for(Audience::Nobody).await;
    }

    fn flush_for(&self, audience: Audience) -> Result<()> {
        let timeout = self.options.timeout;
        let Some(reply) = self.request_flush(audience)? else {
            return Ok(());
        };
        if let Mode::Simulated(_) = self.mode {
            // The task may be waiting for this very thread.
            let start = Instant::now();
            while !reply.is_settled() && start.elapsed() <= timeout {
                self.finish(self.prepare());
            }
            return reply.wait(Duration::ZERO);
        }
        reply.wait(timeout)
    }

    async fn flush_async_for(&self, audience: Audience) -> Result<()> {
        let timeout = self.options.timeout;
        let Some(reply) = self.request_flush(audience)? else {
            return Ok(());
        };
        match self.mode {
            Mode::Simulated(_) => (tokio::time::timeout(timeout, reply.answer()).await)
                .unwrap_or_else(|_| Err(timed_out(timeout))),
            _ => reply.wait_async(timeout).await,
        }
    }

    /// `None` if there is nothing to wait for.
    fn request_flush(&self, audience: Audience) -> Result<Option<Arc<Reply<()>>>> {
        let misuse = |cause: &str| Err(StorageError::new(StorageErrorKind::Misuse, cause));
        if self.is_in_own_batch() {
            return misuse("a flush inside a batch would store half of it: flush after the batch");
        }
        if self.is_in_round() {
            return misuse(
                "a flush from an observer or serialiser that the storage's writer is running \
                 would wait for itself: flush from another thread or task",
            );
        }
        let mut ledger = self.ledger();
        if ledger.is_settled() && !ledger.is_answering && ledger.untold.is_none() {
            return Ok(None);
        }
        let reply = Reply::new();
        ledger.last_ticket += 1;
        let flush = Flush {
            ticket: ledger.last_ticket,
            reply: reply.clone(),
            is_heard: audience == Audience::App,
        };
        ledger.flushes.push(flush);
        ledger.hurry = true;
        self.wake();
        Ok(Some(reply))
    }

    pub(crate) fn run<T: Send + 'static>(self: &Arc<Self>, job: impl Job<T>) -> Result<T> {
        let timeout = self.options.timeout;
        match &self.mode {
            Mode::Remote if !self.is_in_round() => self.submit(job).wait(timeout),
            Mode::Simulated(memory) if memory.read_delay() > timeout => Err(timed_out(timeout)),
            _ => job(self, &mut lock(&self.disk)),
        }
    }

    pub(crate) async fn run_async<T: Send + 'static>(
        self: &Arc<Self>,
        job: impl Job<T>,
    ) -> Result<T> {
        let timeout = self.options.timeout;
        let Mode::Simulated(memory) = &self.mode else {
            return self.submit(job).wait_async(timeout).await;
        };
        super::driver::pause(memory.read_delay().min(timeout)).await;
        self.run(job)
    }

    fn submit<T: Send + 'static>(self: &Arc<Self>, job: impl Job<T>) -> Arc<Reply<T>> {
        let reply = Reply::new();
        let (writer, answer) = (self.clone(), reply.clone());
        self.ledger().jobs.push_back(Box::new(move || {
            // A caller that has been told of a timeout takes it that nothing was changed.
            if !answer.is_settled() {
                let result = job(&writer, &mut lock(&writer.disk));
                answer.settle(Some(result));
            }
        }));
        self.wake();
        reply
    }
}
