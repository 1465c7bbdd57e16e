//! Expecting effects, errors and outcomes.

use std::any::{Any, TypeId, type_name};
use std::collections::{HashMap, VecDeque};
use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use millrace_core::{Failure, Outcome, Source, Subscription};
use millrace_state::diff::{diff, is_alike, shorten};

use super::next::{Kind, Mismatch, Search};
use super::{Flow, Seen, Sent};
use crate::lock;
use crate::timeline::{Effect, Note, What};

/// For each type of effect that the test has asked for: a [`Kept`] of it, and its listener.
pub(super) type KeptEffects = HashMap<TypeId, (Box<dyn Any>, Subscription)>;

type Kept<E> = Arc<Mutex<VecDeque<E>>>;

impl<T: Source> Flow<T> {
    /// Lets time pass until the next effect, and expects it to print as `effect` does.
    ///
    /// Effects need not be `Clone` or `PartialEq`, so their `Debug` texts are compared. To check
    /// what that text hides, use [`expect_effect_that`](Self::expect_effect_that).
    #[track_caller]
    pub fn expect_effect(&self, effect: impl Debug) -> Seen<'_, ()> {
        let expected = &format!("{effect:#?}");
        let judge = &mut |note: &Note| match effect_of(note) {
            actual if is_alike(&actual.pretty, expected) => Ok(()),
            actual => {
                let difference = move || diff(("expected", expected), ("actual", &actual.pretty));
                Err(Box::new(difference) as Mismatch<'_>)
            }
        };
        let wanted = || format!("the effect {}", shorten(&format!("{effect:?}"), 100));
        (self.rig).expect((Kind::Effect, Search::Next), &wanted, judge)
    }

    /// Lets time pass until the next effect, and expects an `E` that `test` is true of.
    ///
    /// From now on the flow listens for effects of this type. It cannot test one that another
    /// listener had taken before.
    #[track_caller]
    pub fn expect_effect_that<E>(&self, mut test: impl FnMut(&E) -> bool) -> Seen<'_, E>
    where
        E: Clone + Debug + Send + 'static,
    {
        let kept = self.keep_effects::<E>();
        let judge = &mut |note: &Note| {
            let (actual, mut kept) = (effect_of(note), lock(&kept));
            let position = kept.iter().position(|it| format!("{it:?}") == actual.text);
            let effect = position.and_then(|position| kept.drain(..=position).next_back());
            drop(kept);
            let why = match effect {
                Some(effect) if test(&effect) => return Ok(effect),
                Some(_) => "The test returned false for it.".to_owned(),
                None => format!(
                    "It is not a `{}`, or another listener took it before this line (in which \
                     case use `expect_effect`).",
                    type_name::<E>()
                ),
            };
            Err(Box::new(move || format!("  {}\n  {why}", actual.text)) as Mismatch<'_>)
        };
        let wanted = || "an effect that passes the test".to_owned();
        (self.rig).expect((Kind::Effect, Search::Next), &wanted, judge)
    }

    /// Lets time pass until the next error, and expects its message to contain `text`.
    ///
    /// Errors are what handlers return, and panics, timeouts, failures to store and the like.
    #[track_caller]
    pub fn expect_error(&self, text: &str) -> Seen<'_, Failure> {
        let wanted = format!("an error that contains {text:?}");
        self.find_error(&wanted, &mut |failure| failure.to_string().contains(text))
    }

    /// Lets time pass until the next error, and expects `test` to be true of it.
    #[track_caller]
    pub fn expect_error_that(&self, mut test: impl FnMut(&Failure) -> bool) -> Seen<'_, Failure> {
        self.find_error("an error that passes the test", &mut test)
    }

    /// Lets time pass until `event` has ended, and expects it to have ended in `outcome`.
    #[track_caller]
    pub fn expect_outcome(&self, event: Sent, outcome: Outcome) -> Seen<'_, Outcome> {
        self.find_outcome(event, &format!("be {outcome:?}"), &|it| *it == outcome)
    }

    /// Lets time pass until `event` has ended, and expects it to have failed with an error that
    /// contains `text`. That accounts for the error.
    #[track_caller]
    pub fn expect_failure(&self, event: Sent, text: &str) -> Seen<'_, Outcome> {
        let wanted = format!("fail with an error that contains {text:?}");
        let seen = self.find_outcome(event, &wanted, &|outcome| {
            matches!(outcome, Outcome::Failed(failure) if failure.to_string().contains(text))
        });
        let is_its = |note: &Note| note.event == Some(event.0) && Kind::of(note) == Kind::Error;
        let mut log = self.rig.journal.log();
        if let Some(position) = log.unchecked.iter().rposition(is_its) {
            log.unchecked.remove(position);
        }
        seen
    }

    fn keep_effects<E: Clone + Send + 'static>(&self) -> Kept<E> {
        let mut effects = self.life().effects.borrow_mut();
        let (kept, _) = effects.entry(TypeId::of::<E>()).or_insert_with(|| {
            let kept = Kept::<E>::default();
            let keeping = kept.clone();
            let keep = move |effect: &E| lock(&keeping).push_back(effect.clone());
            (Box::new(kept), self.source().on_effect(keep))
        });
        let kept: &Kept<E> = kept.downcast_ref().expect("it is filed under its type");
        kept.clone()
    }

    #[track_caller]
    fn find_error(
        &self,
        wanted: &str,
        test: &mut dyn FnMut(&Failure) -> bool,
    ) -> Seen<'_, Failure> {
        let judge = &mut |note: &Note| match &note.what {
            What::Error(failure, _) if test(failure) => Ok(failure.clone()),
            what => {
                let detail = format!("  expected  {wanted}\n  actual    {}", what.text());
                Err(Box::new(|| detail) as Mismatch<'_>)
            }
        };
        (self.rig).expect((Kind::Error, Search::Next), &|| wanted.to_owned(), judge)
    }

    #[track_caller]
    fn find_outcome(
        &self,
        Sent(event): Sent,
        wanted: &str,
        test: &dyn Fn(&Outcome) -> bool,
    ) -> Seen<'_, Outcome> {
        let rig = &self.rig;
        if event >= rig.journal.log().event_count() {
            rig.fail("that event was sent to another flow");
        }
        let waited = rig.wait_for(&mut rig.patience(), |log| log.end_of(event).is_some());
        let end = rig.journal.log().end_of(event).cloned();
        let title = rig.title(event);
        let but = match end {
            Some((at, outcome)) if test(&outcome) => {
                return Seen::new(rig, format!("the end of {title}"), at, outcome);
            }
            Some((_, Outcome::Failed(failure))) => format!("it failed: {failure}"),
            Some((_, outcome)) => format!("it was {outcome:?}"),
            None => format!("it did not end in {}", waited.err().unwrap_or_default()),
        };
        rig.fail(&format!("expected {title} to {wanted}, but {but}"))
    }
}

fn effect_of(note: &Note) -> Arc<Effect> {
    match &note.what {
        What::Effect(effect) => effect.clone(),
        _ => unreachable!("only effects are judged as effects"),
    }
}
