//! A state in a form that is cheap to take out from under a lock.

use std::ops::Deref;
use std::sync::Arc;

/// Small plain data is copied; anything else is shared.
#[derive(Clone)]
pub(crate) enum Held<S> {
    Plain(S),
    Shared(Arc<S>),
}

impl<S: Clone> Held<S> {
    const IS_PLAIN: bool = !std::mem::needs_drop::<S>() && size_of::<S>() <= 64;

    #[inline]
    pub(crate) fn new(state: S) -> Self {
        if Self::IS_PLAIN {
            Self::Plain(state)
        } else {
            Self::Shared(Arc::new(state))
        }
    }

    #[inline]
    pub(crate) fn into_state(self) -> S {
        match self {
            Self::Plain(state) => state,
            Self::Shared(state) => Arc::unwrap_or_clone(state),
        }
    }

    pub(crate) fn into_arc(self) -> Arc<S> {
        match self {
            Self::Plain(state) => Arc::new(state),
            Self::Shared(state) => state,
        }
    }

    /// Clones the state only if a snapshot of it is alive.
    #[inline]
    pub(crate) fn make_mut(&mut self) -> &mut S {
        match self {
            Self::Plain(state) => state,
            Self::Shared(state) => Arc::make_mut(state),
        }
    }
}

impl<S> Deref for Held<S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        match self {
            Self::Plain(state) => state,
            Self::Shared(state) => state,
        }
    }
}
