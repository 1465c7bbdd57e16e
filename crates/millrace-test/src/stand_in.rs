//! A source that does only what the test tells it to.

use std::time::Duration;

use millrace_core::extend::StateCell;
use millrace_core::{Origin, Run, Source, SourceKind, State, Ticket, Writable, concurrent};
use tokio::runtime::Handle;
use tokio::time::{Instant, sleep_until};

/// Stands in for a source that the code under test depends on.
///
/// It sends every state that it is given, even one equal to the last, and needs no `PartialEq`. As
/// any writable source, it can also send effects and be closed.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_test::*;
/// let user = StandIn::new(None);
/// let flow = Flow::new(|| user.select(Option::is_some));
///
/// user.play([(secs(1), Some("guest")), (secs(60), None)]);
/// flow.expect(true).at(secs(1));
/// flow.expect(false).at(secs(60));
/// ```
#[derive(Clone, Debug)]
pub struct StandIn<S: State>(StateCell<S>);

impl<S: State> StandIn<S> {
    /// A stand-in that starts at `state`.
    #[track_caller]
    pub fn new(state: S) -> Self {
        Self(StateCell::in_place(SourceKind::ChangeNotifier, state).named("StandIn"))
    }

    /// Publishes `state` now.
    #[track_caller]
    pub fn emit(&self, state: S) {
        self.0.replace(state);
    }

    /// Publishes each state at its time, counted from now. The ticket can cancel the rest.
    ///
    /// # Panics
    ///
    /// If there is no clock yet, or if the times go backwards.
    #[track_caller]
    pub fn play(&self, states: impl IntoIterator<Item = (Duration, S)>) -> Ticket {
        assert!(
            Handle::try_current().is_ok(),
            "a stand-in plays on the flow's clock: call `play` once the flow is made"
        );
        let (start, states) = (Instant::now(), Vec::from_iter(states));
        assert!(
            states.is_sorted_by_key(|(due, _)| *due),
            "the times to play go backwards: they count from now, not from the state before"
        );
        self.0.run(concurrent(), move |cell| async move {
            for (due, state) in states {
                sleep_until(start + due).await;
                cell.replace(state);
            }
            Ok(())
        })
    }
}

impl<S: State> Source for StandIn<S> {
    type State = S;

    fn origin(&self) -> Origin<'_, S> {
        self.0.origin()
    }
}

impl<S: State> Writable for StandIn<S> {
    fn cell(&self) -> &StateCell<S> {
        &self.0
    }
}
