use std::fmt;
use std::sync::{Arc, OnceLock};

use kurbo::{Affine, Size};
use vello_cpu::peniko::ImageAlphaType;
use vello_cpu::{PixelMetadata, Pixmap};

use crate::Color;

/// Pixels to draw. Clones are cheap, and compare equal only to each other.
///
/// ```
/// use millrace_render::{Canvas, Image, Rect};
///
/// let flag = Image::from_rgba(2, 1, vec![255, 0, 0, 255, 0, 0, 255, 255])?;
/// Canvas::new().draw_image(&flag, Rect::new(0.0, 0.0, 64.0, 32.0));
/// # Ok::<(), millrace_render::ImageError>(())
/// ```
#[derive(Clone)]
pub struct Image(Arc<Level>);

struct Level {
    id: u64,
    pixels: Arc<Pixmap>,
    /// Made on demand: copies of half the width and height, half the width, and half the height.
    halves: [OnceLock<Image>; 3],
}

/// Why pixels could not become an image.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// A side is zero or past 65,535.
    #[error("an image cannot be {width}x{height}: each side must be from 1 to 65535 pixels")]
    #[non_exhaustive]
    InvalidSize {
        /// The width given.
        width: u32,
        /// The height given.
        height: u32,
    },
    /// There are not four bytes for each pixel.
    #[error("the image needs {expected} bytes, four a pixel, but {actual} were given")]
    #[non_exhaustive]
    WrongLength {
        /// Width times height times four.
        expected: u64,
        /// The length given.
        actual: usize,
    },
    /// The bytes are not a PNG.
    #[error("cannot decode the PNG: {0}")]
    Undecodable(String),
}

impl Image {
    /// An image from RGBA bytes with straight alpha, row by row.
    ///
    /// # Errors
    ///
    /// If a side is zero or past 65,535, or there are not four bytes for each pixel.
    pub fn from_rgba(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self, ImageError> {
        let (Ok(w @ 1..), Ok(h @ 1..)) = (u16::try_from(width), u16::try_from(height)) else {
            return Err(ImageError::InvalidSize { width, height });
        };
        let (expected, actual) = (u64::from(w) * u64::from(h) * 4, rgba.len());
        if expected != actual as u64 {
            return Err(ImageError::WrongLength { expected, actual });
        }
        let straight = PixelMetadata::new(ImageAlphaType::Alpha, true);
        Ok(Self::new(Pixmap::from_parts(rgba, w, h, straight)))
    }

    pub(crate) fn new(pixels: Pixmap) -> Self {
        Self(Arc::new(Level {
            id: crate::fresh_id(),
            pixels: Arc::new(pixels),
            halves: Default::default(),
        }))
    }

    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.0.pixels.width().into()
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.0.pixels.height().into()
    }

    /// Width and height in pixels.
    pub fn size(&self) -> Size {
        Size::new(self.width().into(), self.height().into())
    }

    /// Every pixel, row by row. Those that are not opaque have been rounded.
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = Color> + '_ {
        let bytes = self.0.pixels.data_as_u8_slice();
        (bytes.as_chunks().0.iter()).map(|pixel| Color::from_premultiplied(*pixel))
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    pub(crate) fn pixmap(&self) -> &Arc<Pixmap> {
        &self.0.pixels
    }

    /// The copy that `to_device` shrinks by less than half, so that bilinear sampling skips no
    /// pixel, and the transform that puts that copy in the same place.
    pub(crate) fn reduced_for(&self, mut to_device: Affine) -> (&Self, Affine) {
        let mut image = self;
        loop {
            let [a, b, c, d, ..] = to_device.as_coeffs();
            let narrower = a.hypot(b) <= 0.5 && image.width() > 1;
            let shorter = c.hypot(d) <= 0.5 && image.height() > 1;
            let which = match (narrower, shorter) {
                (true, true) => 0,
                (true, false) => 1,
                (false, true) => 2,
                (false, false) => return (image, to_device),
            };
            let halved = || Self::new(halve(image.pixmap(), narrower, shorter));
            image = image.0.halves[which].get_or_init(halved);
            let factor = |halved| if halved { 2.0 } else { 1.0 };
            to_device *= Affine::scale_non_uniform(factor(narrower), factor(shorter));
        }
    }
}

/// Averages pairs of columns, of rows, or both. An odd last column or row pairs with itself.
pub(crate) fn halve(source: &Pixmap, columns: bool, rows: bool) -> Pixmap {
    let (width, height) = (usize::from(source.width()), usize::from(source.height()));
    let (step_x, step_y) = (1 + usize::from(columns), 1 + usize::from(rows));
    let half_width = width.div_ceil(step_x);
    let mut half = Pixmap::new(half_width as u16, height.div_ceil(step_y) as u16);
    let pixels = source.data_as_u8_slice().as_chunks::<4>().0;
    let output = half.data_as_u8_slice_mut().as_chunks_mut::<4>().0;
    for (y, row) in output.chunks_mut(half_width).enumerate() {
        let top = &pixels[y * step_y * width..];
        let bottom = &pixels[(y * step_y + step_y - 1).min(height - 1) * width..];
        for (x, pixel) in row.iter_mut().enumerate() {
            let (left, right) = (x * step_x, (x * step_x + step_x - 1).min(width - 1));
            let four = [top[left], top[right], bottom[left], bottom[right]];
            *pixel = std::array::from_fn(|channel| {
                ((four.iter().map(|p| u16::from(p[channel])).sum::<u16>() + 2) / 4) as u8
            });
        }
    }
    half
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Image {}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.width(), self.height())
    }
}
