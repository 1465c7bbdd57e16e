//! Comparing values and closures whose types have been erased.

use std::any::{Any, TypeId};
use std::fmt::{self, Debug};
use std::sync::Arc;

/// A supertrait that lets trait objects be compared.
pub(crate) trait Erased: Any + Debug + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq + Debug + Send + Sync> Erased for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// Lets two of a trait object be compared, and one be read as its own type.
macro_rules! erased_object {
    ($object:ident) => {
        impl PartialEq for dyn $object {
            fn eq(&self, other: &Self) -> bool {
                $crate::erased::Erased::equals(self, other)
            }
        }

        impl dyn $object {
            fn get<T: 'static>(&self) -> Option<&T> {
                (self as &dyn std::any::Any).downcast_ref()
            }
        }
    };
}

pub(crate) use erased_object;

/// A closure that equals its clones and, if it captures nothing, any other from the same line of
/// code. A style that is written out again in each build then stays equal.
pub(crate) struct Closure<F: ?Sized> {
    pub call: Arc<F>,
    stateless: Option<TypeId>,
}

impl<F: ?Sized> Closure<F> {
    /// `C` is the type that `call` had before it was erased.
    pub(crate) fn new<C: 'static>(call: Arc<F>) -> Self {
        let stateless = (size_of::<C>() == 0).then(TypeId::of::<C>);
        Self { call, stateless }
    }
}

impl<F: ?Sized> Clone for Closure<F> {
    fn clone(&self) -> Self {
        Self {
            call: self.call.clone(),
            stateless: self.stateless,
        }
    }
}

impl<F: ?Sized> PartialEq for Closure<F> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.call, &other.call)
            || (self.stateless.is_some() && self.stateless == other.stateless)
    }
}

impl<F: ?Sized> Debug for Closure<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closure")
    }
}
