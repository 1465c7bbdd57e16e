//! Logs, an observer that keeps what it hears, and a bloc that runs any work.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;

use futures::future::BoxFuture;
use millrace::prelude::*;
use millrace::{Failure, FailureKind, ObserverGuard, SourceInfo, observe_thread};
use tokio::time::Instant;

pub(crate) struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Log<T> {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    pub(crate) fn push(&self, item: T) {
        self.0.lock().unwrap().push(item);
    }

    pub(crate) fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// Every later state of `source`.
pub(crate) fn states<S: Source>(source: &S) -> Log<S::State> {
    let log = Log::new();
    let sink = log.clone();
    source
        .listen(move |state| sink.push(state.clone()))
        .detach();
    log
}

/// What `read` gives each time that a reaction runs it.
pub(crate) fn runs<T: Send + 'static>(
    mut read: impl FnMut() -> T + Send + 'static,
) -> (Log<T>, Subscription) {
    let log = Log::new();
    let sink = log.clone();
    (log, autorun(move || sink.push(read())))
}

/// The failures of the sources made on this thread while it lives.
pub(crate) struct Failures {
    log: Log<Failure>,
    _guard: ObserverGuard,
}

impl Failures {
    pub(crate) fn watch() -> Self {
        struct Keep(Log<Failure>);
        impl Observer for Keep {
            fn wants_values(&self) -> bool {
                false
            }

            fn on_error(&self, _: &SourceInfo, failure: &Failure) {
                self.0.push(failure.clone());
            }
        }
        let log = Log::new();
        let _guard = observe_thread(Keep(log.clone()));
        Self { log, _guard }
    }

    pub(crate) fn log(&self) -> Log<Failure> {
        self.log.clone()
    }

    pub(crate) fn kinds(&self) -> Vec<FailureKind> {
        self.log.take().iter().map(Failure::kind).collect()
    }

    #[track_caller]
    pub(crate) fn only(&self, kind: FailureKind) -> String {
        let failures = self.log.take();
        assert_eq!(
            failures.iter().map(Failure::kind).collect::<Vec<_>>(),
            [kind]
        );
        failures[0].to_string()
    }
}

#[track_caller]
pub(crate) fn panic_of<R>(code: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(code))
        .err()
        .expect("no panic");
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    text.unwrap_or_else(|| payload.downcast_ref::<String>().unwrap().clone())
}

#[track_caller]
pub(crate) fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

/// Runs `work` on `count` threads that start together, and gives each its number.
pub(crate) fn on_threads(count: usize, work: impl Fn(usize) + Sync) {
    let start = Barrier::new(count);
    std::thread::scope(|threads| {
        for thread in 0..count {
            let (work, start) = (&work, &start);
            threads.spawn(move || {
                start.wait();
                work(thread);
            });
        }
    });
}

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub(crate) async fn wait(millis: u64) {
    tokio::time::sleep(ms(millis)).await;
}

/// Milliseconds on the fake clock since it was made.
#[derive(Clone, Copy)]
pub(crate) struct Clock(Instant);

impl Clock {
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn now(self) -> u64 {
        self.0.elapsed().as_millis() as u64
    }

    pub(crate) async fn until(self, millis: u64) {
        tokio::time::sleep_until(self.0 + ms(millis)).await;
    }
}

pub(crate) struct OnDrop(Option<Box<dyn FnOnce() + Send + Sync>>);

pub(crate) fn on_drop(action: impl FnOnce() + Send + Sync + 'static) -> OnDrop {
    OnDrop(Some(Box::new(action)))
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().unwrap()();
    }
}

pub(crate) fn each_transformer() -> [Transformer; 4] {
    [concurrent(), sequential(), droppable(), restartable()]
}

/// A bloc that awaits whatever work it is sent, and then counts it.
pub(crate) struct Jobs;

pub(crate) struct Job(Transformer, BoxFuture<'static, HandlerResult>);

pub(crate) fn job(with: Transformer, work: impl Future<Output = ()> + Send + 'static) -> Job {
    Job(with, Box::pin(futures::FutureExt::map(work, Ok)))
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Job")
    }
}

impl Bloc for Jobs {
    type Event = Job;
    type State = u32;

    fn transformer(&self, job: &Job) -> Transformer {
        job.0.clone()
    }

    async fn handle(&self, job: Job, out: &Emitter<u32>) -> HandlerResult {
        job.1.await?;
        out.update(|finished| *finished += 1);
        Ok(())
    }
}

/// Sends jobs of `(arrival, duration, transformer)`, and returns when and how each ended.
pub(crate) async fn endings(
    jobs: impl IntoIterator<Item = (u64, u64, Transformer)>,
) -> Vec<(u64, Outcome)> {
    let (bloc, clock, mut waiters) = (Jobs.start(0), Clock::start(), Vec::new());
    for (arrival, duration, transformer) in jobs {
        if clock.now() < arrival {
            clock.until(arrival).await;
        }
        let ticket = bloc.send(job(transformer, wait(duration)));
        waiters.push(tokio::spawn(async move {
            let outcome = ticket.await;
            (clock.now(), outcome)
        }));
    }
    futures::future::try_join_all(waiters).await.unwrap()
}

/// What this thread writes to `tracing` while it lives.
pub(crate) struct Logged {
    output: Log<u8>,
    _guards: (tracing::subscriber::DefaultGuard, tracing::Dispatch),
}

impl std::io::Write for Log<u8> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Logged {
    pub(crate) fn capture() -> Self {
        let output = Log::new();
        let sink = output.clone();
        let subscriber = tracing_subscriber::fmt()
            .with_max_level(tracing::Level::TRACE)
            .without_time()
            .with_writer(move || sink.clone())
            .with_ansi(false)
            .finish();
        // With a second subscriber alive, tracing asks each one about a call site and caches no "never".
        let second = tracing::Dispatch::new(
            tracing_subscriber::fmt()
                .with_writer(std::io::sink)
                .finish(),
        );
        let _guards = (tracing::subscriber::set_default(subscriber), second);
        Self { output, _guards }
    }

    pub(crate) fn take(&self) -> String {
        String::from_utf8(self.output.take()).unwrap()
    }
}
