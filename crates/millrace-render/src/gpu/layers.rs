//! Textures to draw into, reused within a frame and from one frame to the next.

use kurbo::Size;

use super::device::{Device, Texture};

/// Sizes are rounded up to this, so that a layer that moves or grows keeps its texture.
/// No multiple of it is a power of two; see [`Device::texture`].
const GRAIN: f64 = 48.0;
/// A texture that this many frames have not used is dropped.
const IDLE_FRAMES: u64 = 8;
/// A frame that needs more bytes of layers than this is left to the CPU.
const MAX_BYTES: f64 = (1u64 << 30) as f64;

struct Pooled {
    texture: Texture,
    busy: bool,
    last_used: u64,
}

pub(super) struct LayerPool {
    gpu: Device,
    textures: Vec<Pooled>,
    frame: u64,
}

impl LayerPool {
    pub(super) fn new(gpu: Device) -> Self {
        Self {
            gpu,
            textures: Vec::new(),
            frame: 0,
        }
    }

    /// The size of the texture for a layer of `size`.
    pub(super) fn rounded(&self, size: Size) -> Size {
        let limit = f64::from(self.gpu.max_side);
        let round = |side: f64| ((side / GRAIN).ceil() * GRAIN).min(limit.max(side));
        Size::new(round(size.width), round(size.height))
    }

    /// Frees every texture, and drops those that have long been idle.
    pub(super) fn begin_frame(&mut self) {
        // Resizing a window leaves a trail of sizes, which must not pile up.
        let crowded = self.bytes() > MAX_BYTES / 8.0;
        let oldest = self
            .frame
            .saturating_sub(if crowded { 0 } else { IDLE_FRAMES });
        self.textures.retain(|pooled| pooled.last_used >= oldest);
        self.textures
            .iter_mut()
            .for_each(|pooled| pooled.busy = false);
        self.frame += 1;
    }

    /// A texture of exactly `size`, unless the adapter or the memory limit forbids it.
    pub(super) fn acquire(&mut self, size: Size) -> Option<u32> {
        let free = self
            .textures
            .iter()
            .position(|pooled| !pooled.busy && pooled.texture.size == size);
        let index = free.or_else(|| {
            let fits = size.max_side() <= self.gpu.max_side.into()
                && self.bytes() + size.area() * 4.0 <= MAX_BYTES;
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
            let texture = fits.then(|| self.gpu.texture(size, usage))?;
            self.textures.push(Pooled {
                texture,
                busy: false,
                last_used: 0,
            });
            Some(self.textures.len() - 1)
        })?;
        (self.textures[index].busy, self.textures[index].last_used) = (true, self.frame);
        Some(index as u32)
    }

    /// Lets a later pass of this frame draw over the texture.
    pub(super) fn release(&mut self, index: u32) {
        self.textures[index as usize].busy = false;
    }

    pub(super) fn texture(&self, index: u32) -> &Texture {
        &self.textures[index as usize].texture
    }

    fn bytes(&self) -> f64 {
        self.textures
            .iter()
            .map(|pooled| pooled.texture.size.area() * 4.0)
            .sum()
    }
}
