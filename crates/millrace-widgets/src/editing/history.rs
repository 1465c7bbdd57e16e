//! Undo and redo. A step keeps only the text that it changed.

use std::collections::VecDeque;
use std::ops::Range;

use super::{TextSelection, TextValue};

const REMEMBERED_STEPS: usize = 1000;

/// Neighbouring edits of one kind are undone together, apart from `Whole` ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EditKind {
    Typing,
    Deleting,
    Whole,
}

struct Step {
    start: usize,
    removed: String,
    inserted: String,
    selection_before: TextSelection,
}

#[derive(Default)]
pub(super) struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
    /// The kind of edit that may join the latest step.
    open: Option<EditKind>,
}

impl History {
    pub(super) fn record(
        &mut self,
        before: &TextValue,
        range: Range<usize>,
        inserted: &str,
        kind: EditKind,
    ) {
        let removed = &before.text()[range.clone()];
        self.undone.clear();
        let continues = self.open.replace(kind) == Some(kind);
        match (kind, self.done.back_mut().filter(|_| continues)) {
            (EditKind::Typing, Some(step))
                if range == (step.end()..step.end()) && !starts_word(&step.inserted, inserted) =>
            {
                step.inserted.push_str(inserted);
            }
            (EditKind::Deleting, Some(step)) if range.end == step.start => {
                step.start = range.start;
                step.removed.insert_str(0, removed);
            }
            (EditKind::Deleting, Some(step)) if range.start == step.start => {
                step.removed.push_str(removed);
            }
            _ => {
                if self.done.len() == REMEMBERED_STEPS {
                    self.done.pop_front();
                }
                self.done.push_back(Step {
                    start: range.start,
                    removed: removed.into(),
                    inserted: inserted.into(),
                    selection_before: before.selection(),
                });
            }
        }
    }

    /// Makes the next edit a step of its own.
    pub(super) fn close_step(&mut self) {
        self.open = None;
    }

    pub(super) fn undo(&mut self, value: &TextValue) -> Option<TextValue> {
        self.close_step();
        let step = self.done.pop_back()?;
        let restored = value.replacing(step.start..step.end(), &step.removed);
        let restored = restored.selecting(step.selection_before);
        self.undone.push(step);
        Some(restored)
    }

    pub(super) fn redo(&mut self, value: &TextValue) -> Option<TextValue> {
        self.close_step();
        let step = self.undone.pop()?;
        let redone = value.replacing(step.start..step.start + step.removed.len(), &step.inserted);
        self.done.push_back(step);
        Some(redone)
    }
}

impl Step {
    fn end(&self) -> usize {
        self.start + self.inserted.len()
    }
}

fn starts_word(before: &str, typed: &str) -> bool {
    before.ends_with(char::is_whitespace) && !typed.starts_with(char::is_whitespace)
}
