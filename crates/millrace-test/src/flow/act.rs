//! What a test does to its source: events, calls and the passing of time.

use std::fmt::Debug;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use millrace_core::{Source, State};
use millrace_state::{Bloc, BlocHandle, Store};

use super::{Flow, Watched};
use crate::explore;
use crate::time::show;

/// A source that a flow can [`send`](Flow::send) events to: a bloc or a store.
#[diagnostic::on_unimplemented(
    message = "`{Self}` takes no events",
    note = "call its methods with `flow.call(|source| ..)`"
)]
pub trait TakesEvents: Source {
    /// The event or action.
    type Event;

    /// Adds or dispatches `event`.
    fn take_event(&self, event: Self::Event);

    /// Its `Debug` text, for a replay to check against the recorded one.
    #[doc(hidden)]
    fn describe_event(_: &Self::Event) -> Option<String> {
        None
    }
}

impl<B: Bloc> TakesEvents for BlocHandle<B> {
    type Event = B::Event;

    fn describe_event(event: &B::Event) -> Option<String> {
        Some(format!("{event:?}"))
    }

    #[track_caller]
    fn take_event(&self, event: B::Event) {
        self.add(event);
    }
}

impl<S: State, A: Debug + 'static> TakesEvents for Store<S, A> {
    type Event = A;

    fn describe_event(action: &A) -> Option<String> {
        Some(format!("{action:?}"))
    }

    #[track_caller]
    fn take_event(&self, action: A) {
        self.dispatch(action);
    }
}

impl<M: Send + Sync + 'static, S: TakesEvents> TakesEvents for Watched<M, S> {
    type Event = S::Event;

    fn describe_event(event: &S::Event) -> Option<String> {
        S::describe_event(event)
    }

    #[track_caller]
    fn take_event(&self, event: S::Event) {
        self.source.take_event(event);
    }
}

/// One event of a flow, for [`Flow::expect_outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sent(pub(super) usize);

impl<T: TakesEvents> Flow<T> {
    /// Adds an event to a bloc, or dispatches an action to a store.
    ///
    /// As in an app, a bloc's event is only queued: two in a row both arrive before either starts.
    #[track_caller]
    pub fn send(&self, event: T::Event) -> Sent {
        self.let_explorer_interleave();
        let (_hearing, index) = (self.rig.hearing(), self.rig.journal.log().event_count());
        self.source().take_event(event);
        if self.rig.journal.log().event_count() == index {
            self.rig
                .fail("`take_event` passed the event to no source that the flow hears");
        }
        Sent(index)
    }

    /// Sends each event at its time, counted from now, and stops at the last.
    ///
    /// The events can come from [`marbles`](crate::marbles()). One that is due at the same instant
    /// as a timer is sent after the timer's work.
    ///
    /// # Panics
    ///
    /// If the times go backwards.
    #[track_caller]
    pub fn play(&self, events: impl IntoIterator<Item = (Duration, T::Event)>) -> Vec<Sent> {
        let (start, mut latest, mut sent) = (self.now(), Duration::ZERO, Vec::new());
        for (due, event) in events {
            if due < latest {
                let (number, due, latest) = (sent.len() + 1, show(due), show(latest));
                self.rig.fail(&format!(
                    "event {number} of those to play is due at {due}, before the one ahead of it \
                     at {latest}\nTimes count from the call to `play`, not from the event before."
                ));
            }
            latest = due;
            let wait = due.saturating_sub(self.now() - start);
            if !wait.is_zero() {
                self.advance(wait);
            }
            sent.push(self.send(event));
        }
        sent
    }
}

impl<T: Source> Flow<T> {
    /// Calls a method of the source, or does anything else with it.
    #[track_caller]
    pub fn call<'a, R>(&'a self, act: impl FnOnce(&'a T) -> R) -> R {
        self.let_explorer_interleave();
        let _hearing = self.rig.hearing();
        act(self.source())
    }

    /// The latest event, action or `run` call: the one that a method has just made.
    ///
    /// # Panics
    ///
    /// If there has been none.
    #[track_caller]
    pub fn last_event(&self) -> Sent {
        let last = self.rig.journal.log().event_count().checked_sub(1);
        let problem = || "there has been no event, action or `run` call".to_owned();
        Sent(self.rig.or_fail(last.ok_or_else(problem)))
    }

    /// Runs the work that is ready, with no time passing. It waits for offloaded work too.
    #[track_caller]
    pub fn settle(&self) {
        self.rig.advance(Duration::ZERO);
    }

    /// Lets `time` pass, rounded up to a whole millisecond. Each timer fires at its own deadline,
    /// and the work of those due at the very end is run too.
    #[track_caller]
    pub fn advance(&self, time: Duration) {
        self.rig.advance(time);
    }

    /// Lets time pass until every event has ended, and every task spawned since the source was
    /// built. Returns how much did.
    ///
    /// # Panics
    ///
    /// If the flow's [`patience`](Self::patience) runs out first, as with an endless timer.
    #[track_caller]
    pub fn run_until_idle(&self) -> Duration {
        let (rig, start) = (&self.rig, self.now());
        let is_idle = &mut |_: &mut std::task::Context<'_>, at_rest| at_rest && rig.is_idle();
        if let Err(waited) = rig.wait(&mut rig.patience(), is_idle) {
            let mut work = rig.unfinished_work();
            if work.is_empty() {
                work = "\n\nEvery event has ended, but a spawned task has not.".to_owned();
            }
            rig.fail(&format!(
                "the flow is still not idle after {waited}\nFor an endless timer or stream, use \
                 `advance` instead. For work that does end, raise `patience`.{work}"
            ));
        }
        self.now() - start
    }

    /// Awaits `future` on the flow's clock, and lets time pass until it is done.
    ///
    /// # Panics
    ///
    /// If the flow's [`patience`](Self::patience) runs out first.
    #[track_caller]
    pub fn block_on<F: IntoFuture>(&self, future: F) -> F::Output {
        let (mut future, mut output) = (pin!(future.into_future()), None);
        let waited = self.rig.wait(&mut self.rig.patience(), &mut |cx, _| {
            if output.is_none()
                && let Poll::Ready(ready) = future.as_mut().poll(cx)
            {
                output = Some(ready);
                // What it has just set off has yet to run.
                return false;
            }
            output.is_some()
        });
        self.rig.or_fail(output.ok_or_else(|| {
            let (waited, work) = (waited.err().unwrap_or_default(), self.rig.unfinished_work());
            format!("the future is still not done after {waited}{work}")
        }))
    }

    /// In an app, earlier work may or may not have run by the time of the next event.
    #[track_caller]
    fn let_explorer_interleave(&self) {
        let has_work = !self.rig.journal.log().unfinished.is_empty();
        if has_work && explore::lets_work_go_first() {
            self.settle();
        }
    }
}
