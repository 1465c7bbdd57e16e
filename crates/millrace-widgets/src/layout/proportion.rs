//! Boxes whose size comes from a ratio, a fraction or their content.

use millrace_tree::*;

use super::fit::constrain_in_proportion;
use super::wrapper;
use crate::Alignment;

/// Makes `child` as large as it can be with its width `ratio` times its height.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(center(aspect_ratio(16.0 / 9.0, ())));
/// assert_eq!(tester.size(by_type::<AspectRatio>()).round(), Size::new(800.0, 450.0));
/// ```
#[track_caller]
pub fn aspect_ratio(ratio: f64, child: impl IntoWidget) -> AspectRatio {
    AspectRatio::around(child, Ratio(ratio))
}

wrapper! {
    /// The widget that [`aspect_ratio`] makes.
    AspectRatio(Ratio), Layout
}

#[derive(Clone, PartialEq, Debug)]
pub struct Ratio(f64);

impl RenderObject for Ratio {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let height = (constraints.max.width / self.0).min(constraints.max.height);
        let size = if !(self.0 > 0.0 && self.0.is_finite()) {
            cx.report(format!("an aspect ratio must be finite and above zero, but this is {}. Look for a side of zero length", self.0));
            constraints.min
        } else if height.is_infinite() {
            cx.report("an aspect ratio needs a limit on its width or its height, but both are unbounded. Give it one of them");
            constraints.min
        } else {
            constrain_in_proportion(constraints, Size::new(height * self.0, height))
        };
        if let Some(child) = cx.child() {
            cx.layout(child, Constraints::tight(size));
        }
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        match query.cross * query.axis.pick(self.0, self.0.recip()) {
            extent if extent.is_finite() => extent,
            _ => cx.child().map_or(0.0, |child| cx.intrinsic(child, query)),
        }
    }
}

/// Makes `child` a part of the room, along each axis that is given a factor.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(fractional_box(text("Half")).width_factor(0.5));
/// assert_eq!(tester.bounds("Half"), Rect::new(200.0, 0.0, 600.0, 600.0));
/// ```
#[track_caller]
pub fn fractional_box(child: impl IntoWidget) -> FractionalBox {
    FractionalBox::around(
        child,
        Fractions {
            width: None,
            height: None,
            alignment: Alignment::CENTER,
        },
    )
}

wrapper! {
    /// The widget that [`fractional_box`] makes.
    FractionalBox(Fractions), Layout, alignment
}

impl FractionalBox {
    /// Makes the child this multiple of the greatest width allowed.
    #[must_use]
    pub fn width_factor(mut self, factor: f64) -> Self {
        self.object.width = Some(factor);
        self
    }

    /// Makes the child this multiple of the greatest height allowed.
    #[must_use]
    pub fn height_factor(mut self, factor: f64) -> Self {
        self.object.height = Some(factor);
        self
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Fractions {
    width: Option<f64>,
    height: Option<f64>,
    alignment: Alignment,
}

impl RenderObject for Fractions {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let mut given = constraints;
        for (axis, factor) in [
            (Axis::Horizontal, self.width),
            (Axis::Vertical, self.height),
        ] {
            match factor.map(|factor| factor * axis.extent(constraints.max)) {
                Some(_) if !constraints.is_bounded(axis) => cx.report(
                    "a fractional box takes a part of its room, but that room is unbounded. Give it \
                     a size, or make it flexible if it is in a row or a column",
                ),
                // A curve that overshoots may take a factor below zero.
                Some(extent) if extent < 0.0 => given = given.with_axis(axis, 0.0, 0.0),
                Some(extent) => given = given.with_axis(axis, extent, extent),
                None => {}
            }
        }
        let inner = cx.layout(child, given);
        let size = constraints.constrain(inner);
        cx.place(child, self.alignment.place(inner, size, TextDirection::Ltr));
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let factor = |axis: Axis| {
            axis.pick(self.width, self.height)
                .filter(|&factor| factor > 0.0)
                .unwrap_or(1.0)
        };
        let cross = query.cross * factor(query.axis.cross());
        cx.child().map_or(0.0, |child| {
            cx.intrinsic(child, Intrinsic { cross, ..query })
        }) / factor(query.axis)
    }
}

/// Makes `child` exactly as wide as its content would like, which costs a measuring pass. Around a
/// column that stretches, it makes every child as wide as the widest.
#[track_caller]
pub fn intrinsic_width(child: impl IntoWidget) -> IntrinsicBox {
    IntrinsicBox::around(child, Natural(Axis::Horizontal))
}

/// Like [`intrinsic_width`], for the height.
#[track_caller]
pub fn intrinsic_height(child: impl IntoWidget) -> IntrinsicBox {
    IntrinsicBox::around(child, Natural(Axis::Vertical))
}

wrapper! {
    /// The widget that [`intrinsic_width`] and [`intrinsic_height`] make.
    IntrinsicBox(Natural), Layout
}

#[derive(Clone, PartialEq, Debug)]
pub struct Natural(Axis);

impl RenderObject for Natural {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let (axis, Some(child)) = (self.0, cx.child()) else {
            return constraints.min;
        };
        if axis.extent(constraints.min) == axis.extent(constraints.max) {
            return cx.layout(child, constraints);
        }
        let extent = cx.intrinsic(
            child,
            Intrinsic {
                axis,
                cross: axis.cross().extent(constraints.max),
                least: false,
            },
        );
        cx.layout(child, constraints.tighten(axis, extent))
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let least = query.least && query.axis != self.0;
        cx.child().map_or(0.0, |child| {
            cx.intrinsic(child, Intrinsic { least, ..query })
        })
    }
}
