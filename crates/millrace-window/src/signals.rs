//! Ctrl-C and SIGTERM. A handler cannot be taken back, so one thread serves the whole process.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crate::WindowControl;
use crate::error::report;
use crate::exit::Exit;

/// How long a window has to close before its thread is taken to be stuck.
const GRACE: Duration = Duration::from_secs(3);

/// An app that hears signals for as long as this lives.
pub(crate) struct Listener {
    pub exit: Arc<Exit>,
    pub window: Option<WindowControl>,
}

struct Registry {
    watching: bool,
    listeners: Vec<Weak<Listener>>,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
        watching: false,
        listeners: Vec::new(),
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn listeners() -> Vec<Arc<Listener>> {
    let registry = registry();
    registry.listeners.iter().flat_map(Weak::upgrade).collect()
}

pub(crate) fn listen(listener: Listener) -> io::Result<Arc<Listener>> {
    let (listener, mut registry) = (Arc::new(listener), registry());
    if !registry.watching {
        watch()?;
        registry.watching = true;
    }
    registry.listeners.retain(|other| other.strong_count() > 0);
    registry.listeners.push(Arc::downgrade(&listener));
    Ok(listener)
}

/// The runtime is this thread's own, as the app's may be busy or have no I/O driver.
fn watch() -> io::Result<()> {
    let (started, outcome) = std::sync::mpsc::channel();
    let thread = std::thread::Builder::new().name("millrace-signals".into());
    thread.spawn(move || {
        let serve = || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build()?;
            let mut signals = runtime.block_on(async { Signals::new() })?;
            _ = started.send(Ok(()));
            loop {
                respond(runtime.block_on(signals.next()));
            }
        };
        let failure: io::Result<()> = serve();
        _ = started.send(failure);
    })?;
    outcome.recv().map_err(io::Error::other)?
}

/// A window is asked to close, so that `run` returns. With none, or with one that is stuck, the
/// exit plans run here and the process ends as the signal would have ended it.
fn respond(exit_code: i32) {
    let windows = || listeners().into_iter().flat_map(|app| app.window.clone());
    if windows().inspect(WindowControl::close).count() > 0 {
        std::thread::sleep(GRACE);
        if windows().count() == 0 {
            return;
        }
    }
    for listener in listeners() {
        if let Err(error) = listener.exit.run() {
            report(&error);
        }
    }
    std::process::exit(exit_code);
}

#[cfg(unix)]
struct Signals([(tokio::signal::unix::Signal, i32); 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        let with_code = |kind: SignalKind| signal(kind).map(|it| (it, 128 + kind.as_raw_value()));
        Ok(Self([
            with_code(SignalKind::interrupt())?,
            with_code(SignalKind::terminate())?,
        ]))
    }

    /// The exit code that a shell expects of the next signal.
    async fn next(&mut self) -> i32 {
        use std::task::Poll;
        std::future::poll_fn(|cx| {
            let mut signals = self.0.iter_mut();
            signals
                .find_map(|(signal, code)| signal.poll_recv(cx).is_ready().then_some(*code))
                .map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn new() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) -> i32 {
        self.0.recv().await;
        130
    }
}
