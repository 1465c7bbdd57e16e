//! Between text offsets and places on screen: what an editor asks of a paragraph.

use std::ops::Range;

use kurbo::{Point, Rect};
use parley::Cluster;

use super::Paragraph;
use crate::Color;

/// Which character a position clings to, where one offset has two places on screen: at a wrapped
/// line's end, or between text of opposite directions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Affinity {
    /// The character after the offset.
    #[default]
    Downstream,
    /// The character before the offset.
    Upstream,
}

/// A place for the caret. A byte offset converts into one.
///
/// Queries accept any offset: one inside a grapheme counts as its start, and one past the text as
/// the text's end. The positions they return are always between graphemes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TextPosition {
    /// Bytes from the start of the text.
    pub offset: usize,
    /// Which side of the offset is meant.
    pub affinity: Affinity,
}

impl From<usize> for TextPosition {
    fn from(offset: usize) -> Self {
        Self {
            offset,
            affinity: Affinity::Downstream,
        }
    }
}

/// A grapheme on screen.
struct Cell {
    range: Range<usize>,
    left: f64,
    right: f64,
    rtl: bool,
    blank: bool,
}

impl Cell {
    fn edge(&self, right: bool) -> TextPosition {
        if right == self.rtl {
            self.range.start.into()
        } else {
            TextPosition {
                offset: self.range.end,
                affinity: Affinity::Upstream,
            }
        }
    }
}

/// A line's graphemes from left to right, without its newline. The caret stops at their edges,
/// numbered from 0 to `cells.len()`. Moving by stops always ends, whatever the directions;
/// parley's own cursor can go round in circles.
struct Row {
    line: usize,
    cells: Vec<Cell>,
    /// The only stop of a row with no cells.
    empty: (TextPosition, f64),
    top: f64,
    bottom: f64,
}

impl Row {
    fn x(&self, stop: usize) -> f64 {
        let last = self.cells.last().map_or(self.empty.1, |cell| cell.right);
        self.cells.get(stop).map_or(last, |cell| cell.left)
    }

    /// The position at `stop`, clinging to the cell on its left or on its right.
    fn position(&self, stop: usize, cling_left: bool) -> TextPosition {
        let left = stop
            .checked_sub(1)
            .map(|index| self.cells[index].edge(true));
        let right = self.cells.get(stop).map(|cell| cell.edge(false));
        (if cling_left {
            left.or(right)
        } else {
            right.or(left)
        })
        .unwrap_or(self.empty.0)
    }

    fn position_at(&self, x: f64) -> TextPosition {
        let stop = self
            .cells
            .iter()
            .take_while(|cell| (cell.left + cell.right) / 2.0 <= x)
            .count();
        self.position(stop, x < self.x(stop))
    }
}

impl Paragraph {
    /// The caret position nearest to a point.
    pub fn position_at(&self, point: impl Into<Point>) -> TextPosition {
        let Point { x, y } = point.into();
        let above = self
            .shaped()
            .lines()
            .take_while(|line| f64::from(line.metrics().block_max_coord) <= y);
        self.row(above.count().min(self.line_count().saturating_sub(1)))
            .position_at(x)
    }

    /// The caret's place: a rectangle as tall as its line, with no width.
    pub fn caret_rect(&self, position: impl Into<TextPosition>) -> Rect {
        let (row, stop) = self.locate(position.into());
        Rect::new(row.x(stop), row.top, row.x(stop), row.bottom)
    }

    /// The rectangles that highlight a range. A line of mixed directions may have several.
    pub fn selection_rects(&self, range: Range<usize>) -> Vec<Rect> {
        let mut rects: Vec<Rect> = Vec::new();
        for (index, line) in self.shaped().lines().enumerate().take(self.line_count()) {
            let bytes = line.text_range();
            if bytes.end <= range.start || range.end <= bytes.start || range.is_empty() {
                continue;
            }
            let row = self.row(index);
            let selected = row
                .cells
                .iter()
                .filter(|cell| range.contains(&cell.range.start));
            let mut spans: Vec<_> = selected.map(|cell| (cell.left, cell.right)).collect();
            if line.break_reason() == parley::BreakReason::Explicit && bytes.end <= range.end {
                // A selected newline shows as a stub, so that selected blank lines can be seen.
                let (stub, left, right) = (
                    (row.bottom - row.top) / 4.0,
                    row.x(0),
                    row.x(row.cells.len()),
                );
                if self.is_rtl() {
                    spans.insert(0, (left - stub, left))
                } else {
                    spans.push((right, right + stub))
                }
            }
            for (left, right) in spans {
                match rects.last_mut() {
                    Some(last) if (last.x1, last.y0) == (left, row.top) => last.x1 = right,
                    _ => rects.push(Rect::new(left, row.top, right, row.bottom)),
                }
            }
        }
        rects
    }

    /// One grapheme to the left on screen, whichever way the text runs.
    pub fn left_of(&self, position: impl Into<TextPosition>) -> TextPosition {
        self.advance(position.into(), false, |_, _| true)
    }

    /// One grapheme to the right on screen, whichever way the text runs.
    pub fn right_of(&self, position: impl Into<TextPosition>) -> TextPosition {
        self.advance(position.into(), true, |_, _| true)
    }

    /// The far side of the word to the left on screen.
    pub fn word_left_of(&self, position: impl Into<TextPosition>) -> TextPosition {
        self.advance(position.into(), false, |crossed, at| {
            self.ends_word(crossed, at)
        })
    }

    /// The far side of the word to the right on screen.
    pub fn word_right_of(&self, position: impl Into<TextPosition>) -> TextPosition {
        self.advance(position.into(), true, |crossed, at| {
            self.ends_word(crossed, at)
        })
    }

    /// The position nearest to `x` on the line above, or the text's start from the first line.
    /// Keep `x` from the first of several vertical moves, so that short lines do not lose it.
    pub fn above(&self, position: impl Into<TextPosition>, x: f64) -> TextPosition {
        let line = self.line_index(position).checked_sub(1);
        line.map_or(0.into(), |line| self.row(line).position_at(x))
    }

    /// The position nearest to `x` on the line below, or the text's end from the last line.
    pub fn below(&self, position: impl Into<TextPosition>, x: f64) -> TextPosition {
        match self.line_index(position) + 1 {
            line if line < self.shaped().len() => self.row(line).position_at(x),
            _ => self.text().len().into(),
        }
    }

    /// The line that the caret is on, counted from 0.
    pub fn line_index(&self, position: impl Into<TextPosition>) -> usize {
        self.locate(position.into()).0.line
    }

    /// The start of the caret's line: where Home goes.
    pub fn line_start(&self, position: impl Into<TextPosition>) -> TextPosition {
        self.locate(position.into()).0.empty.0
    }

    /// The end of the caret's line, before any newline: where End goes.
    pub fn line_end(&self, position: impl Into<TextPosition>) -> TextPosition {
        let (row, _) = self.locate(position.into());
        let last = row.cells.iter().max_by_key(|cell| cell.range.end);
        last.map_or(row.empty.0, |cell| cell.edge(!cell.rtl))
    }

    /// The word, run of spaces or mark at `offset`: what a double click selects.
    pub fn word_at(&self, offset: usize) -> Range<usize> {
        let last = self.text().len().saturating_sub(1);
        let Some(here) = self.grapheme(offset.min(last)) else {
            return 0..0;
        };
        let first = if here.is_word_boundary() {
            Some(here)
        } else {
            here.previous_logical_word()
        };
        let end = here
            .next_logical_word()
            .map_or(self.text().len(), |next| next.text_range().start);
        first.map_or(0, |first| first.text_range().start)..end
    }

    /// The start of the grapheme before `offset`: what Backspace removes.
    pub fn previous_grapheme(&self, offset: usize) -> usize {
        let before = offset.min(self.text().len()).checked_sub(1);
        before
            .and_then(|byte| self.grapheme(byte))
            .map_or(0, |g| g.text_range().start)
    }

    /// The end of the grapheme at `offset`: what Delete removes.
    pub fn next_grapheme(&self, offset: usize) -> usize {
        self.grapheme(offset)
            .map_or(self.text().len(), |g| g.text_range().end)
    }

    fn grapheme(&self, byte: usize) -> Option<Cluster<'_, Color>> {
        (byte < self.text().len()).then(|| Cluster::from_byte_index(self.shaped(), byte))?
    }

    fn ends_word(&self, crossed: Option<&Cell>, at: TextPosition) -> bool {
        crossed.is_some_and(|cell| !cell.blank)
            && self
                .grapheme(at.offset)
                .is_none_or(|next| next.is_word_boundary())
    }

    /// Moves a stop at a time, over a cell or onto another line, until `is_done` or the text ends.
    fn advance(
        &self,
        from: TextPosition,
        rightwards: bool,
        is_done: impl Fn(Option<&Cell>, TextPosition) -> bool,
    ) -> TextPosition {
        let (mut row, mut stop) = self.locate(from);
        loop {
            let cell = Some(stop.wrapping_sub(usize::from(!rightwards)))
                .filter(|cell| *cell < row.cells.len());
            if let Some(cell) = cell {
                stop = cell + usize::from(rightwards);
            } else {
                let forwards = rightwards != self.is_rtl();
                let line = if forwards {
                    row.line + 1
                } else {
                    row.line.wrapping_sub(1)
                };
                if line >= self.shaped().len() {
                    return row.position(stop, rightwards);
                }
                row = self.row(line);
                stop = if rightwards { 0 } else { row.cells.len() };
            }
            let position = row.position(stop, rightwards);
            if is_done(cell.map(|cell| &row.cells[cell]), position) {
                return position;
            }
        }
    }

    /// The row and the stop where the caret is drawn.
    fn locate(&self, TextPosition { offset, affinity }: TextPosition) -> (Row, usize) {
        let after = self.grapheme(offset);
        let offset = after.map_or(self.text().len(), |grapheme| grapheme.text_range().start);
        let before = self.grapheme(offset.wrapping_sub(1));
        let [before_cell, after_cell] =
            [before, after].map(|g| g.filter(|g| !g.is_hard_line_break()));
        let clung_to = match affinity {
            Affinity::Downstream => after_cell.or(before_cell),
            Affinity::Upstream => before_cell.or(after_cell),
        };
        let last_line = self.shaped().len().saturating_sub(1);
        let row = self.row(
            clung_to
                .or(after)
                .map_or(last_line, |g| g.path().line_index()),
        );
        let range = clung_to.map(|grapheme| grapheme.text_range());
        let found = row
            .cells
            .iter()
            .enumerate()
            .find(|(_, cell)| Some(&cell.range) == range.as_ref());
        let stop = found.map_or(0, |(index, cell)| {
            index + usize::from((cell.range.start == offset) == cell.rtl)
        });
        (row, stop)
    }

    fn row(&self, index: usize) -> Row {
        let mut row = Row {
            line: index,
            cells: Vec::new(),
            empty: (0.into(), 0.0),
            top: 0.0,
            bottom: 0.0,
        };
        let Some(line) = self.shaped().get(index) else {
            return row;
        };
        let metrics = line.metrics();
        (row.top, row.bottom) = (
            metrics.block_min_coord.into(),
            metrics.block_max_coord.into(),
        );
        row.empty = (
            line.text_range().start.min(self.text().len()).into(),
            self.empty_line_x(),
        );
        let mut left = f64::from(metrics.offset + self.realignment(&line));
        for grapheme in line.runs().flat_map(|run| run.visual_clusters()) {
            let (range, right) = (grapheme.text_range(), left + f64::from(grapheme.advance()));
            if !grapheme.is_hard_line_break() && range.end <= self.text().len() {
                let blank = self.text()[range.clone()].trim().is_empty();
                row.cells.push(Cell {
                    range,
                    left,
                    right,
                    rtl: grapheme.is_rtl(),
                    blank,
                });
            }
            left = right;
        }
        row
    }
}
