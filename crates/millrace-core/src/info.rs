//! How a source is known to observers and in error messages.

use std::fmt;
use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::observer::{self, LocalObservers};

/// Identifies a source within this process. Its handles all have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(u64);

impl fmt::Display for SourceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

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

/// A source's id, kind, name and place of creation. Cheap to clone; it keeps no source alive.
///
/// It displays as its name, or else as in `Cubit<i32> (src/main.rs:12)`.
#[derive(Clone)]
pub struct SourceInfo {
    facts: Arc<Facts>,
    /// Whether it has an observer of its own, at hand without following the pointer.
    has_observer: bool,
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
    observers: LocalObservers,
}

impl SourceInfo {
    /// Describes a source made by the caller, watched by this thread's observer.
    #[track_caller]
    pub(crate) fn new(kind: SourceKind, type_name: &'static str) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let facts = Arc::new(Facts {
            id: SourceId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            kind,
            type_name,
            location: Location::caller(),
            name: OnceLock::new(),
            observers: LocalObservers::here(),
        });
        let has_observer = facts.observers.iter().next().is_some();
        Self {
            has_observer,
            is_muted: crate::inspect::is_in_past(),
            facts,
        }
    }

    pub(crate) fn for_errors_only(&self) -> Self {
        Self {
            is_muted: true,
            ..self.clone()
        }
    }

    /// Whether anyone is to be told what the source does.
    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        (self.has_observer || observer::process_is_observed()) && !self.is_muted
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

    pub(crate) fn set_name(&self, name: String) {
        // The first name stays: observers may already have used it.
        let _ = self.facts.name.set(name.into());
    }

    #[inline]
    pub(crate) fn own_observers(&self) -> &LocalObservers {
        &self.facts.observers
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
