//! The state in a cell, kept so that taking it out from under the lock runs no user code.

use std::sync::Arc;

use crate::held::{Held, State};

pub(super) struct Stored<S> {
    /// Empty only while an edit in place has it.
    value: Option<Held<S>>,
    /// A small state's copy for the next writer to compare with, which spares sharing the state.
    spare: Option<Held<S>>,
}

/// A new state, with the copies that publishing it needs. They are made before the lock is taken.
pub(super) struct Incoming<S> {
    pub(super) state: Held<S>,
    /// For the next writer, and for the listeners.
    copies: Option<[Held<S>; 2]>,
}

impl<S: State> Incoming<S> {
    #[inline(always)]
    pub(super) fn new(state: Held<S>) -> Self {
        let is_copied = is_users_own(&state);
        let copies = is_copied.then(|| [state.clone(), state.clone()]);
        Self { state, copies }
    }
}

/// Whether cloning it would run a user's `Clone`.
#[inline(always)]
fn is_users_own<S: State>(state: &Held<S>) -> bool {
    Held::<S>::IS_SMALL && !Held::<S>::is_plain() && matches!(state, Held::Plain(_))
}

impl<S: State> Stored<S> {
    pub(super) fn new(state: Held<S>) -> Self {
        let (value, spare) = (Some(state), None);
        Self { value, spare }
    }

    #[inline]
    pub(super) fn is_away(&self) -> bool {
        self.value.is_none()
    }

    #[inline(always)]
    pub(super) fn get(&mut self) -> Held<S> {
        if let Some(state) = self.value.take_if(|state| is_users_own(state)) {
            self.value = Some(Held::Shared(Arc::new(state.into_state())));
        }
        self.value.clone().expect("no edit has the state")
    }

    pub(super) fn get_unless_away(&mut self) -> Option<Held<S>> {
        (!self.is_away()).then(|| self.get())
    }

    /// Like [`get`](Self::get), for a caller that is likely to replace it.
    #[inline(always)]
    pub(super) fn get_to_replace(&mut self) -> Held<S> {
        match Held::<S>::IS_SMALL && !Held::<S>::is_plain() {
            true => self.spare.take().unwrap_or_else(|| self.get()),
            false => self.get(),
        }
    }

    /// Returns the old state, and a copy of the new if there is one to spare.
    #[inline(always)]
    pub(super) fn replace(&mut self, new: Incoming<S>) -> (Option<Held<S>>, Option<Held<S>>) {
        let (spare, copy) = new.copies.map(|[spare, copy]| (spare, copy)).unzip();
        if Held::<S>::IS_SMALL && !Held::<S>::is_plain() {
            self.spare = spare;
        }
        (self.value.replace(new.state), copy)
    }

    #[inline]
    pub(super) fn take_away(&mut self) -> Held<S> {
        self.value.take().expect("no edit has the state")
    }

    #[inline]
    pub(super) fn put_back(&mut self, state: Held<S>) {
        (self.value, self.spare) = (Some(state), None);
    }
}
