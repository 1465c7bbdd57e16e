/// Why a renderer could not be made, or a frame could not be drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The GPU renderer was asked for, and cannot be had.
    #[error("no usable GPU adapter ({0}): install a graphics driver or choose the cpu renderer")]
    NoAdapter(String),
    /// The target is past [`Viewport::MAX_SIDE`](crate::Viewport::MAX_SIDE) or
    /// [`Viewport::MAX_PIXELS`](crate::Viewport::MAX_PIXELS).
    #[error(
        "a {width}x{height} target is too large: keep within 16384 pixels a side and 128 \
         megapixels, or draw it in parts"
    )]
    #[non_exhaustive]
    TargetTooLarge {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
    },
    /// The scale factor is not a positive, finite number.
    #[error("the scale factor is {0}: it must be positive and finite")]
    InvalidScale(f64),
    /// The window system would not take the frame.
    #[error("cannot draw to the window: {0}")]
    Window(String),
    /// The text does not name a renderer.
    #[error("{0:?} is not a renderer: choose gpu, cpu or auto")]
    UnknownRenderer(String),
}
