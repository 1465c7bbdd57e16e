//! Building a lazy list's rows, and following them by key.

use std::collections::BTreeMap;

use millrace_tree::*;

use super::list_layout::{ListViewport, RowSource};
use super::row_window::{RowWindow, Rows, Span};

/// How many places away a row's key is sought.
const SEARCH_RADIUS: usize = 1000;

/// Builds and measures rows during one layout.
pub(super) struct Builder<'a, 'b> {
    pub cx: &'a mut LayoutCx<'b>,
    pub widget: &'a ListViewport,
    pub keys: &'a mut BTreeMap<usize, Key>,
    pub constraints: Constraints,
    pub searches: usize,
}

impl Builder<'_, '_> {
    pub(super) fn child(&mut self, index: usize) -> Child {
        self.cx.build_child(index, |cx| {
            let row = (self.widget.list.rows.build)(index, cx);
            match row.get_key() {
                Some(key) => self.keys.insert(index, key.clone()),
                None => self.keys.remove(&index),
            };
            row
        })
    }

    /// The first of `candidates` whose row has `key`. No row is mounted to find it.
    fn search(&mut self, key: &Key, candidates: impl Iterator<Item = usize>) -> Option<usize> {
        let RowSource { count, build, .. } = &self.widget.list.rows;
        // Only a child's build has a context to lend, so this runs as that of a spare index.
        let (spare, mut found) = (usize::MAX - self.searches, None);
        self.searches += 1;
        self.cx.build_child(spare, |cx| {
            found = candidates
                .filter(|index| index < count)
                .find(|&index| build(index, cx).get_key() == Some(key));
        });
        self.cx.release_child(spare);
        found
    }

    /// Where a kept row is now. `growth` is the change in count since it was built.
    fn find_kept(
        &mut self,
        KeptChild { index, key, .. }: KeptChild,
        growth: isize,
    ) -> Option<usize> {
        let rows = &self.widget.list.rows;
        let found = match (key, &rows.index_of) {
            (None, _) => Some(index),
            (Some(key), Some(index_of)) => index_of(&key),
            (Some(key), None) => {
                let centres = [
                    Some(index),
                    index.checked_add_signed(growth).filter(|_| growth != 0),
                ];
                let around = |distance| {
                    centres.into_iter().flatten().flat_map(move |centre| {
                        [centre.checked_add(distance), centre.checked_sub(distance)]
                    })
                };
                self.search(&key, (0..=SEARCH_RADIUS).flat_map(around).flatten())
            }
        };
        found.filter(|&index| index < self.widget.list.rows.count)
    }
}

impl Rows for Builder<'_, '_> {
    fn measure(&mut self, index: usize) -> f64 {
        let child = self.child(index);
        self.widget
            .flow
            .axis
            .extent(self.cx.layout(child, self.constraints))
            + self.widget.list.spacing
    }

    fn release(&mut self, index: usize) {
        self.cx.release_child(index);
    }
}

/// Keeps the rows in view still when others come or go before them. Returns how far that scrolls.
pub(super) fn hold_place(
    window: &mut RowWindow,
    top: f64,
    growth: isize,
    rows: &mut Builder,
) -> Option<f64> {
    let old = window
        .first_shown(top)
        .filter(|_| growth != 0 && top > 0.0)?
        .index;
    let key = rows.keys.get(&old)?.clone();
    // It has moved by no more than the change in count, and most likely by all or none of it.
    let steps =
        (0..growth.unsigned_abs().min(SEARCH_RADIUS) as isize).map(|step| step * growth.signum());
    let candidates = std::iter::once(growth)
        .chain(steps)
        .filter_map(|step| old.checked_add_signed(step));
    let new = rows.search(&key, candidates).filter(|&new| new != old)?;
    Some(window.renumber(old, new))
}

/// Builds the rows that are kept alive outside the window, and their neighbours for Tab to reach.
pub(super) fn keep_strays(window: &RowWindow, growth: isize, rows: &mut Builder) -> Vec<Span> {
    let count = rows.widget.list.rows.count;
    let kept = rows.cx.kept_children().into_iter();
    let kept: Vec<usize> = kept
        .filter_map(|child| rows.find_kept(child, growth))
        .collect();
    let mut indices: Vec<usize> = (kept.into_iter())
        .flat_map(|index| index.saturating_sub(1)..(index + 2).min(count))
        .filter(|&index| window.get(index).is_none())
        .collect();
    indices.sort_unstable();
    indices.dedup();
    let mut strays: Vec<Span> = (indices.into_iter())
        .map(|index| Span {
            index,
            start: window.start_of(index),
            extent: rows.measure(index),
        })
        .collect();
    // The places are guesses, so rows are pushed away from the window until none overlap.
    if let Some((first, last)) = window.spans.front().zip(window.spans.back()) {
        let split = strays.partition_point(|span| span.index < first.index);
        let (before, after) = strays.split_at_mut(split);
        before.iter_mut().rfold(first.start, |limit, span| {
            span.start = span.start.min(limit - span.extent);
            span.start
        });
        after.iter_mut().fold(last.end(), |limit, span| {
            span.start = span.start.max(limit);
            span.end()
        });
    }
    strays
}
