//! What the animation and scroll controllers are made of.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use millrace_tree::{Cx, ElementId, Job, UiSender};
use tokio::time::Instant;

/// Locks a controller's state, which is valid between any two writes.
pub(crate) fn lock<T>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A ticker that belongs to one element, and that anyone can wake with no context at hand.
#[derive(Clone)]
pub(crate) struct Pacer(UiSender<()>, ElementId);

impl Pacer {
    /// After each wake, `tick` runs at once and then in every frame until it breaks.
    pub(crate) fn new(
        cx: &mut Cx,
        tick: impl Fn(Instant) -> ControlFlow<()> + Clone + 'static,
    ) -> Self {
        let mut ticker = Job::default();
        let sender = cx.channel(move |cx, ()| {
            if tick(cx.now()).is_continue() && !cx.is_running(ticker) {
                let tick = tick.clone();
                ticker = cx.ticker(move |cx, _| tick(cx.now()));
            }
        });
        Self(sender, cx.id())
    }

    /// Ends the pacer before its element does, unless that is not the element of `cx`.
    pub(crate) fn retire(&self, cx: &mut Cx) {
        if self.1 == cx.id() {
            cx.cancel(self.0.job());
        }
    }

    pub(crate) fn wake(&self) {
        self.0.send(());
    }
}
