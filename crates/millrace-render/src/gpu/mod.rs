//! The GPU renderer: instanced quads with analytic shapes, on wgpu.

mod atlas;
mod device;
mod encode;
mod instance;
mod layers;
mod marks;
mod retained;
mod rewritten;
mod sprites;
mod submit;
mod supervisor;
#[cfg(feature = "window")]
mod surface;

use std::time::Instant;

use kurbo::Rect;

pub(crate) use supervisor::Supervisor;

use crate::{Canvas, Color, DisplayList, RenderStats, RendererOptions, Viewport};
use atlas::Atlas;
use device::{Device, Texture};
use encode::Encoder;
use layers::LayerPool;
use submit::Submitter;

/// Why the GPU did not draw a frame.
#[derive(Debug)]
pub(crate) enum Fault {
    /// The frame needs more than the adapter or our memory limits allow. The device is fine.
    PastLimits,
    /// The device or its surface is lost or reported an error, and must be replaced.
    Device(String),
}

pub(crate) struct GpuRenderer {
    /// Declared first, so that it is dropped before its device.
    #[cfg(feature = "window")]
    surface: Option<surface::WindowSurface>,
    gpu: Device,
    adapter: String,
    encoder: Encoder,
    submitter: Submitter,
}

impl GpuRenderer {
    /// Starts a renderer that draws to no window.
    pub(crate) fn offscreen(options: RendererOptions) -> Result<Self, String> {
        Self::first_to_start(options, |descriptor| {
            Self::on(
                &device::find_adapter(&wgpu::Instance::new(descriptor), None)?,
                options,
            )
        })
    }

    fn first_to_start(
        options: RendererOptions,
        start: impl Fn(wgpu::InstanceDescriptor) -> Result<Self, String>,
    ) -> Result<Self, String> {
        let mut first_error = None;
        for backends in device::candidates(options.api) {
            let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
            match start(wgpu::InstanceDescriptor {
                backends,
                ..descriptor
            }) {
                Ok(renderer) => return Ok(renderer),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        Err(first_error.unwrap_or_default())
    }

    fn on(adapter: &wgpu::Adapter, options: RendererOptions) -> Result<Self, String> {
        let gpu = Device::open(adapter)?;
        let mut renderer = Self {
            #[cfg(feature = "window")]
            surface: None,
            adapter: device::describe(adapter),
            encoder: Encoder::new(
                Atlas::new(gpu.clone(), options.atlas_budget),
                LayerPool::new(gpu.clone()),
            ),
            submitter: Submitter::new(gpu.clone()),
            gpu,
        };
        match renderer.warm_up() {
            Err(Fault::Device(error)) => Err(error),
            _ => Ok(renderer),
        }
    }

    /// Some drivers compile a pipeline only when it first draws, so each draws once now.
    fn warm_up(&mut self) -> Result<RenderStats, Fault> {
        let mut canvas = Canvas::new();
        canvas.push_blur(1.0);
        canvas.fill(Rect::new(0.0, 0.0, 1.0, 1.0), Color::BLACK);
        self.submit(&canvas.finish(), Viewport::new(1, 1), |_, _| {})
    }

    /// Draws a frame, lets `finish` add commands that read it, and submits them all.
    fn submit(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
        finish: impl FnOnce(&mut wgpu::CommandEncoder, &Texture),
    ) -> Result<RenderStats, Fault> {
        self.gpu.check()?;
        let start = Instant::now();
        let target =
            tracing::debug_span!("encode").in_scope(|| self.encoder.encode(list, viewport));
        let encode = start.elapsed();

        let draw_calls = self
            .encoder
            .frame
            .passes
            .iter()
            .map(|pass| pass.batches.len())
            .sum();
        let _span = tracing::debug_span!("submit", draw_calls).entered();
        let commands = target.ok_or(Fault::PastLimits).and_then(|target| {
            let mut commands = self.submitter.record(&mut self.encoder)?;
            finish(&mut commands, self.encoder.pool.texture(target));
            Ok(commands.finish())
        });
        let (commands, outcome) = match commands {
            Ok(commands) => (Some(commands), Ok(())),
            Err(fault) => (None, Err(fault)),
        };
        // Even an abandoned frame has queued uploads, which hold memory until they are submitted.
        self.gpu.queue.submit(commands);
        self.encoder.end_frame();
        self.gpu.check().and(outcome)?;
        Ok(RenderStats {
            encode,
            submit: start.elapsed() - encode,
            draw_calls,
            on_gpu: true,
            runs_encoded: self.encoder.retained.encoded,
            runs_reused: self.encoder.retained.reused,
            atlas_bytes: self.encoder.sprites.atlas.bytes(),
        })
    }

    /// Draws a frame and waits for the adapter to finish it.
    pub(crate) fn draw(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
    ) -> Result<RenderStats, Fault> {
        let stats = self.submit(list, viewport, |_, _| {})?;
        self.gpu.wait()?;
        Ok(stats)
    }

    /// Draws a frame and reads back its premultiplied pixels.
    pub(crate) fn render(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
    ) -> Result<(Vec<u8>, RenderStats), Fault> {
        let Viewport { width, height, .. } = viewport;
        let stride = (width * 4).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let size = u64::from(stride) * u64::from(height);
        if size > self.gpu.device.limits().max_buffer_size {
            return Err(Fault::PastLimits);
        }
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = self.gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size,
            usage,
            mapped_at_creation: false,
        });
        let stats = self.submit(list, viewport, |commands, frame| {
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(stride),
                rows_per_image: None,
            };
            let extent = wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            };
            commands.copy_texture_to_buffer(
                frame.texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo {
                    buffer: &buffer,
                    layout,
                },
                extent,
            );
        })?;
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.gpu.wait()?;
        let mapped = buffer
            .get_mapped_range(..)
            .map_err(|error| Fault::Device(error.to_string()))?;
        let rows: Vec<_> = mapped
            .chunks(stride as usize)
            .map(|row| &row[..width as usize * 4])
            .collect();
        Ok((rows.concat(), stats))
    }
}
