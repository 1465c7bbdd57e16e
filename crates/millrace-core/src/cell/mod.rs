//! The state cell under every primitive: its handle, and reading it.
//!
//! The cell's lock covers bookkeeping only, and is taken before the graph's and the mailbox's. A
//! state goes in and out of it as a [`Held`], so not even its `Clone` or `Drop` runs under it. A
//! reader waits only while an edit in place has the state.

mod close;
mod deliver;
mod effects;
mod hook;
#[cfg(feature = "inspect")]
mod inspect;
mod listeners;
mod publish;
mod restore;
mod runtime;
mod stored;
mod turns;
mod work;
mod write;

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock, Weak};

use close::Stage;
pub(crate) use close::{Ending, KeepOpen, report_abandoned};
use deliver::Notice;
pub use deliver::Replay;
pub use hook::WriteHook;
pub(crate) use listeners::Callback;
use listeners::Roster;
pub use restore::is_restoring;
pub(crate) use runtime::after;
use stored::Stored;
use tokio::runtime::Handle;
pub use turns::BACKLOG;
use turns::Crowd;
pub(crate) use work::Work;
pub use work::{Closing, Draining, Unfinished};

use crate::failure::{BoxError, Failure, FailureKind};
use crate::graph::{Signal, Trigger};
use crate::held::{Held, State};
use crate::id::SourceId;
use crate::observer::{SourceInfo, SourceKind, Value};
use crate::sync::claim::{self, Stuck};
use crate::sync::{AtomicBool, AtomicUsize, Claim, Guard, Lock, NOBODY, ThreadToken};

/// One state, with its listeners, dependents and work. Each primitive is a way to write to a cell.
///
/// You need it only to make a wrapper [`Writable`](crate::Writable), by handing on the wrapped source's.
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
    is_pinned: AtomicBool,
    info: SourceInfo,
    /// How chains of writes know it. One that only copies a computed value is no link in them.
    in_chains: Option<SourceId>,
    /// How to spot a state that should be dropped. A cell that changes in place has none.
    equal: Option<fn(&S, &S) -> bool>,
    /// How to spot that a batch has put the state back.
    equal_after_batch: Option<fn(&S, &S) -> bool>,
    is_worth_copying: fn(&S) -> bool,
    owners: AtomicUsize,
    work: OnceLock<Arc<dyn Work>>,
    /// The runtime that it was given, or else where it was created or last worked.
    home: Lock<Option<Handle>>,
}

struct Inner<S: State> {
    state: Stored<S>,
    revision: u64,
    editor: Claim,
    stage: Stage,
    ending: Ending,
    /// How many handlers that must finish are putting the end off.
    finishing: u32,
    /// Called once there is none, and no drain.
    when_finished: Option<Box<dyn FnOnce() + Send>>,
    /// Set when an edit touched its own source, so that the panic is not contained.
    misused: bool,
    changes: Signal,
    /// Whether a batch is going to look if it has put the state back.
    awaits_batch: bool,
    /// What readers of one part depend on besides that part's trigger.
    replacements: Signal,
    hooks: Option<hook::Hooks<S>>,
    /// While a thread delivers it has the roster, and this holds only those added since.
    /// Boxed, so that taking it is moving one word.
    roster: Option<Box<Roster<S>>>,
    next_listener: u64,
    deliverer: ThreadToken,
    /// The last thread to put the delivery on its agenda, until one comes to it.
    scheduled_by: ThreadToken,
    removals: Vec<u64>,
    notices: VecDeque<Notice<S>>,
    /// How many have ever been taken from the queue.
    taken: u64,
    /// How many of those in it may be part of a loop.
    circling: usize,
    /// Whether the deliverer will have the current state to replay an edit on.
    can_replay: bool,
    crowd: Option<Box<Crowd>>,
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

    /// Like [`in_place`](Self::in_place), but a batch that puts the state back is no change to its
    /// readers. That takes a copy, which is made only of a state that `is_worth_copying`.
    #[track_caller]
    pub fn comparable_in_place(state: S, is_worth_copying: fn(&S) -> bool) -> Self
    where
        S: PartialEq,
    {
        let info = SourceInfo::new(SourceKind::Observable, std::any::type_name::<S>());
        let mut cell = Self::new(info, Held::Shared(Arc::new(state)), None);
        let shared = Arc::get_mut(&mut cell.shared).expect("it is new");
        shared.equal_after_batch = Some(S::eq);
        shared.is_worth_copying = is_worth_copying;
        cell.announced()
    }

    pub(crate) fn new(info: SourceInfo, value: Held<S>, equal: Option<fn(&S, &S) -> bool>) -> Self {
        info.set_state_type::<S>();
        let inner = Inner {
            state: Stored::new(value),
            revision: 0,
            editor: Claim::default(),
            stage: Stage::Open,
            ending: Ending::Closed,
            finishing: 0,
            when_finished: None,
            misused: false,
            changes: Signal::default(),
            awaits_batch: false,
            replacements: Signal::default(),
            hooks: None,
            roster: None,
            next_listener: 0,
            deliverer: NOBODY,
            scheduled_by: NOBODY,
            removals: Vec::new(),
            notices: VecDeque::new(),
            taken: 0,
            circling: 0,
            can_replay: false,
            crowd: None,
            unheard_effects: VecDeque::new(),
        };
        let shared = Arc::new(Shared {
            inner: Lock::new(inner),
            has_removals: AtomicBool::new(false),
            is_pinned: AtomicBool::new(false),
            in_chains: (info.kind() != SourceKind::Computed).then(|| info.id()),
            info,
            equal,
            equal_after_batch: equal,
            is_worth_copying: |_| false,
            owners: AtomicUsize::new(1),
            work: OnceLock::new(),
            home: Lock::new(Handle::try_current().ok()),
        });
        Self {
            shared,
            owning: true,
        }
    }

    pub(crate) fn announced(self) -> Self {
        let info = self.source_info();
        info.tell(|observer| {
            let (state, _) = self.read_with_revision();
            observer.on_create(info, Value::of_state(&state).shown_to(observer));
        });
        #[cfg(feature = "inspect")]
        if !matches!(info.kind(), SourceKind::Reaction | SourceKind::Computed)
            && self.is_in_present()
        {
            crate::live::add(info.id(), Arc::downgrade(&self.shared) as _);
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

    /// Hands `error` to the source's observers. A [`Failure`] keeps its kind.
    pub fn report(&self, error: impl Into<BoxError>) {
        let failure = Failure::unless_one(FailureKind::Reported, error.into());
        self.shared.info.report(&failure);
    }

    #[inline]
    #[track_caller]
    pub(crate) fn read(&self) -> Held<S> {
        self.read_tracking(|inner| inner.changes.track(Some(&self.shared.info)))
    }

    /// Depends only on `part`, and on the whole state being replaced.
    #[track_caller]
    pub(crate) fn read_for_part(&self, part: &Trigger) -> Held<S> {
        self.read_tracking(|inner| {
            part.track();
            inner.replacements.track(None);
        })
    }

    #[inline(always)]
    #[track_caller]
    fn read_tracking(&self, track: impl FnOnce(&mut Inner<S>)) -> Held<S> {
        #[cfg(feature = "inspect")]
        if let Some(state) = self.state_in_past() {
            return state;
        }
        let mut inner = self.shared.lock_to_read();
        track(&mut inner);
        inner.state.get()
    }

    #[track_caller]
    pub(crate) fn read_with_revision(&self) -> (Held<S>, u64) {
        let mut inner = self.shared.lock_to_read();
        (inner.state.get(), inner.revision)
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
}

impl<S: State> Shared<S> {
    /// Drops a state, and reports a panic in its destructor. Call it with no lock held.
    #[inline(always)]
    fn discard(&self, state: Option<Held<S>>) {
        if std::mem::needs_drop::<S>() {
            self.info.discard("a state's destructor", state);
        }
    }

    fn has_owners(&self) -> bool {
        self.owners.load(Ordering::Acquire) > 0
    }

    /// Locks the cell with its state present. An edit of a copy does not hold readers up.
    #[inline]
    #[track_caller]
    fn lock_to_read(&self) -> Guard<'_, Inner<S>> {
        let inner = self.inner.lock();
        if inner.editor.is_held() && (inner.state.is_away() || inner.editor.is_mine()) {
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
        let is_last = self.owning && self.shared.owners.fetch_sub(1, Ordering::AcqRel) == 1;
        if is_last && !self.is_draining() {
            self.shared.close(Ending::Abandoned);
        }
    }
}

/// Shows the state, untracked, and never waits for an edit.
impl<S: State> fmt::Debug for StateCell<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.shared.inner.lock().state.get_unless_away();
        let mut tuple = f.debug_tuple(&self.shared.info.name());
        match state {
            Some(state) => tuple.field(&*state).finish(),
            None => tuple.finish_non_exhaustive(),
        }
    }
}
