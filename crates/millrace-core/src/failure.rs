//! What went wrong, and how work ended, as observers and tickets see it.

use std::any::Any;
use std::error::Error;
use std::fmt;
use std::sync::Arc;

/// Any error that can cross threads.
pub type BoxError = Box<dyn Error + Send + Sync>;

/// What a handler returns. An error goes to the observer and to the event's ticket.
pub type HandlerResult = Result<(), BoxError>;

/// The kinds of [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// A handler returned an error.
    Handler,
    /// A handler, listener, reaction or reducer panicked.
    Panicked,
    /// A handler ran past its transformer's timeout.
    TimedOut,
    /// A write, effect or event came after the source closed, or work was lost with it.
    Closed,
    /// An event or an effect did not fit in its queue.
    QueueFull,
    /// Listeners or reactions kept writing in a loop.
    Unsettled,
    /// Something attached to the source, such as its storage, reported an error.
    Reported,
}

/// An error from a source or its work. Cheap to clone.
///
/// Two failures are equal when their kinds and messages are.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
/// let number = Cubit::new(0);
/// let outcome = number.run(concurrent(), |number| async move {
///     number.emit("seven".parse()?);
///     Ok(())
/// });
/// let Outcome::Failed(failure) = outcome.await else { panic!() };
/// assert!(failure.downcast_ref::<std::num::ParseIntError>().is_some());
/// # }
/// ```
#[derive(Clone)]
pub struct Failure {
    kind: FailureKind,
    error: Arc<BoxError>,
}

impl Failure {
    /// A failure of this kind, with an error or a message.
    pub fn new(kind: FailureKind, error: impl Into<BoxError>) -> Self {
        let error = Arc::new(error.into());
        Self { kind, error }
    }

    /// Like [`new`](Self::new), but an error that is a failure already stays what it is.
    #[doc(hidden)]
    pub fn unless_one(kind: FailureKind, error: BoxError) -> Self {
        match error.downcast() {
            Ok(failure) => *failure,
            Err(error) => Self::new(kind, error),
        }
    }

    #[doc(hidden)]
    pub fn panicked(who: impl fmt::Display, payload: &(dyn Any + Send)) -> Self {
        let message = format!("{who} panicked: {}", panic_message(payload));
        Self::new(FailureKind::Panicked, message)
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> FailureKind {
        self.kind
    }

    /// The error that was returned or reported, if it is an `E`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.error.downcast_ref()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.error, f)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({:?})", self.kind, self.to_string())
    }
}

impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.to_string() == other.to_string()
    }
}

impl Error for Failure {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self.kind {
            // The rest are our own messages, with nothing behind them.
            FailureKind::Handler | FailureKind::Reported => Some(&**self.error),
            _ => self.error.source(),
        }
    }
}

/// How an event's work ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The handler finished.
    Done,
    /// The handler returned an error, panicked or timed out.
    Failed(Failure),
    /// Its transformer turned it away, or middleware swallowed it. It never ran.
    Dropped,
    /// It was stopped, before or after it started: by a later event, by its ticket, or because its
    /// source closed or its runtime shut down.
    Cancelled,
    /// It arrived after its source had closed or begun to drain.
    Closed,
    /// It arrived when its source's queue, or its lane, was full.
    Refused,
}

impl Outcome {
    /// Whether the handler finished without an error.
    pub fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    /// For `?`: `ticket.await.into_result()?`.
    ///
    /// # Errors
    ///
    /// The outcome itself, unless it is [`Done`](Self::Done).
    pub fn into_result(self) -> Result<(), Self> {
        match self {
            Self::Done => Ok(()),
            other => Err(other),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Done => "the event was handled",
            Self::Failed(failure) => return fmt::Display::fmt(failure, f),
            Self::Dropped => "the event was dropped by its transformer",
            Self::Cancelled => "the event was cancelled",
            Self::Closed => "the event came after its source had closed",
            Self::Refused => "the event was refused, as its queue was full",
        })
    }
}

impl Error for Outcome {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Failed(failure) => failure.source(),
            _ => None,
        }
    }
}

/// The text that was given to `panic!`.
pub fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied())
        .unwrap_or("(the panic had no message)")
}

/// Runs user code and catches its panic. Callers leave their own state whole either way.
#[inline]
pub(crate) fn catch<R>(code: impl FnOnce() -> R) -> std::thread::Result<R> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(code))
}
