//! A margin around a small control in which a press still counts.

use millrace_widgets::*;

/// Makes `child`'s box at least `side` square. With no `side` to speak of it adds nothing.
pub(super) fn touch_target(side: f64, child: Widget) -> Widget {
    match side > 0.0 {
        true => Widget::render(Target(side, [child])),
        false => child,
    }
}

/// The area that [`touch_target`] gives a control of this size, in the control's coordinates.
pub(super) fn reach(side: f64, size: Size) -> Rect {
    Rect::from_center_size(size.to_rect().center(), size.max(Size::new(side, side)))
}

struct Target(f64, [Widget; 1]);

struct LeastSide(f64);

impl RenderWidget for Target {
    type Object = LeastSide;

    fn create(&self, _: &mut BuildCx) -> LeastSide {
        LeastSide(self.0)
    }

    fn update(&self, object: &mut LeastSide, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(&mut object.0, &self.0)
    }

    fn children(&self) -> &[Widget] {
        &self.1
    }
}

impl RenderObject for LeastSide {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let inner = cx.layout(child, constraints);
        let size = constraints.constrain(inner.max(Size::new(self.0, self.0)));
        cx.place(child, ((size - inner) / 2.0).to_vec2().to_point());
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        (cx.child().map_or(0.0, |child| cx.intrinsic(child, query))).max(self.0)
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        let middle = cx.size().to_rect().center();
        cx.hit_children(position) || (cx.contains(position) && cx.hit_children(middle))
    }
}
