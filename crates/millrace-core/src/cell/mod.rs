//! The state cell under every primitive: its handle, and reading it.

mod close;
mod deliver;
mod effects;
mod hook;
#[cfg(feature = "inspect")]
mod inspect;
mod listeners;
mod restore;
mod runtime;
mod write;

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock, Weak};

use deliver::Notice;
pub use hook::WriteHook;
pub(crate) use listeners::Callback;
use listeners::Roster;
pub use restore::is_restoring;
use runtime::Home;

use crate::claim::{self, Claim, Stuck};
use crate::failure::{BoxError, Failure, FailureKind};
use crate::graph::{Computed, Signal, Trigger};
use crate::held::Held;
use crate::info::{SourceInfo, SourceKind};
use crate::lanes::Control;
use crate::observer::Value;
use crate::source::{Origin, Source, State, Writable};
use crate::sync::{AtomicBool, AtomicUsize, Guard, Lock};

/// One state, with its listeners, dependents and work. Each primitive is a way to write to a cell.
///
/// You need it only to make a wrapper [`Writable`], by handing on the wrapped source's.
pub struct StateCell<S: State> {
    shared: Arc<Shared<S>>,
    owning: bool,
}

/// A reference to a [`StateCell`] that keeps nothing alive.
#[derive(Clone)]
pub struct WeakCell<S: State>(Weak<Shared<S>>);

// The fields that no write stores to come last: they keep the hot ones of two cells allocated side
// by side off one cache line.
#[repr(C)]
pub(crate) struct Shared<S: State> {
    inner: Lock<Inner<S>>,
    /// Set when a listener is removed during a round; checked before each call.
    has_removals: AtomicBool,
    info: SourceInfo,
    /// How to spot a state that should be dropped. A cell that changes in place has none.
    equal: Option<fn(&S, &S) -> bool>,
    owners: AtomicUsize,
    work: OnceLock<Arc<dyn Control>>,
    home: Lock<Home>,
}

struct Inner<S: State> {
    /// Empty only while an edit in place has it.
    value: Option<Held<S>>,
    revision: u64,
    editor: Claim,
    closed: bool,
    /// Set when an edit touched its own source, so that the panic is not contained.
    misused: bool,
    changes: Signal,
    /// What readers of one part depend on besides that part's trigger.
    replacements: Signal,
    hooks: Option<hook::Hooks<S>>,
    /// While a thread delivers it has the roster, and this holds only those added since.
    /// Boxed, so that taking it is moving one word.
    roster: Option<Box<Roster<S>>>,
    next_listener: u64,
    delivering: bool,
    removals: Vec<u64>,
    notices: VecDeque<Notice<S>>,
    unheard_effects: VecDeque<Box<dyn Any + Send>>,
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// A cell that drops a state equal to the current one. Observers know it by `Named`'s type.
    #[track_caller]
    pub fn comparing<Named>(kind: SourceKind, state: S) -> Self
    where
        S: PartialEq,
    {
        let info = SourceInfo::new(kind, std::any::type_name::<Named>());
        Self::new(info, Held::new(state), Some(S::eq)).announced()
    }

    /// A cell that is changed in place, and publishes every write.
    #[track_caller]
    pub fn in_place(kind: SourceKind, state: S) -> Self {
        let info = SourceInfo::new(kind, std::any::type_name::<S>());
        Self::new(info, Held::Shared(Arc::new(state)), None).announced()
    }

    pub(crate) fn new(info: SourceInfo, value: Held<S>, equal: Option<fn(&S, &S) -> bool>) -> Self {
        info.set_state_type::<S>();
        let inner = Inner {
            value: Some(value),
            revision: 0,
            editor: Claim::default(),
            closed: false,
            misused: false,
            changes: Signal::default(),
            replacements: Signal::default(),
            hooks: None,
            roster: None,
            next_listener: 0,
            delivering: false,
            removals: Vec::new(),
            notices: VecDeque::new(),
            unheard_effects: VecDeque::new(),
        };
        let shared = Arc::new(Shared {
            inner: Lock::new(inner),
            has_removals: AtomicBool::new(false),
            info,
            equal,
            owners: AtomicUsize::new(1),
            work: OnceLock::new(),
            home: Lock::new(Home::here()),
        });
        Self {
            shared,
            owning: true,
        }
    }

    fn announced(self) -> Self {
        let info = self.source_info();
        info.tell(|observer| {
            let (state, _) = self.read_with_revision();
            observer.on_create(info, Value::of_state(&state).shown_to(observer));
        });
        #[cfg(feature = "inspect")]
        if info.kind() != SourceKind::Reaction && !crate::inspect::is_in_past() {
            crate::inspect::live::add(info.id(), Arc::downgrade(&self.shared) as _);
        }
        self
    }

    /// A handle that does not keep the cell open; nor do its clones. Work in flight holds these.
    #[must_use]
    pub fn unowned(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            owning: false,
        }
    }

    /// A reference that keeps not even the last state alive.
    pub fn downgrade(&self) -> WeakCell<S> {
        WeakCell(Arc::downgrade(&self.shared))
    }

    /// The current state, untracked. While it is held, a write in place must clone the state.
    #[track_caller]
    pub fn snapshot(&self) -> Arc<S> {
        self.read_with_revision().0.into_arc()
    }

    /// How many states have been published.
    pub fn revision(&self) -> u64 {
        self.shared.inner.lock().revision
    }

    /// Selects one part of the state. It is selected again only when `part` is notified, which an
    /// edit of that part must do, or when the whole state is replaced.
    #[track_caller]
    pub fn select_part<T: State + PartialEq>(
        &self,
        part: impl AsRef<Trigger> + Send + 'static,
        mut select: impl FnMut(&S) -> T + Send + 'static,
    ) -> Computed<T> {
        let cell = self.unowned();
        let compute = move || {
            #[cfg(feature = "inspect")]
            if let Some(state) = cell.state_in_past() {
                return select(&state);
            }
            let mut inner = cell.shared.lock_to_read();
            part.as_ref().track();
            inner.replacements.track();
            let state = inner.current().clone();
            drop(inner);
            select(&state)
        };
        // Observers hear of the whole, and not of each part that is read.
        let info = self.source_info().selection::<T>();
        Computed::build(
            info.for_errors_only(),
            compute,
            Some(Box::new(self.unowned())),
        )
    }

    /// Hands `error` to the source's observers. A [`Failure`] keeps its kind.
    pub fn report(&self, error: impl Into<BoxError>) {
        let failure = match error.into().downcast() {
            Ok(failure) => *failure,
            Err(error) => Failure::new(FailureKind::Reported, error),
        };
        self.shared.info.report(&failure);
    }

    #[inline]
    #[track_caller]
    pub(crate) fn read(&self) -> Held<S> {
        #[cfg(feature = "inspect")]
        if let Some(state) = self.state_in_past() {
            return state;
        }
        let mut inner = self.shared.lock_to_read();
        inner.changes.track_as(&self.shared.info);
        inner.current().clone()
    }

    #[track_caller]
    pub(crate) fn read_with_revision(&self) -> (Held<S>, u64) {
        let inner = self.shared.lock_to_read();
        (inner.current().clone(), inner.revision)
    }

    #[inline]
    pub(crate) fn source_info(&self) -> &SourceInfo {
        &self.shared.info
    }
}

impl<S: State> Inner<S> {
    #[inline]
    fn has_listeners(&self) -> bool {
        self.roster
            .as_ref()
            .is_some_and(|roster| !roster.is_empty())
    }

    #[inline]
    fn current(&self) -> &Held<S> {
        self.value.as_ref().expect("no edit has the state")
    }
}

impl<S: State> Shared<S> {
    /// Locks the cell with its state present. An edit of a copy does not hold readers up.
    #[inline]
    #[track_caller]
    fn lock_to_read(&self) -> Guard<'_, Inner<S>> {
        let inner = self.inner.lock();
        if inner.editor.is_held() && (inner.value.is_none() || inner.editor.is_mine()) {
            return self.wait_for_editor(inner, Location::caller());
        }
        inner
    }

    #[cold]
    fn wait_for_editor<'a>(
        &'a self,
        inner: Guard<'a, Inner<S>>,
        place: &Location<'_>,
    ) -> Guard<'a, Inner<S>> {
        let (mut inner, verdict) = claim::wait(&self.inner, inner, |inner| &mut inner.editor);
        let source = &self.info;
        match verdict {
            Ok(()) => inner,
            Err(Stuck::HeldByThisThread) => {
                inner.misused = true;
                drop(inner);
                panic!(
                    "{source} was used at {place}, inside its own update or reducer. Use the \
                     `&mut` state that the closure is given, or move this call after the closure."
                )
            }
            Err(Stuck::Deadlock) => {
                drop(inner);
                panic!(
                    "using {source} at {place} would deadlock: another thread is inside its update \
                     or reducer, and waits for a source that this thread is changing. Read what \
                     you need before the update, and write to other sources after it."
                )
            }
        }
    }
}

impl<S: State> WeakCell<S> {
    /// A handle to the cell, if any is left. It does not keep the cell open.
    pub fn upgrade(&self) -> Option<StateCell<S>> {
        let shared = self.0.upgrade()?;
        Some(StateCell {
            shared,
            owning: false,
        })
    }
}

impl<S: State> Clone for StateCell<S> {
    fn clone(&self) -> Self {
        if self.owning {
            self.shared.owners.fetch_add(1, Ordering::Relaxed);
        }
        Self {
            shared: self.shared.clone(),
            owning: self.owning,
        }
    }
}

impl<S: State> Drop for StateCell<S> {
    fn drop(&mut self) {
        if self.owning && self.shared.owners.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.shared.warn_of_lost_events();
            self.shared.close();
        }
    }
}

impl<S: State> Source for StateCell<S> {
    type State = S;

    #[inline]
    fn origin(&self) -> Origin<'_, S> {
        Origin::cell(self)
    }
}

impl<S: State> Writable for StateCell<S> {
    fn cell(&self) -> &Self {
        self
    }
}

/// Shows the state, untracked, and never waits for an edit.
impl<S: State> fmt::Debug for StateCell<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.shared.inner.lock().value.clone();
        let mut tuple = f.debug_tuple(&self.shared.info.name());
        match state {
            Some(state) => tuple.field(&*state).finish(),
            None => tuple.finish_non_exhaustive(),
        }
    }
}
