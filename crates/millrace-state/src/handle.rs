//! The trait implementations that every handle around a cell shares.

/// Makes a struct with a `cell` field a writable source. Its other fields are cloned as they are.
macro_rules! cell_handle {
    ([$($generics:tt)*] $handle:ty, state: $state:ty $(, also: $($field:ident),*)?) => {
        impl<$($generics)*> Clone for $handle {
            fn clone(&self) -> Self {
                Self { cell: self.cell.clone() $($(, $field: self.$field.clone())*)? }
            }
        }

        impl<$($generics)*> std::fmt::Debug for $handle {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.cell.fmt(f)
            }
        }

        /// Handles are equal when they are of the same source.
        impl<$($generics)*> PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                millrace_core::Source::id(self) == millrace_core::Source::id(other)
            }
        }

        impl<$($generics)*> millrace_core::Source for $handle {
            type State = $state;

            #[inline]
            fn origin(&self) -> millrace_core::Origin<'_, $state> {
                millrace_core::Source::origin(&self.cell)
            }
        }

        impl<$($generics)*> millrace_core::Writable for $handle {
            #[inline]
            fn cell(&self) -> &millrace_core::extend::StateCell<$state> {
                &self.cell
            }
        }
    };
}

/// A [`cell_handle`] that also has `run`.
macro_rules! runnable_handle {
    ([$($generics:tt)*] $handle:ty, state: $state:ty $(, also: $($field:ident),*)?) => {
        crate::handle::cell_handle!([$($generics)*] $handle, state: $state $(, also: $($field),*)?);

        impl<$($generics)*> millrace_core::Run for $handle {
            fn unowned(&self) -> Self {
                Self { cell: self.cell.unowned() $($(, $field: self.$field.clone())*)? }
            }
        }
    };
}

pub(crate) use {cell_handle, runnable_handle};
