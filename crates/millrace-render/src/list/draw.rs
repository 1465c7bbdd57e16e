//! One drawing command, and its paint or shadow once the device transform is known.

use std::sync::Arc;

use kurbo::{Affine, Rect, RoundedRect};

use crate::outline::Style;
use crate::shape::{crop, is_usable, map_rect, mean_scale, radii};
use crate::text::Glyphs;
use crate::{Color, Gradient, Image, Paint, Shape, blur};

pub(crate) struct Draw {
    pub(crate) mark: Mark,
    /// From the mark's coordinates to the list's.
    pub(crate) transform: Affine,
    /// In the list's coordinates.
    pub(crate) bounds: Rect,
}

pub(crate) enum Mark {
    Shape {
        shape: Shape,
        style: Style,
        paint: Paint,
    },
    Shadow {
        shape: RoundedRect,
        sigma: f64,
        color: Color,
    },
    Text(Arc<Glyphs>),
}

/// A paint with the transform from its own space to device pixels.
pub(crate) enum PlacedPaint<'a> {
    Solid(Color),
    Gradient(&'a Gradient, Affine),
    Image(&'a Image, Affine),
}

impl<'a> PlacedPaint<'a> {
    pub(crate) fn new(paint: &'a Paint, transform: Affine) -> Self {
        match paint {
            Paint::Solid(color) => Self::Solid(*color),
            Paint::Gradient(gradient) => match transform * gradient.placement {
                placed if is_usable(placed) => Self::Gradient(gradient, placed),
                _ => Self::Solid(gradient.last_color()),
            },
            Paint::Image(image, placement) => match transform * *placement {
                placed if is_usable(placed) => {
                    let (image, placed) = image.reduced_for(placed);
                    Self::Image(image, placed)
                }
                _ => Self::Solid(Color::TRANSPARENT),
            },
        }
    }
}

/// A shadow centred on the origin, in units about the size of a device pixel, so that it is
/// small enough for `f32` however large it was recorded.
pub(crate) struct BlurredBox {
    pub(crate) shape: RoundedRect,
    pub(crate) sigma: f64,
    pub(crate) to_device: Affine,
}

impl BlurredBox {
    pub(crate) fn new(
        shape: RoundedRect,
        sigma: f64,
        transform: Affine,
        window: Rect,
    ) -> Option<Self> {
        let scale = mean_scale(transform);
        let sigma = (sigma * scale).clamp(blur::MIN_SIGMA, blur::MAX_SIGMA);
        let seen = map_rect(transform.inverse(), window);
        let shape = crop(shape, seen, 4.0 * blur::REACH * sigma / scale);
        let size = shape.rect().size() * scale;
        let [a, b, c, d] = radii(shape).map(|radius| radius * scale);
        let to_device =
            transform * Affine::translate(shape.center().to_vec2()) * Affine::scale(1.0 / scale);
        (size.min_side() > 1e-3 && size.max_side() < 1e7).then(|| Self {
            shape: Rect::from_center_size((0.0, 0.0), size).to_rounded_rect((a, b, c, d)),
            sigma,
            to_device,
        })
    }

    /// All that the shadow darkens, in its own units.
    pub(crate) fn reach(&self) -> Rect {
        let reach = self.sigma * blur::REACH;
        self.shape.rect().inflate(reach, reach)
    }
}
