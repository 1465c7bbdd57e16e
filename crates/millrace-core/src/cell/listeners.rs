//! A cell's listeners: adding and removing them.

use std::any::{Any, TypeId};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::close::{Ending, Stage};
use super::{Shared, StateCell};
use crate::agenda;
use crate::held::{Held, State};
use crate::subscription::{Subscription, Unsubscribe};
use crate::sync::NOBODY;

type Note<'a> = Option<&'a (dyn Any + Send)>;
/// It is given the state, its revision and its note.
type OnState<S> = Box<dyn FnMut(&Held<S>, u64, Note<'_>) + Send>;
type OnEffect = Box<dyn FnMut(&dyn Any) + Send>;

/// Only the delivering thread calls a listener, so it may be `FnMut` and need not be `Sync`.
pub(crate) enum Callback<S> {
    State(OnState<S>),
    Effect(Box<(TypeId, OnEffect)>),
    /// Called once the cell has closed and its last state has been heard.
    AtEnd(Box<dyn FnOnce(Ending) + Send>),
}

impl<S> Callback<S> {
    pub(crate) fn state(mut listener: impl FnMut(&Held<S>, Note<'_>) + Send + 'static) -> Self {
        Self::State(Box::new(move |state, _, note| listener(state, note)))
    }

    pub(crate) fn numbered(mut listener: impl FnMut(&Held<S>, u64) + Send + 'static) -> Self {
        Self::State(Box::new(move |state, revision, _| {
            listener(state, revision)
        }))
    }

    pub(crate) fn effect<E: 'static>(mut listener: impl FnMut(&E) + Send + 'static) -> Self {
        let typed = move |effect: &dyn Any| effect.downcast_ref().map_or((), &mut listener);
        Self::Effect(Box::new((TypeId::of::<E>(), Box::new(typed))))
    }

    /// The same callback, which also owns `part`.
    pub(crate) fn keeping(self, part: impl Send + 'static) -> Self
    where
        S: 'static,
    {
        match self {
            Self::State(mut listener) => Self::State(Box::new(move |state, revision, note| {
                let _owned = &part;
                listener(state, revision, note);
            })),
            Self::Effect(effect) => {
                let (kind, mut listener) = *effect;
                let owning = move |effect: &dyn Any| {
                    let _owned = &part;
                    listener(effect);
                };
                Self::Effect(Box::new((kind, Box::new(owning))))
            }
            Self::AtEnd(ended) => Self::AtEnd(Box::new(move |ending| {
                ended(ending);
                drop(part);
            })),
        }
    }

    pub(super) fn effect_type(&self) -> Option<TypeId> {
        match self {
            Self::Effect(effect) => Some(effect.0),
            _ => None,
        }
    }
}

pub(super) struct Listener<S> {
    id: u64,
    /// The revision it found. It hears only later ones, even if earlier ones are still queued.
    pub(super) after: u64,
    /// Empty once removed.
    pub(super) callback: Option<Callback<S>>,
}

/// Listeners in the order they were added. Removal leaves a gap, so it costs no shifting.
pub(super) struct Roster<S> {
    pub(super) listeners: Vec<Listener<S>>,
    gaps: usize,
    /// While there is a queue, the state that was delivered last.
    pub(super) last: Option<Held<S>>,
}

impl<S> Default for Roster<S> {
    #[inline]
    fn default() -> Self {
        Self {
            listeners: Vec::new(),
            gaps: 0,
            last: None,
        }
    }
}

impl<S> Roster<S> {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.listeners.is_empty()
    }

    /// Whether enough listeners have left that the gaps are worth closing.
    #[inline]
    pub(super) fn has_gaps(&self) -> bool {
        self.gaps * 2 > self.listeners.len()
    }

    pub(super) fn remove(&mut self, id: u64) -> Option<Callback<S>> {
        let found = self.listeners.binary_search_by_key(&id, |entry| entry.id);
        let callback = self.listeners[found.ok()?].callback.take()?;
        self.gaps += 1;
        Some(callback)
    }

    pub(super) fn close_gaps(&mut self) {
        if self.has_gaps() {
            self.listeners.retain(|entry| entry.callback.is_some());
            self.listeners.shrink_to(2 * self.listeners.len() + 4);
            self.gaps = 0;
        }
    }

    pub(super) fn append(&mut self, mut later: Self) {
        self.listeners.append(&mut later.listeners);
        self.gaps += later.gaps;
    }

    pub(super) fn hears(&self, effect: TypeId) -> bool {
        let mut callbacks = self.listeners.iter().flat_map(|entry| &entry.callback);
        callbacks.any(|callback| callback.effect_type() == Some(effect))
    }
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Listens to every later state with the note that [`update_noting`](Self::update_noting) gave
    /// it. A state written in any other way has none.
    #[track_caller]
    pub fn listen_to_notes<Note: 'static>(
        &self,
        mut listener: impl FnMut(&S, Option<&Note>) + Send + 'static,
    ) -> Subscription {
        self.subscribe(|_| {
            Callback::state(move |state, note| listener(state, note.and_then(|n| n.downcast_ref())))
        })
    }

    /// Adds the listener that `make` builds from the current state. `make` runs under the lock.
    #[track_caller]
    pub(crate) fn subscribe(&self, make: impl FnOnce(Held<S>) -> Callback<S>) -> Subscription {
        if !self.is_in_present() {
            drop(make(self.read()));
            return Subscription::holding(());
        }
        let _hold = agenda::hold();
        let mut inner = self.shared.lock_to_read();
        let callback = make(inner.state.get());
        let has_backlog = (callback.effect_type()).is_some_and(|kind| inner.requeue_effects(kind));
        let (id, after) = (inner.next_listener, inner.revision);
        inner.next_listener += 1;
        inner
            .roster
            .get_or_insert_default()
            .listeners
            .push(Listener {
                id,
                after,
                callback: Some(callback),
            });
        // Delivery on a closed cell ends by dropping the listeners, which ends their streams.
        if has_backlog || inner.stage == Stage::Ended {
            self.shared.schedule_delivery(&mut inner);
        }
        drop(inner);
        let source = Arc::downgrade(&self.shared);
        Subscription::listening(source, id)
    }
}

impl<S: State> Unsubscribe for Shared<S> {
    fn unsubscribe(&self, listener: u64) {
        let mut inner = self.inner.lock();
        let removed = inner.roster.as_mut().and_then(|roster| {
            let removed = roster.remove(listener);
            roster.close_gaps();
            removed
        });
        if removed.is_none() && inner.deliverer != NOBODY {
            inner.removals.push(listener);
            self.has_removals.store(true, Ordering::Release);
        }
        drop(inner);
        drop(removed);
    }
}
