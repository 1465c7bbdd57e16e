//! Painting a child through a gradient.

use millrace_tree::*;

use crate::BoxGradient;

/// Multiplies `child` by `gradient`, laid over its box: white keeps it, and transparent hides it.
#[track_caller]
#[must_use]
pub fn mask(gradient: BoxGradient, child: impl IntoWidget) -> Mask {
    let child = [child.into_widget()];
    Mask { gradient, child }
}

/// The widget that [`mask`] makes.
#[derive(Clone, Debug)]
pub struct Mask {
    gradient: BoxGradient,
    child: [Widget; 1],
}

into_widget!(render Mask);

#[derive(Clone, PartialEq)]
pub struct Masked(BoxGradient, TextDirection);

impl RenderWidget for Mask {
    type Object = Masked;

    fn create(&self, cx: &mut BuildCx) -> Masked {
        Masked(self.gradient.clone(), cx.direction())
    }

    fn update(&self, object: &mut Masked, cx: &mut BuildCx) -> Dirty {
        Dirty::Paint.set(object, &self.create(cx))
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

impl RenderObject for Masked {
    fn paint(&mut self, cx: &mut PaintCx) {
        let gradient = self.0.placed(cx.size().to_rect(), self.1);
        cx.push_mask(gradient);
        cx.paint_children();
    }
}
