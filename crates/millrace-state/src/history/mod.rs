//! Undo and redo for any primitive.

mod timeline;

use std::cell::RefCell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use millrace_core::extend::{StateCell, Trigger, WriteHook, hold_callbacks};
use millrace_core::{State, Writable, batch};
use timeline::{Timeline, Write};

const DEFAULT_LIMIT: usize = 1000;

/// Records a source's states from now on, to undo and redo them.
///
/// An undo is published like any other write. Make the history after hydrating, or the restore
/// itself can be undone. Recording stops when its last clone drops; it does not keep the source open.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::{Cubit, History};
/// let text = Cubit::new("");
/// let history = History::new(&text).max_steps(100);
/// text.emit("mill");
/// text.emit("millrace");
/// history.undo();
/// assert_eq!(text.get(), "mill");
/// assert!(history.can_redo());
/// ```
#[derive(Clone)]
pub struct History<S: State>(Arc<Attached<S>>);

struct Attached<S: State> {
    cell: StateCell<S>,
    recorder: Arc<Recorder<S>>,
}

type Filter<S> = Box<dyn Fn(&S) -> bool + Send + Sync>;

struct Recorder<S> {
    id: u64,
    timeline: Mutex<Timeline<S>>,
    filter: OnceLock<Filter<S>>,
    can_undo: Trigger,
    can_redo: Trigger,
    contents: Trigger,
}

/// What this thread's writes mean to one history.
#[derive(Clone, Copy)]
enum Intent {
    Group(u64),
    Jump { revision: u64, number: u64 },
}

std::thread_local! {
    static INTENTS: RefCell<Vec<(u64, Intent)>> = const { RefCell::new(Vec::new()) };
}

fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl<S: State> History<S> {
    /// Starts recording `source`.
    #[track_caller]
    pub fn new(source: &impl Writable<State = S>) -> Self {
        let recorder = Arc::new(Recorder {
            id: unique_number(),
            timeline: Mutex::new(Timeline::new(DEFAULT_LIMIT)),
            filter: OnceLock::new(),
            can_undo: Trigger::default(),
            can_redo: Trigger::default(),
            contents: Trigger::default(),
        });
        let cell = source.cell().unowned();
        let (state, revision) = cell.attach(recorder.clone());
        recorder.lock().begin(state, revision);
        Self(Arc::new(Attached { cell, recorder }))
    }

    /// Keeps at most `steps` undos. The default is 1,000.
    #[must_use]
    pub fn max_steps(self, steps: usize) -> Self {
        self.0.recorder.edit(|timeline| {
            timeline.limit = steps;
            timeline.trim();
        });
        self
    }

    /// Records only the later states that `is_step` accepts; undo passes over the rest.
    ///
    /// # Panics
    ///
    /// If the history already has a filter.
    #[must_use]
    #[track_caller]
    pub fn filter(self, is_step: impl Fn(&S) -> bool + Send + Sync + 'static) -> Self {
        let is_first = self.0.recorder.filter.set(Box::new(is_step)).is_ok();
        assert!(
            is_first,
            "a history has one filter: join the two conditions with `&&`"
        );
        self
    }

    /// Goes back one step, and says whether there was one.
    #[track_caller]
    pub fn undo(&self) -> bool {
        self.go(Timeline::undo_target)
    }

    /// Goes forward one step, and says whether there was one.
    #[track_caller]
    pub fn redo(&self) -> bool {
        self.go(Timeline::redo_target)
    }

    /// Goes to `index` of [`states`](Self::states) with one notification, if there is such a state.
    #[track_caller]
    pub fn jump_to(&self, index: usize) -> bool {
        self.go(|_| Some(index))
    }

    /// Whether there is a step to undo. Tracked.
    pub fn can_undo(&self) -> bool {
        self.0.recorder.can_undo.track();
        self.0.recorder.lock().undo_target().is_some()
    }

    /// Whether there is a step to redo. Tracked.
    pub fn can_redo(&self) -> bool {
        self.0.recorder.can_redo.track();
        self.0.recorder.lock().redo_target().is_some()
    }

    /// The recorded states, oldest first, with those that can be redone. Tracked.
    pub fn states(&self) -> Vec<Arc<S>> {
        self.0.recorder.contents.track();
        self.0.recorder.lock().states()
    }

    /// Which of [`states`](Self::states) the source is at, or was last at. Tracked.
    pub fn position(&self) -> usize {
        self.0.recorder.contents.track();
        self.0.recorder.lock().position()
    }

    /// Runs `writes` as one [`batch`], and as one step to undo.
    pub fn group<R>(&self, writes: impl FnOnce() -> R) -> R {
        let recorder = &self.0.recorder;
        batch(|| recorder.intending(Intent::Group(unique_number()), writes))
    }

    /// Forgets every step. The state stays as it is.
    #[track_caller]
    pub fn clear(&self) {
        let current = self.0.cell.snapshot();
        self.0.recorder.edit(|timeline| timeline.clear(current));
    }

    #[track_caller]
    fn go(&self, target: impl Fn(&Timeline<S>) -> Option<usize>) -> bool {
        let Attached { cell, recorder } = &*self.0;
        loop {
            let timeline = recorder.lock();
            let (revision, entry) = (timeline.revision, target(&timeline));
            let Some((number, state)) = entry.and_then(|index| timeline.entry(index)) else {
                return false;
            };
            drop(timeline);
            let intent = Intent::Jump {
                revision: revision + 1,
                number,
            };
            match recorder.intending(intent, || cell.replace_at(revision, state.clone())) {
                // The state was equal, so there was no write to record.
                Some(after) if after == revision => recorder.edit(|timeline| {
                    if timeline.revision == revision {
                        timeline.apply(Write::Jump { number, state });
                    }
                }),
                Some(_) => {}
                None if cell.revision() == revision => return false,
                None => {
                    // Another thread wrote first: go from where that left things.
                    std::thread::yield_now();
                    continue;
                }
            }
            return true;
        }
    }
}

impl<S> Recorder<S> {
    fn lock(&self) -> MutexGuard<'_, Timeline<S>> {
        crate::lock(&self.timeline)
    }

    fn edit(&self, edit: impl FnOnce(&mut Timeline<S>)) {
        let abilities = |it: &Timeline<S>| [it.undo_target().is_some(), it.redo_target().is_some()];
        let mut timeline = self.lock();
        let before = abilities(&timeline);
        edit(&mut timeline);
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
    }

    fn intending<R>(&self, intent: Intent, writes: impl FnOnce() -> R) -> R {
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

    /// The jump that `revision` is, if any, and the outermost group that it is part of.
    fn intent_of(&self, revision: u64) -> (Option<u64>, Option<u64>) {
        let (mut jump, mut group) = (None, None);
        let _ = INTENTS.try_with(|intents| {
            for (_, intent) in intents.borrow().iter().filter(|(id, _)| *id == self.id) {
                match *intent {
                    Intent::Jump {
                        revision: at,
                        number,
                    } if at == revision => jump = Some(number),
                    Intent::Group(id) => group = group.or(Some(id)),
                    Intent::Jump { .. } => {}
                }
            }
        });
        (jump, group)
    }
}

impl<S: State> WriteHook<S> for Recorder<S> {
    fn records(&self) -> bool {
        true
    }

    fn record(&self, revision: u64, state: &Arc<S>) {
        let (jump, group) = self.intent_of(revision);
        let filter = self.filter.get().filter(|_| jump.is_none());
        // Every revision must be recorded, even if the filter panics.
        let is_step = catch_unwind(AssertUnwindSafe(|| {
            filter.is_none_or(|is_step| is_step(state))
        }));
        let state = state.clone();
        let write = match (jump, &is_step) {
            (Some(number), _) => Write::Jump { number, state },
            (None, Ok(false)) => Write::Passing,
            (None, _) => Write::Step { state, group },
        };
        self.edit(|timeline| timeline.record(revision, write));
        if let Err(payload) = is_step {
            resume_unwind(payload);
        }
    }
}

impl<S: State> Drop for Attached<S> {
    fn drop(&mut self) {
        let hook: Arc<dyn WriteHook<S>> = self.recorder.clone();
        self.cell.detach(&hook);
    }
}

impl<S: State> fmt::Debug for History<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = self.0.recorder.lock().position();
        f.debug_struct("History")
            .field("position", &position)
            .finish_non_exhaustive()
    }
}
