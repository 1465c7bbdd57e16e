//! A family's source in a user's hands.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::cell::StateCell;
use crate::source::{Origin, Source, Writable};

/// One of a [`Family`](crate::Family)'s sources, which stays open while this or a clone is held.
///
/// It is a source itself, and dereferences to the one that was created. A handle cloned out of it,
/// or a subscription, does not count as a user.
#[derive(Clone)]
pub struct Member<T> {
    source: T,
    _lease: Option<Arc<dyn Send + Sync>>,
}

impl<T> Member<T> {
    pub(super) fn new(source: T, _lease: Option<Arc<dyn Send + Sync>>) -> Self {
        Self { source, _lease }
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
        self.source.origin()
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
