use millrace_tree::*;

use super::wrapper;
use crate::Alignment;

/// Paints `child`, and takes its input, through `matrix`, about its centre. Layout is unaffected.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(center(scale(2.0, text("Zoom").width(100.0))));
/// assert_eq!((tester.size("Zoom").width, tester.bounds("Zoom").width()), (100.0, 200.0));
/// ```
#[track_caller]
pub fn transform(matrix: Affine, child: impl IntoWidget) -> Transform {
    Transform::around(
        child,
        Transformed {
            matrix,
            slide: Vec2::ZERO,
            alignment: Alignment::CENTER,
        },
    )
}

/// A [`transform`] that moves `child` by logical pixels.
#[track_caller]
pub fn translate(offset: impl Into<Vec2>, child: impl IntoWidget) -> Transform {
    transform(Affine::translate(offset.into()), child)
}

/// A [`transform`] that moves `child` by multiples of its own width and height.
#[track_caller]
pub fn slide(fractions: impl Into<Vec2>, child: impl IntoWidget) -> Transform {
    let mut widget = transform(Affine::IDENTITY, child);
    widget.object.slide = fractions.into();
    widget
}

/// A [`transform`] that enlarges or shrinks `child`.
#[track_caller]
pub fn scale(factor: f64, child: impl IntoWidget) -> Transform {
    transform(Affine::scale(factor), child)
}

/// A [`transform`] that turns `child` clockwise.
#[track_caller]
pub fn rotate(radians: f64, child: impl IntoWidget) -> Transform {
    transform(Affine::rotate(radians), child)
}

wrapper! {
    /// The widget that [`transform`], [`translate`], [`slide`], [`scale`] and [`rotate`] make.
    Transform(Transformed), Paint, alignment; fault
}

#[derive(Clone, PartialEq, Debug)]
pub struct Transformed {
    matrix: Affine,
    slide: Vec2,
    alignment: Alignment,
}

impl Transformed {
    fn fault(&self) -> Option<&'static str> {
        let Alignment { x, inline, y } = self.alignment;
        (!(self.matrix.is_finite() && self.slide.is_finite() && (x + inline + y).is_finite()))
            .then_some(
                "a transform is NaN or infinite, so it is left out. Look for a division by zero",
            )
    }
}

impl RenderObject for Transformed {
    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position)
    }

    fn child_transform(&self, size: Size) -> Option<Affine> {
        let pivot = self
            .alignment
            .place(Size::ZERO, size, TextDirection::Ltr)
            .to_vec2();
        let shift = Vec2::new(self.slide.x * size.width, self.slide.y * size.height);
        Some(Affine::translate(pivot + shift) * self.matrix * Affine::translate(-pivot))
            .filter(Affine::is_finite)
    }
}

/// Turns `child` clockwise by quarter turns. Unlike [`rotate`], layout sees the turned box.
#[track_caller]
pub fn rotated_box(quarter_turns: i32, child: impl IntoWidget) -> RotatedBox {
    RotatedBox::around(child, QuarterTurns(quarter_turns.rem_euclid(4)))
}

wrapper! {
    /// The widget that [`rotated_box`] makes.
    RotatedBox(QuarterTurns), Layout
}

#[derive(Clone, PartialEq, Debug)]
pub struct QuarterTurns(i32);

impl QuarterTurns {
    fn turn(&self, size: Size) -> Size {
        if self.0 % 2 == 0 {
            size
        } else {
            Size::new(size.height, size.width)
        }
    }
}

impl RenderObject for QuarterTurns {
    fn layout(&mut self, cx: &mut LayoutCx, Constraints { min, max }: Constraints) -> Size {
        cx.set_baseline(None);
        let turned = Constraints::new(self.turn(min), self.turn(max));
        cx.child()
            .map_or(min, |child| self.turn(cx.layout(child, turned)))
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let axis = if self.0 % 2 == 0 {
            query.axis
        } else {
            query.axis.cross()
        };
        cx.child().map_or(0.0, |child| {
            cx.intrinsic(child, Intrinsic { axis, ..query })
        })
    }

    fn child_transform(&self, Size { width, height }: Size) -> Option<Affine> {
        Some(Affine::new(match self.0 {
            1 => [0.0, 1.0, -1.0, 0.0, width, 0.0],
            2 => [-1.0, 0.0, 0.0, -1.0, width, height],
            3 => [0.0, -1.0, 1.0, 0.0, 0.0, height],
            _ => return None,
        }))
    }
}
