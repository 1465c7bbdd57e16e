//! A state in a form that is cheap to take out from under a lock.

use std::any::TypeId;
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

/// What a source can hold.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a state",
    note = "a state is `Clone + Debug + Send + Sync + 'static`: try `#[derive(Clone, Debug, PartialEq)]`"
)]
pub trait State: Clone + Debug + Send + Sync + 'static {}

impl<T: Clone + Debug + Send + Sync + 'static> State for T {}

/// A state that is shared, or small enough to be moved about. One that [`new`](Held::new) has made
/// can be cloned with no user code run.
#[derive(Clone)]
pub(crate) enum Held<S> {
    Plain(S),
    Shared(Arc<S>),
}

impl<S: State> Held<S> {
    /// Whether `S`'s `Clone` and `PartialEq` are the language's, and so may run under a lock.
    #[inline(always)]
    pub(crate) fn is_plain() -> bool {
        macro_rules! is_one_of {
            ($($kind:ty),*) => { $(TypeId::of::<S>() == TypeId::of::<$kind>())||* };
        }
        Self::IS_SMALL
            && (is_one_of!(
                i32,
                u64,
                usize,
                u32,
                bool,
                i64,
                f64,
                f32,
                (),
                char,
                &'static str
            ) || is_one_of!(u8, u16, u128, i8, i16, i128, isize))
    }

    /// Whether a few copies of a state cost less than sharing one.
    pub(crate) const IS_SMALL: bool = !std::mem::needs_drop::<S>() && size_of::<S>() <= 64;

    /// For a state that is on its way into a cell, which shares it when it is first read.
    #[inline]
    pub(crate) fn unshared(state: S) -> Self {
        if Self::IS_SMALL {
            Self::Plain(state)
        } else {
            Self::Shared(Arc::new(state))
        }
    }

    #[inline]
    pub(crate) fn new(state: S) -> Self {
        if Self::is_plain() {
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
