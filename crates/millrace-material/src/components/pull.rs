//! Closing a sheet or a drawer by dragging it back to its edge.

use std::time::Duration;

use millrace_widgets::*;

use super::{CLICK_SLOP, towards_end};
use crate::NavigatorCx;

/// A fling this fast, in pixels a second, closes the route from anywhere.
const CLOSING_SPEED: f64 = 700.0;

/// Lets `child` be dragged down, or sideways to where text begins. Half way closes its route.
pub(super) fn pullable(axis: Axis, child: impl IntoWidget) -> Widget {
    Widget::stateful(Pullable(axis, child.into_widget()))
}

struct Pullable(Axis, Widget);

#[derive(Default)]
struct Pull {
    distance: f64,
    dragging: bool,
}

impl StatefulWidget for Pullable {
    type State = Pull;

    fn init(&self, _: &mut StateCx<Self>) -> Pull {
        Pull::default()
    }

    fn build(&self, pull: &mut Pull, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let (axis, child) = (self.0, self.1.clone());
        let away = axis.pick(Vec2::new(-towards_end(cx), 0.0), Vec2::new(0.0, 1.0));
        let drag = Drag::along(axis)
            .mouse_slop(CLICK_SLOP)
            .on_update(cx.handler_with(move |pull, _, drag: DragUpdate| {
                pull.distance = (pull.distance + drag.delta.dot(away)).max(0.0);
                pull.dragging = true;
            }))
            .on_end(cx.handler_with(move |pull, cx, end: DragEnd| {
                let closes = end.velocity.dot(away) > CLOSING_SPEED
                    || pull.distance > axis.extent(cx.size()) / 2.0;
                if !(closes && cx.maybe_pop()) {
                    *pull = Pull::default();
                }
            }))
            .on_cancel(cx.handler(|pull, _| *pull = Pull::default()));
        let settling = Duration::from_millis(if pull.dragging { 0 } else { 200 });
        let pulled = animated(pull.distance, settling, move |distance, _| {
            translate(away * *distance, &child)
        });
        PointerRegion::new(pulled.curve(Curve::EASE_OUT_CUBIC)).gesture(drag)
    }
}
