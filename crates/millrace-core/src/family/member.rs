//! A family's source in a user's hands.

use std::fmt;
use std::ops::Deref;

use crate::cell::StateCell;
use crate::source::{Kept, Origin, Source, Writable};

/// One of a [`Family`](crate::Family)'s sources, which stays open while this or a clone is held.
///
/// It is a source itself, and dereferences to the one that was created. Its subscriptions, streams
/// and selections are users too. A handle cloned out of it is not.
#[derive(Clone)]
pub struct Member<T> {
    source: T,
    lease: Option<Kept>,
}

impl<T> Member<T> {
    pub(super) fn new(source: T, lease: Option<Kept>) -> Self {
        Self { source, lease }
    }
}

impl<T> Deref for Member<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.source
    }
}

impl<T: Source> Source for Member<T> {
    type State = T::State;

    fn origin(&self) -> Origin<'_, T::State> {
        self.source.origin().leased(self.lease.as_ref())
    }
}

impl<T: Writable> Writable for Member<T> {
    fn cell(&self) -> &StateCell<T::State> {
        self.source.cell()
    }
}

/// Members are equal when they are of the same source.
impl<T: Source> PartialEq for Member<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl<T: fmt::Debug> fmt::Debug for Member<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.fmt(f)
    }
}
