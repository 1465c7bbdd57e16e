use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::cpu::CpuRenderer;
use crate::{DisplayList, Pixmap, RenderError, Viewport};

/// Which renderer to use. Parses from `auto`, `gpu` or `cpu`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum RendererChoice {
    /// The GPU if there is an adapter, and otherwise the CPU.
    #[default]
    Auto,
    /// The GPU. It is an error if there is no adapter.
    Gpu,
    /// The CPU.
    Cpu,
}

impl FromStr for RendererChoice {
    type Err = RenderError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "auto" => Ok(Self::Auto),
            "gpu" => Ok(Self::Gpu),
            "cpu" => Ok(Self::Cpu),
            _ => Err(RenderError::UnknownRenderer(text.to_owned())),
        }
    }
}

/// What is drawing. Displays as a log line, like `renderer gpu, adapter llvmpipe (Vulkan, software)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererInfo {
    /// The adapter's name, API and kind, or `None` for the CPU renderer.
    pub adapter: Option<String>,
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
}

/// Draws display lists to pixels, on the GPU or the CPU.
pub struct Renderer {
    cpu: CpuRenderer,
    stats: RenderStats,
}

impl Renderer {
    /// Starts the chosen renderer.
    ///
    /// # Errors
    ///
    /// If [`RendererChoice::Gpu`] is chosen and there is no adapter.
    pub fn new(choice: RendererChoice) -> Result<Self, RenderError> {
        match choice {
            RendererChoice::Gpu => Err(RenderError::NoAdapter(
                "built without the gpu feature".into(),
            )),
            _ => Ok(Self::cpu()),
        }
    }

    /// The CPU renderer, which works everywhere.
    pub fn cpu() -> Self {
        Self {
            cpu: CpuRenderer::default(),
            stats: RenderStats::default(),
        }
    }

    /// What is drawing now.
    pub fn info(&self) -> RendererInfo {
        RendererInfo { adapter: None }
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
        viewport.check()?;
        self.stats = RenderStats::default();
        let mut data = Vec::new();
        if !viewport.is_empty() {
            let pixels;
            (pixels, self.stats) = self.cpu.render(list, viewport);
            data = pixels.take_rgba8(vello_cpu::peniko::ImageAlphaType::AlphaPremultiplied);
        }
        Ok(Pixmap::from_premultiplied(
            viewport.width,
            viewport.height,
            data,
        ))
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Renderer({})", self.info())
    }
}
