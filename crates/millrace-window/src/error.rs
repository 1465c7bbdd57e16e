use std::{fmt, io};

use millrace_render::RenderError;

/// Why an app could not run, or did not end well. Each message is one line.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum AppError {
    /// There is nowhere to open a window. Nothing of the app has run, so
    /// [`App::headless`](crate::App::headless) can take over.
    #[error("no display ({0}): run in a desktop session, or headless")]
    NoDisplay(String),
    /// The window system refused the window, or went away.
    #[error("the window failed: {0}")]
    Window(String),
    /// The chosen renderer cannot be had, or cannot draw.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// The tokio runtime has one thread, which the app would block.
    #[error(
        "the tokio runtime has a single thread, which the app would block: use a multi-threaded \
         one, or call from outside any runtime"
    )]
    SingleThreadedRuntime,
    /// The system refused a thread or a signal handler.
    #[error("cannot start the app: {0}")]
    Start(#[source] io::Error),
    /// The callback given to [`App::on_start`](crate::App::on_start) failed.
    #[error(transparent)]
    OnStart(Box<dyn std::error::Error + Send + Sync>),
    /// A task given to [`App::on_exit`](crate::App::on_exit) panicked or took too long. Storage
    /// was flushed all the same.
    #[error("a task that runs on exit panicked or took more than five seconds")]
    OnExit,
    /// A stored source had events that were still waiting to start when
    /// [`App::exit_grace`](crate::App::exit_grace) ran out. Storage was flushed all the same.
    #[cfg(feature = "hydrate")]
    #[error(
        "the app ended before the source of {key} had started {events} of its events: raise \
         `exit_grace`, or drain it in `on_exit`"
    )]
    #[non_exhaustive]
    Unhandled {
        /// Where the source is stored.
        key: millrace_hydrate::Key,
        /// How many events were waiting.
        events: usize,
    },
    /// The last changes could not be stored.
    #[cfg(feature = "hydrate")]
    #[error("the last changes were not stored: {0}")]
    Flush(#[source] millrace_hydrate::StorageError),
}

// `main` and `unwrap` print this form, so it has to read well too.
impl fmt::Debug for AppError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Logs a fault that has no caller to return to. Without a subscriber it goes to standard error.
pub(crate) fn report(fault: &dyn fmt::Display) {
    tracing::error!("{fault}");
    print_if_unlogged(fault);
}

pub(crate) fn print_if_unlogged(fault: &dyn fmt::Display) {
    use io::Write;
    if !tracing::enabled!(tracing::Level::ERROR) {
        _ = writeln!(io::stderr(), "error: {fault}");
    }
}
