use std::sync::LazyLock;

use tokio::runtime::{Builder, Handle, Runtime};

/// The tokio runtime of an app that is given none and is run outside any. It is multi-threaded,
/// starts on first use and lasts as long as the process.
///
/// Widgets and their callbacks already run inside it. Enter it to start work before the app does.
///
/// ```
/// let _entered = millrace_window::runtime().enter();
/// tokio::spawn(async { /* fetch something */ });
/// ```
///
/// # Panics
///
/// If the system refuses the runtime its threads.
pub fn runtime() -> &'static Handle {
    static SHARED: LazyLock<Runtime> = LazyLock::new(|| {
        Builder::new_multi_thread()
            .thread_name("millrace-worker")
            .enable_all()
            .build()
            .expect("the system lets tokio start its threads")
    });
    SHARED.handle()
}
