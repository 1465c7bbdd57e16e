//! The timers of grace periods.

use std::sync::{Arc, LazyLock, mpsc};

use tokio::runtime::{Builder, Handle, Id};
use tokio::sync::oneshot;
use tokio::time::Instant;

/// A place's note of the task that waits for it on one runtime.
pub(super) struct Timer {
    pub(super) runtime: Id,
    pub(super) wait: Wait,
    pub(super) _stops_when_dropped: oneshot::Sender<()>,
}

#[derive(Clone, Copy)]
pub(super) struct Wait {
    /// How many users had come when the grace began. If another has since, it is void.
    pub(super) arrivals: u64,
    /// On the runtime's own clock.
    pub(super) deadline: Instant,
    pub(super) outlives_runtime: bool,
}

std::thread_local! {
    /// Each grace timer that this thread started for itself holds a clone.
    pub(super) static TIMERS: Arc<()> = Arc::new(());
}

/// How many of the tasks that this thread spawned are grace timers. They are no work of the app's,
/// so a flow test neither waits for them nor takes them for a leak.
pub fn grace_timers() -> usize {
    TIMERS.try_with(Arc::strong_count).unwrap_or(1) - 1
}

/// A runtime for graces that have outlived theirs. Its thread starts when the first has.
pub(super) static SPARE_RUNTIME: LazyLock<Option<Handle>> = LazyLock::new(|| {
    let (sender, started) = mpsc::channel();
    let run = move || {
        let runtime = Builder::new_current_thread().enable_time().build().ok()?;
        sender.send(runtime.handle().clone()).ok()?;
        runtime.block_on(std::future::pending::<Option<()>>())
    };
    let thread = std::thread::Builder::new().name("millrace-grace".to_owned());
    thread.spawn(run).ok()?;
    started.recv().ok()
});
