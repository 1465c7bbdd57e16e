//! Alignments and insets that know which way the text runs.

use millrace_tree::{Inherited, Insets, IntoWidget, Point, Size, TextDirection, inherited};

/// Sets which way text, rows, and every `start` and `end` run in `child`.
#[track_caller]
#[must_use]
pub fn directionality(
    direction: TextDirection,
    child: impl IntoWidget,
) -> Inherited<TextDirection> {
    inherited(direction, child)
}

/// A point in a box: -1 is one edge, 0 the middle and 1 the other edge.
///
/// ```
/// # use millrace_widgets::*;
/// let (outer, inner) = (Size::new(100.0, 100.0), Size::new(20.0, 20.0));
/// assert_eq!(Alignment::TOP_START.place(inner, outer, TextDirection::Rtl), Point::new(80.0, 0.0));
/// ```
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Alignment {
    /// From left to right.
    pub x: f64,
    /// From start to end. It is added to `x` once the direction is known.
    pub inline: f64,
    /// From top to bottom.
    pub y: f64,
}

#[allow(missing_docs, reason = "the names say where")]
impl Alignment {
    pub const TOP_LEFT: Self = Self::new(-1.0, -1.0);
    pub const TOP_CENTER: Self = Self::new(0.0, -1.0);
    pub const TOP_RIGHT: Self = Self::new(1.0, -1.0);
    pub const CENTER_LEFT: Self = Self::new(-1.0, 0.0);
    pub const CENTER: Self = Self::new(0.0, 0.0);
    pub const CENTER_RIGHT: Self = Self::new(1.0, 0.0);
    pub const BOTTOM_LEFT: Self = Self::new(-1.0, 1.0);
    pub const BOTTOM_CENTER: Self = Self::new(0.0, 1.0);
    pub const BOTTOM_RIGHT: Self = Self::new(1.0, 1.0);
    pub const TOP_START: Self = Self::directional(-1.0, -1.0);
    pub const TOP_END: Self = Self::directional(1.0, -1.0);
    pub const CENTER_START: Self = Self::directional(-1.0, 0.0);
    pub const CENTER_END: Self = Self::directional(1.0, 0.0);
    pub const BOTTOM_START: Self = Self::directional(-1.0, 1.0);
    pub const BOTTOM_END: Self = Self::directional(1.0, 1.0);
}

impl Alignment {
    /// An alignment that ignores the text direction.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, inline: 0.0, y }
    }

    /// An alignment that is mirrored in right-to-left text.
    pub const fn directional(inline: f64, y: f64) -> Self {
        Self { x: 0.0, inline, y }
    }

    /// The same point, as an alignment that ignores the text direction.
    #[must_use]
    pub fn resolve(self, direction: TextDirection) -> Self {
        let inline = if direction == TextDirection::Rtl {
            -self.inline
        } else {
            self.inline
        };
        Self::new(self.x + inline, self.y)
    }

    /// The top left corner of a box of size `inner` that is aligned in one of size `outer`.
    pub fn place(self, inner: Size, outer: Size, direction: TextDirection) -> Point {
        let (Self { x, y, .. }, slack) = (self.resolve(direction), (outer - inner) / 2.0);
        Point::new(slack.width * (x + 1.0), slack.height * (y + 1.0))
    }
}

/// Space around the sides of a box. A number converts into [`all`](Self::all), and a pair into
/// [`symmetric`](Self::symmetric).
///
/// ```
/// # use millrace_widgets::*;
/// let edges = Edges { start: 16.0, ..Edges::all(4.0) };
/// assert_eq!(edges.resolve(TextDirection::Rtl), Insets::new(4.0, 4.0, 20.0, 4.0));
/// ```
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Edges {
    /// At the left, whatever the direction.
    pub left: f64,
    /// At the top.
    pub top: f64,
    /// At the right, whatever the direction.
    pub right: f64,
    /// At the bottom.
    pub bottom: f64,
    /// Added at the side where text begins.
    pub start: f64,
    /// Added at the side where text ends.
    pub end: f64,
}

impl Edges {
    /// No space.
    pub const ZERO: Self = Self::all(0.0);

    /// The same on every side.
    pub const fn all(space: f64) -> Self {
        Self::symmetric(space, space)
    }

    /// One amount at the left and right, and another at the top and bottom.
    pub const fn symmetric(horizontal: f64, vertical: f64) -> Self {
        Self {
            left: horizontal,
            top: vertical,
            right: horizontal,
            bottom: vertical,
            start: 0.0,
            end: 0.0,
        }
    }

    /// Four amounts, which are mirrored in right-to-left text.
    pub const fn directional(start: f64, top: f64, end: f64, bottom: f64) -> Self {
        Self {
            start,
            top,
            end,
            bottom,
            ..Self::ZERO
        }
    }

    /// The space at the left, top, right and bottom.
    pub fn resolve(self, direction: TextDirection) -> Insets {
        let (left, right) = match direction {
            TextDirection::Ltr => (self.start, self.end),
            TextDirection::Rtl => (self.end, self.start),
        };
        Insets::new(self.left + left, self.top, self.right + right, self.bottom)
    }
}

impl From<f64> for Edges {
    fn from(space: f64) -> Self {
        Self::all(space)
    }
}

impl From<(f64, f64)> for Edges {
    fn from((horizontal, vertical): (f64, f64)) -> Self {
        Self::symmetric(horizontal, vertical)
    }
}

impl From<Insets> for Edges {
    fn from(
        Insets {
            x0: left,
            y0: top,
            x1: right,
            y1: bottom,
        }: Insets,
    ) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
            ..Self::ZERO
        }
    }
}
