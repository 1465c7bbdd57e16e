//! How a source is known to observers and in error messages.

use std::any::TypeId;
use std::fmt;
use std::panic::Location;
use std::sync::{Arc, OnceLock, Weak};

use super::Observer;
use super::install::{LocalObservers, process_is_observed};
use crate::id::SourceId;

/// Which primitive a source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// A cubit.
    Cubit,
    /// A bloc.
    Bloc,
    /// A change notifier.
    ChangeNotifier,
    /// A Redux store.
    Store,
    /// An observable value, list, map or struct.
    Observable,
    /// A computed value or a selection.
    Computed,
    /// A query.
    Query,
    /// A reaction. It has no state, so observers hear only of its errors.
    Reaction,
    /// A transformed stream. Its failures are its items, so observers hear only of stray panics.
    Stream,
}

/// A source's id, kind, name and place of creation. Cheap to clone; a clone keeps neither the
/// source nor its observers alive.
///
/// It displays as its name, or else as in `Cubit<i32> (src/main.rs:12)`.
pub struct SourceInfo {
    facts: Arc<Facts>,
    /// A clone has none, or an observer that kept one would own itself. See [`Self::share`].
    observers: Option<Arc<LocalObservers>>,
    /// Set for a hidden part of another source, whose changes that source tells, and for one that
    /// is made only to show the past.
    is_muted: bool,
}

struct Facts {
    id: SourceId,
    kind: SourceKind,
    type_name: &'static str,
    location: &'static Location<'static>,
    name: OnceLock<Box<str>>,
    selected_from: Option<Arc<Facts>>,
    state_type: OnceLock<fn() -> TypeId>,
}

/// Selections can chain deeper than the stack.
impl Drop for Facts {
    fn drop(&mut self) {
        let mut next = self.selected_from.take();
        while let Some(mut facts) = next.and_then(Arc::into_inner) {
            next = facts.selected_from.take();
        }
    }
}

impl SourceInfo {
    /// Describes a source made by the caller, watched by this thread's observer.
    #[track_caller]
    pub(crate) fn new(kind: SourceKind, type_name: &'static str) -> Self {
        Self::describe(kind, type_name, None)
    }

    /// Describes a `T` that the caller selects from this source.
    #[track_caller]
    pub(crate) fn selection<T>(&self) -> Self {
        let whole = Some(self.facts.clone());
        Self::describe(SourceKind::Computed, std::any::type_name::<T>(), whole)
    }

    #[track_caller]
    fn describe(kind: SourceKind, type_name: &'static str, whole: Option<Arc<Facts>>) -> Self {
        let facts = Arc::new(Facts {
            id: SourceId::unique(),
            kind,
            type_name,
            location: Location::caller(),
            name: OnceLock::new(),
            selected_from: whole,
            state_type: OnceLock::new(),
        });
        let observers = LocalObservers::here();
        let has_observer = observers.iter().next().is_some();
        Self {
            observers: has_observer.then(|| Arc::new(observers)),
            is_muted: crate::inspect::is_in_past(),
            facts,
        }
    }

    /// A clone that can tell the source's own observers, for the parts of the source itself.
    pub(crate) fn share(&self) -> Self {
        Self {
            observers: self.observers.clone(),
            ..self.clone()
        }
    }

    pub(crate) fn for_errors_only(&self) -> Self {
        Self {
            is_muted: true,
            ..self.share()
        }
    }

    /// Whether anyone is to be told what the source does.
    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        (self.observers.is_some() || process_is_observed()) && !self.is_muted
    }

    /// The source's id.
    #[inline]
    pub fn id(&self) -> SourceId {
        self.facts.id
    }

    /// Which primitive it is.
    pub fn kind(&self) -> SourceKind {
        self.facts.kind
    }

    /// Where it was created.
    pub fn location(&self) -> &'static Location<'static> {
        self.facts.location
    }

    /// The name given with [`Source::named`](crate::Source::named), or else one made from its
    /// type, such as `Cubit<i32>` or a bloc's own type name.
    pub fn name(&self) -> String {
        match (self.facts.name.get(), self.facts.kind) {
            (Some(name), _) => name.to_string(),
            (None, SourceKind::Bloc) => short_type_name(self.facts.type_name),
            (None, SourceKind::Reaction) => "Reaction".to_owned(),
            (None, kind) => format!("{kind:?}<{}>", short_type_name(self.facts.type_name)),
        }
    }

    /// The source that this one is a selection, a field or a key of.
    #[doc(hidden)]
    pub fn selected_from(&self) -> Option<Self> {
        Some(Self {
            facts: self.facts.selected_from.clone()?,
            observers: None,
            is_muted: true,
        })
    }

    /// The type of the source's state, if it has one.
    #[doc(hidden)]
    pub fn state_type(&self) -> Option<TypeId> {
        self.facts.state_type.get().map(|id| id())
    }

    pub(crate) fn set_state_type<S: 'static>(&self) {
        let _ = self.facts.state_type.set(TypeId::of::<S>);
    }

    /// Something that lives for as long as the source or a clone of this does.
    #[doc(hidden)]
    pub fn lifetime(&self) -> Weak<dyn Send + Sync> {
        Arc::<Facts>::downgrade(&self.facts)
    }

    pub(crate) fn set_name(&self, name: String) {
        // The first name stays: observers may already have used it.
        let _ = self.facts.name.set(name.into());
    }

    #[inline]
    pub(crate) fn own_observers(&self) -> impl Iterator<Item = &Arc<dyn Observer>> {
        self.observers.iter().flat_map(|observers| observers.iter())
    }
}

impl Clone for SourceInfo {
    fn clone(&self) -> Self {
        Self {
            facts: self.facts.clone(),
            observers: None,
            is_muted: self.is_muted,
        }
    }
}

impl fmt::Display for SourceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.facts.location;
        match self.facts.name.get() {
            Some(name) => f.write_str(name),
            None => write!(f, "{} ({}:{})", self.name(), place.file(), place.line()),
        }
    }
}

impl fmt::Debug for SourceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// `alloc::vec::Vec<app::Todo>` becomes `Vec<Todo>`.
pub fn short_type_name(full: &str) -> String {
    full.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'))
        .map(|path| path.rsplit("::").next().unwrap_or(path))
        .collect()
}
