//! What a handler can ask of its lane: not to be cancelled for a while, or a thread of its own.

use std::cell::Cell;
use std::future::{Future, pending};

/// The state of the handler being polled.
#[derive(Clone, Copy)]
pub(super) struct Sections {
    pub(super) open: u32,
    pub(super) is_stopping: bool,
}

std::thread_local! {
    static SECTIONS: Cell<Option<Sections>> = const { Cell::new(None) };
}

/// Runs `poll`, which must not unwind, as a handler in the state `sections`.
#[inline]
pub(super) fn within<R>(sections: Sections, poll: impl FnOnce() -> R) -> (R, Sections) {
    let outer = SECTIONS.replace(Some(sections));
    let result = poll();
    (result, SECTIONS.replace(outer).unwrap_or(sections))
}

fn count_open(change: i32) {
    SECTIONS.set(SECTIONS.get().map(|sections| Sections {
        open: sections.open.saturating_add_signed(change),
        ..sections
    }));
}

/// Awaits `section` without letting the handler be cancelled in the middle of it.
///
/// A restart, a timeout, a ticket or a close that comes meanwhile takes effect at the handler's
/// next wait after the section, and a successor starts only then. After a close the section can
/// still finish its save, but the source takes no more writes. Nothing protects it from the runtime
/// shutting down, so await `close` or `drain` before that.
///
/// ```
/// # use millrace_core::{HandlerResult, must_finish};
/// # async fn save() -> HandlerResult { Ok(()) }
/// async fn handler() -> HandlerResult {
///     must_finish(save()).await
/// }
/// ```
pub async fn must_finish<F: Future>(section: F) -> F::Output {
    struct Open;
    impl Drop for Open {
        fn drop(&mut self) {
            count_open(-1);
        }
    }
    // Otherwise a loop of sections could never be cancelled.
    if SECTIONS
        .get()
        .is_some_and(|it| it.is_stopping && it.open == 0)
    {
        pending::<()>().await;
    }
    count_open(1);
    let _open = Open;
    section.await
}

/// Runs CPU-heavy or blocking `work` on another thread, so that it holds up no other handler.
///
/// If the handler is cancelled the work still runs to its end, and its result is dropped. A panic
/// in it becomes the handler's.
///
/// ```
/// # use millrace_core::offload;
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let sum = offload(|| (1..=1000u64).sum::<u64>()).await;
/// assert_eq!(sum, 500_500);
/// # }
/// ```
pub async fn offload<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| error.try_into_panic())
    {
        Ok(result) => result,
        Err(Ok(payload)) => std::panic::resume_unwind(payload),
        // The runtime is shutting down, and is about to drop this handler.
        Err(Err(_cancelled)) => pending().await,
    }
}
