//! The box that shows the app, or its copy in the past.

use millrace_render::{Point, Rect, Size};

use super::Moment;
use super::zones::Border;
use crate::{
    BuildCx, Constraints, Dirty, HitTestCx, IntoWidget, LayoutCx, RenderObject, RenderWidget,
    Widget, builder,
};

/// Shows `app` or, given a moment, an inert copy of it as it was then. `app` runs on meanwhile, out
/// of the pointer's reach; keeping the focus from it is for the caller.
pub fn stage(app: Widget, moment: Option<Moment>) -> Widget {
    let present = Widget::from_view(Border::App(app.clone()));
    builder(move |cx| {
        let copy = moment.clone().map(|moment| {
            // A copy follows no source, so it is made anew whenever it could look different.
            let size = cx.window().size;
            let key = (moment.step, size.width.to_bits(), size.height.to_bits());
            Widget::from_view(Border::Past(app.clone(), moment)).key(key)
        });
        Stage(Vec::from_iter([present.clone()].into_iter().chain(copy)))
    })
}

struct Stage(Vec<Widget>);

crate::into_widget!(render Stage);

impl RenderWidget for Stage {
    type Object = StageObject;

    fn create(&self, _: &mut BuildCx) -> StageObject {
        StageObject
    }

    fn update(&self, _: &mut StageObject, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.0
    }
}

struct StageObject;

impl RenderObject for StageObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let (size, shown) = (constraints.fill(), cx.children().next_back());
        for child in cx.children() {
            cx.layout(child, Constraints::tight(size));
            cx.set_hidden(child, Some(child) != shown);
        }
        size
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        let shows_past = cx.children().len() > 1;
        cx.contains(position) && (shows_past || cx.hit_children(position))
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}
