use std::path::Path;
use std::{fmt, io};

use crate::{Color, ImageError};

/// A finished frame.
///
/// ```
/// use millrace_render::{Color, DisplayList, Pixmap, Renderer, Viewport};
///
/// let frame = Renderer::cpu().render(&DisplayList::default(), Viewport::new(2, 2).background(Color::BLACK))?;
/// assert_eq!(Pixmap::from_png(&frame.to_png()?)?.pixel(1, 1), Some(Color::BLACK));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Pixmap {
    width: u32,
    height: u32,
    /// Premultiplied RGBA, row by row.
    pub(crate) data: Vec<u8>,
}

impl Pixmap {
    pub(crate) fn from_premultiplied(width: u32, height: u32, data: Vec<u8>) -> Self {
        debug_assert_eq!(data.len(), width as usize * height as usize * 4);
        Self {
            width,
            height,
            data,
        }
    }

    /// Decodes a PNG file's bytes, such as a golden image's.
    ///
    /// # Errors
    ///
    /// If the bytes are not a PNG.
    pub fn from_png(bytes: &[u8]) -> Result<Self, ImageError> {
        let decoded = vello_cpu::Pixmap::from_png(io::Cursor::new(bytes))
            .map_err(|error| ImageError::Undecodable(error.to_string()))?;
        let data = decoded.data_as_u8_slice().to_vec();
        Ok(Self::from_premultiplied(
            decoded.width().into(),
            decoded.height().into(),
            data,
        ))
    }

    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The colour of one pixel, or `None` outside the frame.
    pub fn pixel(&self, x: u32, y: u32) -> Option<Color> {
        let index = y as usize * self.width as usize + x as usize;
        (x < self.width && y < self.height)
            .then(|| Color::from_premultiplied(self.data.as_chunks().0[index]))
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = Color> + '_ {
        (self.data.as_chunks().0.iter()).map(|pixel| Color::from_premultiplied(*pixel))
    }

    /// The pixels as RGBA bytes with straight alpha, row by row.
    pub fn to_rgba(&self) -> Vec<u8> {
        self.pixels().flat_map(|c| [c.r, c.g, c.b, c.a]).collect()
    }

    /// The frame as a PNG file's bytes.
    ///
    /// # Errors
    ///
    /// If the frame has no pixels, which PNG cannot express.
    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgba);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.to_rgba())?;
        writer.finish()?;
        Ok(bytes)
    }

    /// Writes the frame to a PNG file.
    ///
    /// # Errors
    ///
    /// If the frame has no pixels or the file cannot be written. The message names the path.
    pub fn save_png(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let written = self.to_png().and_then(|bytes| std::fs::write(path, bytes));
        written.map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot write {}: {error}", path.display()),
            )
        })
    }
}

impl fmt::Debug for Pixmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pixmap({}x{})", self.width, self.height)
    }
}
