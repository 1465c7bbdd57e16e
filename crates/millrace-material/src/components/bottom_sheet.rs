use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use crate::{LocaleCx, Material, NavigatorCx, Route, styles};

/// A downward fling this fast, in pixels a second, closes the sheet from anywhere.
const CLOSING_SPEED: f64 = 700.0;

/// A route that slides a sheet up from the bottom, as tall as `content`, and is popped with a `T`.
/// Dragging the sheet half way down closes it.
#[track_caller]
pub fn bottom_sheet_route<T: 'static>(content: impl IntoWidget) -> Route<T> {
    let sheet = Widget::stateful(BottomSheet(content.into_widget()));
    Route::modal(sheet)
        .durations(Duration::from_millis(300), Duration::from_millis(200))
        .transition(|t, sheet| {
            let sheet = slide((0.0, 1.0 - Curve::EASE_OUT_CUBIC.transform(t)), sheet);
            (align(Alignment::BOTTOM_CENTER, sheet).padding(Insets::new(0.0, 72.0, 0.0, 0.0)))
                .into_widget()
        })
}

/// Pushes a [`bottom_sheet_route`] that has no result.
///
/// ```
/// # use millrace_material::*;
/// let more = text_button("More").on_press(|cx| {
///     show_bottom_sheet(cx, list_tile("Share").on_tap(|cx| cx.pop()));
/// });
/// ```
#[track_caller]
pub fn show_bottom_sheet(cx: &mut EventCx, content: impl IntoWidget) {
    drop(cx.push(bottom_sheet_route::<()>(content)));
}

struct BottomSheet(Widget);

#[derive(Default)]
struct Pull {
    distance: f64,
    dragging: bool,
}

impl StatefulWidget for BottomSheet {
    type State = Pull;

    fn init(&self, _: &mut StateCx<Self>) -> Pull {
        Pull::default()
    }

    fn build(&self, pull: &mut Pull, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let grip = container(()).width(32.0).height(4.0).radius(2.0);
        let grip = grip.color(cx.color(colors::ON_SURFACE_VARIANT.with_alpha(0.4)));
        let close = |cx: &mut EventCx| _ = cx.maybe_pop();
        let grip = semantics(super::snug(grip).padding((0.0, 22.0)))
            .role(Role::Button)
            .label(cx.tr_or("millrace-close", "Close"))
            .on_action(SemanticAction::Click, close);
        let content = column((grip, (&self.0).flexible())).cross_align(CrossAlign::Stretch);
        let sheet = semantics(Material::themed(styles::BOTTOM_SHEET, content.shrink()))
            .role(Role::Dialog)
            .on_action(SemanticAction::Dismiss, close)
            .into_widget();

        let drag = Drag::along(Axis::Vertical)
            .on_update(cx.handler_with(|pull, _, drag: DragUpdate| {
                (pull.distance, pull.dragging) = ((pull.distance + drag.delta.y).max(0.0), true);
            }))
            .on_end(cx.handler_with(move |pull, cx, end: DragEnd| {
                if end.velocity.y > CLOSING_SPEED || pull.distance > cx.size().height / 2.0 {
                    close(cx);
                } else {
                    *pull = Pull::default();
                }
            }))
            .on_cancel(cx.handler(|pull, _| *pull = Pull::default()));
        let settling = Duration::from_millis(if pull.dragging { 0 } else { 200 });
        let pulled = animated(pull.distance, settling, move |distance, _| {
            translate((0.0, *distance), &sheet)
        });
        PointerRegion::new(pulled.curve(Curve::EASE_OUT_CUBIC)).gesture(drag)
    }
}
