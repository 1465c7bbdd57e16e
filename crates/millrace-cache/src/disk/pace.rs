//! How long a caller waits for the disk.
//!
//! The storage's timeout bounds a read, but callers that give up sooner would never get past a
//! stalled disk to their fetch. So once they have waited long enough in vain, the next ones only
//! glance at it. Any answer ends that, and now and then one caller is patient again.

use std::pin::pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::{Either, poll_immediate, select};
use tokio::runtime::Handle;

use crate::clock::Moment;

/// How long callers wait in vain, in all, before the disk counts as slow.
const SLOW: Duration = Duration::from_secs(1);
const LONGEST_GLANCE: Duration = Duration::from_millis(25);
/// A slow disk is waited for again after this long, and this many glances.
const RESPITE: (Duration, u32) = (Duration::from_secs(30), 16);

#[derive(Default)]
pub(crate) struct Pace(Mutex<Option<Silence>>);

/// What has happened since the disk last answered.
struct Silence {
    waited_in_vain: Duration,
    last_given_up: Moment,
    glance: Duration,
    glances: u32,
}

impl Pace {
    /// `None` if the disk is too slow.
    pub(crate) async fn wait_for<T>(
        &self,
        read: impl Future<Output = T>,
        is_answer: impl Fn(&T) -> bool,
    ) -> Option<T> {
        let began = Moment::now();
        let mut caller = Caller(Some(self), began);
        let glance = self.lock().as_mut().and_then(|it| it.glance_at(began));
        let result = match glance {
            Some(limit) => within(limit, read).await,
            None => Some(read.await),
        };
        caller.0 = None;
        self.lock()
            .take_if(|_| result.as_ref().is_some_and(is_answer));
        result
    }

    fn lock(&self) -> MutexGuard<'_, Option<Silence>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Silence {
    fn glance_at(&mut self, now: Moment) -> Option<Duration> {
        let is_due = now.since(self.last_given_up) >= RESPITE.0 && self.glances >= RESPITE.1;
        self.glances = self.glances.saturating_add(1);
        (self.waited_in_vain >= SLOW && !is_due).then_some(self.glance)
    }
}

/// One who began to wait at a moment, and has given up if this is dropped with the pace in it.
struct Caller<'a>(Option<&'a Pace>, Moment);

impl Drop for Caller<'_> {
    fn drop(&mut self) {
        let Some(mut silence) = self.0.map(Pace::lock) else {
            return;
        };
        let now = Moment::now();
        let waited = now.since(self.1);
        // Callers that waited side by side count once.
        let waited_in_vain = silence.as_ref().map_or(waited, |earlier| {
            earlier.waited_in_vain + waited.min(now.since(earlier.last_given_up))
        });
        *silence = Some(Silence {
            waited_in_vain,
            last_given_up: now,
            glance: LONGEST_GLANCE.min(waited / 2),
            glances: 0,
        });
    }
}

async fn within<T>(limit: Duration, read: impl Future<Output = T>) -> Option<T> {
    let mut read = pin!(read);
    if let Some(result) = poll_immediate(&mut read).await {
        return Some(result);
    }
    // In a task of its own, so that a runtime with no timers ends the wait and not the caller.
    let timer = (Handle::try_current().ok()?).spawn(async move { tokio::time::sleep(limit).await });
    match select(read, timer).await {
        Either::Left((result, _)) => Some(result),
        Either::Right(_) => None,
    }
}
