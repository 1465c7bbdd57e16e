//! Positioned glyphs: all that a renderer needs to know about text.

use std::ops::Range;
use std::sync::Arc;

use kurbo::{Affine, Rect, Vec2};
use parley::{FontData, PositionedLayoutItem};
use rustc_hash::FxHashMap;
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider, Tag};
use smallvec::SmallVec;

use crate::Color;
use crate::shape::has_area;

#[derive(Default)]
pub(crate) struct Glyphs {
    pub(crate) runs: SmallVec<[GlyphRun; 1]>,
    /// Underlines and strikes.
    pub(crate) decorations: Vec<(Rect, Color)>,
    pub(crate) bounds: Rect,
}

pub(crate) struct GlyphRun {
    pub(crate) face: Arc<Face>,
    pub(crate) size: f32,
    pub(crate) color: Color,
    pub(crate) glyphs: Vec<Glyph>,
}

#[derive(Clone, Copy)]
pub(crate) struct Glyph {
    pub(crate) id: u32,
    pub(crate) x: f32,
    pub(crate) y: f32,
}

/// A font with its variations and synthetic styles settled.
pub(crate) struct Face {
    pub(crate) id: u64,
    pub(crate) font: FontData,
    pub(crate) coords: Coords,
    pub(crate) embolden: bool,
    /// How far a synthetic italic leans, per unit of height.
    pub(crate) slant: f64,
    pub(crate) has_color: bool,
    /// Holds every glyph, in ems from its origin.
    pub(crate) ink: Rect,
}

type Coords = SmallVec<[i16; 4]>;
/// The font's data and index, its variations, and whether it is emboldened and slanted.
type FaceKey = (u64, u32, Coords, bool, bool);

/// Gives equal faces one identity, so that they share rasterised glyphs.
#[derive(Default)]
pub(super) struct Faces(FxHashMap<FaceKey, Arc<Face>>);

impl Faces {
    pub(super) fn get(&mut self, run: &parley::Run<'_, Color>) -> Arc<Face> {
        let (font, synthesis) = (run.font(), run.synthesis());
        let coords: Coords = run
            .normalized_coords()
            .iter()
            .map(|c| c.to_bits())
            .collect();
        let key = (
            font.data.id(),
            font.index,
            coords.clone(),
            synthesis.embolden(),
            synthesis.skew().is_some(),
        );
        let face = self.0.entry(key).or_insert_with(|| {
            let tables = FontRef::from_index(font.data.data(), font.index).ok();
            let has_table = |tag| {
                tables
                    .as_ref()
                    .is_some_and(|t| t.table_data(Tag::new(tag)).is_some())
            };
            let has_color = [b"COLR", b"CBDT", b"sbix"].into_iter().any(has_table);
            let declared =
                tables.and_then(|t| t.metrics(Size::new(1.0), LocationRef::default()).bounds);
            let declared = declared.map_or(Rect::ZERO, |b| {
                Rect::new(
                    b.x_min.into(),
                    (-b.y_max).into(),
                    b.x_max.into(),
                    (-b.y_min).into(),
                )
            });
            // The declared box leaves out bitmaps, and the growth of heavier variations.
            let ink = declared
                .union(Rect::new(0.0, -1.0, 1.3, 0.3))
                .inflate(0.15, 0.1);
            let slant = synthesis
                .skew()
                .filter(|_| !has_color)
                .map_or(0.0, |degrees| f64::from(degrees).to_radians().tan());
            let ink = Affine::skew(-slant, 0.0).transform_rect_bbox(ink);
            Arc::new(Face {
                id: crate::fresh_id(),
                font: font.clone(),
                coords,
                embolden: synthesis.embolden() && !has_color,
                slant,
                has_color,
                ink: ink.intersect(Rect::new(-12.0, -12.0, 12.0, 12.0)),
            })
        });
        face.clone()
    }
}

impl Glyphs {
    /// Adds a run that has at least one glyph.
    pub(super) fn add_run(&mut self, run: GlyphRun) {
        let nowhere = Rect::new(f64::MAX, f64::MAX, f64::MIN, f64::MIN);
        let origins = run.glyphs.iter().fold(nowhere, |origins, glyph| {
            origins.union_pt((f64::from(glyph.x), f64::from(glyph.y)))
        });
        let ink = run.face.ink.scale_from_origin(run.size.into());
        let bounds = Rect::new(
            origins.x0 + ink.x0,
            origins.y0 + ink.y0,
            origins.x1 + ink.x1,
            origins.y1 + ink.y1,
        );
        self.bounds = if has_area(self.bounds) {
            self.bounds.union(bounds)
        } else {
            bounds
        };
        self.runs.push(run);
    }

    /// Adds the glyphs of `line` whose middles lie within `kept`, moved by `shift`.
    pub(super) fn add_line(
        &mut self,
        faces: &mut Faces,
        line: parley::Line<'_, Color>,
        kept: Range<f32>,
        shift: Vec2,
        recolor: Option<Color>,
    ) {
        for item in line.items() {
            let PositionedLayoutItem::GlyphRun(run) = item else {
                continue;
            };
            let color = recolor.unwrap_or(run.style().brush);
            let mut glyphs = Vec::with_capacity(run.run().text_range().len().min(256));
            for glyph in run
                .positioned_glyphs()
                .filter(|g| kept.contains(&(g.x + g.advance / 2.0)))
            {
                let (x, y) = (glyph.x + shift.x as f32, glyph.y + shift.y as f32);
                glyphs.push(Glyph { id: glyph.id, x, y });
            }
            if glyphs.is_empty() || color.a == 0 {
                continue;
            }
            let (face, size) = (faces.get(run.run()), run.run().font_size());
            self.add_run(GlyphRun {
                face,
                size,
                color,
                glyphs,
            });

            let (left, right) = (
                run.offset().max(kept.start),
                (run.offset() + run.advance()).min(kept.end),
            );
            let metrics = run.run().font_metrics();
            for (wanted, above, thickness) in [
                (
                    &run.style().underline,
                    metrics.underline_offset,
                    metrics.underline_size,
                ),
                (
                    &run.style().strikethrough,
                    metrics.strikethrough_offset,
                    metrics.strikethrough_size,
                ),
            ] {
                if wanted.is_some() {
                    let top = f64::from(run.baseline()).round() - f64::from(above).round();
                    let bottom = top + f64::from(thickness).round().max(1.0);
                    self.decorations.push((
                        Rect::new(left.into(), top, right.into(), bottom) + shift,
                        color,
                    ));
                }
            }
        }
    }
}
