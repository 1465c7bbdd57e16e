//! What a handler can ask of its lane: not to be cancelled for a while, or a thread of its own.

use std::cell::Cell;
use std::future::{Future, pending};
use std::sync::Arc;

use crate::cell::KeepOpen;
use crate::failure::catch;
use crate::handling::Handling;

pub(super) type Keeper = Option<Arc<dyn KeepOpen>>;

std::thread_local! {
    /// The cell of the driver that this thread is polling.
    static KEEPER: Cell<Keeper> = const { Cell::new(None) };
}

/// Makes `keeper` this thread's, and returns what was.
pub(super) fn swap_keeper(keeper: Keeper) -> Keeper {
    KEEPER.try_with(|current| current.replace(keeper)).ok()?
}

/// Opens a section, unless the handler is to be cancelled first.
fn open() -> bool {
    let mut handling = Handling::now();
    let Some(open) = handling.open_sections else {
        return true;
    };
    // Otherwise a loop of sections could never be cancelled.
    if open == 0 && handling.is_stopping {
        return false;
    }
    if open == 0 && !handling.keeps_writes {
        let keeper = swap_keeper(None);
        let is_kept = keeper.as_ref().map(|cell| cell.put_off_end());
        swap_keeper(keeper);
        // Another thread's close came first. A handler that has closed its own source means to go on.
        if is_kept == Some(false) && !handling.has_closed {
            return false;
        }
        handling.keeps_writes = is_kept == Some(true);
    }
    handling.open_sections = Some(open + 1);
    handling.install();
    true
}

/// Awaits `section` without letting the handler be cancelled in the middle of it.
///
/// A restart, a timeout, a ticket or a close that comes meanwhile takes effect at the handler's
/// next wait after the section, and a successor starts only then. After a close the source still
/// takes this handler's writes until then, and stores them. Nothing protects the section from the
/// runtime shutting down, so await `close` or `drain` before that.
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
            let mut handling = Handling::now();
            handling.open_sections = handling.open_sections.map(|open| open.saturating_sub(1));
            handling.install();
        }
    }
    if !open() {
        pending::<()>().await;
    }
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
    // The work may write, and add events, when its handler may.
    let handling = Handling::now();
    let on_its_behalf = Handling {
        source: handling.source,
        keeps_writes: handling.keeps_writes,
        ..Handling::NOTHING
    };
    match tokio::task::spawn_blocking(move || on_its_behalf.during(|| catch(work)).0)
        .await
        .map_err(|error| error.try_into_panic())
    {
        Ok(Ok(result)) => result,
        Ok(Err(payload)) | Err(Ok(payload)) => std::panic::resume_unwind(payload),
        // The runtime is shutting down, and is about to drop this handler.
        Err(Err(_cancelled)) => pending().await,
    }
}
