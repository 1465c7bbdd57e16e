//! Undo and redo for any primitive.

mod hook;
mod timeline;

use std::fmt;
use std::sync::Arc;

use hook::{Hook, Intent, Part, unique_number};
use millrace_core::extend::{StateCell, WriteHook};
use millrace_core::{State, Writable, batch};
use timeline::{Meaning, Timeline};

/// Records a source's states from now on, to undo and redo them.
///
/// An undo is published like any other write. A state that comes from storage is not a step: the
/// history starts again from it. Recording stops when the history's last clone drops; it does not
/// keep the source open.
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
    hook: Arc<Hook<S>>,
}

impl<S: State> History<S> {
    /// Starts recording `source`.
    #[track_caller]
    pub fn new(source: &impl Writable<State = S>) -> Self {
        let cell = source.cell().unowned();
        let hook = Hook::attach(&cell);
        Self(Arc::new(Attached { cell, hook }))
    }

    /// Keeps at most `steps` undos. The default is 1,000.
    #[must_use]
    pub fn max_steps(self, steps: usize) -> Self {
        self.0.hook.edit(|timeline| {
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
        let is_first = self.0.hook.filter.set(Box::new(is_step)).is_ok();
        assert!(
            is_first,
            "a history has one filter: join the two conditions with `&&`"
        );
        self
    }

    /// Follows only the part of the state that `extract` returns. A write that leaves it equal is
    /// no step, and an undo uses `restore` to put the earlier part into the present state.
    ///
    /// ```
    /// # use millrace_core::Source;
    /// # use millrace_state::{Cubit, History};
    /// let page = Cubit::new(("draft", 0));
    /// let history = History::new(&page).project(|page| page.0, |page, text| page.0 = text);
    /// page.update(|page| page.0 = "edited");
    /// page.update(|page| page.1 = 7);
    /// history.undo();
    /// assert_eq!(page.get(), ("draft", 7));
    /// ```
    ///
    /// # Panics
    ///
    /// If the history already follows a part.
    #[must_use]
    #[track_caller]
    pub fn project<P: PartialEq>(
        self,
        extract: impl Fn(&S) -> P + Send + Sync + 'static,
        restore: impl Fn(&mut S, P) + Send + Sync + 'static,
    ) -> Self {
        let extract = Arc::new(extract);
        let part_of = extract.clone();
        let part = Part {
            is_same: Box::new(move |a, b| part_of(a) == part_of(b)),
            transplant: Box::new(move |state, from| restore(state, extract(from))),
        };
        assert!(
            self.0.hook.part.set(part).is_ok(),
            "a history follows one part: return a tuple of the two, or make a history for each"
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
        self.0.hook.can_undo.track();
        self.0.hook.lock().undo_target().is_some()
    }

    /// Whether there is a step to redo. Tracked.
    pub fn can_redo(&self) -> bool {
        self.0.hook.can_redo.track();
        self.0.hook.lock().redo_target().is_some()
    }

    /// The recorded states, oldest first, with those that can be redone. Tracked.
    pub fn states(&self) -> Vec<Arc<S>> {
        self.0.hook.contents.track();
        self.0.hook.lock().states()
    }

    /// Which of [`states`](Self::states) the source is at, or was last at. Tracked.
    pub fn position(&self) -> usize {
        self.0.hook.contents.track();
        self.0.hook.lock().position()
    }

    /// Runs `writes` as one [`batch`], and as one step to undo. Where states can be compared, a
    /// group that ends where it began is no step.
    pub fn group<R>(&self, writes: impl FnOnce() -> R) -> R {
        let (hook, id) = (&self.0.hook, unique_number());
        batch(|| {
            let result = hook.intending(Intent::Group(id), writes);
            hook.edit(|timeline| timeline.end_group(id));
            result
        })
    }

    /// Forgets every step. The state stays as it is.
    #[track_caller]
    pub fn clear(&self) {
        let current = self.0.cell.snapshot();
        self.0.hook.edit(|timeline| timeline.clear(current));
    }

    #[track_caller]
    fn go(&self, target: impl Fn(&Timeline<S>) -> Option<usize>) -> bool {
        let Attached { cell, hook } = &*self.0;
        loop {
            let timeline = hook.lock();
            let (revision, entry) = (timeline.revision, target(&timeline));
            let Some((number, state)) = entry.and_then(|index| timeline.entry(index)) else {
                return false;
            };
            drop(timeline);
            let state = match hook.part.get() {
                Some(part) => {
                    let mut present = Arc::unwrap_or_clone(cell.snapshot());
                    (part.transplant)(&mut present, &state);
                    Arc::new(present)
                }
                None => state,
            };
            let intent = Intent::Jump {
                revision: revision + 1,
                number,
            };
            match hook.intending(intent, || cell.replace_at(revision, state.clone())) {
                // The state was equal, so there was no write to record.
                Some(after) if after == revision => hook.edit(|timeline| {
                    if timeline.revision == revision {
                        timeline.apply(state.clone(), Meaning::Jump { number });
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

impl<S: State> Drop for Attached<S> {
    fn drop(&mut self) {
        let hook: Arc<dyn WriteHook<S>> = self.hook.clone();
        self.cell.detach(&hook);
    }
}

impl<S: State> fmt::Debug for History<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = self.0.hook.lock().position();
        f.debug_struct("History")
            .field("position", &position)
            .finish_non_exhaustive()
    }
}
