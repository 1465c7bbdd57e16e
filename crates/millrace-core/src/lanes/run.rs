//! Async work under a transformer, for the primitives that have no events of their own.

use std::fmt;
use std::future::Future;
use std::hash::Hash;
use std::panic::Location;

use futures::future::BoxFuture;

use super::load::LaneLoad;
use super::ticket::Ticket;
use super::transformer::Transformer;
use super::worker::{Lanes, Worker};
use crate::cell::StateCell;
use crate::failure::HandlerResult;
use crate::held::State;
use crate::source::{Computed, Writable};

/// Runs async work on a cubit, change notifier, store or observable, as a bloc runs its events.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// # async fn fetch() -> std::io::Result<u32> { Ok(7) }
/// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
/// let unread = Cubit::new(0);
/// let ticket = unread.run(restartable(), |unread| async move {
///     unread.emit(fetch().await?);
///     Ok(())
/// });
/// assert_eq!((ticket.await, unread.get()), (Outcome::Done, 7));
/// # }
/// ```
pub trait Run: Writable {
    /// A handle that does not keep the source open; nor do its clones.
    ///
    /// Give one to a listener or a task that the source itself owns, so that dropping your last
    /// handle still closes it.
    #[must_use]
    fn unowned(&self) -> Self;

    /// Queues `work` under `transformer`. Its lane is this call site, unless the transformer names
    /// one.
    ///
    /// The closure is called when the work starts, with a handle that does not keep the source
    /// open. An error goes to the observer and to the ticket, which you may drop.
    ///
    /// # Panics
    ///
    /// If no tokio runtime is in reach: see [`on_runtime`](Writable::on_runtime).
    #[track_caller]
    fn run<F>(
        &self,
        transformer: Transformer,
        work: impl FnOnce(Self) -> F + Send + 'static,
    ) -> Ticket
    where
        F: Future<Output = HandlerResult> + Send + 'static,
    {
        self.run_from(Location::caller(), transformer, work)
    }

    /// Like [`run`](Self::run), for work whose lane is that of another call site.
    #[doc(hidden)]
    #[track_caller]
    fn run_from<F>(
        &self,
        site: &'static Location<'static>,
        transformer: Transformer,
        work: impl FnOnce(Self) -> F + Send + 'static,
    ) -> Ticket
    where
        F: Future<Output = HandlerResult> + Send + 'static,
    {
        Lanes::of(self.cell(), Calls).send(Call::of(self, site, work), transformer)
    }

    /// Like [`run`](Self::run), but first waits until the [lane](Transformer::capacity) and the
    /// [queue](Self::queue_capacity) have room, so that nothing is refused or dropped for it.
    ///
    /// If the future is dropped while it waits, the work is never queued.
    #[track_caller]
    fn run_when_room<F>(
        &self,
        transformer: Transformer,
        work: impl FnOnce(Self) -> F + Send + 'static,
    ) -> impl Future<Output = Ticket> + Send
    where
        F: Future<Output = HandlerResult> + Send + 'static,
    {
        let (lanes, site) = (Lanes::of(self.cell(), Calls), Location::caller());
        let call = Call::of(self, site, work);
        #[expect(
            clippy::async_yields_async,
            reason = "the ticket is for the caller to await"
        )]
        async move {
            lanes.send_when_room(call, transformer, site).await
        }
    }

    /// A source of how much work is running and waiting, in all lanes together. It is brought up to
    /// date whenever the work has had a turn on its runtime.
    #[track_caller]
    fn work_load(&self) -> Computed<LaneLoad> {
        Lanes::of(self.cell(), Calls).work_load()
    }

    /// Like [`work_load`](Self::work_load), for the lane that has [this key](Transformer::lane).
    #[track_caller]
    fn lane_load(&self, key: impl Hash + Eq + Send + Sync + 'static) -> Computed<LaneLoad> {
        Lanes::of(self.cell(), Calls).lane_load(key)
    }

    /// Sets how much work may be waiting to start. The default is
    /// [`QUEUE_CAPACITY`](crate::QUEUE_CAPACITY).
    #[must_use]
    fn queue_capacity(self, capacity: usize) -> Self {
        Lanes::of(self.cell(), Calls).set_capacity(capacity);
        self
    }
}

impl<S: State> Run for StateCell<S> {
    fn unowned(&self) -> Self {
        StateCell::unowned(self)
    }
}

#[derive(Clone)]
struct Calls;

struct Call {
    site: &'static Location<'static>,
    future: BoxFuture<'static, HandlerResult>,
}

impl Call {
    fn of<S: Run, F: Future<Output = HandlerResult> + Send + 'static>(
        source: &S,
        site: &'static Location<'static>,
        work: impl FnOnce(S) -> F + Send + 'static,
    ) -> Self {
        let handle = source.unowned();
        let future = Box::pin(async move { work(handle).await });
        Self { site, future }
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Run")
    }
}

impl Worker for Calls {
    type Event = Call;
    type Lane = &'static Location<'static>;

    const IS_RUN: bool = true;

    fn lane(call: &Call) -> Self::Lane {
        call.site
    }

    fn lane_label(call: &Call) -> Option<String> {
        Some(format!("{}:{}", call.site.file(), call.site.line()))
    }

    fn work(&self, call: Call) -> impl Future<Output = HandlerResult> + Send {
        call.future
    }
}
