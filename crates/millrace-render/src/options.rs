use std::str::FromStr;

use crate::RenderError;

/// Which renderer to use. Parses from `auto`, `gpu` or `cpu`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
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

/// The interface through which a GPU is driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphicsApi {
    /// Vulkan.
    Vulkan,
    /// OpenGL 3.3 or OpenGL ES 3.
    Gl,
    /// Metal.
    Metal,
    /// Direct3D 12.
    Dx12,
}

/// How to start a renderer. A [`RendererChoice`] converts into it.
///
/// ```
/// use millrace_render::{GraphicsApi, RendererChoice, RendererOptions};
///
/// let options = RendererOptions::from(RendererChoice::Gpu).api(GraphicsApi::Gl);
/// assert_eq!(options.atlas_budget, 128 << 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererOptions {
    /// Which renderer to use.
    pub choice: RendererChoice,
    /// The one API to try. With `None`, those named in `WGPU_BACKEND` are tried, or else the
    /// platform's own and then GL.
    pub api: Option<GraphicsApi>,
    /// The most bytes of glyphs, path masks, gradients and images that stay on the GPU between
    /// frames: 128 MiB by default. A shared page takes 16 MiB.
    pub atlas_budget: usize,
}

impl RendererOptions {
    /// Sets the one API to try.
    #[must_use]
    pub const fn api(mut self, api: GraphicsApi) -> Self {
        self.api = Some(api);
        self
    }

    /// Sets the most bytes that atlases keep between frames.
    #[must_use]
    pub const fn atlas_budget(mut self, bytes: usize) -> Self {
        self.atlas_budget = bytes;
        self
    }
}

impl From<RendererChoice> for RendererOptions {
    fn from(choice: RendererChoice) -> Self {
        Self {
            choice,
            api: None,
            atlas_budget: 128 << 20,
        }
    }
}

impl Default for RendererOptions {
    fn default() -> Self {
        RendererChoice::Auto.into()
    }
}
