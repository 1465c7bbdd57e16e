//! Presents the GPU renderer's frames to a window.

use std::sync::Arc;

use wgpu::CurrentSurfaceTexture;

use super::device::{self, Device};
use super::submit::begin_pass;
use super::{Fault, GpuRenderer};
use crate::window::Window;
use crate::{DisplayList, Presented, RenderStats, RendererOptions, Viewport};

pub(super) struct WindowSurface {
    /// `None` once it is lost, until the next frame makes another.
    surface: Option<wgpu::Surface<'static>>,
    instance: wgpu::Instance,
    window: Arc<dyn Window>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    pipeline: wgpu::RenderPipeline,
}

impl WindowSurface {
    /// The next texture to draw to, or what to tell the caller if there is none for now.
    fn acquire(
        &mut self,
        gpu: &Device,
        viewport: Viewport,
    ) -> Result<Result<wgpu::SurfaceTexture, Presented>, Fault> {
        self.is_configured &=
            (self.config.width, self.config.height) == (viewport.width, viewport.height);
        (self.config.width, self.config.height) = (viewport.width, viewport.height);
        for _ in 0..2 {
            let surface = match self.surface.take() {
                Some(surface) => surface,
                None => {
                    self.is_configured = false;
                    let created = self.instance.create_surface(self.window.clone());
                    created.map_err(|error| Fault::Device(error.to_string()))?
                }
            };
            let surface = self.surface.insert(surface);
            if !std::mem::replace(&mut self.is_configured, true) {
                surface.configure(&gpu.device, &self.config);
            }
            gpu.check()?;
            match surface.get_current_texture() {
                CurrentSurfaceTexture::Success(texture) => return Ok(Ok(texture)),
                CurrentSurfaceTexture::Suboptimal(texture) => {
                    self.is_configured = false;
                    return Ok(Ok(texture));
                }
                CurrentSurfaceTexture::Occluded => return Ok(Err(Presented::Skipped)),
                CurrentSurfaceTexture::Timeout => return Ok(Err(Presented::Retry)),
                CurrentSurfaceTexture::Outdated => self.is_configured = false,
                CurrentSurfaceTexture::Lost => self.surface = None,
                CurrentSurfaceTexture::Validation => {
                    gpu.check()?;
                    return Err(Fault::Device("the surface is invalid".into()));
                }
            }
        }
        match self.surface {
            // The window is being resized, and the viewport is already out of date.
            Some(_) => Ok(Err(Presented::Retry)),
            None => Err(Fault::Device("the surface was lost".into())),
        }
    }
}

impl GpuRenderer {
    pub(crate) fn for_window(
        window: &Arc<dyn Window>,
        options: RendererOptions,
    ) -> Result<Self, String> {
        Self::first_to_start(options, |descriptor| {
            let instance =
                wgpu::Instance::new(descriptor.with_display_handle(Box::new(window.clone())));
            let surface = instance.create_surface(window.clone()).map_err(|error| {
                tracing::debug!(%error, "no surface");
                "no driver can draw to this window"
            })?;
            let adapter = device::find_adapter(&instance, Some(&surface))?;
            let mut config = surface
                .get_default_config(&adapter, 1, 1)
                .ok_or("it cannot draw to this window")?;
            let formats = surface.get_capabilities(&adapter).formats;
            let plain = [
                wgpu::TextureFormat::Bgra8Unorm,
                wgpu::TextureFormat::Rgba8Unorm,
            ];
            config.format = formats
                .into_iter()
                .find(|format| plain.contains(format))
                .unwrap_or(config.format);
            config.present_mode = wgpu::PresentMode::AutoVsync;

            let mut renderer = Self::on(&adapter, options)?;
            let gpu = &renderer.gpu;
            let module = gpu
                .device
                .create_shader_module(wgpu::include_wgsl!("present.wgsl"));
            let vertex = wgpu::VertexState {
                module: &module,
                entry_point: Some("cover"),
                compilation_options: Default::default(),
                buffers: &[],
            };
            let fragment = if config.format.is_srgb() {
                "copy_decoded"
            } else {
                "copy"
            };
            let pipeline = gpu.pipeline(
                &[Some(&gpu.texture_layout)],
                vertex,
                fragment,
                config.format.into(),
            );
            let (surface, window) = (Some(surface), window.clone());
            renderer.surface = Some(WindowSurface {
                surface,
                instance,
                window,
                config,
                is_configured: false,
                pipeline,
            });
            Ok(renderer)
        })
    }

    pub(crate) fn lose_surface(&mut self) {
        if let Some(window) = &mut self.surface {
            window.surface = None;
        }
    }

    pub(crate) fn present(
        &mut self,
        list: &DisplayList,
        mut viewport: Viewport,
    ) -> Result<(Presented, RenderStats), Fault> {
        self.gpu.check()?;
        viewport.width = viewport.width.min(self.gpu.max_side);
        viewport.height = viewport.height.min(self.gpu.max_side);
        let window = self
            .surface
            .as_mut()
            .expect("the renderer was started for a window");
        let target = match window.acquire(&self.gpu, viewport)? {
            Ok(target) => target,
            Err(outcome) => return Ok((outcome, RenderStats::default())),
        };
        let (view, pipeline) = (
            target.texture.create_view(&Default::default()),
            window.pipeline.clone(),
        );
        let submitted = self.submit(list, viewport, |commands, frame| {
            let mut pass = begin_pass(commands, &view, wgpu::LoadOp::Clear(wgpu::Color::BLACK));
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &frame.binding, &[]);
            pass.draw(0..4, 0..1);
        });
        if submitted.is_err() {
            // A texture that is never presented stays taken until the swap chain is rebuilt.
            self.surface
                .iter_mut()
                .for_each(|window| window.is_configured = false);
        }
        let mut stats = submitted?;
        stats.draw_calls += 1;
        self.gpu.queue.present(target);
        self.gpu.check()?;
        Ok((Presented::Shown, stats))
    }
}
