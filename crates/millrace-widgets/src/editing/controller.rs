use std::ops::Range;
use std::sync::Arc;

use millrace_core::{Origin, Source};
use millrace_state::Cubit;
use unicode_segmentation::GraphemeCursor;

/// What is selected, as byte offsets. With both ends equal it is just a caret.
///
/// An offset converts into a caret, and a range into a selection with the caret at its end.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct TextSelection {
    /// The end that stays put.
    pub anchor: usize,
    /// The end that moves.
    pub caret: usize,
}

impl TextSelection {
    /// The selected bytes, whichever way they were selected.
    pub fn range(self) -> Range<usize> {
        self.anchor.min(self.caret)..self.anchor.max(self.caret)
    }

    /// Whether nothing is selected.
    pub fn is_empty(self) -> bool {
        self.anchor == self.caret
    }
}

impl From<usize> for TextSelection {
    fn from(offset: usize) -> Self {
        (offset..offset).into()
    }
}

impl From<Range<usize>> for TextSelection {
    fn from(Range { start, end }: Range<usize>) -> Self {
        Self {
            anchor: start,
            caret: end,
        }
    }
}

/// A field's text and selection. Text that an input method is still composing is no part of it.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct TextValue {
    text: Arc<str>,
    selection: TextSelection,
}

impl TextValue {
    /// Each end of `selection` moves to the end of the grapheme that it is inside, or of the text.
    pub fn new(text: impl Into<Arc<str>>, selection: impl Into<TextSelection>) -> Self {
        let (text, TextSelection { anchor, caret }) = (text.into(), selection.into());
        let snap = |offset| {
            let offset = text.ceil_char_boundary(offset);
            match GraphemeCursor::new(offset, text.len(), true).is_boundary(&text, 0) {
                Ok(true) => offset,
                _ => next_grapheme(&text, offset),
            }
        };
        let selection = (snap(anchor)..snap(caret)).into();
        Self { text, selection }
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The selection, whose ends are between graphemes.
    pub fn selection(&self) -> TextSelection {
        self.selection
    }

    /// The selected text.
    pub fn selected_text(&self) -> &str {
        &self.text[self.selection.range()]
    }

    pub(super) fn selecting(&self, selection: impl Into<TextSelection>) -> Self {
        Self::new(self.text.clone(), selection)
    }

    /// The caret goes after the new text.
    pub(super) fn replacing(&self, range: Range<usize>, with: &str) -> Self {
        let text = [&self.text[..range.start], with, &self.text[range.end..]].concat();
        Self::new(text, range.start + with.len())
    }
}

pub(super) fn next_grapheme(text: &str, offset: usize) -> usize {
    let next = GraphemeCursor::new(offset, text.len(), true).next_boundary(text, 0);
    next.ok().flatten().unwrap_or(text.len())
}

pub(super) fn previous_grapheme(text: &str, offset: usize) -> usize {
    let previous = GraphemeCursor::new(offset, text.len(), true).prev_boundary(text, 0);
    previous.ok().flatten().unwrap_or(0)
}

/// Reads and changes a text field from outside, on any thread.
///
/// It is a [`Source`] of [`TextValue`], so a `build` that reads it follows it. Changing the text
/// through it calls no `on_change`, and starts the field's undo history afresh.
///
/// ```
/// # use millrace_widgets::*;
/// let name = TextController::new("Ada");
/// let mut tester = Tester::new(text_field().controller(&name).autofocus(true));
/// tester.type_text(" L.");
/// assert_eq!(name.text(), "Ada L.");
///
/// name.select(0..3);
/// tester.type_text("A.");
/// assert_eq!(name.text(), "A. L.");
/// ```
#[derive(Clone, Debug)]
pub struct TextController(Cubit<TextValue>);

impl TextController {
    /// Holds `text`, with the caret at its end.
    #[track_caller]
    pub fn new(text: &str) -> Self {
        Self(Cubit::new(TextValue::new(text, text.len())))
    }

    /// A copy of the text.
    pub fn text(&self) -> String {
        self.with(|value| value.text().to_owned())
    }

    /// Replaces the text, and puts the caret at its end. Equal text is left as it is.
    pub fn set_text(&self, text: &str) {
        self.0.update(|value| {
            if value.text() != text {
                *value = TextValue::new(text, text.len());
            }
        });
    }

    /// Empties the field.
    pub fn clear(&self) {
        self.set_text("");
    }

    /// Selects a range of bytes, or moves the caret to an offset.
    pub fn select(&self, selection: impl Into<TextSelection>) {
        self.0.update(|value| *value = value.selecting(selection));
    }

    /// Selects all of the text.
    pub fn select_all(&self) {
        self.select(0..usize::MAX);
    }

    /// Replaces the text and the selection together.
    pub fn set(&self, value: TextValue) {
        self.0.emit(value);
    }
}

impl Default for TextController {
    #[track_caller]
    fn default() -> Self {
        Self::new("")
    }
}

/// Handles are equal if they control the same text.
impl PartialEq for TextController {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Source for TextController {
    type State = TextValue;

    fn origin(&self) -> Origin<'_, TextValue> {
        self.0.origin()
    }
}
