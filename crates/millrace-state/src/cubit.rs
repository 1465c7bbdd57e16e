//! A state that is replaced by calling methods.

use millrace_core::extend::StateCell;
use millrace_core::{SourceKind, State};

use crate::handle::runnable_handle;

/// A state that you replace directly. A state equal to the current one is dropped.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::Cubit;
/// let counter = Cubit::new(0);
/// let _printing = counter.listen(|count| println!("{count}"));
/// counter.emit(1);
/// counter.update(|count| *count += 1);
/// assert_eq!(counter.get(), 2);
/// ```
pub struct Cubit<S: State> {
    cell: StateCell<S>,
}

runnable_handle!([S: State] Cubit<S>, state: S);

impl<S: State + PartialEq> Cubit<S> {
    /// A cubit that starts at `state`.
    #[track_caller]
    pub fn new(state: S) -> Self {
        let cell = StateCell::comparing::<S>(SourceKind::Cubit, state);
        Self { cell }
    }

    /// Publishes `state`, unless it equals the current one.
    ///
    /// # Panics
    ///
    /// Inside this cubit's own [`update`](Self::update).
    #[inline]
    #[track_caller]
    pub fn emit(&self, state: S) {
        self.cell.replace(state);
    }

    /// Edits a copy of the state and publishes it, with no other write in between.
    ///
    /// # Panics
    ///
    /// If `edit` does, which changes nothing; or if `edit` uses this cubit.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        self.cell.update(edit);
    }
}

impl<S: State + PartialEq + Default> Default for Cubit<S> {
    #[track_caller]
    fn default() -> Self {
        Self::new(S::default())
    }
}
