//! The recorded states, and where among them the source is.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// What one write means for the timeline.
pub(super) enum Write<S> {
    /// A state to come back to. Those of one group replace each other.
    Step { state: Arc<S>, group: Option<u64> },
    /// A state that the filter left out.
    Passing,
    /// An undo or a redo, to the state with this number.
    Jump { number: u64, state: Arc<S> },
}

pub(super) struct Timeline<S> {
    /// Oldest first, and never empty.
    states: VecDeque<Arc<S>>,
    /// The number of the oldest state. A state keeps its number as older ones are let go.
    first_number: u64,
    position: usize,
    /// Whether the source has moved on from `position` to a state that was left out.
    is_passing: bool,
    /// The group that wrote the newest state.
    open_group: Option<u64>,
    pub(super) limit: usize,
    /// The source's revision after the last write applied here.
    pub(super) revision: u64,
    /// Writes that another thread made later, but reported sooner.
    early: BTreeMap<u64, Write<S>>,
    /// States let go of, to be dropped once the lock is released.
    pub(super) forgotten: Vec<Arc<S>>,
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
            early: BTreeMap::new(),
            forgotten: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, state: Arc<S>, revision: u64) {
        self.states.push_back(state);
        self.revision = revision;
        self.catch_up();
    }

    pub(super) fn record(&mut self, revision: u64, write: Write<S>) {
        self.early.insert(revision, write);
        if !self.states.is_empty() {
            self.catch_up();
        }
    }

    fn catch_up(&mut self) {
        while let Some(write) = self.early.remove(&(self.revision + 1)) {
            self.revision += 1;
            self.apply(write);
        }
    }

    pub(super) fn apply(&mut self, write: Write<S>) {
        match write {
            Write::Jump { number, state } => match self.index_of(number) {
                Some(index) => {
                    (self.position, self.is_passing, self.open_group) = (index, false, None)
                }
                None => self.apply(Write::Step { state, group: None }),
            },
            Write::Passing => {
                self.forget_future();
                self.is_passing = true;
            }
            Write::Step { state, group } => {
                self.forget_future();
                if group.is_some() && group == self.open_group {
                    self.forgotten.extend(self.states.pop_back());
                }
                self.states.push_back(state);
                self.position = self.states.len() - 1;
                (self.is_passing, self.open_group) = (false, group);
            }
        }
        self.trim();
    }

    fn index_of(&self, number: u64) -> Option<usize> {
        let index = usize::try_from(number.checked_sub(self.first_number)?).ok()?;
        (index < self.states.len()).then_some(index)
    }

    fn forget_future(&mut self) {
        self.forgotten
            .extend(self.states.drain(self.position + 1..));
    }

    pub(super) fn trim(&mut self) {
        self.forget_oldest(self.position.saturating_sub(self.limit));
    }

    fn forget_oldest(&mut self, count: usize) {
        self.forgotten.extend(self.states.drain(..count));
        self.first_number += count as u64;
        self.position -= count;
    }

    /// Starts again from `current`.
    pub(super) fn clear(&mut self, current: Arc<S>) {
        self.first_number += self.states.len() as u64;
        self.forgotten.extend(self.states.drain(..));
        self.states.push_back(current);
        (self.position, self.is_passing, self.open_group) = (0, false, None);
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
