//! Boxes that lift their parent's limits, or supply missing ones.

use millrace_tree::*;

use super::wrapper;
use crate::Alignment;

/// Lets `child` be any size. A child too large for the room is clipped and reported.
#[track_caller]
pub fn unconstrained_box(child: impl IntoWidget) -> UnconstrainedBox {
    UnconstrainedBox::around(
        child,
        Unconstrained {
            alignment: Alignment::CENTER,
            kept_axis: None,
            overflows: false,
        },
    )
}

wrapper! {
    /// The widget that [`unconstrained_box`] makes.
    UnconstrainedBox(Unconstrained), Layout, alignment
}

impl UnconstrainedBox {
    /// Passes the limits along `axis` on to the child.
    #[must_use]
    pub fn keep(mut self, axis: Axis) -> Self {
        self.object.kept_axis = Some(axis);
        self
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Unconstrained {
    alignment: Alignment,
    kept_axis: Option<Axis>,
    overflows: bool,
}

impl RenderObject for Unconstrained {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let given = (self.kept_axis).map_or(Constraints::UNBOUNDED, |axis| {
            constraints.with_axis(axis.cross(), 0.0, f64::INFINITY)
        });
        let inner = cx.layout(child, given);
        let size = constraints.constrain(inner);
        cx.place(child, self.alignment.place(inner, size, TextDirection::Ltr));
        let excess = (inner - size).max_side();
        let overflowed = std::mem::replace(&mut self.overflows, excess > 0.5);
        if self.overflows && !overflowed {
            cx.report(format!(
                "the child overflows its unconstrained box by {excess:.0} pixels. Make it smaller, \
                 or use `overflow_box` if it is meant to stick out"
            ));
        }
        size
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        self.overflows.then(|| size.to_rect())
    }
}

/// Fills its room, but gives `child` other `constraints` and lets it stick out, unclipped. Along an
/// unbounded axis it is as large as the child.
#[track_caller]
pub fn overflow_box(constraints: Constraints, child: impl IntoWidget) -> OverflowBox {
    OverflowBox::around(
        child,
        Overflowing {
            constraints,
            alignment: Alignment::CENTER,
        },
    )
}

wrapper! {
    /// The widget that [`overflow_box`] makes.
    OverflowBox(Overflowing), Layout, alignment
}

#[derive(Clone, PartialEq, Debug)]
pub struct Overflowing {
    constraints: Constraints,
    alignment: Alignment,
}

impl RenderObject for Overflowing {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let inner = cx.layout(child, self.constraints);
        let size = constraints.constrain(bounded_or(constraints.max, inner));
        cx.place(child, self.alignment.place(inner, size, TextDirection::Ltr));
        size
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position)
    }
}

/// `size`, with each infinite extent replaced by that of `fallback`.
fn bounded_or(size: Size, fallback: Size) -> Size {
    let along = |axis: Axis| {
        axis.extent(if axis.extent(size).is_finite() {
            size
        } else {
            fallback
        })
    };
    Size::new(along(Axis::Horizontal), along(Axis::Vertical))
}

/// Limits `child` only along an axis that is unbounded, as in a scroll view or a row.
#[track_caller]
pub fn limited_box(child: impl IntoWidget) -> LimitedBox {
    LimitedBox::around(child, Fallback(Constraints::UNBOUNDED.max))
}

wrapper! {
    /// The widget that [`limited_box`] makes.
    LimitedBox(Fallback), Layout
}

impl LimitedBox {
    /// Sets the greatest width where there is none.
    #[must_use]
    pub fn max_width(mut self, width: f64) -> Self {
        self.object.0.width = width;
        self
    }

    /// Sets the greatest height where there is none.
    #[must_use]
    pub fn max_height(mut self, height: f64) -> Self {
        self.object.0.height = height;
        self
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Fallback(Size);

impl RenderObject for Fallback {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let max = constraints.constrain(bounded_or(constraints.max, self.0));
        cx.child().map_or(constraints.min, |child| {
            cx.layout(child, Constraints::new(constraints.min, max))
        })
    }
}
