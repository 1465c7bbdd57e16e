//! A model that is changed in place.

use millrace_core::extend::StateCell;
use millrace_core::{Computed, Source, SourceKind, State};

use crate::handle::runnable_handle;

/// A model that you change in place. Every change notifies, so it need not be `PartialEq`.
///
/// A write costs the same however large the model is: it is cloned only while someone still holds
/// an earlier state, as an unread stream or a history does.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::ChangeNotifier;
/// let cart = ChangeNotifier::new(Vec::new());
/// cart.update(|items| items.push("flour"));
/// assert_eq!(cart.with(Vec::len), 1);
/// ```
pub struct ChangeNotifier<S: State> {
    cell: StateCell<S>,
}

runnable_handle!([S: State] ChangeNotifier<S>, state: S);

impl<S: State> ChangeNotifier<S> {
    /// A notifier that holds `model`.
    #[track_caller]
    pub fn new(model: S) -> Self {
        let cell = StateCell::in_place(SourceKind::ChangeNotifier, model);
        Self { cell }
    }

    /// Changes the model in place, with no other read or write in between, and notifies.
    ///
    /// # Panics
    ///
    /// If `edit` does, in which case what it had changed stays and is published; or if `edit` uses
    /// this notifier.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        self.cell.update(edit);
    }
}

impl<S: State + Default> Default for ChangeNotifier<S> {
    #[track_caller]
    fn default() -> Self {
        Self::new(S::default())
    }
}

/// Any source, whatever its state. See [`merge`].
pub trait Listenable {
    #[doc(hidden)]
    fn watcher(&self) -> Box<dyn Fn() + Send>;
}

impl<S: Source> Listenable for S {
    fn watcher(&self) -> Box<dyn Fn() + Send> {
        let source = self.clone();
        Box::new(move || source.with(|_| ()))
    }
}

/// A source that changes whenever any of `sources` does, once for a whole batch. Its state is a
/// number that only grows.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::{ChangeNotifier, Cubit, merge};
/// let (cart, user) = (ChangeNotifier::new(vec![3]), Cubit::new("guest"));
/// let _saving = merge(&[&cart, &user]).listen(|_| println!("something changed"));
/// ```
#[track_caller]
pub fn merge(sources: &[&dyn Listenable]) -> Computed<u64> {
    let watchers: Vec<_> = sources.iter().map(|source| source.watcher()).collect();
    let mut changes = 0;
    Computed::new(move || {
        watchers.iter().for_each(|watch| watch());
        changes += 1;
        changes
    })
}
