//! The widgets that the engine puts around every app.

use std::rc::Rc;

use millrace_render::{Rect, Size};

use crate::{BuildCx, Dirty, Inherited, RenderObject, RenderWidget, Widget, WindowInfo, focus};

/// The root, the window's information and the root focus scope.
pub(super) const WRAPPERS: u32 = 3;

pub(super) fn wrap(app: &Widget, window: &WindowInfo) -> Widget {
    let scope = Widget::from_build(focus(app).scope());
    let window = Inherited::new(Rc::new(window.clone()), |old, new| old != new, scope);
    Widget::from_build(Root([Widget::from_build(window)]))
}

struct Root([Widget; 1]);

struct RootObject;

impl RenderWidget for Root {
    type Object = RootObject;

    fn create(&self, _: &mut BuildCx) -> RootObject {
        RootObject
    }

    fn update(&self, _: &mut RootObject, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.0
    }
}

crate::into_widget!(render Root);

impl RenderObject for RootObject {
    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}
