use std::fmt;
use std::num::NonZeroU32;
use std::sync::Arc;

use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use crate::{
    DisplayList, RenderError, RenderStats, Renderer, RendererInfo, RendererOptions, Viewport,
};

pub(crate) trait Window:
    HasWindowHandle + HasDisplayHandle + fmt::Debug + Send + Sync
{
}

impl<W: HasWindowHandle + HasDisplayHandle + fmt::Debug + Send + Sync> Window for W {}

type SoftSurface = softbuffer::Surface<Arc<dyn Window>, Arc<dyn Window>>;

/// What became of a frame given to [`WindowRenderer::present`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a frame that must be retried leaves the window out of date"]
pub enum Presented {
    /// It was handed to the window system.
    Shown,
    /// The window has no area or is hidden. Draw again when that changes.
    Skipped,
    /// The window was not ready. Ask for another frame.
    Retry,
}

/// Draws display lists to a window, on the GPU or the CPU.
///
/// It follows the size of each frame's viewport, so a resize needs no call of its own. A lost
/// surface or device is replaced within the frame that finds it lost, and if that fails the CPU
/// takes over.
///
/// ```
/// use millrace_render::{DisplayList, Presented, RenderError, Viewport, WindowRenderer};
///
/// /// Returns whether to ask the window for another frame.
/// fn redraw(renderer: &mut WindowRenderer, list: &DisplayList) -> Result<bool, RenderError> {
///     Ok(renderer.present(list, Viewport::new(1600, 1200).scale(2.0))? == Presented::Retry)
/// }
/// ```
pub struct WindowRenderer {
    renderer: Renderer,
    /// Made when the CPU first has to present.
    soft_surface: Option<SoftSurface>,
    window: Arc<dyn Window>,
}

impl WindowRenderer {
    /// Starts the chosen renderer on a window, such as winit's.
    ///
    /// # Errors
    ///
    /// If [`RendererChoice::Gpu`](crate::RendererChoice::Gpu) is chosen and no adapter can draw
    /// to the window.
    pub fn new<W>(window: Arc<W>, options: impl Into<RendererOptions>) -> Result<Self, RenderError>
    where
        W: HasWindowHandle + HasDisplayHandle + fmt::Debug + Send + Sync + 'static,
    {
        let (window, options): (Arc<dyn Window>, _) = (window, options.into());
        #[cfg(feature = "gpu")]
        let renderer = {
            let window = window.clone();
            Renderer::start(options, move || {
                crate::gpu::GpuRenderer::for_window(&window, options)
            })?
        };
        #[cfg(not(feature = "gpu"))]
        let renderer = Renderer::new(options)?;
        Ok(Self {
            renderer,
            soft_surface: None,
            window,
        })
    }

    /// What is drawing now.
    pub fn info(&self) -> RendererInfo {
        self.renderer.info()
    }

    /// What the last frame cost.
    pub fn stats(&self) -> RenderStats {
        self.renderer.stats
    }

    /// Destroys the GPU device, as a driver reset would, to test recovery.
    pub fn simulate_device_loss(&mut self) {
        self.renderer.simulate_device_loss();
    }

    /// Discards the window's surface, as the window system may, to test recovery.
    pub fn simulate_surface_loss(&mut self) {
        self.soft_surface = None;
        #[cfg(feature = "gpu")]
        self.renderer.on_gpu(|gpu| {
            gpu.lose_surface();
            Ok(())
        });
    }

    /// Draws a frame and shows it. The viewport's size must be the window's; of a window too
    /// large to draw, the top left part is drawn.
    ///
    /// # Errors
    ///
    /// If the scale factor is not positive and finite, or the window system takes no frame even
    /// from the CPU.
    pub fn present(
        &mut self,
        list: &DisplayList,
        mut viewport: Viewport,
    ) -> Result<Presented, RenderError> {
        viewport.width = viewport.width.min(Viewport::MAX_SIDE);
        viewport.height = (viewport.height.min(Viewport::MAX_SIDE))
            .min(Viewport::MAX_PIXELS / viewport.width.max(1));
        if !self.renderer.begin_frame(viewport)? {
            return Ok(Presented::Skipped);
        }
        #[cfg(feature = "gpu")]
        if let Some((presented, stats)) = self.renderer.on_gpu(|gpu| gpu.present(list, viewport)) {
            self.renderer.stats = stats;
            return Ok(presented);
        }
        let pixels = self.renderer.on_cpu(list, viewport);
        #[cfg(feature = "gpu")]
        let pixels = {
            // While the GPU holds the window, a frame past its limits goes through it as an image.
            let (image, mut canvas) = (crate::Image::new(pixels), crate::Canvas::new());
            canvas.draw_image(&image, viewport.rect());
            let (list, plain) = (
                canvas.finish(),
                viewport.scale(1.0).background(crate::Color::TRANSPARENT),
            );
            if let Some((presented, _)) = self.renderer.on_gpu(|gpu| gpu.present(&list, plain)) {
                return Ok(presented);
            }
            image.pixmap().clone()
        };
        let shown = self
            .copy_to_window(&pixels)
            .or_else(|_| self.copy_to_window(&pixels));
        shown
            .map(|()| Presented::Shown)
            .map_err(|error| RenderError::Window(error.to_string()))
    }

    /// On an error the surface is dropped, so the next call starts with a new one.
    fn copy_to_window(
        &mut self,
        pixels: &vello_cpu::Pixmap,
    ) -> Result<(), softbuffer::SoftBufferError> {
        let mut surface = match self.soft_surface.take() {
            Some(surface) => surface,
            None => SoftSurface::new(
                &softbuffer::Context::new(self.window.clone())?,
                self.window.clone(),
            )?,
        };
        let side = |length: u16| NonZeroU32::new(length.into()).unwrap_or(NonZeroU32::MIN);
        surface.resize(side(pixels.width()), side(pixels.height()))?;
        let mut buffer = surface.buffer_mut()?;
        for (to, from) in buffer.iter_mut().zip(pixels.data()) {
            *to = u32::from_be_bytes([0, from.r, from.g, from.b]);
        }
        buffer.present()?;
        self.soft_surface = Some(surface);
        Ok(())
    }
}

impl fmt::Debug for WindowRenderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "WindowRenderer({})", self.info())
    }
}
