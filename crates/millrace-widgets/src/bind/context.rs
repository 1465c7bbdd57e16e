//! Reading from providers.

use millrace_core::{ScopeError, Source, State};
use millrace_tree::{BuildCx, Cx, short_type_name};

use super::provider::{Revision, TreeScope};
use super::sealed::Sealed;

/// Finds what providers offer, from any context.
pub trait ReadProvider: Sealed {
    /// The nearest provided `T`, created now if need be. It does not subscribe, so it is the one
    /// to use in callbacks and in `init`.
    ///
    /// If there is none, the build or callback ends with an error that names the widget.
    #[track_caller]
    fn read<T: Clone + Send + Sync + 'static>(&self) -> T;

    /// Like [`read`](Self::read), for something that may not be provided.
    ///
    /// # Errors
    ///
    /// If no provider has a `T`, or it cannot be created.
    fn try_read<T: Clone + Send + Sync + 'static>(&self) -> Result<T, ScopeError>;
}

impl ReadProvider for Cx<'_> {
    fn read<T: Clone + Send + Sync + 'static>(&self) -> T {
        match self.try_read() {
            Ok(found) => found,
            Err(ScopeError::Missing {
                entry, needed_by, ..
            }) => {
                let asker = needed_by.last().map_or("this widget".into(), |asker| {
                    format!("the provider of {asker}")
                });
                self.fail(format!(
                    "no provider of {entry} is above {asker}. Add one with `provide` or `providers`. \
                     A provider serves only the widgets below it and the providers after it, so in \
                     the build that adds it, read it inside a `builder`"
                ))
            }
            Err(error) => self.fail(format!(
                "cannot provide `{}`: {error}",
                short_type_name::<T>()
            )),
        }
    }

    fn try_read<T: Clone + Send + Sync + 'static>(&self) -> Result<T, ScopeError> {
        self.find::<TreeScope>()
            .map(|nearest| nearest.0.clone())
            .unwrap_or_default()
            .get()
    }
}

/// Finds what providers offer during a build, and rebuilds when it changes.
pub trait WatchProvider: Sealed {
    /// The nearest provided `T`. This element rebuilds if the provider replaces it with another.
    #[track_caller]
    fn depend<T: Clone + Send + Sync + 'static>(&mut self) -> T;

    /// The state of the nearest provided `S`. This element rebuilds when it changes.
    #[track_caller]
    fn watch<S: Source>(&mut self) -> S::State {
        self.depend::<S>().get()
    }

    /// A part of the state of the nearest provided `S`. This element rebuilds only when that part
    /// changes.
    #[track_caller]
    fn select<S: Source, T: State + PartialEq>(
        &mut self,
        select: impl FnMut(&S::State) -> T + Send + 'static,
    ) -> T;
}

impl WatchProvider for BuildCx<'_> {
    fn depend<T: Clone + Send + Sync + 'static>(&mut self) -> T {
        self.inherited::<TreeScope>();
        self.inherited::<Revision<T>>();
        self.read()
    }

    fn select<S: Source, T: State + PartialEq>(
        &mut self,
        select: impl FnMut(&S::State) -> T + Send + 'static,
    ) -> T {
        let source = self.depend::<S>();
        select_from(self, &source, select)
    }
}

pub(super) fn select_from<S: Source, T: State + PartialEq>(
    cx: &mut BuildCx,
    source: &S,
    select: impl FnMut(&S::State) -> T + Send + 'static,
) -> T {
    let selection = source.select(select);
    // Kept before it is read, so that a selector that panics is tried again at the next state.
    cx.keep(selection.clone());
    selection.get()
}
