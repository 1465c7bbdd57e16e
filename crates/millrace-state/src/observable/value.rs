//! One observable value.

use millrace_core::extend::StateCell;
use millrace_core::{SourceKind, State};

use crate::handle::runnable_handle;

/// A value for computed values and reactions to depend on. A value equal to the current one is
/// dropped.
///
/// ```
/// # use millrace_core::{Computed, Source};
/// # use millrace_state::Observable;
/// let price = Observable::new(2);
/// let doubled = price.select(|price| price * 2);
/// price.set(3);
/// assert_eq!(doubled.get(), 6);
/// ```
pub struct Observable<T: State> {
    cell: StateCell<T>,
}

runnable_handle!([T: State] Observable<T>, state: T);

impl<T: State + PartialEq> Observable<T> {
    /// An observable that starts at `value`.
    #[track_caller]
    pub fn new(value: T) -> Self {
        let cell = StateCell::comparing::<T>(SourceKind::Observable, value);
        Self { cell }
    }

    /// Publishes `value`, unless it equals the current one.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: T) {
        self.cell.replace(value);
    }

    /// Edits a copy of the value and publishes it, with no other write in between.
    ///
    /// # Panics
    ///
    /// If `edit` does, which changes nothing; or if `edit` uses this observable.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut T)) {
        self.cell.update(edit);
    }
}

impl<T: State + PartialEq + Default> Default for Observable<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}
