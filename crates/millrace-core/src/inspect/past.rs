//! Showing one thread the sources as they were, without changing them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::{Keep, Snapshot};
use crate::agenda;
use crate::held::{Held, State};
use crate::id::SourceId;
use crate::sync::Lock;
use crate::tracking::untracked;

/// The states of the sources at one moment. Cheap to clone.
#[derive(Clone)]
pub struct Past(Arc<Lock<HashMap<SourceId, Snapshot>>>);

std::thread_local! {
    static SHOWN: RefCell<Option<Past>> = const { RefCell::new(None) };
}

impl Past {
    pub(crate) fn of(states: impl Iterator<Item = (SourceId, Snapshot)>) -> Self {
        Self(Arc::new(Lock::new(states.collect())))
    }

    /// Runs `code` at this moment.
    ///
    /// On this thread, reads give the states of the moment and are not tracked. Writes, events,
    /// effects, closes and subscriptions are ignored; hydrating, and creating a scope's shared entry,
    /// are errors. Listeners that become due are called afterwards, in the present.
    pub fn show<R>(&self, code: impl FnOnce() -> R) -> R {
        let _hold = agenda::hold();
        let _showing = Showing::of(Some(self.clone()));
        untracked(code)
    }

    pub(crate) fn shown() -> Option<Self> {
        SHOWN.try_with(|shown| shown.borrow().clone()).ok()?
    }

    pub(crate) fn state_of<S: State>(&self, id: SourceId) -> Option<Held<S>> {
        let snapshot = self.0.lock().get(&id).cloned();
        snapshot?.held()
    }

    /// Keeps a computed value's result, so that a diamond is not worked out twice.
    pub(crate) fn remember<S: State>(&self, id: SourceId, state: &Held<S>) {
        let snapshot = state.keep();
        let _replaced = self.0.lock().insert(id, snapshot);
    }
}

impl std::fmt::Debug for Past {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Past").finish_non_exhaustive()
    }
}

#[inline]
pub(super) fn is_shown() -> bool {
    (SHOWN.try_with(|shown| shown.borrow().is_some())).unwrap_or(false)
}

/// Puts back what was shown before, when dropped.
pub(super) struct Showing(Option<Past>);

impl Showing {
    pub(super) fn of(past: Option<Past>) -> Self {
        Self(SHOWN.replace(past))
    }
}

impl Drop for Showing {
    fn drop(&mut self) {
        let _ended = SHOWN.replace(self.0.take());
    }
}
