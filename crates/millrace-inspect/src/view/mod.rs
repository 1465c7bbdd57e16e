//! The panel.

mod bars;
mod details;
mod frames;
mod lanes;
mod look;
mod rebuilds;
mod sources;
mod split;
mod timeline;

use millrace_material::material;
use millrace_style::theme_scope;
use millrace_widgets::*;

use look::*;
pub(crate) use look::{ROW_HEIGHT, TALL_ROW_HEIGHT, outline};
use split::Split;

use crate::keys;
use crate::model::{Model, Page};
use crate::shell::Inspector;

type Handle = StateHandle<Inspector>;

const GRIP: f64 = 5.0;

/// `axis` is the one along which the panel follows the app.
pub(crate) fn panel(model: &Model, size: Size, axis: Axis, cx: &mut StateCx<Inspector>) -> Widget {
    let own = cx.handle();
    let has_keys = cx.watch_focus(model.panel_focus);
    let split = Split::of(size);
    let mut with_details = |list: Widget, details: Widget| {
        let is_focused = cx.watch_focus(model.details_focus);
        split.around(list, details_pane(details, model.details_focus, is_focused))
    };
    let page = match model.page {
        Page::Timeline => with_details(
            timeline::page(model, own, split.list),
            details::of_chosen(model, own),
        ),
        Page::Sources => with_details(sources::list(model, own), sources::details(model)),
        Page::Rebuilds => rebuilds::page(model, own),
        Page::Frames => frames::page(model),
    };
    let content = stretched((
        bars::tabs(model, own, size.width),
        bars::travel(model, own),
        page.expanded().key(model.page as usize),
    ));
    let content = flex(
        axis,
        (grip(axis, has_keys, own), content.clipped().expanded()),
    )
    .cross_align(CrossAlign::Stretch)
    .background(BACKGROUND);
    let content = default_text_style(TextStyle::new().size(12.0).color(INK), content);

    let id = model.panel_focus;
    let region = PointerRegion::new(theme_scope(theme(), material(content)));
    let region = region.on_pointer(move |cx, event| {
        if event.phase == PointerPhase::Down && !cx.has_focus(id) {
            cx.request_focus(id);
        }
    });
    let scope = focus(region)
        .scope()
        .id(id)
        .on_key(keys::handler(own, keys::in_panel));
    semantics(scope).label("Inspector").into_widget()
}

/// The edge that resizes the panel. It is lit while the panel has the keyboard.
fn grip(axis: Axis, has_keys: bool, own: Handle) -> impl IntoWidget {
    let resize = own.handler_with(move |model, cx, drag: DragUpdate| {
        let window = cx.size();
        let edge = axis.component(drag.position.to_vec2());
        model.dock.resize(window, axis.extent(window) - edge);
    });
    let edge = container(()).color(if has_keys { BLUE.with_alpha(0.7) } else { LINE });
    PointerRegion::new(axis.pick(edge.clone().width(GRIP), edge.height(GRIP)))
        .cursor(axis.pick(Cursor::ResizeHorizontal, Cursor::ResizeVertical))
        .gesture(Drag::along(axis).on_update(resize))
}

/// Tab reaches it, and then the arrow keys scroll it.
fn details_pane(details: Widget, id: FocusId, is_focused: bool) -> Widget {
    let key = details.get_key().cloned();
    let view = scroll_view(details)
        .padding(GUTTER)
        .can_focus(true)
        .key(key);
    let ring = Decoration::new().border(1.0, if is_focused { BLUE } else { Color::TRANSPARENT });
    decorated_box(ring, focus(view).can_focus(false).id(id))
        .in_front()
        .into_widget()
}
