//! The arithmetic of a lazy list: which rows are near the view, and where the others would be.
//!
//! Only the rows near the view are known. Scrolling walks on from them, so it is exact; a long
//! jump guesses a row from the mean extent and starts afresh. Nothing grows with the row count.
//!
//! Positions are measured from the start of row 0, and each extent includes the spacing after it.

use std::collections::VecDeque;

/// How far beyond the view rows are built, so that Tab and assistive technology can reach them.
pub(super) const OVERSCAN: f64 = 100.0;
/// A move of up to this many views is walked, row by row.
const LONGEST_WALK: f64 = 2.0;
/// Keeps estimates finite when every row seen so far is empty.
const LEAST_MEAN: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Span {
    pub index: usize,
    pub start: f64,
    pub extent: f64,
}

impl Span {
    pub(super) fn end(self) -> f64 {
        self.start + self.extent
    }
}

/// The mean extent of the rows that have been seen.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    total: f64,
    samples: f64,
}

impl Mean {
    pub(super) fn get(self) -> f64 {
        (self.total / self.samples).max(LEAST_MEAN)
    }
}

/// Enough to bring a new list back to the same row.
#[derive(Clone, Copy)]
pub(super) struct Bookmark {
    first_shown: Span,
    mean: Mean,
}

/// The stretch of content that the view shows.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub top: f64,
    pub extent: f64,
    /// How far the content reaches before its first row, and after its last.
    pub padding: (f64, f64),
    pub overscan: f64,
}

/// Builds and lays out rows.
pub(super) trait Rows {
    fn measure(&mut self, index: usize) -> f64;
    fn release(&mut self, index: usize);
}

#[derive(Default)]
pub(super) struct RowWindow {
    /// Consecutive rows, as of the latest layout.
    pub spans: VecDeque<Span>,
    mean: Mean,
}

impl RowWindow {
    pub(super) fn at(bookmark: Option<Bookmark>) -> Self {
        bookmark.map_or_else(Self::default, |Bookmark { first_shown, mean }| Self {
            spans: [first_shown].into(),
            mean,
        })
    }

    pub(super) fn bookmark(&self, top: f64) -> Bookmark {
        let first_shown = self.first_shown(top).unwrap_or(Span {
            index: 0,
            start: 0.0,
            extent: 0.0,
        });
        Bookmark {
            first_shown,
            mean: self.mean,
        }
    }

    pub(super) fn first_shown(&self, top: f64) -> Option<Span> {
        (self
            .spans
            .iter()
            .find(|span| span.end() > top)
            .or(self.spans.back()))
        .copied()
    }

    pub(super) fn get(&self, index: usize) -> Option<Span> {
        self.spans
            .get(index.checked_sub(self.spans.front()?.index)?)
            .copied()
    }

    fn ends(&self) -> Option<(Span, Span)> {
        self.spans.front().copied().zip(self.spans.back().copied())
    }

    /// Gives the estimates something to start from.
    pub(super) fn seed(&mut self, rows: &mut impl Rows) {
        if self.spans.is_empty() || self.mean.samples == 0.0 {
            let extent = rows.measure(0);
            rows.release(0);
            self.spans = [Span {
                index: 0,
                start: 0.0,
                extent,
            }]
            .into();
            self.mean = Mean {
                total: extent,
                samples: 1.0,
            };
        }
    }

    /// Where a row starts, or probably does. The row after the last gives the content's end.
    pub(super) fn start_of(&self, index: usize) -> f64 {
        match self.ends() {
            Some((first, _)) if index < first.index => {
                first.start / first.index as f64 * index as f64
            }
            Some((_, last)) if index > last.index => {
                last.end() + (index - last.index - 1) as f64 * self.mean.get()
            }
            _ => self.get(index).map_or(0.0, |span| span.start),
        }
    }

    /// The row from which to lay out a view that has moved from `old_top`.
    pub(super) fn anchor_for(&self, view: View, old_top: f64, count: usize) -> usize {
        let walk = LONGEST_WALK * view.extent + view.overscan;
        let index = match self.ends() {
            Some((_, last)) if view.top > last.end() + walk => (last.index + 1)
                .saturating_add(((view.top - last.end()) / self.mean.get()) as usize),
            Some((first, _)) if view.top < first.start - walk => {
                (view.top / first.start * first.index as f64) as usize
            }
            // A row that was in view stays put when those before it change their size.
            _ => self
                .first_shown(view.top.max(old_top))
                .map_or(0, |span| span.index),
        };
        index.min(count - 1)
    }

    /// Renumbers the rows after some were added or removed before them. Returns how far they move.
    pub(super) fn renumber(&mut self, old: usize, new: usize) -> f64 {
        let shift = (new as f64 - old as f64) * self.mean.get();
        self.spans.retain(|span| span.index >= old);
        for span in &mut self.spans {
            (span.index, span.start) = (span.index - old + new, span.start + shift);
        }
        shift
    }

    /// Lays rows out from `anchor` until they cover the view, which is kept within the content.
    pub(super) fn fill(
        &mut self,
        anchor: usize,
        view: &mut View,
        count: usize,
        rows: &mut impl Rows,
    ) {
        let start = self.start_of(anchor);
        let known = self
            .ends()
            .map_or(0..0, |(first, last)| first.index..last.index + 1);
        let mut mean = self.mean;
        let mut measure = |index| {
            let extent = rows.measure(index);
            if !known.contains(&index) {
                mean = Mean {
                    total: mean.total + extent,
                    samples: mean.samples + 1.0,
                };
            }
            extent
        };
        let mut first = Span {
            index: anchor,
            start,
            extent: measure(anchor),
        };
        let mut last = first;
        self.spans.clear();
        self.spans.push_back(first);
        // The second round fills the room that is left when the first meets the start.
        for _ in 0..2 {
            while last.index + 1 < count && !view.is_covered_after(last) {
                let index = last.index + 1;
                last = Span {
                    index,
                    start: last.end(),
                    extent: measure(index),
                };
                self.spans.push_back(last);
            }
            if last.index + 1 == count {
                view.top = view.top.min(last.end() + view.padding.1 - view.extent);
            }
            while first.index > 0 && !view.is_covered_before(first) {
                let extent = measure(first.index - 1);
                first = Span {
                    index: first.index - 1,
                    start: first.start - extent,
                    extent,
                };
                self.spans.push_front(first);
            }
            if first.index == 0 {
                view.top = view.top.max(first.start - view.padding.0);
            }
        }
        self.mean = mean;
        self.trim(*view, rows);
        self.correct(view);
    }

    fn trim(&mut self, view: View, rows: &mut impl Rows) {
        while self
            .spans
            .get(1)
            .is_some_and(|&next| view.is_covered_before(next))
        {
            self.spans
                .pop_front()
                .inspect(|span| rows.release(span.index));
        }
        while self
            .spans
            .iter()
            .nth_back(1)
            .is_some_and(|&previous| view.is_covered_after(previous))
        {
            self.spans
                .pop_back()
                .inspect(|span| rows.release(span.index));
        }
    }

    /// Moves the rows and the view together once a guess has proved wrong, which nobody can see.
    fn correct(&mut self, view: &mut View) {
        if let Some(&first) = self
            .spans
            .front()
            .filter(|first| first.index == 0 || first.start < 0.0)
        {
            let shift = first.index as f64 * self.mean.get() - first.start;
            self.spans.iter_mut().for_each(|span| span.start += shift);
            view.top += shift;
        }
    }
}

impl View {
    /// There is always one whole row beyond the view, however long the rows are.
    fn is_covered_after(self, last: Span) -> bool {
        let bottom = self.top + self.extent;
        last.start >= bottom && last.end() >= bottom + self.overscan
    }

    fn is_covered_before(self, first: Span) -> bool {
        first.end() <= self.top && first.start <= self.top - self.overscan
    }
}
