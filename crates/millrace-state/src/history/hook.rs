//! Puts a source's writes on the timeline, in the order of their revisions.
//!
//! The timeline's lock is never held while the app's code runs: states are filtered before it is
//! taken, and compared and dropped after it is released.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use millrace_core::extend::{StateCell, Trigger, WriteHook, hold_callbacks, is_restoring};
use millrace_core::{Source, SourceId, State};

use super::timeline::{Compare, Meaning, Timeline};

const DEFAULT_LIMIT: usize = 1000;

type Filter<S> = Box<dyn Fn(&S) -> bool + Send + Sync>;
type Equality<S> = Box<dyn Fn(&S, &S) -> bool + Send + Sync>;
type Transplant<S> = Box<dyn Fn(&mut S, &S) + Send + Sync>;

/// The part of the state that a history follows.
pub(super) struct Part<S> {
    pub(super) is_same: Equality<S>,
    /// Puts the second state's part into the first.
    pub(super) transplant: Transplant<S>,
}

pub(super) struct Hook<S> {
    id: u64,
    source: SourceId,
    timeline: Mutex<Timeline<S>>,
    equality: Option<fn(&S, &S) -> bool>,
    pub(super) filter: OnceLock<Filter<S>>,
    pub(super) part: OnceLock<Part<S>>,
    pub(super) can_undo: Trigger,
    pub(super) can_redo: Trigger,
    pub(super) contents: Trigger,
}

/// What this thread's writes mean to one history.
#[derive(Clone, Copy)]
pub(super) enum Intent {
    Group(u64),
    Jump { revision: u64, number: u64 },
}

std::thread_local! {
    static INTENTS: RefCell<Vec<(u64, Intent)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl<S: State> Hook<S> {
    #[track_caller]
    pub(super) fn attach(cell: &StateCell<S>) -> Arc<Self> {
        let hook = Arc::new(Self {
            id: unique_number(),
            source: cell.id(),
            timeline: Mutex::new(Timeline::new(DEFAULT_LIMIT)),
            equality: cell.equality(),
            filter: OnceLock::new(),
            part: OnceLock::new(),
            can_undo: Trigger::default(),
            can_redo: Trigger::default(),
            contents: Trigger::default(),
        });
        let (state, revision) = cell.attach(hook.clone());
        hook.advance(|timeline| timeline.begin(state, revision));
        hook
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Timeline<S>> {
        crate::lock(&self.timeline)
    }

    pub(super) fn edit<R>(&self, edit: impl FnOnce(&mut Timeline<S>) -> R) -> R {
        let abilities = |it: &Timeline<S>| [it.undo_target().is_some(), it.redo_target().is_some()];
        let mut timeline = self.lock();
        let before = abilities(&timeline);
        let result = edit(&mut timeline);
        let after = abilities(&timeline);
        let _forgotten = std::mem::take(&mut timeline.forgotten);
        drop(timeline);
        hold_callbacks(|| {
            self.contents.notify();
            for (index, trigger) in [&self.can_undo, &self.can_redo].into_iter().enumerate() {
                if before[index] != after[index] {
                    trigger.notify();
                }
            }
        });
        result
    }

    /// Makes `edit`, and applies every write that can be applied after it.
    fn advance(&self, edit: impl FnOnce(&mut Timeline<S>)) {
        let part = self.part.get();
        let compare = match (part, self.equality) {
            (Some(_), _) => Compare::Always,
            (None, Some(_)) => Compare::AcrossWrites,
            (None, None) => Compare::Never,
        };
        let mut next = self.edit(|timeline| {
            edit(timeline);
            timeline.catch_up(compare)
        });
        let mut panic = None;
        while let Some(comparison) = next {
            let (state, earlier) = (&*comparison.state, &*comparison.earlier);
            let is_same = catch_unwind(AssertUnwindSafe(|| match part {
                Some(part) => (part.is_same)(state, earlier),
                None => self.equality.is_some_and(|equal| equal(state, earlier)),
            }));
            next = self.edit(|timeline| {
                timeline.conclude(&comparison, matches!(is_same, Ok(true)));
                timeline.catch_up(compare)
            });
            panic = panic.or(is_same.err());
        }
        if let Some(payload) = panic {
            resume_unwind(payload);
        }
    }

    pub(super) fn intending<R>(&self, intent: Intent, writes: impl FnOnce() -> R) -> R {
        struct Done;
        impl Drop for Done {
            fn drop(&mut self) {
                INTENTS.with_borrow_mut(Vec::pop);
            }
        }
        INTENTS.with_borrow_mut(|intents| intents.push((self.id, intent)));
        let _done = Done;
        writes()
    }

    /// What this thread meant by `revision`. A step belongs to the outermost group.
    fn meaning_of(&self, revision: u64) -> Meaning {
        if is_restoring(self.source) {
            return Meaning::Restore;
        }
        let (mut jump, mut group) = (None, None);
        let _ = INTENTS.try_with(|intents| {
            for (_, intent) in intents.borrow().iter().filter(|(id, _)| *id == self.id) {
                match *intent {
                    Intent::Jump {
                        revision: at,
                        number,
                    } if at == revision => jump = Some(Meaning::Jump { number }),
                    Intent::Group(id) => group = group.or(Some(id)),
                    Intent::Jump { .. } => {}
                }
            }
        });
        jump.unwrap_or(Meaning::Step { group })
    }
}

impl<S: State> WriteHook<S> for Hook<S> {
    fn records(&self) -> bool {
        true
    }

    fn record(&self, revision: u64, state: &Arc<S>) {
        let meaning = self.meaning_of(revision);
        let filter = (self.filter.get()).filter(|_| matches!(meaning, Meaning::Step { .. }));
        // Every revision must be recorded, even if the filter panics.
        let is_kept = catch_unwind(AssertUnwindSafe(|| filter.is_none_or(|keeps| keeps(state))));
        let meaning = match is_kept {
            Ok(false) => Meaning::Passing,
            _ => meaning,
        };
        self.advance(|timeline| timeline.record(revision, state.clone(), meaning));
        if let Err(payload) = is_kept {
            resume_unwind(payload);
        }
    }
}
