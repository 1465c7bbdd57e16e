//! A flow test: one source, driven on the fake clock and held to account for all that it does.

mod act;
mod ending;
mod expect;
mod expect_other;
mod next;
mod replay;
mod restart;
mod rig;
mod watched;

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

pub use act::{Sent, TakesEvents};
use millrace_core::{Source, Subscription, untracked};
pub use next::Seen;
use restart::Persistence;
pub(crate) use rig::pointed;
use rig::{Place, Rig};
pub use watched::Watched;

use crate::timeline::Timeline;

/// Drives one source on a fake clock, and checks everything that it does.
///
/// Use it in a plain `#[test]`. It brings a tokio runtime whose clock is paused, so `sleep`,
/// `timeout` and `interval` take no real time. Work runs when the test waits: in an `expect`, which
/// lets time pass until the next thing happens, or in [`advance`](Self::advance).
///
/// States, effects and errors must be expected in the order they came. When the flow is dropped,
/// any that were not, and any work that is still running, fail the test; but see
/// [`relaxed`](Self::relaxed). Every failure is a panic that shows the [`Timeline`].
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// # use millrace_test::*;
/// struct Search;
///
/// impl Bloc for Search {
///     type Event = &'static str;
///     type State = String;
///
///     fn transformer(&self, _: &&str) -> Transformer {
///         restartable().debounce(ms(300))
///     }
///
///     async fn handle(&self, query: &str, out: &Emitter<String>) -> HandlerResult {
///         out.emit(format!("results for {query}"));
///         Ok(())
///     }
/// }
///
/// let flow = Flow::new(|| Search.start(String::new()));
/// let first = flow.send("r");
/// flow.advance(ms(100));
/// flow.send("rust");
/// flow.expect("results for rust".into()).at(ms(400));
/// flow.expect_outcome(first, Outcome::Dropped);
/// ```
pub struct Flow<T: Source> {
    /// Absent only during a restart and after the end.
    life: Option<Life<T>>,
    persistence: Option<Persistence<T>>,
    invariants: Vec<Invariant<T::State>>,
    may_leave_work: bool,
    place: Place,
    /// Last, so that the rest is dropped inside the runtime.
    rig: Rig,
}

/// The source from one start to the next.
struct Life<T> {
    source: T,
    subscriptions: Vec<Subscription>,
    effects: RefCell<expect_other::KeptEffects>,
}

#[derive(Clone)]
struct Invariant<S> {
    name: Arc<str>,
    holds: Arc<dyn Fn(&S) -> bool + Send + Sync>,
}

impl<T: Source> Flow<T> {
    /// Tests the source that `build` creates. Seed its state there.
    ///
    /// The flow also hears the errors and the work of every other source that `build`, or the work
    /// that follows, creates. It hears no others, so tests can run in parallel.
    ///
    /// # Panics
    ///
    /// Inside a tokio runtime, and if `build` returns a source that it did not create.
    #[track_caller]
    pub fn new(build: impl FnOnce() -> T) -> Self {
        let mut flow = Self::empty();
        flow.begin(|| Ok(build()));
        flow
    }

    /// Lets the test ignore what it does not mention.
    ///
    /// An expectation then passes over what does not match, until something does. What is left at
    /// the end is no failure, unless it is a panic.
    #[must_use]
    pub fn relaxed(mut self) -> Self {
        self.rig.is_relaxed = true;
        self
    }

    /// Lets work be running at the end, as a ticker or a followed stream will be.
    #[must_use]
    pub fn may_leave_work(mut self) -> Self {
        self.may_leave_work = true;
        self
    }

    /// Checks that `holds` is true of the state now, and after every change.
    ///
    /// It is called at the moment of the change, so it can also look at fakes and other sources.
    #[must_use]
    #[track_caller]
    pub fn invariant(
        mut self,
        name: &str,
        holds: impl Fn(&T::State) -> bool + Send + Sync + 'static,
    ) -> Self {
        let (name, holds) = (name.into(), Arc::new(holds));
        let invariant = Invariant { name, holds };
        self.enforce(invariant.clone());
        self.invariants.push(invariant);
        self
    }

    /// Sets how much fake time one step may wait before it fails.
    ///
    /// The default is 24 hours or 100,000 timers, whichever comes first. This lifts the second.
    #[must_use]
    pub fn patience(mut self, fake_time: Duration) -> Self {
        self.rig.patience = Some(fake_time);
        self
    }

    /// Sets how much real time the work of one instant may take before it is taken for an endless
    /// loop. The default is 10 seconds.
    #[must_use]
    pub fn stall_limit(self, real_time: Duration) -> Self {
        self.rig.clock.set_stall_limit(real_time);
        self
    }

    /// The source under test.
    pub fn source(&self) -> &T {
        &self.life().source
    }

    /// The state, once the work that is ready has run.
    #[track_caller]
    pub fn state(&self) -> T::State {
        self.settle();
        self.source().get()
    }

    /// The fake time since the flow began.
    pub fn now(&self) -> Duration {
        self.rig.journal.now()
    }

    /// What has happened, once the work that is ready has run.
    #[track_caller]
    pub fn timeline(&self) -> Timeline {
        self.settle();
        self.rig.journal.timeline()
    }

    #[track_caller]
    fn empty() -> Self {
        Self {
            life: None,
            persistence: None,
            invariants: Vec::new(),
            may_leave_work: false,
            place: Location::caller(),
            rig: Rig::new(),
        }
    }

    fn life(&self) -> &Life<T> {
        (self.life.as_ref()).expect("the flow has no source, as its restart failed")
    }

    #[track_caller]
    fn begin(&mut self, build: impl FnOnce() -> Result<T, String>) {
        let hearing = self.rig.hearing();
        let source = self.rig.or_fail(build());
        drop(hearing);
        let state = Arc::new(untracked(|| source.get()));
        if !self.rig.journal.adopt(source.id(), state) {
            self.rig.fail(&format!(
                "the flow cannot hear the events and errors of {}\n\
                 A source is heard only if it is created inside the flow's closure, and not under \
                 another `observe_thread`. Create it there.",
                source.info()
            ));
        }
        let recorder = self.rig.journal.recorder();
        let recording = source.listen(move |state| recorder.state(Arc::new(state.clone())));
        self.life = Some(Life {
            source,
            subscriptions: vec![recording],
            effects: RefCell::default(),
        });
        self.rig.count_tasks_as_background();
        for invariant in self.invariants.clone() {
            self.enforce(invariant);
        }
    }

    #[track_caller]
    fn enforce(&mut self, invariant: Invariant<T::State>) {
        let recorder = self.rig.journal.recorder();
        let check = move |state: &T::State| {
            if !(invariant.holds)(state) {
                recorder.broke(&invariant.name);
            }
        };
        self.source().with(&check);
        let checking = self.source().listen(check);
        if let Some(life) = &mut self.life {
            life.subscriptions.push(checking);
        }
        self.rig.or_fail(self.rig.broken_invariant());
    }
}

impl<T: Source> fmt::Debug for Flow<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.rig.journal.timeline())
    }
}
