//! The render object of a lazy list.

use std::collections::BTreeMap;
use std::rc::Rc;

use millrace_tree::*;

use super::controller::{Measured, Request};
use super::row_builder::{Builder, hold_place, keep_strays};
use super::row_window::{OVERSCAN, RowWindow, Rows, Span, View};
use super::scrollable::Flow;
use crate::{LazyList, ScrollController, ScrollMetrics};

type Build = dyn Fn(usize, &mut BuildCx) -> Widget;
type Find = dyn Fn(&Key) -> Option<usize>;

#[derive(Clone)]
pub(super) struct RowSource {
    pub count: usize,
    pub build: Rc<Build>,
    pub index_of: Option<Rc<Find>>,
}

#[derive(Clone)]
pub(super) struct ListViewport {
    pub list: LazyList,
    pub controller: ScrollController,
    pub flow: Flow,
    pub padding: Insets,
}

into_widget!(render ListViewport);

impl RenderWidget for ListViewport {
    type Object = ListObject;

    fn create(&self, _: &mut BuildCx) -> ListObject {
        ListObject {
            widget: self.clone(),
            window: RowWindow::default(),
            strays: Vec::new(),
            keys: BTreeMap::new(),
            count: self.list.rows.count,
            top: 0.0,
            lifted: None,
        }
    }

    fn update(&self, object: &mut ListObject, cx: &mut BuildCx) -> Dirty {
        if object.widget.controller == self.controller
            && object.widget.list.options.storage_key == self.list.options.storage_key
        {
            object.widget = self.clone();
        } else {
            *object = self.create(cx);
        }
        Dirty::Layout
    }
}

pub(super) struct ListObject {
    widget: ListViewport,
    window: RowWindow,
    /// The rows outside the window that are kept alive, at their estimated places.
    strays: Vec<Span>,
    /// The keys of the window's rows.
    keys: BTreeMap<usize, Key>,
    /// The row count, and the start of the view, in the latest layout.
    count: usize,
    top: f64,
    /// The row that is being dragged, which is painted over the others.
    lifted: Option<Child>,
}

impl ListViewport {
    /// The padding before the first row, after the last, and at the top or left across the axis.
    fn padding_by_flow(&self) -> (f64, f64, f64) {
        let Insets { x0, y0, x1, y1 } = self.padding;
        let (near, far, side) = self.flow.axis.pick((x0, x1, y0), (y0, y1, x0));
        if self.flow.flipped {
            (far, near, side)
        } else {
            (near, far, side)
        }
    }

    fn fault(&self, constraints: Constraints) -> Option<&'static str> {
        let axis = self.flow.axis;
        if !constraints.is_bounded(axis.cross()) {
            Some(
                "a lazy list is as broad as its room, but that room is unbounded. Give it a size across its axis, or make it expanded",
            )
        } else if !constraints.is_bounded(axis) && !self.list.shrink {
            Some(
                "a lazy list fills its room, but that room is unbounded, as it is in a row, a column \
                 or a scroll view. Make it expanded, give it a size, or `shrink` it to build every row",
            )
        } else {
            None
        }
    }
}

/// Moves the view as `request` asks, and returns the row to lay out from.
fn meet(
    request: Option<Request>,
    window: &RowWindow,
    view: &mut View,
    old_top: f64,
    rows: &mut Builder,
) -> usize {
    let (count, spacing) = (rows.widget.list.rows.count, rows.widget.list.spacing);
    match request {
        Some(Request::Row {
            index,
            alignment,
            lead,
        }) if view.extent.is_finite() => {
            let index = index.min(count - 1);
            let slack = view.extent - (rows.measure(index) - spacing);
            view.top = window.start_of(index) - alignment * slack - lead;
            index
        }
        Some(Request::Offset(0.0)) => {
            view.top = -view.padding.0;
            0
        }
        Some(Request::Offset(f64::INFINITY)) => {
            view.top = f64::MAX;
            count - 1
        }
        Some(Request::Offset(offset)) => {
            view.top = offset - view.padding.0;
            window.anchor_for(*view, old_top, count)
        }
        _ => window.anchor_for(*view, old_top, count),
    }
}

impl RenderObject for ListObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Self {
            widget,
            window,
            keys,
            ..
        } = self;
        let ListViewport {
            list,
            controller,
            flow,
            padding,
        } = &*widget;
        let (axis, count) = (flow.axis, list.rows.count);
        self.lifted = None;
        cx.set_baseline(None);
        if let Some(fault) = widget.fault(constraints) {
            cx.report(fault);
            return constraints.min;
        }
        let (before, after, side) = widget.padding_by_flow();
        if !(padding.size().is_finite() && list.spacing.is_finite()) {
            cx.report(
                "a lazy list's padding or spacing is NaN or infinite. Look for a division by zero",
            );
            return constraints.fill();
        }
        let breadth = axis.cross().extent(constraints.deflate(*padding).max);
        let row_constraints =
            Constraints::new(axis.size(0.0, breadth), axis.size(f64::INFINITY, breadth));
        let mut rows = Builder {
            cx,
            widget,
            keys,
            constraints: row_constraints,
            searches: 0,
        };

        let (measured, mut request) = controller.begin_layout();
        let growth = count.wrapping_sub(std::mem::replace(&mut self.count, count)) as isize;
        let mut view = View {
            top: measured.metrics.offset - before,
            extent: axis.extent(constraints.max),
            padding: (before, after - list.spacing),
            overscan: OVERSCAN + list.lifter.as_ref().map_or(0.0, |lifter| lifter.extent()),
        };
        if window.spans.is_empty() {
            (*window, self.top) = (RowWindow::at(measured.bookmark), view.top);
        }
        if let Some(Request::Offset(offset)) = &mut request
            && growth == 0
            && measured.bookmark.is_some()
            && *offset >= measured.metrics.max_offset.max(f64::MIN_POSITIVE)
        {
            // Whoever asks for the estimated end means the real one.
            *offset = f64::INFINITY;
        }
        let content = if count == 0 {
            (*window, view.top) = (RowWindow::default(), -before);
            before + after
        } else {
            let shift = hold_place(window, self.top, growth, &mut rows).unwrap_or(0.0);
            view.top += shift;
            window.seed(&mut rows);
            let anchor = meet(request, window, &mut view, self.top + shift, &mut rows);
            window.fill(anchor, &mut view, count, &mut rows);
            before + window.start_of(count) + view.padding.1
        };
        self.strays = keep_strays(window, growth, &mut rows);
        self.top = view.top;

        let length = if list.shrink { content } else { view.extent };
        let size = constraints.constrain(axis.size(length, axis.cross().extent(constraints.max)));
        view.extent = axis.extent(size);
        let lift = (list.lifter.as_ref())
            .and_then(|lifter| lifter.arrange(rows.cx.id(), window, &self.strays, view));
        for &span in window.spans.iter().chain(&self.strays) {
            let child = rows.child(span.index);
            let lead = lift.map_or(span.start - view.top, |lift| lift.lead_of(span, view));
            let position = flow.mirror(lead, span.extent - list.spacing, view.extent);
            rows.cx.place(child, axis.point(position, side));
            if lift.is_some_and(|lift| lift.index == span.index) {
                self.lifted = Some(child);
            }
        }
        keys.retain(|&index, _| {
            window.get(index).is_some() || self.strays.iter().any(|span| span.index == index)
        });

        let max_offset = (content - view.extent).max(0.0);
        // Rounding must not leave a sliver to scroll at either end.
        let offset = match view.top + before {
            offset if offset < 1e-6 => 0.0,
            offset if offset > max_offset - 1e-6 => max_offset,
            offset => offset,
        };
        let is_unbuilt = |index| count > 0 && window.get(index).is_none();
        controller.end_layout(Measured {
            metrics: ScrollMetrics {
                offset,
                max_offset,
                viewport: view.extent,
            },
            open: (is_unbuilt(0), is_unbuilt(count.saturating_sub(1))),
            bookmark: Some(window.bookmark(view.top)),
        });
        size
    }

    /// To ask the rows would build them all.
    fn intrinsic(&mut self, _: &mut MeasureCx, _: Intrinsic) -> f64 {
        0.0
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let Some(lifted) = self.lifted else {
            return cx.paint_children();
        };
        for child in cx
            .children()
            .filter(|&child| child != lifted)
            .chain([lifted])
        {
            cx.paint_child(child);
        }
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }

    fn tracks_sources(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        Some(SemanticProperties::new(Role::List, ""))
    }

    fn reveal(&mut self, target: Rect, size: Size) -> Vec2 {
        let flow = self.widget.flow;
        let (distance, (lead, extent)) =
            (flow.distance_to_show(target, size), flow.span(target, size));
        // Going by way of a row is exact even if that row's own place is a guess.
        let middle = self.top + lead + extent / 2.0;
        let gap = |span: &&Span| (span.start - middle).max(middle - span.end());
        let nearest = self
            .window
            .spans
            .iter()
            .chain(&self.strays)
            .min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let Some(span) = nearest.filter(|_| distance != 0.0) else {
            return Vec2::ZERO;
        };
        let lead = span.start - self.top - distance;
        self.widget.controller.request(Request::Row {
            index: span.index,
            alignment: 0.0,
            lead,
        });
        flow.vector(-distance)
    }
}
