//! What went wrong, as observers and tickets see it.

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
    /// A write, effect or event came after the source closed.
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
        self.error.source()
    }
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied())
        .unwrap_or("(the panic had no message)")
}

/// Runs user code and catches its panic. Callers leave their own state whole either way.
#[inline]
pub(crate) fn catch<R>(code: impl FnOnce() -> R) -> std::thread::Result<R> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(code))
}
