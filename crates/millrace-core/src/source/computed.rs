//! Values derived from other sources.

use std::fmt;
use std::sync::Arc;

use super::mirror::{Audience, Upstream};
use super::{Origin, Reader, Source};
use crate::cell::StateCell;
use crate::graph::{Formula, FormulaId, Trigger};
use crate::held::{Held, State};
use crate::observer::{SourceInfo, SourceKind, Value};
use crate::sync::Lock;

/// A value derived from other sources of any kind: lazy, cached, and never out of date.
///
/// It depends on whatever its closure read the last time it ran, and runs again only when one of
/// those has changed and it is read. A result equal to the last wakes nobody.
///
/// ```
/// # use millrace_core::{Computed, Source};
/// let width = Computed::new(|| 4);
/// let area = Computed::new(move || width.get() * width.get());
/// assert_eq!(area.get(), 16);
/// ```
#[derive(Clone)]
pub struct Computed<T: State> {
    /// At hand without following the pointer.
    id: FormulaId<T>,
    pub(super) shared: Arc<Shared<T>>,
}

pub(super) struct Shared<T: State> {
    _formula: Formula<T>,
    pub(super) info: SourceInfo,
    pub(super) equal: fn(&T, &T) -> bool,
    pub(super) audience: Lock<Audience<T>>,
    pub(super) upstream: Option<Box<dyn Upstream>>,
}

impl<T: State + PartialEq> Computed<T> {
    /// Derives a value with `compute`, which does not run until the value is read.
    #[track_caller]
    pub fn new(compute: impl FnMut() -> T + Send + 'static) -> Self {
        let info = SourceInfo::new(SourceKind::Computed, std::any::type_name::<T>());
        Self::build(info, compute, None)
    }

    #[track_caller]
    pub(super) fn selecting<S: State>(
        source: Reader<S>,
        mut select: impl FnMut(&S) -> T + Send + 'static,
    ) -> Self {
        let upstream = Box::new(source.clone());
        Self::build(
            source.info().selection::<T>(),
            move || source.with(&mut select),
            Some(upstream),
        )
    }

    fn build(
        info: SourceInfo,
        compute: impl FnMut() -> T + Send + 'static,
        upstream: Option<Box<dyn Upstream>>,
    ) -> Self {
        info.set_state_type::<T>();
        info.tell(|observer| observer.on_create(&info, Value::HIDDEN));
        let formula = Formula::new(&info, compute);
        Self {
            id: formula.id(),
            shared: Arc::new(Shared {
                _formula: formula,
                info,
                equal: T::eq,
                audience: Lock::default(),
                upstream,
            }),
        }
    }
}

impl<T: State> Computed<T> {
    #[inline]
    #[track_caller]
    pub(super) fn read(&self) -> Held<T> {
        self.id.read()
    }

    #[inline]
    pub(super) fn source_info(&self) -> &SourceInfo {
        &self.shared.info
    }
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Selects one part of the state. It is selected again only when `part` is notified, which an
    /// edit of that part must do, or when the whole state is replaced.
    #[track_caller]
    pub fn select_part<T: State + PartialEq>(
        &self,
        part: impl AsRef<Trigger> + Send + 'static,
        mut select: impl FnMut(&S) -> T + Send + 'static,
    ) -> Computed<T> {
        let cell = self.unowned();
        let compute = move || select(&cell.read_for_part(part.as_ref()));
        // Observers hear of the whole, and not of each part that is read.
        let info = self.source_info().selection::<T>().for_errors_only();
        Computed::build(info, compute, Some(Box::new(self.unowned())))
    }
}

impl<T: State> Source for Computed<T> {
    type State = T;

    #[inline]
    fn origin(&self) -> Origin<'_, T> {
        Origin::computed(self)
    }
}

/// Shows the name only: printing must not run the closure.
impl<T: State> fmt::Debug for Computed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(&self.shared.info.name())
            .finish_non_exhaustive()
    }
}
