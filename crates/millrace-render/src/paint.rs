use std::sync::Arc;

use kurbo::{Affine, Point, Vec2};

use crate::{Color, Image};

/// What fills a shape. Colours and gradients convert into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Paint {
    /// One colour.
    Solid(Color),
    /// A linear or radial gradient.
    Gradient(Gradient),
    /// An image, placed by a transform from its pixels to the canvas. Its edges extend for ever.
    Image(Image, Affine),
}

impl From<Color> for Paint {
    fn from(color: Color) -> Self {
        Self::Solid(color)
    }
}

impl From<Gradient> for Paint {
    fn from(gradient: Gradient) -> Self {
        Self::Gradient(gradient)
    }
}

/// Colours that blend along a line or out from a centre, in the canvas's coordinates.
///
/// A stop is an offset from 0 to 1 and a colour. The first and last colours extend for ever, and
/// a gradient of no length is its last colour.
///
/// ```
/// use millrace_render::{Color, Gradient};
///
/// let dusk = [(0.0, Color::hex(0x6750A4)), (1.0, Color::hex(0xFFB4A9))];
/// let sky = Gradient::linear((0.0, 0.0), (0.0, 200.0), dusk);
/// let sun = Gradient::radial((100.0, 100.0), 40.0, dusk);
/// assert_ne!(sky, sun);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    pub(crate) radial: bool,
    /// Takes (0, 0) to where the gradient starts and (1, 0) to where it ends.
    pub(crate) placement: Affine,
    /// Sorted, from exactly 0 to exactly 1.
    pub(crate) stops: Arc<[(f32, Color)]>,
}

impl Gradient {
    /// Blends from `start` to `end`.
    pub fn linear(
        start: impl Into<Point>,
        end: impl Into<Point>,
        stops: impl IntoIterator<Item = (f64, Color)>,
    ) -> Self {
        let start = start.into();
        Self::new(false, start, end.into() - start, stops)
    }

    /// Blends from `center` out to `radius`.
    pub fn radial(
        center: impl Into<Point>,
        radius: f64,
        stops: impl IntoIterator<Item = (f64, Color)>,
    ) -> Self {
        Self::new(true, center.into(), Vec2::new(radius, 0.0), stops)
    }

    fn new(
        radial: bool,
        start: Point,
        axis: Vec2,
        stops: impl IntoIterator<Item = (f64, Color)>,
    ) -> Self {
        let mut stops: Vec<(f32, Color)> = (stops.into_iter())
            .filter(|(offset, _)| !offset.is_nan())
            .map(|(offset, color)| (offset.clamp(0.0, 1.0) as f32 + 0.0, color))
            .collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let first = stops.first().map_or(Color::TRANSPARENT, |stop| stop.1);
        if stops.first().is_none_or(|stop| stop.0 > 0.0) {
            stops.insert(0, (0.0, first));
        }
        if let Some(&(..1.0, last)) = stops.last() {
            stops.push((1.0, last));
        }
        let placement = Affine::new([axis.x, axis.y, -axis.y, axis.x, start.x, start.y]);
        Self {
            radial,
            placement,
            stops: stops.into(),
        }
    }

    pub(crate) fn last_color(&self) -> Color {
        self.stops[self.stops.len() - 1].1
    }
}

/// The shadow of a box, as in CSS.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shadow {
    /// The colour where the shadow is densest.
    pub color: Color,
    /// How far the shadow is moved from its box.
    pub offset: Vec2,
    /// The blur radius: twice the Gaussian's standard deviation.
    pub blur: f64,
    /// How far the box grows before it is blurred. Negative values shrink it.
    pub spread: f64,
}

impl Shadow {
    /// A shadow with no spread.
    pub fn new(color: Color, offset: impl Into<Vec2>, blur: f64) -> Self {
        Self {
            color,
            offset: offset.into(),
            blur,
            spread: 0.0,
        }
    }

    /// Sets how far the box grows before it is blurred.
    #[must_use]
    pub const fn spread(mut self, spread: f64) -> Self {
        self.spread = spread;
        self
    }

    /// Blends towards `other` as `t` goes from 0 to 1.
    #[must_use]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        Self {
            color: self.color.lerp(other.color, t),
            offset: self.offset.lerp(other.offset, t),
            blur: self.blur + (other.blur - self.blur) * t,
            spread: self.spread + (other.spread - self.spread) * t,
        }
    }
}
