//! A display list goes in, a frame comes out.
//!
//! Record drawing on a [`Canvas`], finish it into a [`DisplayList`], and give that to a
//! [`Renderer`]. Lengths are logical pixels, with y growing downwards.
//!
//! ```
//! use millrace_render::*;
//!
//! let card = Rect::new(20.0, 20.0, 180.0, 80.0).to_rounded_rect(12.0);
//! let label = Fonts::embedded().paragraph("Hello", &TextStyle::new(), ParagraphStyle::new());
//!
//! let mut canvas = Canvas::new();
//! canvas.shadow(card, &Shadow::new(Color::BLACK.with_alpha(0.3), (0.0, 2.0), 8.0));
//! canvas.fill(card, Color::hex(0xEADDFF));
//! canvas.draw_paragraph(&label, (36.0, 40.0));
//!
//! let pixmap = Renderer::cpu().render(&canvas.finish(), Viewport::new(200, 100))?;
//! assert_eq!(pixmap.pixel(150, 50), Some(Color::hex(0xEADDFF)));
//! # Ok::<(), RenderError>(())
//! ```
//!
//! # Features
//!
//! Both are on by default. `gpu` adds the wgpu renderer, and `window` adds presenting to a window.

mod blur;
mod color;
mod cpu;
mod error;
#[cfg(feature = "gpu")]
mod gpu;
mod image;
mod list;
mod options;
mod outline;
mod paint;
mod pixmap;
mod renderer;
mod shape;
mod text;
mod viewport;
#[cfg(feature = "window")]
mod window;

pub use kurbo::{
    self, Affine, BezPath, Cap, Circle, Insets, Join, Line, Point, Rect, RoundedRect,
    RoundedRectRadii, Size, Stroke, Vec2,
};

pub use color::{Color, ParseColorError};
pub use error::RenderError;
pub use image::{Image, ImageError};
pub use list::{Canvas, DisplayList, SublistSlot};
pub use options::{GraphicsApi, RendererChoice, RendererOptions};
pub use paint::{Gradient, Paint, Shadow};
pub use pixmap::Pixmap;
pub use renderer::{RenderStats, Renderer, RendererInfo};
pub use shape::Shape;
pub use text::{
    Affinity, FontError, FontFamily, FontWeight, Fonts, LineMetrics, Paragraph, ParagraphStyle,
    TextAlign, TextDirection, TextPosition, TextSpan, TextStyle,
};
pub use viewport::Viewport;
#[cfg(feature = "window")]
pub use window::{Presented, WindowRenderer};

/// A number that this process has not used before, for cache keys.
fn fresh_id() -> u64 {
    use std::sync::atomic::{AtomicU64, Ordering};
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
