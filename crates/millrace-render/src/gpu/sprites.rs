//! Rasterises what the shader cannot draw by itself, and remembers where in the atlas it is.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Vec2};
use rustc_hash::FxHashMap;
use vello_cpu::{Pixmap, RenderContext, Resources};

use super::atlas::{Atlas, Region};
use super::instance::{Sampling, TextureId};
use crate::cpu::Pen;
use crate::shape::map_rect;
use crate::text::{GlyphRun, Origin, Strike};
use crate::{Color, Gradient, Image};

/// Masks are stored in squares of this side, so that their empty and solid parts cost nothing.
const TILE: f64 = 64.0;
/// Masks are rasterised in squares of this side, to bound the memory that takes.
const CHUNK: f64 = 1024.0;
const RAMP_LENGTH: usize = 1024;
/// An image too large for a texture is cropped to what can be seen, on a grid of this pitch.
const CROP_GRID: f64 = 512.0;
/// Blank entries hold no page and are never evicted with one, so the caches have a cap as well.
const MAX_ENTRIES: usize = 16_384;

/// A rasterised glyph.
#[derive(Clone, Copy)]
pub(super) struct Sprite {
    pub(super) region: Region,
    /// From the pixel that holds the glyph's origin to the region's top left corner.
    pub(super) offset: [i32; 2],
}

/// Part of a mask.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    /// From the mask's top left corner.
    pub(super) rect: Rect,
    /// `None` where the mask is solid.
    pub(super) region: Option<Region>,
}

/// One strike's glyphs, by id and subpixel. `None` is a glyph with no ink.
type GlyphTable = FxHashMap<u32, Option<Sprite>>;

pub(super) struct Sprites {
    pub(super) atlas: Atlas,
    raster: Raster,
    glyphs: FxHashMap<(Strike, Color), GlyphTable>,
    masks: FxHashMap<u64, Arc<[Tile]>>,
    ramps: FxHashMap<u64, Region>,
    images: FxHashMap<(u64, [u32; 4]), Region>,
}

struct Raster {
    context: RenderContext,
    resources: Resources,
    pixels: Pixmap,
}

impl Raster {
    fn draw(&mut self, bounds: Rect, draw: impl FnOnce(&mut Pen<'_>, &mut Resources)) {
        let (width, height) = (bounds.width() as u16, bounds.height() as u16);
        self.context.reset_and_resize(width, height);
        self.pixels.resize(width, height);
        draw(
            &mut Pen::new(&mut self.context, bounds, bounds),
            &mut self.resources,
        );
        self.context.flush();
        self.context.render(&mut self.pixels, &mut self.resources);
    }

    fn rows(&self, part: Rect) -> impl Iterator<Item = &[[u8; 4]]> {
        let rows = self
            .pixels
            .data_as_u8_slice()
            .as_chunks()
            .0
            .chunks(self.pixels.width().into());
        let rows = rows.skip(part.y0 as usize).take(part.height() as usize);
        rows.map(move |row| &row[part.x0 as usize..part.x1 as usize])
    }

    /// The smallest rectangle that holds all the ink in `part`.
    fn inked(&self, part: Rect) -> Option<Rect> {
        let has_ink = |pixel: &[u8; 4]| pixel[3] != 0;
        let rows = self.rows(part).enumerate().filter_map(|(y, row)| {
            let (first, last) = (
                row.iter().position(has_ink)?,
                row.iter().rposition(has_ink)?,
            );
            Some(Rect::new(
                first as f64,
                y as f64,
                last as f64 + 1.0,
                y as f64 + 1.0,
            ))
        });
        Some(rows.reduce(|all, row| all.union(row))? + part.origin().to_vec2())
    }

    fn upload(&self, atlas: &mut Atlas, part: Rect) -> Option<Region> {
        atlas.add(
            self.pixels.data_as_u8_slice(),
            self.pixels.width().into(),
            part,
        )
    }
}

/// Cuts `area` into squares, and smaller pieces at its right and bottom.
fn grid(area: Rect, side: f64) -> impl Iterator<Item = Rect> {
    let steps = move |from: f64, to: f64| {
        (from as i32..to as i32)
            .step_by(side as usize)
            .map(f64::from)
    };
    steps(area.y0, area.y1).flat_map(move |y| {
        steps(area.x0, area.x1).map(move |x| Rect::new(x, y, x + side, y + side).intersect(area))
    })
}

/// Looks up the glyphs of one run.
pub(super) struct GlyphLookup<'a> {
    table: &'a mut GlyphTable,
    raster: &'a mut Raster,
    atlas: &'a mut Atlas,
    run: &'a GlyphRun,
    strike: Strike,
    color: Color,
}

impl GlyphLookup<'_> {
    #[inline]
    pub(super) fn get(&mut self, id: u32, origin: Origin) -> Option<Sprite> {
        let key = id << 4 | origin.subpixel_index();
        match self.table.get(&key) {
            Some(sprite) => *sprite,
            None => self.rasterize(key, id, origin.subpixel_point()),
        }
    }

    #[cold]
    fn rasterize(&mut self, key: u32, id: u32, origin: Point) -> Option<Sprite> {
        let bounds = self.strike.ink(self.run).expand();
        self.raster.draw(bounds, |pen, resources| {
            pen.glyphs(
                resources,
                self.run,
                &self.strike,
                self.color,
                std::iter::once((id, origin)),
            );
        });
        let sprite = match self.raster.inked(bounds.size().to_rect()) {
            Some(part) => Some(Sprite {
                region: self.raster.upload(self.atlas, part)?,
                offset: [(bounds.x0 + part.x0) as i32, (bounds.y0 + part.y0) as i32],
            }),
            None => None,
        };
        self.table.insert(key, sprite);
        sprite
    }
}

impl Sprites {
    pub(super) fn new(atlas: Atlas) -> Self {
        Self {
            atlas,
            raster: Raster {
                context: RenderContext::new(1, 1),
                resources: Resources::new(),
                pixels: Pixmap::new(1, 1),
            },
            glyphs: Default::default(),
            masks: Default::default(),
            ramps: Default::default(),
            images: Default::default(),
        }
    }

    /// The glyphs of a strike, drawn in `color`.
    pub(super) fn glyphs<'a>(
        &'a mut self,
        run: &'a GlyphRun,
        strike: Strike,
        color: Color,
    ) -> GlyphLookup<'a> {
        let table = self.glyphs.entry((strike, color)).or_default();
        GlyphLookup {
            table,
            raster: &mut self.raster,
            atlas: &mut self.atlas,
            run,
            strike,
            color,
        }
    }

    /// What `draw` paints within `area`. `identity` must determine that, relative to `area`.
    pub(super) fn mask(
        &mut self,
        identity: u64,
        area: Rect,
        draw: impl Fn(&mut Pen<'_>, &mut Resources),
    ) -> Arc<[Tile]> {
        if let Some(tiles) = self.masks.get(&identity) {
            return tiles.clone();
        }
        let mut tiles = Vec::new();
        for chunk in grid(area, CHUNK) {
            self.raster.draw(chunk, &draw);
            let offset = chunk.origin() - area.origin();
            for part in
                grid(chunk.size().to_rect(), TILE).filter_map(|part| self.raster.inked(part))
            {
                let solid = self
                    .raster
                    .rows(part)
                    .flatten()
                    .all(|pixel| *pixel == [255; 4]);
                let region = if solid {
                    None
                } else {
                    self.raster.upload(&mut self.atlas, part)
                };
                tiles.push(Tile {
                    rect: part + offset,
                    region,
                });
            }
            if self.atlas.exhausted {
                return Arc::default();
            }
        }
        self.masks.entry(identity).or_insert(tiles.into()).clone()
    }

    pub(super) fn gradient(&mut self, gradient: &Gradient, placement: Affine) -> Option<Sampling> {
        let mut hasher = DefaultHasher::new();
        gradient
            .stops
            .iter()
            .for_each(|(offset, color)| (offset.to_bits(), color).hash(&mut hasher));
        let region = match self.ramps.get(&hasher.finish()) {
            Some(region) => *region,
            None => {
                let whole = Rect::new(0.0, 0.0, RAMP_LENGTH as f64, 1.0);
                let region =
                    self.atlas
                        .add(ramp(&gradient.stops).as_flattened(), RAMP_LENGTH, whole)?;
                *self.ramps.entry(hasher.finish()).or_insert(region)
            }
        };
        let device_to_unit = placement.inverse();
        Some(Sampling {
            device_to_unit,
            radial: gradient.radial,
            ..self.sampling(region, Affine::IDENTITY)
        })
    }

    /// `seen` is the part of the device that the image will be painted on.
    pub(super) fn image(
        &mut self,
        image: &Image,
        placement: Affine,
        seen: Rect,
    ) -> Option<Sampling> {
        let mut part = image.size().to_rect();
        if image.width().max(image.height()) > self.atlas.max_side() {
            let wanted = map_rect(placement.inverse(), seen).inflate(1.0, 1.0);
            let Rect { x0, y0, x1, y1 } = wanted
                .scale_from_origin(1.0 / CROP_GRID)
                .expand()
                .scale_from_origin(CROP_GRID);
            let (x0, y0) = (x0.clamp(0.0, part.x1 - 1.0), y0.clamp(0.0, part.y1 - 1.0));
            part = Rect::new(
                x0,
                y0,
                x1.clamp(x0 + 1.0, part.x1),
                y1.clamp(y0 + 1.0, part.y1),
            );
        }
        let key = (
            image.id(),
            [part.x0, part.y0, part.x1, part.y1].map(|edge| edge as u32),
        );
        let region = match self.images.get(&key) {
            Some(region) => *region,
            None => {
                let region = self.atlas.add(
                    image.pixmap().data_as_u8_slice(),
                    image.width() as usize,
                    part,
                )?;
                *self.images.entry(key).or_insert(region)
            }
        };
        Some(self.sampling(
            region,
            placement * Affine::translate(Vec2::new(part.x0, part.y0)),
        ))
    }

    fn sampling(&self, region: Region, placement: Affine) -> Sampling {
        let size = self.atlas.texture(region.page).size;
        Sampling::new(TextureId::Page(region.page), size, region.rect(), placement)
    }

    /// Keeps to the budget. If it returns true, quads encoded earlier are no longer valid.
    pub(super) fn end_frame(&mut self) -> bool {
        if self.glyphs.len() > MAX_ENTRIES || self.masks.len() > MAX_ENTRIES {
            self.glyphs.clear();
            self.masks.clear();
        }
        let evicted = self.atlas.end_frame();
        if evicted {
            let kept = |region: &Region| self.atlas.has(region.page);
            self.glyphs.retain(|_, table| {
                table.retain(|_, sprite| sprite.is_some_and(|sprite| kept(&sprite.region)));
                !table.is_empty()
            });
            self.masks
                .retain(|_, tiles| tiles.iter().flat_map(|tile| &tile.region).all(kept));
            self.ramps.retain(|_, region| kept(region));
            self.images.retain(|_, region| kept(region));
        }
        evicted
    }
}

/// Premultiplied colours at even steps from the first stop to the last.
fn ramp(stops: &[(f32, Color)]) -> [[u8; 4]; RAMP_LENGTH] {
    let mut next = 1;
    let mut ramp: [_; RAMP_LENGTH] = std::array::from_fn(|step| {
        let offset = step as f32 / (RAMP_LENGTH - 1) as f32;
        while next + 1 < stops.len() && stops[next].0 <= offset {
            next += 1;
        }
        let ((start, from), (end, to)) = (stops[next - 1], stops[next]);
        let share = if end > start {
            (offset - start) / (end - start)
        } else {
            1.0
        };
        let (from, to) = (
            from.premultiplied().map(f32::from),
            to.premultiplied().map(f32::from),
        );
        std::array::from_fn(|channel| {
            (from[channel] + (to[channel] - from[channel]) * share + 0.5) as u8
        })
    });
    ramp[0] = stops[0].1.premultiplied();
    ramp
}
