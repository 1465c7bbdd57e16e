use millrace_tree::*;

use crate::Alignment;

/// Fills the room it is given, and puts `child` in it at the size that `child` likes. Along an
/// unbounded axis it is as large as the child.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(align(Alignment::BOTTOM_END, text("Done").width(100.0)));
/// assert_eq!(tester.bounds("Done").x0, 700.0);
/// ```
#[track_caller]
#[must_use]
pub fn align(alignment: Alignment, child: impl IntoWidget) -> Align {
    Align {
        object: AlignObject {
            alignment,
            factors: (None, None),
        },
        child: [child.into_widget()],
    }
}

/// An [`align`] that puts `child` in the middle.
#[track_caller]
#[must_use]
pub fn center(child: impl IntoWidget) -> Align {
    align(Alignment::CENTER, child)
}

/// The widget that [`align`] and [`center`] make.
#[derive(Clone, Debug)]
pub struct Align {
    object: AlignObject,
    child: [Widget; 1],
}

impl Align {
    /// Makes the width this multiple of the child's, in place of all the room.
    #[must_use]
    pub fn width_factor(mut self, factor: f64) -> Self {
        self.object.factors.0 = Some(factor);
        self
    }

    /// Makes the height this multiple of the child's, in place of all the room.
    #[must_use]
    pub fn height_factor(mut self, factor: f64) -> Self {
        self.object.factors.1 = Some(factor);
        self
    }
}

into_widget!(render Align);

impl RenderWidget for Align {
    type Object = AlignObject;

    fn create(&self, cx: &mut BuildCx) -> AlignObject {
        AlignObject {
            alignment: self.object.alignment.resolve(cx.direction()),
            ..self.object
        }
    }

    fn update(&self, object: &mut AlignObject, cx: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, &self.create(cx))
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct AlignObject {
    pub(crate) alignment: Alignment,
    pub(crate) factors: (Option<f64>, Option<f64>),
}

impl AlignObject {
    fn factor(&self, axis: Axis) -> Option<f64> {
        axis.pick(self.factors.0, self.factors.1)
    }

    /// Lays the child out, and returns this box's size and the child's position in it.
    pub(crate) fn arrange(
        &self,
        cx: &mut LayoutCx,
        child: Child,
        constraints: Constraints,
    ) -> (Size, Point) {
        let inner = cx.layout(child, constraints.loosen());
        let extent = |axis: Axis| match self.factor(axis) {
            None if constraints.is_bounded(axis) => axis.extent(constraints.max),
            factor => axis.extent(inner) * factor.unwrap_or(1.0),
        };
        let size = constraints.constrain((extent(Axis::Horizontal), extent(Axis::Vertical)));
        (size, self.alignment.place(inner, size, TextDirection::Ltr))
    }
}

impl RenderObject for AlignObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let (size, position) = self.arrange(cx, child, constraints);
        cx.place(child, position);
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        cx.child().map_or(0.0, |child| cx.intrinsic(child, query))
            * self.factor(query.axis).unwrap_or(1.0)
    }
}
