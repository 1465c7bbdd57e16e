//! A state, event or effect of any type, as observers are shown it.

use std::any::Any;
use std::fmt;

use super::Observer;
use crate::held::{Held, State};
#[cfg(feature = "inspect")]
use crate::inspect::{Keep, Snapshot};

trait Inspect: Any + fmt::Debug {}

impl<T: Any + fmt::Debug> Inspect for T {}

/// A state, event or effect as an [`Observer`] sees it. A hidden one prints as `..`.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    shown: Option<&'a dyn Inspect>,
    #[cfg(feature = "inspect")]
    state: Option<&'a dyn Keep>,
}

impl<'a> Value<'a> {
    pub(crate) const HIDDEN: Self = Self {
        shown: None,
        #[cfg(feature = "inspect")]
        state: None,
    };

    pub(crate) fn of<T: fmt::Debug + 'static>(value: &'a T) -> Self {
        let mut shown = Self::HIDDEN;
        shown.shown = Some(value);
        shown
    }

    pub(crate) fn of_state<S: State>(state: &'a Held<S>) -> Self {
        Self {
            shown: Some(&**state),
            #[cfg(feature = "inspect")]
            state: Some(state),
        }
    }

    /// The value, if it is a `T` and is not hidden.
    pub fn downcast_ref<T: 'static>(self) -> Option<&'a T> {
        (self.shown? as &dyn Any).downcast_ref()
    }

    /// Whether there is nothing to see.
    pub fn is_hidden(self) -> bool {
        self.shown.is_none()
    }

    /// Keeps the value, if it is a state that is not hidden.
    #[cfg(feature = "inspect")]
    #[doc(hidden)]
    pub fn snapshot(self) -> Option<Snapshot> {
        self.state.map(Keep::keep)
    }

    pub(crate) fn shown_to(self, observer: &dyn Observer) -> Self {
        if observer.wants_values() {
            self
        } else {
            Self::HIDDEN
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shown {
            Some(value) => value.fmt(f),
            None => f.write_str(".."),
        }
    }
}
