//! Reading from providers.

use millrace_core::{ScopeError, Source, State};
use millrace_tree::{BuildCx, Cx, ElementRef, short_type_name};

use super::provider::{Revision, TreeScope};
use super::sealed::Sealed;

/// What a provider can offer: any `Clone + Send + Sync + 'static` type, as each reader gets a clone.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot come from a provider",
    label = "readers get clones, so this must be `Clone + Send + Sync`",
    note = "if it is a bloc, name its handle: `BlocHandle<{Self}>`",
    note = "if it is a service, provide and read an `Arc<{Self}>`"
)]
pub trait Providable: Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Send + Sync + 'static> Providable for T {}

/// Finds what providers offer, from any context.
pub trait ReadProvider: Sealed {
    /// The nearest provided `T`, created now if need be. It does not subscribe, so it is the one
    /// to use in callbacks and in `init`.
    ///
    /// If there is none, the build or callback ends with an error that names the widget.
    #[track_caller]
    fn read<T: Providable>(&self) -> T;

    /// Like [`read`](Self::read), for something that may not be provided.
    ///
    /// # Errors
    ///
    /// If no provider has a `T`, or it cannot be created.
    fn try_read<T: Providable>(&self) -> Result<T, ScopeError>;
}

impl ReadProvider for Cx<'_> {
    fn read<T: Providable>(&self) -> T {
        match self.try_read() {
            Ok(found) => found,
            Err(ScopeError::Missing {
                entry, needed_by, ..
            }) => {
                let asker = needed_by.last().map_or("this widget".into(), |asker| {
                    format!("the provider of {asker}")
                });
                let remedy = remedy_for_missing(self, &entry.to_string());
                self.fail(format!("no provider of {entry} is above {asker}. {remedy}"))
            }
            Err(error) => self.fail(format!(
                "cannot provide `{}`: {error}",
                short_type_name::<T>()
            )),
        }
    }

    fn try_read<T: Providable>(&self) -> Result<T, ScopeError> {
        self.find::<TreeScope>()
            .map(|nearest| nearest.0.clone())
            .unwrap_or_default()
            .get()
    }
}

fn remedy_for_missing(cx: &Cx, entry: &str) -> String {
    // A bloc that is `Clone`, or a source's state, gets past the compiler.
    let wrapped = format!("<{}>", entry.trim_matches('`'));
    let above = cx.get(cx.id()).into_iter().flat_map(|own| own.ancestors());
    let similar = above
        .filter_map(provided_type)
        .find(|name| name.ends_with(&wrapped));
    match similar {
        Some(name) => format!("There is one of `{name}`: name that type"),
        None => "Add one with `provide` or `providers`. It serves only the widgets below it and the \
                 providers after it. A dialog, sheet or page is not below the page that opened it: \
                 provide above `material_app`. In the build that adds the provider, read it inside a \
                 `builder`"
            .into(),
    }
}

fn provided_type(element: ElementRef) -> Option<String> {
    let name = format!("{:?}", element.widget());
    let unkeyed = name
        .split_once(">[")
        .map_or(name.strip_suffix('>'), |(own, _)| Some(own))?;
    unkeyed.strip_prefix("Provider<").map(str::to_owned)
}

/// Finds what providers offer during a build, and rebuilds when it changes.
pub trait WatchProvider: Sealed {
    /// The nearest provided `T`. This element rebuilds if the provider replaces it with another.
    #[track_caller]
    fn depend<T: Providable>(&mut self) -> T;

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
    fn depend<T: Providable>(&mut self) -> T {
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
