//! The widget around the app. Its shape is the same whether or not the panel is open, so that the
//! app keeps its state.

use millrace_widgets::tools::{stage, tool};
use millrace_widgets::*;

use crate::dock::Dock;
use crate::model::Model;
use crate::{keys, view};

/// Shows `app` and records what the process's sources do. F12 opens the panel beside it.
///
/// Inside another inspector it is `app` alone.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_inspect::inspector;
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// let count = Cubit::new(0);
/// let app = source_builder(&count, |count, _| text(format!("Count: {count}")));
/// let mut tester = Tester::new(inspector(app));
/// count.emit(1);
///
/// tester.press_key(KeyName::Function(12));
/// tester.press_key(KeyName::ArrowLeft);
/// assert!(tester.has("Count: 0") && count.get() == 1);
/// tester.press_key(KeyName::Escape);
/// assert!(tester.has("Count: 1"));
/// ```
#[track_caller]
pub fn inspector(app: impl IntoWidget) -> Widget {
    let app = app.into_widget();
    builder(move |cx| match cx.find::<Inspected>() {
        Some(_) => app.clone(),
        None => tool(inherited(Inspected, Inspector(app.clone()))),
    })
}

#[derive(PartialEq)]
struct Inspected;

pub(crate) struct Inspector(Widget);

into_widget!(stateful Inspector);

impl StatefulWidget for Inspector {
    type State = Model;

    fn init(&self, cx: &mut StateCx<Self>) -> Model {
        Model::new(cx)
    }

    fn build(&self, model: &mut Model, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let mut window = WindowInfo::clone(&cx.window());
        let (whole, axis) = (window.size, Dock::axis(window.size));
        let extent = if model.is_open {
            model.dock.extent(whole)
        } else {
            0.0
        };
        let breadth = axis.cross().extent(whole);
        // The app's breakpoints follow the room that it has.
        window.size = axis.size(axis.extent(whole) - extent, breadth);

        let app = inherited(window, self.app(model, cx.handle()));
        let panel = model.is_open.then(|| {
            let size = axis.size(extent, breadth);
            let panel = repaint_boundary(view::panel(model, size, axis, cx));
            sized_box(panel).size(size.width, size.height)
        });
        let both = flex(axis, (app.expanded(), panel)).cross_align(CrossAlign::Stretch);
        focus(repaint_boundary(both))
            .can_focus(false)
            .on_key(keys::handler(cx.handle(), keys::anywhere))
    }
}

impl Inspector {
    fn app(&self, model: &Model, own: StateHandle<Self>) -> impl IntoWidget {
        let moment = model.trip.as_ref().map(|trip| trip.moment.clone());
        let (is_past, id) = (moment.is_some(), model.app_focus);
        let scope = focus(stage(self.0.clone(), moment))
            .scope()
            .id(id)
            .autofocus(true)
            // The hidden present may ask for the focus. Its scope remembers that for the return.
            .on_focus_change(move |cx, is_focused| {
                let travelling = own.read(cx).filter(|model| model.trip.is_some());
                if let Some(panel) = travelling
                    .map(|model| model.panel_focus)
                    .filter(|_| is_focused)
                {
                    cx.request_focus(panel);
                }
            });
        let region = PointerRegion::new(scope)
            .cursor(is_past.then_some(Cursor::NotAllowed))
            .on_pointer(move |cx, event| {
                // What was pressed may want the focus itself, and asks after this.
                if event.phase == PointerPhase::Down && !is_past && !cx.has_focus(id) {
                    cx.request_focus(id);
                }
            });
        decorated_box(view::outline(is_past), region).in_front()
    }
}
