//! One line of a fake's script.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use crate::time::ms;

/// The explorer makes even an instant reply take up to this long.
const LEAST_SPREAD: Duration = ms(10);

pub(crate) type Answer<A, R> = Arc<dyn Fn(&A) -> R + Send + Sync>;

/// What a [`Fake`](crate::Fake) does with a call of arguments `A`: give an `R`, or hang.
#[must_use]
pub struct Reply<A, R> {
    pub(crate) answer: Option<Answer<A, R>>,
    pub(crate) delay: Duration,
    bounds: Option<RangeInclusive<Duration>>,
}

impl<A, R> Reply<A, R> {
    /// Answers with `value`.
    pub fn value(value: R) -> Self
    where
        R: Clone + Send + Sync + 'static,
    {
        Self::with(move |_| value.clone())
    }

    /// Answers with what `answer` makes of the arguments.
    ///
    /// It is called when the delay is over, and so never for a call that was cancelled.
    pub fn with(answer: impl Fn(&A) -> R + Send + Sync + 'static) -> Self {
        Self {
            answer: Some(Arc::new(answer)),
            ..Self::hang()
        }
    }

    /// Never answers.
    pub fn hang() -> Self {
        Self {
            answer: None,
            delay: Duration::ZERO,
            bounds: None,
        }
    }

    /// Answers `delay` after the call, rather than at once.
    ///
    /// The [`Explorer`](crate::Explorer) also tries delays from none to three times this, or to
    /// 10 ms if that is more.
    pub fn after(mut self, delay: Duration) -> Self {
        self.delay = delay;
        self
    }

    /// Sets the delays that the [`Explorer`](crate::Explorer) tries besides the usual one.
    ///
    /// # Panics
    ///
    /// If the range is empty.
    #[track_caller]
    pub fn varying(mut self, delays: RangeInclusive<Duration>) -> Self {
        assert!(
            !delays.is_empty(),
            "the range of delays {delays:?} is empty: put the shorter first"
        );
        self.bounds = Some(delays);
        self
    }

    pub(crate) fn delays(&self) -> RangeInclusive<Duration> {
        let longest = self.delay.saturating_mul(3).max(LEAST_SPREAD);
        self.bounds.clone().unwrap_or(Duration::ZERO..=longest)
    }
}

impl<A, T, E> Reply<A, Result<T, E>> {
    /// Succeeds with `value`.
    pub fn ok(value: T) -> Self
    where
        T: Clone + Send + Sync + 'static,
    {
        Self::with(move |_| Ok(value.clone()))
    }

    /// Fails with `error`, made into an `E`: a `&str` will do for a boxed error or a `String`.
    pub fn err(error: impl Into<E> + Clone + Send + Sync + 'static) -> Self {
        Self::with(move |_| Err(error.clone().into()))
    }
}

impl<A, R> Clone for Reply<A, R> {
    fn clone(&self) -> Self {
        Self {
            answer: self.answer.clone(),
            delay: self.delay,
            bounds: self.bounds.clone(),
        }
    }
}

impl<A, R> fmt::Debug for Reply<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.answer {
            Some(_) => write!(f, "Reply(after {:?})", self.delay),
            None => f.write_str("Reply(never)"),
        }
    }
}
