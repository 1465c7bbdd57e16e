//! One field's working state. Several keys can arrive between two frames, so it shapes its own
//! text on demand and never waits for layout.

use std::ops::Range;

use millrace_core::Source;
use millrace_tree::render::{Affinity, Paragraph, TextPosition};
use millrace_tree::{Fonts, Point, Rect, Size, Vec2};
use unicode_segmentation::UnicodeSegmentation;

use super::controller::{next_grapheme, previous_grapheme};
use super::history::{EditKind, History};
use super::shown::{Composition, Format};
use super::{TextController, TextSelection, TextValue};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    Up,
    Down,
    PageUp,
    PageDown,
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
    // Deleting follows the order of the text, where arrows follow the screen.
    PreviousGrapheme,
    NextGrapheme,
    PreviousWord,
    NextWord,
}

/// What one, two and three clicks select.
#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Unit {
    #[default]
    Caret,
    Word,
    Paragraph,
}

pub(super) struct Editor {
    pub value: TextValue,
    pub composition: Option<Composition>,
    pub format: Format,
    /// Grows with every change that the user should see the caret for.
    pub revision: u64,
    /// The room for text in the latest layout.
    pub viewport: Size,
    pub scroll: Vec2,
    fonts: Fonts,
    history: History,
    affinity: Affinity,
    /// Where a run of vertical moves began, so that short lines do not lose the column.
    column: Option<f64>,
    paragraph: Option<Paragraph>,
}

impl Editor {
    pub(super) fn new(fonts: Fonts) -> Self {
        Self {
            value: TextValue::default(),
            composition: None,
            format: Format::default(),
            revision: 0,
            viewport: Size::ZERO,
            scroll: Vec2::ZERO,
            fonts,
            history: History::default(),
            affinity: Affinity::default(),
            column: None,
            paragraph: None,
        }
    }

    /// Takes on whatever code has written to the controller.
    pub(super) fn follow(&mut self, controller: &TextController) {
        let value = controller.get();
        if value.text() != self.value.text() {
            self.history = History::default();
        }
        if value != self.value {
            self.history.close_step();
            self.show(value);
        }
    }

    pub(super) fn set_format(&mut self, format: Format) {
        if self.format != format {
            (self.format, self.paragraph) = (format, None);
        }
    }

    pub(super) fn compose(&mut self, composition: Option<Composition>) {
        if self.composition != composition {
            (self.composition, self.paragraph) = (composition, None);
            self.revision += 1;
        }
    }

    fn show(&mut self, value: TextValue) {
        if value.text() != self.value.text() || self.composition.is_some() {
            self.paragraph = None;
        }
        (self.value, self.affinity, self.column) = (value, Affinity::default(), None);
        self.revision += 1;
    }

    pub(super) fn replace(&mut self, range: Range<usize>, with: &str, kind: EditKind) {
        if !(range.is_empty() && with.is_empty()) {
            self.history.record(&self.value, range.clone(), with, kind);
            self.show(self.value.replacing(range, with));
        }
    }

    /// Deletes the selection or, with none, from the caret to where `motion` leads.
    pub(super) fn delete(&mut self, motion: Motion) {
        let mut selection = self.value.selection();
        if selection.is_empty() {
            selection.caret = self.destination(motion).offset;
        }
        self.replace(selection.range(), "", EditKind::Deleting);
    }

    pub(super) fn undo(&mut self) {
        if let Some(value) = self.history.undo(&self.value) {
            self.show(value);
        }
    }

    pub(super) fn redo(&mut self) {
        if let Some(value) = self.history.redo(&self.value) {
            self.show(value);
        }
    }

    pub(super) fn select(&mut self, selection: impl Into<TextSelection>, affinity: Affinity) {
        self.history.close_step();
        self.show(self.value.selecting(selection));
        self.affinity = affinity;
    }

    pub(super) fn move_caret(&mut self, motion: Motion, extend: bool) {
        use Motion::*;
        let selection = self.value.selection();
        let column = matches!(motion, Up | Down | PageUp | PageDown).then(|| self.column());
        let to = if matches!(motion, Left | Right) && !extend && !selection.is_empty() {
            self.selection_edge(motion == Left).into()
        } else {
            self.destination(motion)
        };
        let anchor = if extend { selection.anchor } else { to.offset };
        self.select(anchor..to.offset, to.affinity);
        self.column = column;
    }

    fn column(&mut self) -> f64 {
        self.column.unwrap_or_else(|| self.caret_rect().x0)
    }

    /// The end of the selection that an arrow key collapses it to.
    fn selection_edge(&mut self, left: bool) -> usize {
        let (range, shown) = (
            self.value.selection().range(),
            self.shown_selection().range(),
        );
        let paragraph = self.paragraph();
        let end = TextPosition {
            offset: shown.end,
            affinity: Affinity::Upstream,
        };
        let (start, end) = (paragraph.caret_rect(shown.start), paragraph.caret_rect(end));
        let start_is_left = match start.y0 == end.y0 {
            true => start.x0 <= end.x0,
            false => paragraph.direction() == millrace_tree::TextDirection::Ltr,
        };
        if start_is_left == left {
            range.start
        } else {
            range.end
        }
    }

    fn destination(&mut self, motion: Motion) -> TextPosition {
        let value = self.value.clone();
        let (text, caret) = (value.text(), value.selection().caret);
        // Obscured text must not give away where its words are.
        let motion = match motion {
            Motion::WordLeft | Motion::PreviousWord if self.format.obscured => Motion::TextStart,
            Motion::WordRight | Motion::NextWord if self.format.obscured => Motion::TextEnd,
            motion => motion,
        };
        let is_word = |(_, piece): &(usize, &str)| !piece.trim().is_empty();
        match motion {
            Motion::TextStart => 0.into(),
            Motion::TextEnd => text.len().into(),
            Motion::PreviousGrapheme => previous_grapheme(text, caret).into(),
            Motion::NextGrapheme => next_grapheme(text, caret).into(),
            Motion::PreviousWord => {
                let word = text[..caret].split_word_bound_indices().rfind(is_word);
                word.map_or(0, |(start, _)| start).into()
            }
            Motion::NextWord => {
                let word = text[caret..].split_word_bound_indices().find(is_word);
                word.map_or(text.len(), |(at, word)| caret + at + word.len())
                    .into()
            }
            _ => {
                let shown = self.destination_on_screen(motion);
                let mut to = self.to_text(shown);
                if to.offset < caret {
                    // Should the shaper split a grapheme, rounding up would undo the move.
                    to.offset = previous_grapheme(text, next_grapheme(text, to.offset));
                }
                to
            }
        }
    }

    fn destination_on_screen(&mut self, motion: Motion) -> TextPosition {
        let (from, x) = (self.shown_caret(), self.column());
        let page = (self.viewport.height / self.format.line_height()).max(1.0) as usize;
        let paragraph = self.paragraph();
        match motion {
            Motion::Left => paragraph.left_of(from),
            Motion::Right => paragraph.right_of(from),
            Motion::WordLeft => paragraph.word_left_of(from),
            Motion::WordRight => paragraph.word_right_of(from),
            Motion::Up => paragraph.above(from, x),
            Motion::Down => paragraph.below(from, x),
            Motion::PageUp => (0..page).fold(from, |at, _| paragraph.above(at, x)),
            Motion::PageDown => (0..page).fold(from, |at, _| paragraph.below(at, x)),
            Motion::LineStart => paragraph.line_start(from),
            Motion::LineEnd => paragraph.line_end(from),
            _ => from,
        }
    }

    /// The unit of text at a point in the viewport. While composing, it is the selection.
    pub(super) fn unit_at(&mut self, point: Point, unit: Unit) -> (Range<usize>, Affinity) {
        if self.composition.is_some() {
            return (self.value.selection().range(), self.affinity);
        }
        let (point, value) = (point + self.scroll, self.value.clone());
        let shown = self.paragraph().position_at(point);
        let (TextPosition { offset, affinity }, text) = (self.to_text(shown), value.text());
        let range = match unit {
            Unit::Caret => offset..offset,
            _ if self.format.obscured => 0..text.len(),
            Unit::Word if affinity == Affinity::Upstream => {
                self.paragraph().word_at(previous_grapheme(text, offset))
            }
            Unit::Word => self.paragraph().word_at(offset),
            Unit::Paragraph => {
                let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
                start
                    ..text[offset..]
                        .find('\n')
                        .map_or(text.len(), |at| offset + at)
            }
        };
        (range, affinity)
    }

    fn to_text(&self, shown: TextPosition) -> TextPosition {
        TextPosition {
            offset: self.format.to_text(self.value.text(), shown.offset),
            ..shown
        }
    }

    /// The selection in the shown text. While composing, it is the input method's.
    pub(super) fn shown_selection(&self) -> TextSelection {
        let (text, selection) = (self.value.text(), self.value.selection());
        let Some(composition) = &self.composition else {
            let shown = |offset| self.format.to_shown(text, offset);
            return (shown(selection.anchor)..shown(selection.caret)).into();
        };
        let (start, length) = (selection.range().start, composition.text.len());
        let cursor = composition.cursor.clone().unwrap_or(length..length);
        (start + cursor.start.min(length)..start + cursor.end.min(length)).into()
    }

    fn shown_caret(&self) -> TextPosition {
        TextPosition {
            offset: self.shown_selection().caret,
            affinity: self.affinity,
        }
    }

    pub(super) fn caret_rect(&mut self) -> Rect {
        let caret = self.shown_caret();
        self.paragraph().caret_rect(caret)
    }

    /// The shown text, laid out for the viewport.
    pub(super) fn paragraph(&mut self) -> &mut Paragraph {
        let Self {
            format,
            value,
            composition,
            fonts,
            ..
        } = self;
        let shape = || format.shape(fonts, &format.shown_text(value, composition.as_ref()));
        let paragraph = self.paragraph.get_or_insert_with(shape);
        format.fit(paragraph, self.viewport.width);
        paragraph
    }

    /// Scrolls as near to `offset` as the text allows, and returns whether that is a move.
    pub(super) fn scroll_to(&mut self, offset: Vec2) -> bool {
        let (viewport, wraps) = (self.viewport, self.format.is_multiline());
        let paragraph = self.paragraph();
        // Trailing spaces hang outside the paragraph, on either side.
        let (size, end) = (paragraph.size(), paragraph.caret_rect(usize::MAX).x0);
        let x = offset
            .x
            .min(size.width.max(end) - viewport.width)
            .max(end.min(0.0));
        let y = offset.y.min(size.height - viewport.height).max(0.0);
        let offset = Vec2::new(if wraps { 0.0 } else { x }, y);
        std::mem::replace(&mut self.scroll, offset) != offset
    }

    pub(super) fn scroll_to_caret(&mut self) {
        let (
            caret,
            Self {
                scroll, viewport, ..
            },
        ) = (self.caret_rect(), &*self);
        let x = scroll.x.max(caret.x1 - viewport.width).min(caret.x0);
        let y = scroll.y.max(caret.y1 - viewport.height).min(caret.y0);
        self.scroll_to(Vec2::new(x, y));
    }
}
