//! The CPU renderer, on `vello_cpu`. It is also the reference that the GPU is tested against.

mod blur;
mod marks;

use std::time::Instant;

use kurbo::{Affine, Rect, Shape as _};
use vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};

pub(crate) use marks::Pen;

use crate::list::{Clip, Composite, Mark, Painter, PlacedPaint, Run, walk};
use crate::outline::{Style, TOLERANCE, flatten};
use crate::{DisplayList, Image, RenderStats, Shape, Viewport};

/// Finished layers are kept until the one beneath is rasterised, which happens early past this.
const MAX_WAITING_PIXELS: f64 = 16e6;

#[derive(Default)]
pub(crate) struct CpuRenderer {
    resources: Resources,
    spare: Vec<RenderContext>,
    layers: Vec<Layer>,
    scale: f64,
}

struct Layer {
    bounds: Rect,
    /// Drawing that has not reached `pixels` yet.
    context: RenderContext,
    pixels: Option<Pixmap>,
    /// The clip that `context` has open, and how many clips of its own that takes.
    clip: (Clip, usize),
    waiting_pixels: f64,
}

impl CpuRenderer {
    /// Draws a frame. The viewport has been checked, and is not empty.
    pub(crate) fn render(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
    ) -> (Pixmap, RenderStats) {
        let start = Instant::now();
        tracing::debug_span!("encode").in_scope(|| {
            self.scale = viewport.scale;
            self.layers.clear();
            self.push_layer(viewport.rect(), false);
            let background = PlacedPaint::Solid(viewport.background);
            let (mut pen, _) = self.pen(&Clip::rect(viewport.rect()));
            pen.shape(
                &viewport.rect().into(),
                &Style::Fill,
                Affine::IDENTITY,
                &background,
                1.0,
            );
            walk(list, viewport, self);
        });
        let encode = start.elapsed();
        let (pixels, _) = tracing::debug_span!("submit").in_scope(|| self.finish_layer());
        self.spare.truncate(8);
        let submit = start.elapsed() - encode;
        (
            pixels,
            RenderStats {
                encode,
                submit,
                ..RenderStats::default()
            },
        )
    }

    fn pen(&mut self, clip: &Clip) -> (Pen<'_>, &mut Resources) {
        let layer = self.layers.last_mut().expect("a frame has a layer");
        layer.set_clip(clip);
        (
            Pen::new(&mut layer.context, layer.bounds, clip.scissor),
            &mut self.resources,
        )
    }

    fn finish_layer(&mut self) -> (Pixmap, Rect) {
        let mut layer = self.layers.pop().expect("a frame has a layer");
        layer.rasterize(&mut self.resources);
        self.spare.push(layer.context);
        (layer.pixels.expect("it was just rasterised"), layer.bounds)
    }
}

impl Layer {
    fn set_clip(&mut self, clip: &Clip) {
        if self.clip.0 == *clip {
            return;
        }
        (0..self.clip.1).for_each(|_| self.context.pop_clip());
        self.context
            .set_transform(Affine::translate(-self.bounds.origin().to_vec2()));
        self.clip = (*clip, 0);
        if clip.scissor != self.bounds {
            self.context.push_clip_rect(&clip.scissor);
            self.clip.1 += 1;
        }
        if let Some(rounded) = clip.rounded {
            self.context
                .push_clip_path(&flatten(rounded.path_elements(TOLERANCE)));
            self.clip.1 += 1;
        }
    }

    fn rasterize(&mut self, resources: &mut Resources) -> &Pixmap {
        self.set_clip(&Clip::rect(self.bounds));
        let mut settings = RasterizerSettings::default();
        if self.pixels.is_some() {
            settings.target_init = TargetInit::SrcOver;
        }
        let (width, height) = (self.context.width(), self.context.height());
        let pixels = self
            .pixels
            .get_or_insert_with(|| Pixmap::new(width, height));
        self.context.flush();
        self.context.render_with(&mut *pixels, resources, settings);
        self.context.reset();
        self.waiting_pixels = 0.0;
        pixels
    }
}

impl Painter for CpuRenderer {
    fn draw(&mut self, run: &Run<'_>, clip: &Clip) {
        let scale = self.scale;
        let (mut pen, resources) = self.pen(clip);
        for (draw, transform) in run.visible(clip.scissor) {
            match &draw.mark {
                Mark::Shape {
                    shape,
                    style,
                    paint,
                } => {
                    pen.shape(
                        shape,
                        style,
                        transform,
                        &PlacedPaint::new(paint, transform),
                        1.0,
                    );
                }
                Mark::Shadow {
                    shape,
                    sigma,
                    color,
                } => pen.shadow(*shape, *sigma, *color, transform),
                Mark::Text(glyphs) => {
                    for run in &glyphs.runs {
                        pen.text(resources, run, run.color, transform, scale);
                    }
                }
            }
        }
    }

    fn push_layer(&mut self, bounds: Rect, seeded: bool) {
        let (width, height) = (bounds.width() as u16, bounds.height() as u16);
        let mut context = self
            .spare
            .pop()
            .unwrap_or_else(|| RenderContext::new(width, height));
        context.reset_and_resize(width, height);
        let pixels = self.layers.last_mut().filter(|_| seeded).map(|beneath| {
            let part = bounds - beneath.bounds.origin().to_vec2();
            copy_part(beneath.rasterize(&mut self.resources), part)
        });
        let clip = (Clip::rect(bounds), 0);
        self.layers.push(Layer {
            bounds,
            context,
            pixels,
            clip,
            waiting_pixels: 0.0,
        });
    }

    fn pop_layer(&mut self, composite: &Composite<'_>, clip: &Clip) {
        let (mut pixels, bounds) = self.finish_layer();
        let placement = Affine::translate(bounds.origin().to_vec2());
        if let Some((paint, transform)) = composite.mask {
            self.push_layer(bounds, false);
            let (mut pen, _) = self.pen(&Clip::rect(bounds));
            pen.shape(
                &bounds.into(),
                &Style::Fill,
                Affine::IDENTITY,
                &PlacedPaint::new(paint, transform),
                1.0,
            );
            let (mask, _) = self.finish_layer();
            for (channel, factor) in pixels
                .data_as_u8_slice_mut()
                .iter_mut()
                .zip(mask.data_as_u8_slice())
            {
                *channel = ((u16::from(*channel) * u16::from(*factor) + 127) / 255) as u8;
            }
            pixels.set_may_have_transparency(true);
        }
        if let Some(blur) = composite.blur {
            pixels = blur::apply(pixels, blur);
        }
        let (image, whole) = (Image::new(pixels), Shape::from(bounds));
        let (shape, transform) = composite.shape.unwrap_or((&whole, Affine::IDENTITY));
        let clip = Clip {
            scissor: clip.scissor.intersect(bounds),
            ..*clip
        };
        let paint = PlacedPaint::Image(&image, placement);
        self.pen(&clip)
            .0
            .shape(shape, &Style::Fill, transform, &paint, composite.opacity);

        let beneath = self.layers.last_mut().expect("a frame has a layer");
        beneath.waiting_pixels += bounds.area();
        if beneath.waiting_pixels > MAX_WAITING_PIXELS {
            beneath.rasterize(&mut self.resources);
        }
    }
}

fn copy_part(source: &Pixmap, part: Rect) -> Pixmap {
    let (left, width) = (part.x0 as usize, part.width() as usize);
    let mut copy = Pixmap::new(width as u16, part.height() as u16);
    let rows = source
        .data()
        .chunks(source.width().into())
        .skip(part.y0 as usize);
    for (to, from) in copy.data_mut().chunks_mut(width).zip(rows) {
        to.copy_from_slice(&from[left..left + width]);
    }
    copy
}
