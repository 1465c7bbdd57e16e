use kurbo::Rect;

use crate::{Color, RenderError};

/// The target of one frame: its size in device pixels, its scale factor and its background.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewport {
    /// Width in device pixels.
    pub width: u32,
    /// Height in device pixels.
    pub height: u32,
    /// Device pixels per logical pixel.
    pub scale: f64,
    /// What the frame is cleared to.
    pub background: Color,
}

impl Viewport {
    /// The longest side that can be drawn, in device pixels.
    pub const MAX_SIDE: u32 = 16_384;
    /// The largest area that can be drawn, in device pixels.
    pub const MAX_PIXELS: u32 = 1 << 27;

    /// A white target of this many device pixels, at scale 1.
    pub const fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            scale: 1.0,
            background: Color::WHITE,
        }
    }

    /// Sets the number of device pixels per logical pixel.
    #[must_use]
    pub const fn scale(mut self, scale: f64) -> Self {
        self.scale = scale;
        self
    }

    /// Sets what the frame is cleared to.
    #[must_use]
    pub const fn background(mut self, background: Color) -> Self {
        self.background = background;
        self
    }

    pub(crate) fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub(crate) fn rect(self) -> Rect {
        Rect::new(0.0, 0.0, self.width.into(), self.height.into())
    }

    pub(crate) fn check(self) -> Result<(), RenderError> {
        let Self { width, height, .. } = self;
        if width.max(height) > Self::MAX_SIDE || width * height > Self::MAX_PIXELS {
            Err(RenderError::TargetTooLarge { width, height })
        } else if !(self.scale.is_finite() && self.scale > 0.0) {
            Err(RenderError::InvalidScale(self.scale))
        } else {
            Ok(())
        }
    }
}
