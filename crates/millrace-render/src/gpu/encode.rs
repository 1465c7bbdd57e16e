//! Turns a display list into render passes.
//!
//! A layer's pass comes before the pass that paints it, so a parent is not interrupted by its
//! children, and a chain of nested layers needs only two textures.

use std::ops::Range;

use kurbo::{Affine, Rect, Size, Vec2};

use super::atlas::Atlas;
use super::instance::{
    Bindings, BoxRecord, Coverage, Entry, Ink, Instance, Quads, Sampling, TextureId, entry,
};
use super::layers::LayerPool;
use super::marks::QuadWriter;
use super::retained::Retained;
use super::rewritten::Rewritten;
use super::sprites::Sprites;
use crate::blur::Blur;
use crate::list::{Clip, Composite, Painter, Run, walk};
use crate::shape::radii;
use crate::{Color, DisplayList, Viewport};

/// Finished layers hold their textures until their parent's pass, which is ended early past this.
const MAX_WAITING_PIXELS: f64 = 8e6;

/// All the work of one frame.
#[derive(Default)]
pub(super) struct Frame {
    number: u64,
    pub(super) instances: Rewritten<Instance>,
    pub(super) table: Rewritten<Entry>,
    pub(super) passes: Vec<Pass>,
}

pub(super) struct Pass {
    pub(super) target: u32,
    /// `None` keeps what an earlier pass drew.
    pub(super) clear: Option<Color>,
    pub(super) is_blur: bool,
    pub(super) batches: Vec<Batch>,
}

/// One draw call.
pub(super) struct Batch {
    pub(super) instances: Range<u32>,
    pub(super) bindings: Bindings,
}

/// A picture being drawn.
struct Layer {
    bounds: Rect,
    texture_size: Size,
    /// Acquired for the layer's first pass.
    texture: Option<u32>,
    background: Color,
    is_blur: bool,
    batches: Vec<Batch>,
    /// The finished layers that `batches` read, and their area.
    waiting: (Vec<u32>, f64),
    /// The last clip used, and where its record is.
    clip: Option<(Clip, usize)>,
}

impl Layer {
    fn new(bounds: Rect, pool: &LayerPool) -> Self {
        Self {
            bounds,
            texture_size: pool.rounded(bounds.size()),
            texture: None,
            background: Color::TRANSPARENT,
            is_blur: false,
            batches: Vec::new(),
            waiting: (Vec::new(), 0.0),
            clip: None,
        }
    }

    /// The layer as a paint, once it has been drawn. `placement` takes its pixels to the device's.
    fn ink(&self, placement: Affine, opacity: f64) -> Ink {
        let texels = self.bounds.size().to_rect();
        let sampling = |index| {
            Sampling::new(
                TextureId::Layer(index),
                self.texture_size,
                texels,
                placement,
            )
        };
        Ink {
            tint: Color::WHITE.with_alpha(opacity).premultiplied(),
            texture: self.texture.map(sampling),
        }
    }

    fn wait_for(&mut self, finished: &Self) {
        self.waiting.0.extend(finished.texture);
        self.waiting.1 += finished.texture_size.area();
    }
}

impl Frame {
    fn append(
        &mut self,
        layer: &mut Layer,
        quads: &mut Quads,
        offset: Vec2,
        clip: &Clip,
        atlas: &mut Atlas,
    ) {
        if quads.instances.is_empty() {
            return;
        }
        let clip = self.clip_record(layer, clip);
        let placement = self.table.len() as u32;
        self.table.advance(1)[0] = [
            offset.x as f32,
            offset.y as f32,
            (placement + 1) as f32,
            clip as f32,
        ];
        let first = self.instances.len() as u32;
        let records = self.table.advance(quads.records.len());
        let instances = self.instances.advance(quads.instances.len());
        let last_copy = quads.last_copy.replace((self.number, first, placement));
        if last_copy != Some((self.number - 1, first, placement)) {
            records.copy_from_slice(&quads.records);
            for (to, from) in instances.iter_mut().zip(&quads.instances) {
                *to = Instance { placement, ..*from };
            }
        }

        for (index, (start, bindings)) in quads.spans.iter().enumerate() {
            let end = quads
                .spans
                .get(index + 1)
                .map_or(quads.instances.len() as u32, |next| next.0);
            let instances = first + start..first + end;
            for texture in [bindings.mask, bindings.paint] {
                if let Some(TextureId::Page(page)) = texture {
                    atlas.touch(page);
                }
            }
            if let Some(last) = layer.batches.last_mut()
                && last.instances.end == instances.start
                && last.bindings.absorb(*bindings)
            {
                last.instances.end = instances.end;
            } else {
                layer.batches.push(Batch {
                    instances,
                    bindings: *bindings,
                });
            }
        }
    }

    fn clip_record(&mut self, layer: &mut Layer, clip: &Clip) -> usize {
        if let Some((last, index)) = &layer.clip
            && last == clip
        {
            return *index;
        }
        let rounded = clip
            .rounded
            .unwrap_or_else(|| clip.scissor.inflate(1.0, 1.0).to_rounded_rect(0.0));
        let (center, size) = (rounded.center(), layer.texture_size);
        let index = self.table.len();
        self.table.advance(4).copy_from_slice(&[
            entry(clip.scissor),
            entry(Rect::new(
                layer.bounds.x0,
                layer.bounds.y0,
                size.width,
                size.height,
            )),
            entry(Rect::new(
                center.x,
                center.y,
                rounded.width() / 2.0,
                rounded.height() / 2.0,
            )),
            radii(rounded).map(|radius| radius as f32),
        ]);
        layer.clip = Some((*clip, index));
        index
    }
}

pub(super) struct Encoder {
    pub(super) frame: Frame,
    pub(super) sprites: Sprites,
    pub(super) retained: Retained,
    pub(super) pool: LayerPool,
    layers: Vec<Layer>,
    scratch: Quads,
    out_of_layers: bool,
}

impl Encoder {
    pub(super) fn new(atlas: Atlas, pool: LayerPool) -> Self {
        Self {
            frame: Frame::default(),
            sprites: Sprites::new(atlas),
            retained: Retained::default(),
            pool,
            layers: Vec::new(),
            scratch: Quads::default(),
            out_of_layers: false,
        }
    }

    /// Fills in `frame` and returns the texture it ends in, or `None` if it is past some limit.
    pub(super) fn encode(&mut self, list: &DisplayList, viewport: Viewport) -> Option<u32> {
        self.frame.number += 1;
        self.frame.instances.rewind();
        self.frame.table.rewind();
        self.frame.passes.clear();
        self.out_of_layers = false;
        self.pool.begin_frame();
        self.retained.begin_frame(viewport.scale);
        self.layers.push(Layer {
            background: viewport.background,
            ..Layer::new(viewport.rect(), &self.pool)
        });
        walk(list, viewport, self);
        let root = self.finish_layer();
        self.retained.end_frame();
        if self.sprites.atlas.exhausted {
            self.retained.clear();
            return None;
        }
        root.texture.filter(|_| !self.out_of_layers)
    }

    /// Keeps the atlas to its budget, once nothing more will be read from it.
    pub(super) fn end_frame(&mut self) {
        if self.sprites.end_frame() {
            self.retained.clear();
        }
    }

    /// Ends the newest layer's current pass.
    fn flush(&mut self) {
        let layer = self.layers.last_mut().expect("a frame has a layer");
        let clear = layer.texture.is_none().then_some(layer.background);
        layer.texture = layer
            .texture
            .or_else(|| self.pool.acquire(layer.texture_size));
        let batches = std::mem::take(&mut layer.batches);
        match layer.texture {
            Some(_) if batches.is_empty() && clear.is_none() => {}
            Some(target) => self.frame.passes.push(Pass {
                target,
                clear,
                is_blur: layer.is_blur,
                batches,
            }),
            None => self.out_of_layers = true,
        }
        let (finished, _) = std::mem::take(&mut layer.waiting);
        finished
            .into_iter()
            .for_each(|texture| self.pool.release(texture));
    }

    fn finish_layer(&mut self) -> Layer {
        self.flush();
        self.layers.pop().expect("a frame has a layer")
    }

    /// Adds quads that are not kept between frames to the newest layer.
    fn add(&mut self, clip: &Clip, write: impl FnOnce(&mut QuadWriter<'_>)) -> &mut Layer {
        self.scratch.clear();
        write(&mut QuadWriter {
            quads: &mut self.scratch,
            sprites: &mut self.sprites,
            window: clip.scissor,
        });
        let layer = self.layers.last_mut().expect("a frame has a layer");
        self.frame.append(
            layer,
            &mut self.scratch,
            Vec2::ZERO,
            clip,
            &mut self.sprites.atlas,
        );
        layer
    }

    /// Draws `source` into a new layer through one step of a blur.
    fn filter(&mut self, source: &Layer, scale: f64, kernel: &BoxRecord) -> Layer {
        let bounds = (source.bounds.size() * scale).ceil().to_rect();
        self.layers.push(Layer {
            is_blur: true,
            ..Layer::new(bounds, &self.pool)
        });
        let ink = source.ink(Affine::scale(scale), 1.0);
        self.add(&Clip::rect(bounds), |writer| {
            writer
                .quads
                .push(bounds, Coverage::Full, Some(kernel), None, &ink)
        })
        .wait_for(source);
        self.finish_layer()
    }

    fn blur(&mut self, mut layer: Layer, blur: Blur) -> Layer {
        for _ in 0..blur.halvings {
            layer = self.filter(&layer, 0.5, &BoxRecord::default());
        }

        let parameters = [blur.sigma.into(), blur.radius().into()];
        for half_size in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)] {
            layer = self.filter(
                &layer,
                1.0,
                &BoxRecord {
                    half_size,
                    parameters,
                    ..BoxRecord::default()
                },
            );
        }
        layer
    }
}

impl Painter for Encoder {
    fn draw(&mut self, run: &Run<'_>, clip: &Clip) {
        let (quads, offset) = self.retained.quads(run, clip.scissor, &mut self.sprites);
        let layer = self.layers.last_mut().expect("a frame has a layer");
        self.frame
            .append(layer, quads, offset, clip, &mut self.sprites.atlas);
    }

    fn push_layer(&mut self, bounds: Rect, seeded: bool) {
        let seed = seeded.then(|| {
            self.flush();
            let beneath = &self.layers[self.layers.len() - 1];
            beneath.ink(Affine::translate(beneath.bounds.origin().to_vec2()), 1.0)
        });
        self.layers.push(Layer::new(bounds, &self.pool));
        if let Some(ink) = seed {
            self.add(&Clip::rect(bounds), |writer| {
                writer.quads.push(bounds, Coverage::Full, None, None, &ink)
            });
        }
    }

    fn pop_layer(&mut self, composite: &Composite<'_>, clip: &Clip) {
        let mut layer = self.finish_layer();
        let bounds = layer.bounds;
        let mut placement = Affine::translate(bounds.origin().to_vec2());
        if let Some(blur) = composite.blur {
            layer = self.blur(layer, blur);
            placement *= Affine::scale(blur.stretch());
        }
        let ink = layer.ink(placement, composite.opacity);
        let clip = Clip {
            scissor: clip.scissor.intersect(bounds),
            ..*clip
        };
        let beneath = self.add(&clip, |writer| match (composite.mask, composite.shape) {
            // The shader multiplies mask by paint, so here the layer takes the mask's part.
            (Some((paint, transform)), _) => {
                let ink = writer.ink(paint, transform, bounds);
                let mask = layer
                    .texture
                    .map(|texture| (TextureId::Layer(texture), [0, 0]));
                writer.quads.push(bounds, Coverage::Mask, None, mask, &ink);
            }
            (None, Some((shape, transform))) => writer.fill(shape, transform, &ink),
            (None, None) => writer.quads.push(bounds, Coverage::Full, None, None, &ink),
        });
        beneath.wait_for(&layer);
        if beneath.waiting.1 > MAX_WAITING_PIXELS {
            self.flush();
        }
    }
}
