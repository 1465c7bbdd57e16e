//! The data that `quad.wgsl` reads.
//!
//! An instance is small, because most are glyphs. Whatever else a quad needs is in a table of
//! four-float entries:
//!
//! | record | entries |
//! |---|---|
//! | placement | offset, where its run's records start, where its clip is |
//! | clip | scissor; the layer's origin and size; a rounded box's centre and half size; its radii |
//! | box | matrix from pixels; centre and half size; radii; two parameters and the paint's offset |
//! | paint, after a box | matrix from pixels; the first and last texel centres |

use bytemuck::{Pod, Zeroable};
use kurbo::{Affine, Point, Rect, Size, Vec2};

pub(super) type Entry = [f32; 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Instance {
    /// Left, top, right and bottom, in device pixels as they were when it was encoded.
    pub(super) quad: [i16; 4],
    /// The mask's texel at the quad's top left corner.
    pub(super) mask: [u16; 2],
    /// Premultiplied.
    pub(super) tint: [u8; 4],
    /// Two bits of [`Coverage`], two of paint, and the record's index within its run.
    pub(super) kinds_and_record: u32,
    pub(super) placement: u32,
}

impl Instance {
    pub(super) const ATTRIBUTES: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![0 => Sint16x4, 1 => Uint16x2, 2 => Unorm8x4, 3 => Uint32, 4 => Uint32];
}

#[derive(Clone, Copy)]
pub(super) enum Coverage {
    Full = 0,
    Mask = 1,
    Box = 2,
    Shadow = 3,
}

/// A texture that a quad may read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextureId {
    Page(u32),
    Layer(u32),
}

/// The textures that some quads read. With no mask any will do; with no paint they are solid.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Bindings {
    pub(super) mask: Option<TextureId>,
    pub(super) paint: Option<TextureId>,
}

impl Bindings {
    /// Takes on `other`'s needs as well, if one draw call can serve both.
    pub(super) fn absorb(&mut self, other: Self) -> bool {
        let masks_agree = self.mask.zip(other.mask).is_none_or(|(a, b)| a == b);
        let fits = masks_agree && self.paint == other.paint;
        if fits {
            self.mask = self.mask.or(other.mask);
        }
        fits
    }
}

/// A box that the shader evaluates.
#[derive(Clone, Copy, Default)]
pub(super) struct BoxRecord {
    pub(super) center: Point,
    /// From device pixels to the box's own; only its linear part is used.
    pub(super) from_device: Affine,
    pub(super) half_size: Vec2,
    pub(super) radii: [f64; 4],
    pub(super) parameters: [f64; 2],
}

/// What a quad is painted with.
#[derive(Clone, Copy)]
pub(super) struct Ink {
    pub(super) tint: [u8; 4],
    pub(super) texture: Option<Sampling>,
}

/// A region of a texture, stretched over a unit square. Its edges extend for ever.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    pub(super) texture: TextureId,
    pub(super) device_to_unit: Affine,
    /// The first and last texel centres, as fractions of the texture.
    pub(super) region: Rect,
    /// Whether the distance from the origin stands in for both coordinates.
    pub(super) radial: bool,
}

impl Sampling {
    /// `texels` of a texture of `size`, with `placement` from their own pixels to the device's.
    pub(super) fn new(texture: TextureId, size: Size, texels: Rect, placement: Affine) -> Self {
        let centres = texels.inflate(-0.5, -0.5);
        let span = Affine::scale_non_uniform(centres.width().max(1.0), centres.height().max(1.0));
        Self {
            texture,
            device_to_unit: (placement * Affine::translate((0.5, 0.5)) * span).inverse(),
            region: Affine::scale_non_uniform(1.0 / size.width, 1.0 / size.height)
                .transform_rect_bbox(centres),
            radial: false,
        }
    }
}

pub(super) fn entry(rect: Rect) -> Entry {
    [
        rect.x0 as f32,
        rect.y0 as f32,
        rect.x1 as f32,
        rect.y1 as f32,
    ]
}

fn linear_part(transform: Affine) -> Entry {
    let [a, b, c, d, ..] = transform.as_coeffs();
    [a as f32, b as f32, c as f32, d as f32]
}

/// Quads in drawing order, not yet placed or clipped.
#[derive(Default)]
pub(super) struct Quads {
    pub(super) instances: Vec<Instance>,
    pub(super) records: Vec<Entry>,
    /// Where each stretch of instances starts, and the textures it reads.
    pub(super) spans: smallvec::SmallVec<[(u32, Bindings); 1]>,
    /// The frame that they were last copied into, and where their instances and records went.
    pub(super) last_copy: Option<(u64, u32, u32)>,
}

impl Quads {
    pub(super) fn clear(&mut self) {
        self.instances.clear();
        self.records.clear();
        self.spans.clear();
        self.last_copy = None;
    }

    /// Declares what the next instances read.
    pub(super) fn bind(&mut self, bindings: Bindings) {
        if !self
            .spans
            .last_mut()
            .is_some_and(|(_, last)| last.absorb(bindings))
        {
            self.spans.push((self.instances.len() as u32, bindings));
        }
    }

    /// Adds a quad. `quad` is in whole pixels; `mask` is a texture and a texel in it.
    pub(super) fn push(
        &mut self,
        quad: Rect,
        coverage: Coverage,
        shape: Option<&BoxRecord>,
        mask: Option<(TextureId, [u16; 2])>,
        ink: &Ink,
    ) {
        let paint = ink.texture.map(|sampling| sampling.texture);
        self.bind(Bindings {
            mask: mask.map(|(texture, _)| texture),
            paint,
        });
        let paint_kind = ink
            .texture
            .map_or(0, |sampling| 1 + u32::from(sampling.radial));
        self.instances.push(Instance {
            quad: [
                quad.x0 as i16,
                quad.y0 as i16,
                quad.x1 as i16,
                quad.y1 as i16,
            ],
            mask: mask.map_or([0, 0], |(_, texel)| texel),
            tint: ink.tint,
            kinds_and_record: coverage as u32 | paint_kind << 2 | (self.records.len() as u32) << 4,
            placement: 0,
        });
        if shape.is_none() && paint.is_none() {
            return;
        }
        let BoxRecord {
            center,
            from_device,
            half_size,
            radii,
            parameters,
        } = shape.copied().unwrap_or_default();
        let offset = ink.texture.map_or(Point::ZERO, |sampling| {
            sampling.device_to_unit * quad.origin()
        });
        self.records.extend([
            linear_part(from_device),
            entry(Rect::new(center.x, center.y, half_size.x, half_size.y)),
            radii.map(|radius| radius as f32),
            entry(Rect::new(parameters[0], parameters[1], offset.x, offset.y)),
        ]);
        if let Some(sampling) = &ink.texture {
            self.records
                .extend([linear_part(sampling.device_to_unit), entry(sampling.region)]);
        }
    }
}
