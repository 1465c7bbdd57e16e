//! Turns shapes, shadows and text into quads.

use std::f64::consts::SQRT_2;
use std::hash::{DefaultHasher, Hash, Hasher};

use kurbo::{Affine, PathEl, Rect, RoundedRect, Vec2};

use super::instance::{Bindings, BoxRecord, Coverage, Ink, Instance, Quads, TextureId};
use super::sprites::{Sprites, Tile};
use crate::list::{BlurredBox, Draw, Mark, PlacedPaint};
use crate::outline::Style;
use crate::shape::{Form, crop, has_area, largest_radius, map_rect, radii, upright};
use crate::text::{GlyphRun, Strike};
use crate::{Color, Paint, Shape};

/// Larger boxes, in device pixels, would lose precision in the shader, and become masks.
const MAX_BOX_SIDE: f64 = 65_536.0;
/// Glyphs that may cover more pixels than this are drawn as masks, a run at a time.
const MAX_GLYPH_AREA: f64 = 768.0 * 512.0;
/// A border wider than any box.
const NO_HOLE: f64 = 1e9;

pub(super) struct QuadWriter<'a> {
    pub(super) quads: &'a mut Quads,
    pub(super) sprites: &'a mut Sprites,
    /// Only what is within these whole pixels need be drawn.
    pub(super) window: Rect,
}

impl QuadWriter<'_> {
    pub(super) fn draw(&mut self, draw: &Draw, transform: Affine, scale: f64) {
        match &draw.mark {
            Mark::Shape {
                shape,
                style,
                paint,
            } => {
                let Some(area) = self.area(style.bounds(shape), transform) else {
                    return;
                };
                let ink = self.ink(paint, transform, area);
                self.shape_within(area, shape, style, transform, &ink);
            }
            Mark::Shadow {
                shape,
                sigma,
                color,
            } => self.shadow(*shape, *sigma, *color, transform),
            Mark::Text(glyphs) => glyphs
                .runs
                .iter()
                .for_each(|run| self.text(run, glyphs.bounds, transform, scale)),
        }
    }

    /// Prepares `paint` for quads within `area`.
    pub(super) fn ink(&mut self, paint: &Paint, transform: Affine, area: Rect) -> Ink {
        let (tint, texture) = match PlacedPaint::new(paint, transform) {
            PlacedPaint::Solid(color) => (color.premultiplied(), None),
            PlacedPaint::Gradient(gradient, at) => ([255; 4], self.sprites.gradient(gradient, at)),
            PlacedPaint::Image(image, at) => ([255; 4], self.sprites.image(image, at, area)),
        };
        Ink { tint, texture }
    }

    pub(super) fn fill(&mut self, shape: &Shape, transform: Affine, ink: &Ink) {
        if let Some(area) = self.area(shape.bounds(), transform) {
            self.shape_within(area, shape, &Style::Fill, transform, ink);
        }
    }

    /// The whole pixels of the window that `bounds` touches.
    fn area(&self, bounds: Rect, transform: Affine) -> Option<Rect> {
        let seen = map_rect(transform, bounds).intersect(self.window);
        // Within the window every edge fits an integer, and casts are cheaper than libm's floor.
        let floor = |edge: f64| f64::from((edge + 65_536.0) as i32 - 65_536);
        has_area(seen).then(|| {
            Rect::new(
                floor(seen.x0),
                floor(seen.y0),
                -floor(-seen.x1),
                -floor(-seen.y1),
            )
        })
    }

    fn shape_within(
        &mut self,
        area: Rect,
        shape: &Shape,
        style: &Style,
        transform: Affine,
        ink: &Ink,
    ) {
        if let Some(record) = self.analytic(shape, style, transform) {
            return self
                .quads
                .push(area, Coverage::Box, Some(&record), None, ink);
        }
        let identity = identify(transform, area, |hasher| hash_shape(shape, style, hasher));
        let white = PlacedPaint::Solid(Color::WHITE);
        let tiles = self.sprites.mask(identity, area, |pen, _| {
            pen.shape(shape, style, transform, &white, 1.0)
        });
        self.tiles(&tiles, area, ink);
    }

    /// The shape as the shader can evaluate it: a box that is not skewed or stretched.
    fn analytic(&self, shape: &Shape, style: &Style, transform: Affine) -> Option<BoxRecord> {
        let (Form::Box(mut rounded), Style::Fill | Style::Border(_)) = (shape.0.clone(), style)
        else {
            return None;
        };
        let width = if let Style::Border(width) = style {
            Some(*width)
        } else {
            None
        };
        let [a, b, c, d, ..] = transform.as_coeffs();
        let (mut to_device, mut scale) = (transform, (a * a + b * b).sqrt());
        let is_even =
            ((a - d).abs() + (b + c).abs()).min((a + d).abs() + (b - c).abs()) <= scale * 1e-9;
        if !is_even {
            rounded = upright(rounded, transform).filter(|_| width.is_none())?;
            (to_device, scale) = (Affine::IDENTITY, 1.0);
        }
        let from_device = to_device.inverse();
        if rounded.rect().size().max_side() * scale > MAX_BOX_SIDE {
            rounded = crop(
                rounded,
                map_rect(from_device, self.window),
                2.0 * width.unwrap_or(0.0) + 2.0 / scale,
            );
        }
        let size = rounded.rect().size() * scale;
        let is_speck = size.min_side() < 3.0 && largest_radius(rounded) > 0.0;
        (size.max_side() <= MAX_BOX_SIDE && !is_speck).then(|| BoxRecord {
            center: to_device * rounded.center(),
            from_device: Affine::scale(scale) * from_device,
            half_size: size.to_vec2() / 2.0,
            radii: radii(rounded).map(|radius| radius * scale),
            parameters: [
                width.map_or(NO_HOLE, |width| (width * scale).min(NO_HOLE)),
                0.0,
            ],
        })
    }

    fn tiles(&mut self, tiles: &[Tile], area: Rect, ink: &Ink) {
        for tile in tiles {
            let coverage = if tile.region.is_some() {
                Coverage::Mask
            } else {
                Coverage::Full
            };
            let mask = tile
                .region
                .map(|region| (TextureId::Page(region.page), region.at));
            self.quads.push(
                tile.rect + area.origin().to_vec2(),
                coverage,
                None,
                mask,
                ink,
            );
        }
    }

    fn shadow(&mut self, shape: RoundedRect, sigma: f64, color: Color, transform: Affine) {
        let Some(blurred) = BlurredBox::new(shape, sigma, transform, self.window) else {
            return;
        };
        let Some(area) = self.area(blurred.reach(), blurred.to_device) else {
            return;
        };
        let (size, spread) = (blurred.shape.rect().size(), blurred.sigma * SQRT_2);
        // A blur rounds off a narrow box, so its long side is pulled in.
        let falloff = |side: f64| {
            if side > 8.0 * spread {
                0.0
            } else {
                (-(0.5 * side / spread).powi(2)).exp()
            }
        };
        let pull = 1.25 * spread * (falloff(size.width) - falloff(size.height));
        let record = BoxRecord {
            center: blurred.to_device.translation().to_point(),
            from_device: blurred.to_device.inverse(),
            half_size: Vec2::new(size.width + pull.min(0.0), size.height - pull.max(0.0)) / 2.0,
            radii: radii(blurred.shape),
            parameters: [spread, size.min_side()],
        };
        let ink = Ink {
            tint: color.premultiplied(),
            texture: None,
        };
        self.quads
            .push(area, Coverage::Shadow, Some(&record), None, &ink);
    }

    fn text(&mut self, run: &GlyphRun, bounds: Rect, transform: Affine, scale: f64) {
        let Some(strike) = Strike::new(run, transform, scale) else {
            return;
        };
        // Plain glyphs are stored white and tinted. Colour glyphs keep their own colours.
        let (stored, tint) = if run.face.has_color {
            (run.color.with_alpha(1.0), [run.color.a; 4])
        } else {
            (Color::WHITE, run.color.premultiplied())
        };
        let ink = strike.ink(run);
        if ink.area() > MAX_GLYPH_AREA {
            let Some(area) = self.area(bounds, transform) else {
                return;
            };
            let identity = identify(transform, area, |hasher| {
                (strike, stored).hash(hasher);
                run.glyphs
                    .iter()
                    .for_each(|g| (g.id, g.x.to_bits(), g.y.to_bits()).hash(hasher));
            });
            let tiles = self.sprites.mask(identity, area, |pen, resources| {
                pen.text(resources, run, stored, transform, scale)
            });
            return self.tiles(
                &tiles,
                area,
                &Ink {
                    tint,
                    texture: None,
                },
            );
        }

        let Rect { x0, y0, x1, y1 } = self.window;
        let (across, down) = (
            (x0 - ink.x1) as i64..(x1 - ink.x0) as i64,
            (y0 - ink.y1) as i64..(y1 - ink.y0) as i64,
        );
        let mut lookup = self.sprites.glyphs(run, strike, stored);
        let mut page = None;
        self.quads.instances.reserve(run.glyphs.len().min(256));
        for glyph in &run.glyphs {
            let origin = strike.place(transform, glyph);
            let (x, y) = origin.pixel();
            if across.contains(&x)
                && down.contains(&y)
                && let Some(sprite) = lookup.get(glyph.id, origin)
            {
                if page.replace(sprite.region.page) != page {
                    self.quads.bind(Bindings {
                        mask: page.map(TextureId::Page),
                        paint: None,
                    });
                }
                let (left, top) = (
                    (x as i32 + sprite.offset[0]) as i16,
                    (y as i32 + sprite.offset[1]) as i16,
                );
                let [width, height] = sprite.region.size;
                self.quads.instances.push(Instance {
                    quad: [left, top, left + width as i16, top + height as i16],
                    mask: sprite.region.at,
                    tint,
                    kinds_and_record: Coverage::Mask as u32,
                    placement: 0,
                });
            }
        }
    }
}

/// A key for a mask of `area`, which stays the same when both move by whole pixels.
fn identify(transform: Affine, area: Rect, content: impl FnOnce(&mut DefaultHasher)) -> u64 {
    let mut hasher = DefaultHasher::new();
    let [a, b, c, d, x, y] = transform.as_coeffs();
    let fine = |offset: f64| (offset * 1024.0).round() + 0.0;
    hash_floats(
        [
            a,
            b,
            c,
            d,
            fine(x - area.x0),
            fine(y - area.y0),
            area.width(),
            area.height(),
        ],
        &mut hasher,
    );
    content(&mut hasher);
    hasher.finish()
}

fn hash_floats(values: impl IntoIterator<Item = f64>, hasher: &mut impl Hasher) {
    values
        .into_iter()
        .for_each(|value| hasher.write_u64(value.to_bits()));
}

fn hash_shape(shape: &Shape, style: &Style, hasher: &mut impl Hasher) {
    (
        std::mem::discriminant(&shape.0),
        std::mem::discriminant(style),
    )
        .hash(hasher);
    match style {
        Style::Fill => {}
        Style::Border(width) => hash_floats([*width], hasher),
        Style::Stroke(stroke) => {
            (
                stroke.join as u8,
                stroke.start_cap as u8,
                stroke.end_cap as u8,
                stroke.dash_pattern.len(),
            )
                .hash(hasher);
            hash_floats(
                [stroke.width, stroke.miter_limit, stroke.dash_offset],
                hasher,
            );
            hash_floats(stroke.dash_pattern.iter().copied(), hasher);
        }
    }
    match &shape.0 {
        Form::Empty => {}
        Form::Box(rounded) => {
            let Rect { x0, y0, x1, y1 } = rounded.rect();
            hash_floats([x0, y0, x1, y1].into_iter().chain(radii(*rounded)), hasher);
        }
        Form::Path { path, even_odd, .. } => {
            even_odd.hash(hasher);
            for element in path.elements() {
                std::mem::discriminant(element).hash(hasher);
                match *element {
                    PathEl::MoveTo(p) | PathEl::LineTo(p) => hash_floats([p.x, p.y], hasher),
                    PathEl::QuadTo(p, q) => hash_floats([p.x, p.y, q.x, q.y], hasher),
                    PathEl::CurveTo(p, q, r) => hash_floats([p.x, p.y, q.x, q.y, r.x, r.y], hasher),
                    PathEl::ClosePath => {}
                }
            }
        }
    }
}
