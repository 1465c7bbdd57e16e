use std::fmt;
use std::time::Duration;

use crate::cpu::CpuRenderer;
#[cfg(feature = "gpu")]
use crate::gpu::{Fault, GpuRenderer, Supervisor};
use crate::{DisplayList, Pixmap, RenderError, RendererChoice, RendererOptions, Viewport};

/// What is drawing. Displays as a log line, like `renderer gpu, adapter llvmpipe (Vulkan, software)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererInfo {
    /// The adapter's name, API and kind, or `None` for the CPU renderer.
    pub adapter: Option<String>,
    /// The latest error or loss that made the GPU restart, or be given up.
    pub last_fault: Option<String>,
}

impl RendererInfo {
    /// Whether the GPU renderer is drawing.
    pub fn is_gpu(&self) -> bool {
        self.adapter.is_some()
    }
}

impl fmt::Display for RendererInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.adapter {
            Some(adapter) => write!(f, "renderer gpu, adapter {adapter}"),
            None => write!(f, "renderer cpu, adapter none"),
        }
    }
}

/// What one frame cost. The two times are also `tracing` spans of the same names, at debug level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderStats {
    /// Time spent turning the display list into work for the GPU or the rasteriser.
    pub encode: Duration,
    /// Time spent handing that work to the GPU, without waiting for it, or rasterising on the CPU.
    pub submit: Duration,
    /// Draw calls. The CPU renderer makes none.
    pub draw_calls: usize,
    /// Whether the GPU drew the frame. One that is past its limits is drawn by the CPU.
    pub on_gpu: bool,
    /// Runs that the GPU renderer had to encode. A run is up to 64 consecutive draws of one list.
    pub runs_encoded: usize,
    /// Runs whose encoding was kept from the frame before.
    pub runs_reused: usize,
    /// The bytes that atlases hold after the frame.
    pub atlas_bytes: usize,
}

/// Draws display lists to pixels, on the GPU or the CPU.
///
/// A lost device is replaced within the frame that finds it lost. If that fails, or keeps being
/// needed, the CPU takes over; [`info`](Self::info) tells.
///
/// ```
/// use millrace_render::{Color, DisplayList, Renderer, Viewport};
///
/// let mut renderer = Renderer::new("cpu".parse::<millrace_render::RendererChoice>()?)?;
/// let frame = renderer.render(&DisplayList::default(), Viewport::new(4, 4))?;
/// assert_eq!(frame.pixel(0, 0), Some(Color::WHITE));
/// # Ok::<(), millrace_render::RenderError>(())
/// ```
pub struct Renderer {
    #[cfg(feature = "gpu")]
    gpu: Option<Supervisor>,
    cpu: CpuRenderer,
    pub(crate) stats: RenderStats,
}

impl Renderer {
    /// Starts the chosen renderer. The GPU renderer makes all of its pipelines now.
    ///
    /// # Errors
    ///
    /// If [`RendererChoice::Gpu`] is chosen and there is no adapter.
    pub fn new(options: impl Into<RendererOptions>) -> Result<Self, RenderError> {
        let options = options.into();
        #[cfg(feature = "gpu")]
        return Self::start(options, move || GpuRenderer::offscreen(options));
        #[cfg(not(feature = "gpu"))]
        Self::without_adapter(options, "this build lacks the `gpu` feature".into())
    }

    /// The CPU renderer, which works everywhere.
    pub fn cpu() -> Self {
        Self {
            #[cfg(feature = "gpu")]
            gpu: None,
            cpu: CpuRenderer::default(),
            stats: RenderStats::default(),
        }
    }

    /// What is drawing now.
    pub fn info(&self) -> RendererInfo {
        #[cfg(feature = "gpu")]
        if let Some(gpu) = &self.gpu {
            let (adapter, last_fault) = (
                gpu.adapter().map(Into::into),
                gpu.last_fault().map(Into::into),
            );
            return RendererInfo {
                adapter,
                last_fault,
            };
        }
        RendererInfo {
            adapter: None,
            last_fault: None,
        }
    }

    /// What the last frame cost.
    pub fn stats(&self) -> RenderStats {
        self.stats
    }

    /// Draws a frame and returns its pixels. A viewport with no area gives a pixmap with none.
    ///
    /// # Errors
    ///
    /// If the viewport is too large or its scale factor is not positive and finite.
    pub fn render(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
    ) -> Result<Pixmap, RenderError> {
        let pixmap = |data| {
            Ok(Pixmap::from_premultiplied(
                viewport.width,
                viewport.height,
                data,
            ))
        };
        if !self.begin_frame(viewport)? {
            return pixmap(Vec::new());
        }
        #[cfg(feature = "gpu")]
        if let Some((data, stats)) = self.on_gpu(|gpu| gpu.render(list, viewport)) {
            self.stats = stats;
            return pixmap(data);
        }
        pixmap(
            self.on_cpu(list, viewport)
                .take_rgba8(vello_cpu::peniko::ImageAlphaType::AlphaPremultiplied),
        )
    }

    /// Draws a frame and waits for it, without reading it back: for measuring what it costs.
    ///
    /// # Errors
    ///
    /// As for [`render`](Self::render).
    pub fn measure(
        &mut self,
        list: &DisplayList,
        viewport: Viewport,
    ) -> Result<RenderStats, RenderError> {
        if self.begin_frame(viewport)? {
            #[cfg(feature = "gpu")]
            if let Some(stats) = self.on_gpu(|gpu| gpu.draw(list, viewport)) {
                self.stats = stats;
                return Ok(stats);
            }
            self.on_cpu(list, viewport);
        }
        Ok(self.stats)
    }

    /// Destroys the GPU device, as a driver reset would, to test recovery.
    pub fn simulate_device_loss(&mut self) {
        #[cfg(feature = "gpu")]
        self.gpu.iter().for_each(Supervisor::destroy_device);
    }

    /// Returns whether there is anything to draw.
    pub(crate) fn begin_frame(&mut self, viewport: Viewport) -> Result<bool, RenderError> {
        self.stats = RenderStats::default();
        viewport.check().map(|()| !viewport.is_empty())
    }

    pub(crate) fn on_cpu(&mut self, list: &DisplayList, viewport: Viewport) -> vello_cpu::Pixmap {
        let pixels;
        (pixels, self.stats) = self.cpu.render(list, viewport);
        pixels
    }

    fn without_adapter(options: RendererOptions, reason: String) -> Result<Self, RenderError> {
        if options.choice == RendererChoice::Gpu {
            return Err(RenderError::NoAdapter(reason));
        }
        tracing::debug!(reason, "no GPU adapter, so the CPU draws");
        Ok(Self::cpu())
    }
}

#[cfg(feature = "gpu")]
impl Renderer {
    pub(crate) fn start(
        options: RendererOptions,
        start: impl Fn() -> Result<GpuRenderer, String> + Send + 'static,
    ) -> Result<Self, RenderError> {
        if options.choice == RendererChoice::Cpu {
            return Ok(Self::cpu());
        }
        match Supervisor::start(start) {
            Ok(gpu) => Ok(Self {
                gpu: Some(gpu),
                ..Self::cpu()
            }),
            Err(reason) => Self::without_adapter(options, reason),
        }
    }

    pub(crate) fn on_gpu<T>(
        &mut self,
        frame: impl FnMut(&mut GpuRenderer) -> Result<T, Fault>,
    ) -> Option<T> {
        self.gpu.as_mut()?.run(frame)
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Renderer({})", self.info())
    }
}
