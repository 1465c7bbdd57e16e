//! Draws shapes, shadows and text with `vello_cpu`.

use std::f64::consts::SQRT_2;

use kurbo::{Affine, BezPath, Diagonal2, Point, Rect, RoundedRect, Shape as _};
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::peniko::{self, Fill, ImageQuality, ImageSampler};
use vello_cpu::{ImageSource, RenderContext, Resources};

use crate::list::{BlurredBox, PlacedPaint};
use crate::outline::{Outline, Style};
use crate::shape::{Form, largest_radius, map_rect, radii, upright};
use crate::text::{GlyphRun, Strike};
use crate::{Color, Shape};

/// Draws in device pixels, on a context that covers some of them.
pub(crate) struct Pen<'a> {
    context: &'a mut RenderContext,
    to_context: Affine,
    /// What can be seen.
    window: Rect,
}

fn vello_color(Color { r, g, b, a }: Color) -> AlphaColor<Srgb> {
    AlphaColor::from_rgba8(r, g, b, a)
}

impl<'a> Pen<'a> {
    pub(crate) fn new(context: &'a mut RenderContext, bounds: Rect, window: Rect) -> Self {
        Self {
            context,
            to_context: Affine::translate(-bounds.origin().to_vec2()),
            window,
        }
    }

    /// `opacity` applies to images only, which is what layers are.
    pub(crate) fn shape(
        &mut self,
        shape: &Shape,
        style: &Style,
        transform: Affine,
        paint: &PlacedPaint<'_>,
        opacity: f64,
    ) {
        self.set_paint(paint, opacity);
        self.context.set_transform(self.to_context);
        if let (Form::Box(rounded), Style::Fill) = (&shape.0, style)
            && largest_radius(*rounded) == 0.0
            && let Some(placed) = upright(*rounded, transform)
        {
            self.context
                .fill_rect(&placed.rect().intersect(self.window));
        } else {
            let outline = Outline::new(shape, style, transform, self.window);
            self.context.set_fill_rule(if outline.even_odd {
                Fill::EvenOdd
            } else {
                Fill::NonZero
            });
            self.context.fill_path(&outline.path);
            self.context.set_fill_rule(Fill::NonZero);
        }
        self.context.reset_paint_transform();
    }

    fn set_paint(&mut self, paint: &PlacedPaint<'_>, opacity: f64) {
        match *paint {
            PlacedPaint::Solid(color) => self.context.set_paint(vello_color(color)),
            PlacedPaint::Gradient(gradient, placement) => {
                let unit = if gradient.radial {
                    peniko::Gradient::new_radial(Point::ZERO, 1.0)
                } else {
                    peniko::Gradient::new_linear(Point::ZERO, (1.0, 0.0))
                };
                let stops = gradient
                    .stops
                    .iter()
                    .map(|(offset, color)| (*offset, vello_color(*color)));
                self.context
                    .set_paint(unit.with_stops(stops.collect::<Vec<_>>().as_slice()));
                self.context.set_paint_transform(placement);
            }
            PlacedPaint::Image(image, placement) => {
                let sampler = ImageSampler::new()
                    .with_quality(ImageQuality::Medium)
                    .with_alpha(opacity as f32);
                let image = ImageSource::Pixmap(image.pixmap().clone());
                self.context.set_paint(vello_cpu::Image { image, sampler });
                self.context.set_paint_transform(placement);
            }
        }
    }

    pub(super) fn shadow(
        &mut self,
        shape: RoundedRect,
        sigma: f64,
        color: Color,
        transform: Affine,
    ) {
        let Some(blurred) = BlurredBox::new(shape, sigma, transform, self.window) else {
            return;
        };
        self.context.set_paint(vello_color(color));
        self.context
            .set_transform(self.to_context * blurred.to_device);
        // vello's "standard deviation" divides the distance in erf(d / s), with no square root of 2.
        let (rect, spread) = (blurred.shape.rect(), (blurred.sigma * SQRT_2) as f32);
        if let Some(radius) = blurred.shape.radii().as_single_radius() {
            return self
                .context
                .fill_blurred_rounded_rect(&rect, radius as f32, spread, false);
        }
        // vello has one radius for all corners, so each quarter is drawn apart.
        let area = map_rect(blurred.to_device, blurred.reach())
            .intersect(self.window)
            .expand();
        let quarters = [[false, false], [true, false], [true, true], [false, true]];
        for (signs, radius) in quarters.into_iter().zip(radii(blurred.shape)) {
            self.context.set_transform(self.to_context);
            self.context
                .push_clip_path(&quarter(area, blurred.to_device.inverse(), signs));
            self.context
                .set_transform(self.to_context * blurred.to_device);
            self.context
                .fill_blurred_rounded_rect(&rect, radius as f32, spread, false);
            self.context.pop_clip();
        }
    }

    pub(crate) fn text(
        &mut self,
        resources: &mut Resources,
        run: &GlyphRun,
        color: Color,
        transform: Affine,
        scale: f64,
    ) {
        let Some(strike) = Strike::new(run, transform, scale) else {
            return;
        };
        let (ink, window) = (strike.ink(run), self.window);
        let glyphs = run
            .glyphs
            .iter()
            .map(|glyph| (glyph.id, strike.place(transform, glyph).point()));
        let glyphs = glyphs.filter(|(_, at)| window.overlaps(ink + at.to_vec2()));
        self.glyphs(resources, run, &strike, color, glyphs);
    }

    /// Draws glyphs of `run`'s face, each with its origin at a device position.
    pub(crate) fn glyphs(
        &mut self,
        resources: &mut Resources,
        run: &GlyphRun,
        strike: &Strike,
        color: Color,
        glyphs: impl Iterator<Item = (u32, Point)> + Clone,
    ) {
        let face = &run.face;
        // A colour glyph ignores the paint, so it is faded by a layer.
        let faded = face.has_color && color.a < 255;
        if faded {
            self.context.push_opacity_layer(color.alpha() as f32);
        }
        self.context.set_paint(vello_color(if faded {
            color.with_alpha(1.0)
        } else {
            color
        }));
        self.context.set_transform(strike.matrix());
        let to_run = strike.matrix().inverse() * self.to_context;
        let mut builder = (self.context.glyph_run(resources, &face.font))
            .font_size(strike.size())
            .normalized_coords(&face.coords)
            .hint(strike.hinted);
        if face.embolden {
            let amount = f64::from(strike.size()) / 48.0;
            builder =
                builder.font_embolden(glifo::FontEmbolden::new(Diagonal2::new(amount, amount)));
        }
        if face.slant != 0.0 {
            builder = builder.glyph_transform(Affine::skew(-face.slant, 0.0));
        }
        let drawn = builder.fill_glyphs(glyphs.map(|(id, at)| {
            let at = to_run * at;
            vello_cpu::Glyph {
                id,
                x: at.x as f32,
                y: at.y as f32,
            }
        }));
        if let Err(error) = drawn {
            tracing::debug!(%error, "a font has glyphs that cannot be drawn");
        }
        if faded {
            self.context.pop_layer();
        }
    }
}

/// The whole pixels of `area` whose centres have local coordinates of these signs. The four
/// quarters then share no pixel and miss none, at any angle.
fn quarter(area: Rect, to_local: Affine, positive: [bool; 2]) -> BezPath {
    let [a, b, c, d, e, f] = to_local.as_coeffs();
    let mut rows: Vec<Rect> = Vec::new();
    for y in (area.y0 as i32..area.y1 as i32).map(f64::from) {
        let (mut left, mut right) = (area.x0, area.x1);
        let axes = [(a, c * (y + 0.5) + e), (b, d * (y + 0.5) + f)];
        for ((slope, at_zero), positive) in axes.into_iter().zip(positive) {
            let crossing = (-at_zero / slope).round();
            if slope == 0.0 {
                right = if (at_zero > 0.0) == positive {
                    right
                } else {
                    area.x0
                };
            } else if (slope > 0.0) == positive {
                left = left.max(crossing);
            } else {
                right = right.min(crossing);
            }
        }
        match rows.last_mut() {
            Some(last) if (last.x0, last.x1, last.y1) == (left, right, y) => last.y1 += 1.0,
            _ if left < right => rows.push(Rect::new(left, y, right, y + 1.0)),
            _ => {}
        }
    }
    rows.iter().flat_map(|row| row.path_elements(0.0)).collect()
}
