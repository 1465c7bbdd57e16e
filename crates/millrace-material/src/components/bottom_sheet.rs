use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use super::pull::pullable;
use crate::{LocaleCx, Material, NavigatorCx, Route, styles};

/// A route that slides a sheet up from the bottom, as tall as `content`, and is popped with a `T`.
/// Dragging the sheet half way down closes it.
#[track_caller]
pub fn bottom_sheet_route<T: 'static>(content: impl IntoWidget) -> Route<T> {
    let sheet = pullable(Axis::Vertical, BottomSheet(content.into_widget()));
    Route::modal(sheet)
        .durations(Duration::from_millis(300), Duration::from_millis(200))
        .transition(|t, sheet| {
            let sheet = slide((0.0, 1.0 - Curve::EASE_OUT_CUBIC.at(t)), sheet);
            (align(Alignment::BOTTOM_CENTER, sheet).padding(Insets::new(0.0, 72.0, 0.0, 0.0)))
                .into_widget()
        })
}

/// Pushes a [`bottom_sheet_route`] that has no result.
///
/// ```
/// # use millrace_material::*;
/// let more = text_button("More").on_tap(|cx| {
///     show_bottom_sheet(cx, list_tile("Share").on_tap(|cx| cx.pop()));
/// });
/// ```
#[track_caller]
pub fn show_bottom_sheet(cx: &mut EventCx, content: impl IntoWidget) {
    cx.push(bottom_sheet_route::<()>(content));
}

struct BottomSheet(Widget);

impl StatelessWidget for BottomSheet {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let grip = container(()).width(32.0).height(4.0).radius(2.0);
        let grip = grip.color(cx.color(colors::ON_SURFACE_VARIANT.with_alpha(0.4)));
        let close = |cx: &mut EventCx| _ = cx.maybe_pop();
        let grip = semantics(super::snug(grip).padding((0.0, 22.0)))
            .role(Role::Button)
            .label(cx.tr_or("millrace-close", "Close"))
            .on_action(SemanticAction::Click, close);
        let content = column((grip, (&self.0).flexible())).cross_align(CrossAlign::Stretch);
        semantics(Material::themed(styles::BOTTOM_SHEET, content.shrink()))
            .role(Role::Dialog)
            .on_action(SemanticAction::Dismiss, close)
    }
}
