//! How glyphs meet the pixel grid. Both renderers place them by these rules.

use kurbo::{Affine, Point, Rect};

use super::glyphs::{Glyph, GlyphRun};
use crate::shape::{map_rect, mean_scale};

/// Glyphs start on multiples of one over this many pixels.
const SUBPIXELS: i64 = 4;
/// Text is not drawn at sizes outside this range, in device pixels to the em.
const SIZES: std::ops::Range<f64> = 0.05..50_000.0;

/// A face at one size and angle on the device.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Strike {
    face: u64,
    size: u32,
    /// What the transform does besides scaling evenly and moving.
    matrix: [u32; 4],
    /// Text at rest is fitted to rows of pixels. Scaled or rotated text is not, as it would wobble.
    pub(crate) hinted: bool,
}

/// A glyph's origin in subpixels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Origin(i64, i64);

impl Strike {
    pub(crate) fn new(run: &GlyphRun, transform: Affine, scale_factor: f64) -> Option<Self> {
        let [a, b, c, d, ..] = transform.as_coeffs();
        let at_rest = [a, b, c, d] == [scale_factor, 0.0, 0.0, scale_factor];
        let scale = if at_rest {
            scale_factor
        } else {
            mean_scale(transform)
        };
        let size = f64::from(run.size) * scale;
        let matrix = [a, b, c, d].map(|value| value / scale);
        let stretch = matrix
            .iter()
            .fold(0.0, |most: f64, value| most.max(value.abs()));
        (SIZES.contains(&size) && SIZES.contains(&(size * stretch))).then(|| Self {
            face: run.face.id,
            size: (size as f32).to_bits(),
            matrix: matrix.map(|value| (value as f32).to_bits()),
            hinted: at_rest && size < 256.0,
        })
    }

    /// Device pixels to the em.
    pub(crate) fn size(&self) -> f32 {
        f32::from_bits(self.size)
    }

    pub(crate) fn matrix(&self) -> Affine {
        let [a, b, c, d] = self.matrix.map(|bits| f64::from(f32::from_bits(bits)));
        Affine::new([a, b, c, d, 0.0, 0.0])
    }

    /// Holds every glyph, in device pixels from its origin.
    pub(crate) fn ink(&self, run: &GlyphRun) -> Rect {
        map_rect(
            self.matrix(),
            run.face.ink.scale_from_origin(self.size().into()),
        )
        .inflate(2.0, 2.0)
    }

    pub(crate) fn place(&self, transform: Affine, glyph: &Glyph) -> Origin {
        // Casts truncate towards zero; the bias makes that a rounding, without a call to libm.
        const BIAS: i64 = 1 << 24;
        let nearest = |value: f64| (value.clamp(-1e15, 1e15) + (BIAS as f64 + 0.501)) as i64 - BIAS;
        let at = transform * Point::new(glyph.x.into(), glyph.y.into());
        let steps = SUBPIXELS as f64;
        let y = if self.hinted {
            nearest(at.y) * SUBPIXELS
        } else {
            nearest(at.y * steps)
        };
        Origin(nearest(at.x * steps), y)
    }
}

impl Origin {
    pub(crate) fn point(self) -> Point {
        Point::new(
            self.0 as f64 / SUBPIXELS as f64,
            self.1 as f64 / SUBPIXELS as f64,
        )
    }
}

#[cfg(feature = "gpu")]
impl Origin {
    pub(crate) fn pixel(self) -> (i64, i64) {
        (self.0.div_euclid(SUBPIXELS), self.1.div_euclid(SUBPIXELS))
    }

    /// Where in its pixel the origin is, in four bits.
    pub(crate) fn subpixel_index(self) -> u32 {
        (self.0.rem_euclid(SUBPIXELS) + self.1.rem_euclid(SUBPIXELS) * SUBPIXELS) as u32
    }

    pub(crate) fn subpixel_point(self) -> Point {
        Self(self.0.rem_euclid(SUBPIXELS), self.1.rem_euclid(SUBPIXELS)).point()
    }
}
