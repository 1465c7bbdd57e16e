//! One-off effects, which share the queue of states but are never kept once heard.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::panic::Location;

use super::deliver::{Notice, What};
use super::{Inner, Shared, StateCell};
use crate::agenda::{self, Cause};
use crate::failure::{Failure, FailureKind};
use crate::held::State;
use crate::observer::Value;

const UNHEARD_LIMIT: usize = 1024;

impl<S: State> StateCell<S> {
    #[track_caller]
    pub(crate) fn push_effect<E: Debug + Send + 'static>(&self, effect: E) {
        let _hold = agenda::hold();
        let shared = &self.shared;
        if !self.admit_write(Location::caller()) {
            return;
        }
        let mut inner = shared.inner.lock();
        if !shared.takes_writes(&inner) {
            drop(inner);
            return shared
                .info
                .report_after_close("an effect", Location::caller());
        }
        inner.push_notice(What::Effect {
            effect: Box::new(effect),
            show: Some(|effect| effect.downcast_ref::<E>().map_or(Value::HIDDEN, Value::of)),
        });
        shared.schedule_delivery(&mut inner);
    }
}

fn retry<S>(effect: Box<dyn Any + Send>) -> Notice<S> {
    Notice {
        cause: Cause::NONE,
        what: What::Effect { effect, show: None },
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
                |notice: &&Notice<S>| matches!(notice.what, What::Effect { show: None, .. });
            let older = inner.notices.iter().take_while(is_retry).count();
            return inner.notices.insert(older, retry(effect));
        }
        inner.unheard_effects.push_back(effect);
        if inner.unheard_effects.len() > UNHEARD_LIMIT {
            let oldest = inner.unheard_effects.pop_front();
            drop(inner);
            self.info.discard("an effect's destructor", oldest);
            let message = format!(
                "{UNHEARD_LIMIT} effects are waiting for a listener, so the oldest was dropped. \
                 Call `on_effect` with the type that is being sent."
            );
            self.info
                .report(&Failure::new(FailureKind::QueueFull, message));
        }
    }
}
