//! The recorded states, and where among them the source is. It runs none of the app's code.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// What one write means for the timeline.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// A state to come back to. Those of one group replace each other.
    Step { group: Option<u64> },
    /// A state that the filter left out.
    Passing,
    /// An undo or a redo, to the state with this number.
    Jump { number: u64 },
    /// A state from storage, which no undo may replace with an earlier one.
    Restore,
}

/// The next write, and the recorded state that makes it no change if the two are equal.
pub(super) struct Comparison<S> {
    pub(super) state: Arc<S>,
    pub(super) earlier: Arc<S>,
    edition: u64,
}

/// The group that wrote the newest state.
struct OpenGroup<S> {
    id: u64,
    /// What could be redone before it, and can be again if it ends where it began.
    future: Vec<Arc<S>>,
}

pub(super) struct Timeline<S> {
    /// Oldest first, and never empty once it has begun.
    states: VecDeque<Arc<S>>,
    /// The number of the oldest state. A state keeps its number as older ones are let go.
    first_number: u64,
    position: usize,
    /// Whether the source has moved on from `position` to a state that was left out.
    is_passing: bool,
    open_group: Option<OpenGroup<S>>,
    pub(super) limit: usize,
    /// The source's revision after the last write applied here.
    pub(super) revision: u64,
    /// Counts changes, so that a comparison that was made meanwhile is known to be out of date.
    edition: u64,
    /// Writes that are not applied yet. Threads may report them out of order.
    waiting: BTreeMap<u64, (Arc<S>, Meaning)>,
    /// States let go of, to be dropped once the lock is released.
    pub(super) forgotten: Vec<Arc<S>>,
}

/// Which writes have to be compared with a recorded state.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Compare {
    Never,
    /// The source drops a state that equals the one before it, so most need no second look.
    AcrossWrites,
    Always,
}

impl<S> Timeline<S> {
    /// A timeline that holds writes back until it has [`begun`](Self::begin).
    pub(super) fn new(limit: usize) -> Self {
        Self {
            states: VecDeque::new(),
            first_number: 0,
            position: 0,
            is_passing: false,
            open_group: None,
            limit,
            revision: 0,
            edition: 0,
            waiting: BTreeMap::new(),
            forgotten: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, state: Arc<S>, revision: u64) {
        self.states.push_back(state);
        self.revision = revision;
    }

    pub(super) fn record(&mut self, revision: u64, state: Arc<S>, meaning: Meaning) {
        self.waiting.insert(revision, (state, meaning));
    }

    /// Applies waiting writes in order, up to one that needs a comparison.
    pub(super) fn catch_up(&mut self, compare: Compare) -> Option<Comparison<S>> {
        while !self.states.is_empty() {
            let (state, meaning) = self.waiting.get(&(self.revision + 1))?;
            let is_next_to_recorded = match meaning {
                Meaning::Step { group } => !self.is_passing && !self.is_open(*group),
                _ => !self.is_passing,
            };
            let needs_comparison = match (meaning, compare) {
                (Meaning::Jump { .. }, _) | (_, Compare::Never) => false,
                (_, Compare::AcrossWrites) => !is_next_to_recorded,
                (_, Compare::Always) => true,
            };
            if needs_comparison {
                let is_in_group =
                    matches!(meaning, Meaning::Step { group } if self.is_open(*group));
                return Some(Comparison {
                    state: state.clone(),
                    earlier: self.states[self.position - usize::from(is_in_group)].clone(),
                    edition: self.edition,
                });
            }
            self.apply_next(false);
        }
        None
    }

    pub(super) fn conclude(&mut self, comparison: &Comparison<S>, is_same: bool) {
        if comparison.edition == self.edition {
            self.apply_next(is_same);
        }
    }

    fn apply_next(&mut self, is_same: bool) {
        let Some((state, meaning)) = self.waiting.remove(&(self.revision + 1)) else {
            return;
        };
        self.revision += 1;
        if !is_same {
            return self.apply(state, meaning);
        }
        self.edition += 1;
        self.is_passing = false;
        self.forgotten.push(state);
        if matches!(meaning, Meaning::Step { group } if self.is_open(group)) {
            self.forgotten.extend(self.states.pop_back());
            self.position -= 1;
            (self.states).extend(self.open_group.take().into_iter().flat_map(|it| it.future));
        }
    }

    pub(super) fn apply(&mut self, state: Arc<S>, meaning: Meaning) {
        self.edition += 1;
        match meaning {
            Meaning::Restore => self.clear(state),
            Meaning::Jump { number } => match self.index_of(number) {
                Some(index) => {
                    self.forgotten.push(state);
                    (self.position, self.is_passing) = (index, false);
                    self.close_group();
                }
                None => self.apply(state, Meaning::Step { group: None }),
            },
            Meaning::Passing => {
                self.forgotten.push(state);
                (self.forgotten).extend(self.states.drain(self.position + 1..));
                self.is_passing = true;
            }
            Meaning::Step { group } => {
                if self.is_open(group) {
                    self.forgotten.extend(self.states.pop_back());
                } else {
                    self.close_group();
                    let future = self.states.drain(self.position + 1..);
                    match group {
                        Some(id) => {
                            let future = future.collect();
                            self.open_group = Some(OpenGroup { id, future });
                        }
                        None => self.forgotten.extend(future),
                    }
                }
                self.states.push_back(state);
                (self.position, self.is_passing) = (self.states.len() - 1, false);
            }
        }
        self.trim();
    }

    fn is_open(&self, group: Option<u64>) -> bool {
        group.is_some() && group == self.open_group.as_ref().map(|open| open.id)
    }

    pub(super) fn end_group(&mut self, id: u64) {
        // Some of its writes may be waiting behind another thread's.
        if self.is_open(Some(id)) && self.waiting.is_empty() {
            self.close_group();
            self.trim();
        }
    }

    fn close_group(&mut self) {
        (self.forgotten).extend(self.open_group.take().into_iter().flat_map(|it| it.future));
    }

    fn index_of(&self, number: u64) -> Option<usize> {
        let index = usize::try_from(number.checked_sub(self.first_number)?).ok()?;
        (index < self.states.len()).then_some(index)
    }

    pub(super) fn trim(&mut self) {
        // An open group may yet turn out to be no step, so it pushes none out.
        let limit = (self.limit).saturating_add(usize::from(self.open_group.is_some()));
        let count = self.position.saturating_sub(limit);
        self.forgotten.extend(self.states.drain(..count));
        self.first_number += count as u64;
        self.position -= count;
    }

    /// Starts again from `current`.
    pub(super) fn clear(&mut self, current: Arc<S>) {
        self.edition += 1;
        self.close_group();
        self.first_number += self.states.len() as u64;
        self.forgotten.extend(self.states.drain(..));
        self.states.push_back(current);
        (self.position, self.is_passing) = (0, false);
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn states(&self) -> Vec<Arc<S>> {
        self.states.iter().cloned().collect()
    }

    pub(super) fn undo_target(&self) -> Option<usize> {
        let target = self.position.checked_sub(usize::from(!self.is_passing));
        target.filter(|_| self.limit > 0)
    }

    pub(super) fn redo_target(&self) -> Option<usize> {
        Some(self.position + 1).filter(|&next| next < self.states.len())
    }

    /// The number and state at `index`.
    pub(super) fn entry(&self, index: usize) -> Option<(u64, Arc<S>)> {
        let state = self.states.get(index)?.clone();
        Some((self.first_number + index as u64, state))
    }
}
