use std::cell::Cell;

use millrace_tree::*;

use super::controller::{Measured, Request};
use super::scrollable::{Flow, Options, scroll_setters};
use crate::{ScrollController, ScrollMetrics, padding};

/// Scrolls one child, which is built and laid out whole. It is as large as that child, or as the
/// room allows. For many rows, use a [`lazy_list`](crate::lazy_list).
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(scroll_view(column((0..50).map(|row| text(row).height(20.0)))));
/// tester.wheel("0", (0.0, 100.0));
/// assert_eq!(tester.bounds("5").y0, 0.0);
/// ```
#[track_caller]
#[must_use]
pub fn scroll_view(child: impl IntoWidget) -> ScrollView {
    ScrollView {
        options: Options::default(),
        fills: false,
        child: child.into_widget(),
    }
}

/// The widget that [`scroll_view`] makes.
#[derive(Clone, Debug)]
pub struct ScrollView {
    options: Options,
    fills: bool,
    child: Widget,
}

impl ScrollView {
    scroll_setters!(options);

    /// Makes the child at least as long as the room, so that short content can be centred.
    #[must_use]
    pub fn fill(mut self) -> Self {
        self.fills = true;
        self
    }
}

into_widget!(stateful ScrollView);

impl StatefulWidget for ScrollView {
    type State = ScrollController;

    fn init(&self, cx: &mut StateCx<Self>) -> ScrollController {
        self.options.attach(cx)
    }

    fn past_state(
        &self,
        _: &Self,
        controller: &ScrollController,
        _: &mut StateCx<Self>,
    ) -> Option<ScrollController> {
        Some(controller.detached_copy())
    }

    fn updated(&self, old: &Self, controller: &mut ScrollController, cx: &mut StateCx<Self>) {
        self.options.reattach(&old.options, controller, cx);
    }

    fn build(&self, controller: &mut ScrollController, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let flow = self.options.flow(cx.direction());
        let viewport = Viewport {
            settings: Settings {
                controller: controller.clone(),
                flow,
                fills: self.fills,
            },
            // Scrolling then records the viewport alone.
            child: [
                crate::repaint_boundary(padding(self.options.padding, &self.child)).into_widget(),
            ],
        };
        self.options
            .interactive(controller, flow, viewport.into_widget())
    }
}

struct Viewport {
    settings: Settings,
    child: [Widget; 1],
}

#[derive(Clone, PartialEq)]
struct Settings {
    controller: ScrollController,
    flow: Flow,
    fills: bool,
}

into_widget!(render Viewport);

impl RenderWidget for Viewport {
    type Object = ViewportObject;

    fn create(&self, _: &mut BuildCx) -> ViewportObject {
        ViewportObject {
            settings: self.settings.clone(),
            shown_offset: Cell::new(0.0),
        }
    }

    fn update(&self, object: &mut ViewportObject, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(&mut object.settings, &self.settings)
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

struct ViewportObject {
    settings: Settings,
    /// The offset that the engine's geometry has. The controller may be ahead of it.
    shown_offset: Cell<f64>,
}

impl RenderObject for ViewportObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Settings {
            controller,
            flow,
            fills,
        } = &self.settings;
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let axis = flow.axis;
        let least = if *fills {
            axis.extent(constraints.fill())
        } else {
            0.0
        };
        let content = cx.layout(child, constraints.with_axis(axis, least, f64::INFINITY));
        let size = constraints.constrain(content);
        let (extent, viewport) = (axis.extent(content), axis.extent(size));
        cx.place(child, axis.point(flow.mirror(0.0, extent, viewport), 0.0));
        cx.set_baseline(None);

        let max_offset = (extent - viewport).max(0.0);
        let offset = match controller.begin_layout() {
            (_, Some(Request::Offset(offset))) => offset,
            (before, _) => before.metrics.offset,
        };
        let metrics = ScrollMetrics {
            offset: offset.clamp(0.0, max_offset),
            max_offset,
            viewport,
        };
        controller.end_layout(Measured {
            metrics,
            ..Measured::default()
        });
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let cross = if query.axis == self.settings.flow.axis {
            query.cross
        } else {
            f64::INFINITY
        };
        cx.child().map_or(0.0, |child| {
            cx.intrinsic(child, Intrinsic { cross, ..query })
        })
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        // Read to be painted again when it changes.
        self.settings.controller.metrics();
        cx.paint_children();
    }

    fn child_transform(&self, _: Size) -> Option<Affine> {
        self.shown_offset
            .set(self.settings.controller.peek().offset);
        Some(Affine::translate(
            self.settings.flow.vector(-self.shown_offset.get()),
        ))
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

    fn reveal(&mut self, target: Rect, size: Size) -> Vec2 {
        let Settings {
            controller, flow, ..
        } = &self.settings;
        let (distance, shown) = (flow.distance_to_show(target, size), self.shown_offset.get());
        if distance == 0.0 {
            return Vec2::ZERO;
        }
        controller.jump_to(shown + distance);
        flow.vector(shown - controller.peek().offset)
    }
}
