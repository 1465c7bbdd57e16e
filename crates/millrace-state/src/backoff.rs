//! Trying again after a failure, with longer and longer waits.

use std::any::Any;
use std::error::Error;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use millrace_core::{BoxError, Failure};

/// How often to try again after a failure, and how long to wait first.
///
/// Give it to [`Query::retrying`](crate::Query::retrying), or use it in any handler:
///
/// ```
/// # use millrace_state::Backoff;
/// # use std::time::Duration;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
/// let mut answers = [Err("busy"), Err("busy"), Ok(42)].into_iter();
/// let backoff = Backoff::new(Duration::from_millis(200)); // waits 200 ms, then 400 ms
/// let answer = backoff.retry(|| std::future::ready(answers.next().unwrap())).await;
/// assert_eq!(answer, Ok(42));
/// # }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Backoff {
    first_wait: Duration,
    max_wait: Option<Duration>,
    retries: u32,
    has_jitter: bool,
    hopeless: Vec<IsHopeless>,
}

type IsHopeless = Arc<dyn Fn(&dyn Any) -> bool + Send + Sync>;

const MAX_WAIT: Duration = Duration::from_secs(30);

impl Backoff {
    /// Tries again 3 times. It waits `first_wait`, and then twice as long each time, up to 30
    /// seconds or `first_wait` if that is more.
    pub fn new(first_wait: Duration) -> Self {
        Self {
            first_wait,
            max_wait: None,
            retries: 3,
            has_jitter: false,
            hopeless: Vec::new(),
        }
    }

    /// Sets how many times to try again, after the first attempt.
    pub fn retries(mut self, retries: u32) -> Self {
        self.retries = retries;
        self
    }

    /// Sets the longest wait.
    pub fn max_wait(mut self, max_wait: Duration) -> Self {
        self.max_wait = Some(max_wait);
        self
    }

    /// Shortens each wait at random by up to half, so that clients that failed together do not
    /// come back together. Leave it out of tests that check times.
    pub fn jitter(mut self) -> Self {
        self.has_jitter = true;
        self
    }

    /// Gives up at once on an `E` of which `is_hopeless` is true: a "not found", say. It may be
    /// boxed, or in the [`Failure`] that another query gave.
    pub fn give_up_on<E: Error + 'static>(
        mut self,
        is_hopeless: impl Fn(&E) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.hopeless.push(Arc::new(move |error| {
            as_error(error).is_some_and(&is_hopeless)
        }));
        self
    }

    /// Awaits `attempt` until it succeeds or the retries are used up.
    ///
    /// # Errors
    ///
    /// The last attempt's error.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future drops the attempt or the wait that is under way.
    pub async fn retry<T, E: 'static, F>(&self, mut attempt: impl FnMut() -> F) -> Result<T, E>
    where
        F: Future<Output = Result<T, E>>,
    {
        let max_wait = self.max_wait.unwrap_or(MAX_WAIT.max(self.first_wait));
        let mut wait = self.first_wait.min(max_wait);
        for _ in 0..self.retries {
            match attempt().await {
                Err(error) if !self.hopeless.iter().any(|is_hopeless| is_hopeless(&error)) => {}
                result => return result,
            }
            tokio::time::sleep(self.jittered(wait)).await;
            wait = wait.saturating_mul(2).min(max_wait);
        }
        attempt().await
    }

    fn jittered(&self, wait: Duration) -> Duration {
        if !self.has_jitter {
            return wait;
        }
        let thousandths = RandomState::new().hash_one(()) % 500;
        wait - wait / 1000 * thousandths as u32
    }
}

/// The `E` that `error` is or holds: in a box, or in the failure of a query or a ticket.
fn as_error<E: Error + 'static>(error: &dyn Any) -> Option<&E> {
    let boxed = error.downcast_ref::<BoxError>();
    let failure = (error.downcast_ref::<Failure>()).or_else(|| boxed?.downcast_ref());
    (error.downcast_ref())
        .or_else(|| boxed?.downcast_ref())
        .or_else(|| failure?.downcast_ref())
}

impl fmt::Debug for Backoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backoff")
            .field("first_wait", &self.first_wait)
            .field("retries", &self.retries)
            .finish_non_exhaustive()
    }
}
