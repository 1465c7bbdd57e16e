//! One-off effects, which share the queue of states but are never kept once heard.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::panic::Location;

use super::deliver::Notice;
use super::{Inner, Shared, StateCell};
use crate::agenda;
use crate::failure::{Failure, FailureKind};
use crate::inspect::is_in_past;
use crate::observer::Value;
use crate::source::State;

const UNHEARD_LIMIT: usize = 1024;

impl<S: State> StateCell<S> {
    #[track_caller]
    pub(crate) fn push_effect<E: Debug + Send + 'static>(&self, effect: E) {
        let _hold = agenda::hold();
        let (shared, generation) = (&self.shared, agenda::generation());
        if is_in_past() || (generation > 1 && self.is_looping(Location::caller())) {
            return;
        }
        let mut inner = shared.inner.lock();
        if inner.closed {
            drop(inner);
            return shared.report_closed("an effect", Location::caller());
        }
        inner.notices.push_back(Notice::Effect {
            effect: Box::new(effect),
            generation,
            show: Some(|effect| effect.downcast_ref::<E>().map_or(Value::HIDDEN, Value::of)),
        });
        shared.schedule_delivery(&inner);
    }
}

fn retry<S>(effect: Box<dyn Any + Send>) -> Notice<S> {
    Notice::Effect {
        effect,
        generation: agenda::generation(),
        show: None,
    }
}

impl<S: State> Inner<S> {
    /// Puts the unheard effects of type `kind` back at the head of the queue, if there are any.
    pub(super) fn requeue_effects(&mut self, kind: TypeId) -> bool {
        let (wanted, others): (VecDeque<_>, _) = std::mem::take(&mut self.unheard_effects)
            .into_iter()
            .partition(|effect| (**effect).type_id() == kind);
        self.unheard_effects = others;
        let found_any = !wanted.is_empty();
        for effect in wanted.into_iter().rev() {
            self.notices.push_front(retry(effect));
        }
        found_any
    }
}

impl<S: State> Shared<S> {
    /// Keeps an effect that no listener heard, for the first that will.
    pub(super) fn keep_unheard(&self, effect: Box<dyn Any + Send>) {
        let mut inner = self.inner.lock();
        let kind = (*effect).type_id();
        if inner.roster.as_ref().is_some_and(|added| added.hears(kind)) {
            // A listener arrived during the round. Older effects that it asked for go first.
            let is_retry =
                |notice: &&Notice<S>| matches!(notice, Notice::Effect { show: None, .. });
            let older = inner.notices.iter().take_while(is_retry).count();
            return inner.notices.insert(older, retry(effect));
        }
        inner.unheard_effects.push_back(effect);
        if inner.unheard_effects.len() > UNHEARD_LIMIT {
            let oldest = inner.unheard_effects.pop_front();
            drop(inner);
            self.info.contain("an effect's destructor", || drop(oldest));
            let message = format!(
                "{UNHEARD_LIMIT} effects are waiting for a listener, so the oldest was dropped. \
                 Call `on_effect` with the type that is being sent."
            );
            self.info
                .report(&Failure::new(FailureKind::QueueFull, message));
        }
    }
}
