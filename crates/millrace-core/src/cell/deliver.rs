//! Handing a cell's states and effects to its listeners: in order, one thread at a time, unlocked.
//!
//! The first writer to find nobody delivering takes the roster and delivers until the queue is
//! empty. Writers that come meanwhile only add to the queue.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::listeners::{Callback, Roster};
use super::{Inner, Shared};
use crate::agenda::{self, Deliver};
use crate::held::Held;
use crate::observer::{EventInfo, Value};
use crate::source::State;
use crate::sync::Guard;

pub(super) enum Notice<S> {
    Change(Change<S>),
    Effect {
        effect: Box<dyn Any + Send>,
        generation: u32,
        /// How observers see it; absent once they have.
        show: Option<fn(&dyn Any) -> Value<'_>>,
    },
    /// Queued like the rest, so that observers hear of it after the last change.
    Closed,
}

pub(super) struct Change<S> {
    pub(super) state: Held<S>,
    pub(super) revision: u64,
    pub(super) generation: u32,
    pub(super) extras: Option<Box<Extras<S>>>,
}

/// What only observers and collections need.
pub(super) struct Extras<S> {
    pub(super) old: Option<Held<S>>,
    pub(super) cause: Option<EventInfo>,
    pub(super) note: Option<Box<dyn Any + Send>>,
}

impl<S: State> Deliver for Shared<S> {
    fn deliver(&self) {
        let mut inner = self.inner.lock();
        if !inner.delivering {
            let roster = inner.begin_delivery();
            self.finish_delivery(inner, roster);
        }
    }
}

impl<S: State> Inner<S> {
    #[inline]
    fn begin_delivery(&mut self) -> Box<Roster<S>> {
        self.delivering = true;
        self.roster.take().unwrap_or_default()
    }
}

impl<S: State> Shared<S> {
    /// Sees that the queue is delivered: by whoever is at it, or when this thread's hold ends.
    pub(super) fn schedule_delivery(self: &Arc<Self>, inner: &Inner<S>) {
        if !inner.delivering {
            agenda::defer_delivery(self.clone());
        }
    }

    /// Delivers the current state, which nothing is ahead of and only listeners need, unqueued.
    #[inline(always)]
    pub(super) fn deliver_current(&self, mut inner: Guard<'_, Inner<S>>) {
        let (state, revision) = (inner.current().clone(), inner.revision);
        let mut roster = inner.begin_delivery();
        drop(inner);
        agenda::begin_callbacks(agenda::generation());
        self.state_round(&mut roster, &state, revision, None);
        self.info.contain("a state's destructor", || drop(state));

        let mut inner = self.inner.lock();
        let is_quiet = inner.notices.is_empty() && inner.removals.is_empty() && !inner.closed;
        if is_quiet && inner.roster.is_none() && !roster.has_gaps() {
            inner.roster = Some(roster);
            inner.delivering = false;
        } else {
            self.finish_delivery(inner, roster);
        }
    }

    #[inline(never)]
    fn finish_delivery<'a>(&'a self, mut inner: Guard<'a, Inner<S>>, mut roster: Box<Roster<S>>) {
        loop {
            if let Some(added) = inner.roster.take() {
                roster.append(*added);
            }
            if !inner.removals.is_empty() {
                drop(inner);
                self.apply_removals(&mut roster);
            } else if let Some(notice) = inner.notices.pop_front() {
                drop(inner);
                match notice {
                    Notice::Change(change) => self.change_round(&mut roster, change),
                    Notice::Effect {
                        effect,
                        generation,
                        show,
                    } => {
                        agenda::begin_callbacks(generation);
                        if let Some(value) = show.map(|show| show(&*effect)) {
                            let info = &self.info;
                            info.tell(|observer| {
                                observer.on_effect(info, value.shown_to(observer))
                            });
                        }
                        self.effect_round(&mut roster, effect);
                    }
                    Notice::Closed => self.info.tell(|observer| observer.on_close(&self.info)),
                }
            } else {
                break;
            }
            inner = self.inner.lock();
        }
        inner.delivering = false;
        // With the state away, an edit that began before the close has one more change to publish.
        if inner.closed && inner.value.is_some() {
            drop(inner);
            self.info
                .contain("a listener's destructor", || drop(roster));
        } else {
            roster.close_gaps();
            inner.roster = Some(roster);
        }
    }

    fn change_round(&self, roster: &mut Roster<S>, change: Change<S>) {
        agenda::begin_callbacks(change.generation);
        let mut note = None;
        if let Some(extras) = &change.extras {
            let old = extras.old.as_ref().map_or(Value::HIDDEN, Value::of_state);
            let new = Value::of_state(&change.state);
            self.info.tell_change(extras.cause.as_ref(), old, new);
            note = extras.note.as_deref();
        }
        self.state_round(roster, &change.state, change.revision, note);
        self.info.contain("a state's destructor", || drop(change));
    }

    #[inline(always)]
    fn state_round(
        &self,
        roster: &mut Roster<S>,
        state: &Held<S>,
        revision: u64,
        note: Option<&(dyn Any + Send)>,
    ) {
        self.round(roster, |after, callback| {
            if let Callback::State(listener) = callback
                && after < revision
            {
                listener(state, note);
            }
        });
    }

    fn effect_round(&self, roster: &mut Roster<S>, effect: Box<dyn Any + Send>) {
        let mut is_heard = false;
        self.round(roster, |_, callback| {
            if let Callback::Effect(listener) = callback
                && listener.0 == (*effect).type_id()
            {
                is_heard = true;
                (listener.1)(&*effect);
            }
        });
        if is_heard {
            self.info.contain("an effect's destructor", || drop(effect));
        } else {
            self.keep_unheard(effect);
        }
    }

    #[inline]
    fn round(&self, roster: &mut Roster<S>, mut call: impl FnMut(u64, &mut Callback<S>)) {
        for index in 0..roster.listeners.len() {
            if self.has_removals.load(Ordering::Acquire) {
                self.apply_removals(roster);
            }
            let listener = &mut roster.listeners[index];
            if let Some(callback) = &mut listener.callback {
                self.info
                    .contain("a listener", || call(listener.after, callback));
            }
        }
    }

    #[cold]
    fn apply_removals(&self, roster: &mut Roster<S>) {
        // A dropped listener may own another's subscription.
        while self.has_removals.load(Ordering::Acquire) {
            let mut inner = self.inner.lock();
            self.has_removals.store(false, Ordering::Relaxed);
            let removals = std::mem::take(&mut inner.removals);
            drop(inner);
            for id in removals {
                let removed = roster.remove(id);
                self.info
                    .contain("a listener's destructor", || drop(removed));
            }
        }
    }
}
