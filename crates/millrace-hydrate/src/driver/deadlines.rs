//! Ends awaited calls that take too long, whatever their executor, with one thread for them all.
//!
//! A storage has one timeout, so deadlines come in order, and a new one never has to wake the
//! thread. The thread starts with the first deadline, and ends when it wakes to find none.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::lock;
use crate::writer::reply::Signal;

#[derive(Default)]
pub(super) struct Deadlines(Arc<Shared>);

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    dropped: Condvar,
}

#[derive(Default)]
struct Queue {
    waiting: BTreeMap<u64, (Instant, Arc<Signal>)>,
    last_number: u64,
    has_thread: bool,
}

/// Dropping it takes the deadline back.
pub(super) struct Deadline<'a>(&'a Shared, u64);

impl Deadlines {
    pub(super) fn set_after(&self, timeout: Duration, signal: &Arc<Signal>) -> Deadline<'_> {
        let mut queue = lock(&self.0.queue);
        queue.last_number += 1;
        let number = queue.last_number;
        (queue.waiting).insert(number, (Instant::now() + timeout, signal.clone()));
        if !queue.has_thread {
            let shared = self.0.clone();
            let thread = std::thread::Builder::new().name("millrace-timeouts".to_owned());
            // Without a thread the call has no timeout, and the next one tries again.
            queue.has_thread = thread.spawn(move || shared.keep_time()).is_ok();
        }
        Deadline(&self.0, number)
    }
}

impl Shared {
    fn keep_time(&self) {
        let mut queue = lock(&self.queue);
        while let Some(first) = queue.waiting.first_entry() {
            let left = first.get().0.saturating_duration_since(Instant::now());
            if left.is_zero() {
                let (_, signal) = first.remove();
                drop(queue);
                signal.set();
                queue = lock(&self.queue);
            } else {
                let waited = self.dropped.wait_timeout(queue, left);
                queue = waited.unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        queue.has_thread = false;
    }
}

impl Drop for Deadline<'_> {
    fn drop(&mut self) {
        let _signal = lock(&self.0.queue).waiting.remove(&self.1);
    }
}

impl Drop for Deadlines {
    fn drop(&mut self) {
        self.0.dropped.notify_one();
    }
}
