//! Expecting states.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use millrace_core::Source;
use millrace_state::diff::{diff, diff_lines, shorten};

use super::next::{Kind, Mismatch, Search};
use super::{Flow, Seen};
use crate::time::show;
use crate::timeline::{Note, Shown, What};

impl<T: Source<State: PartialEq>> Flow<T> {
    /// Lets time pass until the next state, and expects it to be `state`.
    #[track_caller]
    pub fn expect(&self, state: T::State) -> Seen<'_, T::State> {
        let wanted = || format!("the state {}", shorten(&format!("{state:?}"), 100));
        let judge = &mut |note: &Note| {
            let (_, actual) = states_of::<T::State>(note);
            if *actual == state {
                return Ok(actual.clone());
            }
            let (expected, actual) = (&state, actual.clone());
            Err(Box::new(move || difference(expected, &actual)) as Mismatch<'_>)
        };
        self.rig.expect((Kind::State, Search::Next), &wanted, judge)
    }

    /// Expects the next state to be the one before it with `change` made, and nothing else.
    ///
    /// ```
    /// # use millrace_state::Cubit;
    /// # use millrace_test::Flow;
    /// let flow = Flow::new(|| Cubit::new(vec!["flour", "salt"]));
    /// flow.call(|list| list.update(|items| items.push("yeast")));
    /// flow.expect_change(|items| items.push("yeast"));
    /// ```
    #[track_caller]
    pub fn expect_change(&self, mut change: impl FnMut(&mut T::State)) -> Seen<'_, T::State> {
        let judge = &mut |note: &Note| {
            let (previous, actual) = states_of::<T::State>(note);
            let (mut expected, actual) = (previous.clone(), actual.clone());
            change(&mut expected);
            if actual == expected {
                return Ok(actual);
            }
            Err(Box::new(move || difference(&expected, &actual)) as Mismatch<'_>)
        };
        let wanted = || "a change of state".to_owned();
        self.rig.expect((Kind::State, Search::Next), &wanted, judge)
    }

    /// Expects the state to be `state` once the work that is ready has run.
    ///
    /// That accounts for every state so far, though not for effects and errors.
    #[track_caller]
    pub fn expect_now(&self, state: T::State) {
        let actual = self.state();
        if actual != state {
            let (now, difference) = (show(self.now()), difference(&state, &actual));
            (self.rig).fail(&format!(
                "the state at {now} is not the one expected\n\n{difference}"
            ));
        }
        self.skip_all();
    }
}

impl<T: Source> Flow<T> {
    /// Lets time pass until the next state, and expects `test` to be true of it.
    #[track_caller]
    pub fn expect_that(&self, test: impl FnMut(&T::State) -> bool) -> Seen<'_, T::State> {
        self.find_state(Search::Next, test)
    }

    /// Lets time pass until `states` more states have come, whatever they are.
    ///
    /// Effects and errors are never skipped: those that came meanwhile are next in line.
    #[track_caller]
    pub fn skip(&self, states: usize) {
        for skipped in 0..states {
            let wanted = || format!("state {} of the {states} to skip", skipped + 1);
            (self.rig).expect((Kind::State, Search::Onward), &wanted, &mut |_| Ok(()));
        }
    }

    /// Skips states up to and including the first that `test` is true of.
    #[track_caller]
    pub fn skip_until(&self, test: impl FnMut(&T::State) -> bool) -> Seen<'_, T::State> {
        self.find_state(Search::Onward, test)
    }

    /// Skips every state so far, once the work that is ready has run, and returns them.
    #[track_caller]
    pub fn skip_all(&self) -> Vec<T::State> {
        self.settle();
        let mut log = self.rig.journal.log();
        let unchecked = std::mem::take(&mut log.unchecked).into_iter();
        let (states, others) = unchecked.partition(|note| Kind::of(note) == Kind::State);
        log.unchecked = others;
        drop(log);
        let state = |note| states_of::<T::State>(note).1.clone();
        states.iter().map(state).collect()
    }

    /// Lets `time` pass, and expects no state, effect or error in it.
    #[track_caller]
    pub fn expect_quiet(&self, time: Duration) {
        let mut earlier = 0;
        if self.rig.is_relaxed {
            earlier = self.rig.journal.log().unchecked.len();
        }
        self.advance(time);
        let log = self.rig.journal.log();
        let heard: Vec<_> = log.unchecked.range(earlier..).cloned().collect();
        drop(log);
        if !heard.is_empty() {
            let (time, heard) = (show(time), self.rig.list_notes(&heard));
            (self.rig).fail(&format!("expected {time} of quiet, but got\n\n{heard}"));
        }
    }

    /// Expects the [`Timeline`](crate::Timeline) so far to print as `snapshot`, whose indentation
    /// and surrounding blank lines do not count.
    ///
    /// That accounts for every state, effect and error so far.
    #[track_caller]
    pub fn expect_timeline(&self, snapshot: &str) {
        let actual = self.timeline().to_string();
        let lines = |text: &str| -> Vec<String> {
            let lines = text.trim().lines();
            lines.map(|line| line.trim().to_owned()).collect()
        };
        let (expected_lines, actual_lines) = (lines(snapshot), lines(&actual));
        if expected_lines != actual_lines {
            let difference = diff_lines(&expected_lines, &actual_lines);
            (self.rig).fail(&format!(
                "the timeline is not the one expected\n\n{difference}"
            ));
        }
        self.rig.journal.log().unchecked.clear();
    }

    #[track_caller]
    fn find_state(
        &self,
        search: Search,
        mut test: impl FnMut(&T::State) -> bool,
    ) -> Seen<'_, T::State> {
        let judge = &mut |note: &Note| {
            let (_, state) = states_of::<T::State>(note);
            if test(state) {
                return Ok(state.clone());
            }
            let note = note.clone();
            Err(Box::new(move || {
                let (previous, state) = states_of::<T::State>(&note);
                let (previous, state) = (format!("{previous:#?}"), format!("{state:#?}"));
                let change = diff(("the state before", &previous), ("this state", &state));
                format!("  The test returned false for it.\n\n{change}")
            }) as Mismatch<'_>)
        };
        let wanted = || "a state that passes the test".to_owned();
        self.rig.expect((Kind::State, search), &wanted, judge)
    }
}

/// The state before the note's, and the note's own.
fn states_of<S: 'static>(note: &Note) -> (&S, &S) {
    fn typed<S: 'static>(state: &Arc<dyn Shown>) -> &S {
        let state: &dyn Any = &**state;
        state.downcast_ref().expect("a flow has one type of state")
    }
    match &note.what {
        What::State { state, previous } => (typed(previous), typed(state)),
        _ => unreachable!("only states are judged as states"),
    }
}

fn difference(expected: &dyn Debug, actual: &dyn Debug) -> String {
    let (expected, actual) = (format!("{expected:#?}"), format!("{actual:#?}"));
    diff(("expected", &expected), ("actual", &actual))
}
