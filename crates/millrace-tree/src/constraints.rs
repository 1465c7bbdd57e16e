//! Constraints go down, sizes come up, and the parent sets the position.

use millrace_render::{Insets, Point, Size, Vec2};

/// One of the two directions on screen.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Axis {
    /// Left to right.
    Horizontal,
    /// Top to bottom.
    Vertical,
}

impl Axis {
    /// The other axis.
    pub fn cross(self) -> Self {
        self.pick(Self::Vertical, Self::Horizontal)
    }

    /// The one of two values that belongs to this axis.
    pub fn pick<T>(self, horizontal: T, vertical: T) -> T {
        match self {
            Self::Horizontal => horizontal,
            Self::Vertical => vertical,
        }
    }

    /// The extent of `size` along this axis.
    pub fn extent(self, size: Size) -> f64 {
        self.pick(size.width, size.height)
    }

    /// The part of `vector` along this axis.
    pub fn component(self, vector: Vec2) -> f64 {
        self.pick(vector.x, vector.y)
    }

    /// The size that is `main` along this axis and `cross` across it.
    pub fn size(self, main: f64, cross: f64) -> Size {
        self.pick(Size::new(main, cross), Size::new(cross, main))
    }

    /// The point that is `main` along this axis and `cross` across it.
    pub fn point(self, main: f64, cross: f64) -> Point {
        self.pick(Point::new(main, cross), Point::new(cross, main))
    }
}

/// The sizes a parent allows its child, in logical pixels. A maximum may be infinite.
///
/// ```
/// # use millrace_tree::{Constraints, Size};
/// let allowed = Constraints::new((70.0, 70.0), (150.0, 150.0));
/// assert_eq!(allowed.constrain((10.0, 1000.0)), Size::new(70.0, 150.0));
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Constraints {
    /// The smallest size allowed.
    pub min: Size,
    /// The largest size allowed.
    pub max: Size,
}

impl Constraints {
    /// Allows any size.
    pub const UNBOUNDED: Self = Self {
        min: Size::ZERO,
        max: Size::new(f64::INFINITY, f64::INFINITY),
    };

    /// Allows every size from `min` to `max`.
    pub fn new(min: impl Into<Size>, max: impl Into<Size>) -> Self {
        Self {
            min: min.into(),
            max: max.into(),
        }
    }

    /// Allows only `size`.
    pub fn tight(size: impl Into<Size>) -> Self {
        let size = size.into();
        Self::new(size, size)
    }

    /// Allows every size up to `size`.
    pub fn loose(size: impl Into<Size>) -> Self {
        Self::new(Size::ZERO, size)
    }

    /// The same maximum with no minimum.
    pub fn loosen(self) -> Self {
        Self::loose(self.max)
    }

    /// Replaces the limits along one axis.
    pub fn with_axis(self, axis: Axis, min: f64, max: f64) -> Self {
        let cross = axis.cross();
        Self::new(
            axis.size(min, cross.extent(self.min)),
            axis.size(max, cross.extent(self.max)),
        )
    }

    /// Fixes one axis at the allowed extent nearest to `extent`.
    pub fn tighten(self, axis: Axis, extent: f64) -> Self {
        let extent = clamp(extent, axis.extent(self.min), axis.extent(self.max));
        self.with_axis(axis, extent, extent)
    }

    /// What is left inside `insets`.
    pub fn deflate(self, insets: Insets) -> Self {
        let shrink = |size: Size| {
            let (width, height) = (
                size.width - insets.x_value(),
                size.height - insets.y_value(),
            );
            Size::new(
                clamp(width, 0.0, f64::INFINITY),
                clamp(height, 0.0, f64::INFINITY),
            )
        };
        Self::new(shrink(self.min), shrink(self.max))
    }

    /// These constraints, as far as `outer` allows them. An infinite minimum means all the room, up
    /// to the maximum.
    pub fn within(self, outer: Self) -> Self {
        let least = |min: f64, max: f64| if min == f64::INFINITY { max } else { min };
        let min = (
            least(self.min.width, self.max.width),
            least(self.min.height, self.max.height),
        );
        Self::new(outer.constrain(min), outer.constrain(self.max))
    }

    /// The allowed size nearest to `size`.
    pub fn constrain(self, size: impl Into<Size>) -> Size {
        let size = size.into();
        Size::new(
            clamp(size.width, self.min.width, self.max.width),
            clamp(size.height, self.min.height, self.max.height),
        )
    }

    /// The maximum along each bounded axis, and the minimum along an unbounded one.
    pub fn fill(self) -> Size {
        let along = |axis: Axis| {
            axis.extent(if self.is_bounded(axis) {
                self.max
            } else {
                self.min
            })
        };
        Size::new(along(Axis::Horizontal), along(Axis::Vertical))
    }

    /// Whether only one size is allowed.
    pub fn is_tight(self) -> bool {
        self.min == self.max
    }

    /// Whether the maximum along `axis` is finite.
    pub fn is_bounded(self, axis: Axis) -> bool {
        axis.extent(self.max).is_finite()
    }

    /// What makes these constraints impossible to meet, if anything does.
    #[inline]
    pub(crate) fn fault(self) -> Option<&'static str> {
        let Self { min, max } = self;
        let ordered = |min: f64, max: f64| (0.0..f64::INFINITY).contains(&min) && min <= max;
        if ordered(min.width, max.width) && ordered(min.height, max.height) {
            None
        } else if min.is_nan() || max.is_nan() {
            Some("a limit is NaN. Look for a division by zero in its size, padding or ratio")
        } else if !min.is_finite() {
            Some(
                "it is told to be infinitely large. Give it a finite size, or move it out of the \
                 scroll view, row or column that leaves this axis unbounded",
            )
        } else {
            Some("a limit is negative or a minimum is above its maximum. Correct the limits")
        }
    }

    /// The nearest constraints that can be met.
    pub(crate) fn repaired(self) -> Self {
        let repair = |min: f64, max: f64| {
            let min = if min.is_finite() { min.max(0.0) } else { 0.0 };
            (
                min,
                if max.is_nan() {
                    f64::INFINITY
                } else {
                    max.max(min)
                },
            )
        };
        let width = repair(self.min.width, self.max.width);
        let height = repair(self.min.height, self.max.height);
        Self::new((width.0, height.0), (width.1, height.1))
    }
}

/// Unlike `f64::clamp` this never panics, and unlike `min` and `max` it lets NaN through to be
/// reported.
fn clamp(value: f64, min: f64, max: f64) -> f64 {
    if value < min {
        min
    } else if value > max {
        max
    } else {
        value
    }
}

/// A question about the size a render object would like, asked before laying it out.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Intrinsic {
    /// The axis whose extent is asked for.
    pub axis: Axis,
    /// The room across that axis; it may be infinite.
    pub cross: f64,
    /// Asks for the least extent that shows everything, not the extent beyond which more room
    /// is of no use.
    pub least: bool,
}
