use millrace_tree::*;

use super::scrollable::{Flow, scroll_by_pages};
use crate::{ScrollController, ScrollMetrics, StackFit, positioned, stack};

/// The gap between the thumb and the view's edges.
const MARGIN: f64 = 2.0;
const SHORTEST_THUMB: f64 = 32.0;

/// How scrollbars look. Offer one with [`inherited`] to restyle all those below.
///
/// ```
/// # use millrace_widgets::*;
/// let mut style = ScrollbarStyle::default();
/// style.color = Color::hex(0x6750A4);
/// let app = inherited(style, scroll_view(text("…")));
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct ScrollbarStyle {
    /// The thumb's colour at rest. The default shows on light and dark alike.
    pub color: Color,
    /// Its colour under the mouse, and while it is dragged.
    pub active_color: Color,
    /// Its breadth at rest.
    pub thickness: f64,
    /// Its breadth under the mouse, and while it is dragged.
    pub active_thickness: f64,
}

impl Default for ScrollbarStyle {
    fn default() -> Self {
        let grey = Color::hex(0x808080);
        Self {
            color: grey.with_alpha(0.55),
            active_color: grey.with_alpha(0.9),
            thickness: 5.0,
            active_thickness: 8.0,
        }
    }
}

/// Lays a scrollbar for `controller` over the trailing edge of `viewport`.
pub(super) fn with_scrollbar(
    viewport: Widget,
    controller: Option<&ScrollController>,
    flow: Flow,
) -> impl IntoWidget + use<> {
    let bar = controller.map(|controller| {
        let bar = positioned(Scrollbar {
            controller: controller.clone(),
            flow,
        })
        .bottom(0.0)
        .end(0.0);
        match flow.axis {
            Axis::Horizontal => bar.start(0.0),
            Axis::Vertical => bar.top(0.0),
        }
    });
    stack((viewport, bar)).fit(StackFit::Passthrough)
}

#[derive(Clone, PartialEq)]
struct Scrollbar {
    controller: ScrollController,
    flow: Flow,
}

#[derive(Default)]
struct Attention {
    hovered: bool,
    held: bool,
}

into_widget!(stateful Scrollbar);

impl StatefulWidget for Scrollbar {
    type State = Attention;

    fn init(&self, _: &mut StateCx<Self>) -> Attention {
        Attention::default()
    }

    fn build(&self, attention: &mut Attention, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let track = Track {
            bar: self.clone(),
            style: cx
                .inherited::<ScrollbarStyle>()
                .as_deref()
                .copied()
                .unwrap_or_default(),
            active: attention.hovered || attention.held,
            at_left: self.flow.axis == Axis::Vertical && cx.direction() == TextDirection::Rtl,
        };
        let on_hold = Callback::new(cx.handler_with(|attention, _, held| attention.held = held));
        PointerRegion::new(track)
            .behavior(HitBehavior::DeferToChild)
            .cursor(Cursor::Default)
            .on_hover(cx.handler_with(|attention, _, hovered| attention.hovered = hovered))
            .gesture(ThumbDrag {
                bar: self.clone(),
                on_hold,
            })
    }

    fn unchanged(&self, old: &Self) -> bool {
        self == old
    }
}

/// The thumb's place along the track, from the content's start.
struct Thumb {
    lead: f64,
    extent: f64,
    /// How far it can move.
    travel: f64,
}

impl Thumb {
    fn of(metrics: ScrollMetrics) -> Option<Self> {
        let room = metrics.viewport - 2.0 * MARGIN;
        let share = metrics.viewport / (metrics.viewport + metrics.max_offset);
        let extent = (room * share).max(SHORTEST_THUMB.min(room / 2.0));
        let travel = room - extent;
        (metrics.max_offset > 0.0 && travel > 0.0).then(|| Self {
            lead: MARGIN + travel * metrics.offset / metrics.max_offset,
            extent,
            travel,
        })
    }
}

#[derive(Clone, PartialEq)]
struct Track {
    bar: Scrollbar,
    style: ScrollbarStyle,
    active: bool,
    at_left: bool,
}

into_widget!(render Track);

impl RenderWidget for Track {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, self)
    }
}

impl RenderObject for Track {
    fn layout(&mut self, _: &mut LayoutCx, _: Constraints) -> Size {
        let breadth = self.style.thickness.max(self.style.active_thickness) + 2.0 * MARGIN;
        self.bar.flow.axis.size(0.0, breadth)
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let (metrics, flow, style) = (self.bar.controller.metrics(), self.bar.flow, self.style);
        let Some(Thumb { lead, extent, .. }) = Thumb::of(metrics) else {
            return;
        };
        let (color, thickness) = if self.active {
            (style.active_color, style.active_thickness)
        } else {
            (style.color, style.thickness)
        };
        let breadth = flow.axis.cross().extent(cx.size());
        let across = if self.at_left {
            MARGIN
        } else {
            breadth - MARGIN - thickness
        };
        let origin = flow
            .axis
            .point(flow.mirror(lead, extent, metrics.viewport), across);
        let thumb = Rect::from_origin_size(origin, flow.axis.size(extent, thickness));
        cx.fill(thumb.to_rounded_rect(thickness / 2.0), color);
    }

    fn is_solid(&self) -> bool {
        Thumb::of(self.bar.controller.peek()).is_some()
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }

    fn tracks_sources(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        let metrics = self.bar.controller.peek();
        let mut said = SemanticProperties::new(Role::ScrollBar, "");
        said.number = Some(SemanticNumber::new(metrics.offset, 0.0, metrics.max_offset));
        self.is_solid().then_some(said)
    }
}

/// Drags the thumb. A click beside it turns a page, and a finger there drags the content.
struct ThumbDrag {
    bar: Scrollbar,
    on_hold: Callback<bool>,
}

impl ThumbDrag {
    /// The thumb, and how far along the track the pointer is.
    fn locate(&self, event: &PointerEvent) -> Option<(Thumb, f64)> {
        let (metrics, flow) = (self.bar.controller.peek(), self.bar.flow);
        let position = flow.axis.component(event.local.to_vec2());
        Some((
            Thumb::of(metrics)?,
            flow.mirror(position, 0.0, metrics.viewport),
        ))
    }

    fn let_go(&self, grip: &mut Option<f64>, cx: &mut GestureCx) {
        if grip.take().is_some() {
            self.on_hold.call(cx, false);
        }
    }
}

impl Gesture for ThumbDrag {
    /// Where on the thumb it is held, from 0 to 1.
    type State = Option<f64>;

    fn down(&self, grip: &mut Option<f64>, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let is_free = grip.is_none() && event.button == PointerButton::Primary;
        let Some((thumb, position)) = self.locate(event).filter(|_| is_free) else {
            return false;
        };
        let part = (position - thumb.lead) / thumb.extent;
        if (0.0..=1.0).contains(&part) {
            *grip = Some(part);
            self.bar.controller.stop();
            self.on_hold.call(cx, true);
        } else if event.device == PointerDevice::Mouse {
            scroll_by_pages(&self.bar.controller, part.signum());
        } else {
            return false;
        }
        cx.accept(event.pointer);
        true
    }

    fn moved(&self, grip: &mut Option<f64>, _: &mut GestureCx, event: &PointerEvent) {
        if let Some((part, (thumb, position))) = grip.zip(self.locate(event)) {
            let fraction = (position - part * thumb.extent - MARGIN) / thumb.travel;
            self.bar
                .controller
                .jump_to(fraction * self.bar.controller.peek().max_offset);
        }
    }

    fn up(&self, grip: &mut Option<f64>, cx: &mut GestureCx, _: &PointerEvent) {
        self.let_go(grip, cx);
    }

    fn lost(&self, grip: &mut Option<f64>, cx: &mut GestureCx, _: PointerId) {
        self.let_go(grip, cx);
    }
}
