use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use millrace_tree::render;

use super::decode::decode;

const DEFAULT_MAX_PIXELS: u64 = 64_000_000;
/// Room in a file for what is not pixels. Those take up to eight bytes each.
const METADATA_BYTES: u64 = 16 << 20;
/// Images in memory up to this size are decoded within the frame, so that icons never flicker.
const QUICK_PIXELS: u64 = 256 * 256;

/// Why an image could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImageLoadError {
    /// The file could not be read.
    #[error("it cannot be read: {0}. Check the path and its permissions")]
    Unreadable(#[from] io::Error),
    /// It is neither PNG nor JPEG.
    #[error("it is neither a PNG nor a JPEG. Convert it to one of those")]
    UnknownFormat,
    /// It is a PNG or a JPEG that does not decode.
    #[error("it is damaged or cut short ({0}). Replace it with a good copy")]
    Damaged(String),
    /// Its header gives a size over the limit.
    #[error(
        "it is {width}x{height}, over the limit of {max_pixels} pixels, or of 65535 on a side. Scale it down, or raise `max_pixels`"
    )]
    #[non_exhaustive]
    TooManyPixels {
        /// The width in the header.
        width: u32,
        /// The height in the header.
        height: u32,
        /// The limit.
        max_pixels: u64,
    },
    /// The file is longer than any image within the limit would be.
    #[error(
        "its file is over {0} bytes, too long for an image within the limit. Scale it down, or raise `max_pixels`"
    )]
    TooManyBytes(u64),
}

/// Where an [`image`](crate::image()) comes from: a PNG or a JPEG, or pixels that are ready.
///
/// A source decodes once, and its clones share the result. Keep one to keep its pixels in memory,
/// as for a row that scrolls out of a list and back.
///
/// ```
/// # use millrace_widgets::*;
/// let png = Tester::new(container(()).color(Color::BLACK)).screenshot().to_png()?;
/// let source = ImageSource::bytes(png);
/// assert_eq!(source.decode()?.size(), Size::new(800.0, 600.0));
/// assert!(source.max_pixels(1000).decode().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ImageSource {
    origin: Arc<Origin>,
    max_pixels: u64,
    loaded: Arc<OnceLock<Result<render::Image, String>>>,
}

#[derive(PartialEq, Eq)]
enum Origin {
    Bytes(Cow<'static, [u8]>),
    File(PathBuf),
    Ready(render::Image),
}

impl ImageSource {
    /// The bytes of a PNG or a JPEG: a `Vec`, or a slice from `include_bytes!`.
    pub fn bytes(bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self::new(Origin::Bytes(bytes.into()))
    }

    /// A PNG or a JPEG file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::new(Origin::File(path.into()))
    }

    fn new(origin: Origin) -> Self {
        Self {
            origin: Arc::new(origin),
            max_pixels: DEFAULT_MAX_PIXELS,
            loaded: Arc::default(),
        }
    }

    /// Refuses to decode more pixels than this. The default is 64 million, which take 256 MB.
    #[must_use]
    pub fn max_pixels(self, max_pixels: u64) -> Self {
        Self {
            max_pixels,
            loaded: Arc::default(),
            ..self
        }
    }

    /// Reads and decodes the image afresh on this thread, for code that wants its colours, as
    /// `ColorScheme::from_image` does.
    ///
    /// # Errors
    ///
    /// If it is unreadable, damaged or too large, or is neither a PNG nor a JPEG.
    pub fn decode(&self) -> Result<render::Image, ImageLoadError> {
        match &*self.origin {
            Origin::Bytes(bytes) => decode(bytes, self.max_pixels),
            Origin::File(path) => decode(&self.read(path)?, self.max_pixels),
            Origin::Ready(image) => Ok(image.clone()),
        }
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, ImageLoadError> {
        let limit = self
            .max_pixels
            .saturating_mul(8)
            .saturating_add(METADATA_BYTES);
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        if file.metadata()?.len() > limit {
            return Err(ImageLoadError::TooManyBytes(limit));
        }
        file.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The image, or the message that says why there is none. It may block for a long time.
    pub(super) fn load(&self) -> Result<render::Image, String> {
        self.loaded
            .get_or_init(|| self.finish(self.decode()))
            .clone()
    }

    /// Like [`load`](Self::load), if that is quick.
    pub(super) fn load_if_quick(&self) -> Option<Result<render::Image, String>> {
        match (self.loaded.get(), &*self.origin) {
            (Some(loaded), _) => Some(loaded.clone()),
            (_, Origin::Ready(image)) => Some(Ok(image.clone())),
            (_, Origin::File(_)) => None,
            (_, Origin::Bytes(bytes)) => match decode(bytes, self.max_pixels.min(QUICK_PIXELS)) {
                Err(ImageLoadError::TooManyPixels { .. }) if self.max_pixels > QUICK_PIXELS => None,
                decoded => Some(self.loaded.get_or_init(|| self.finish(decoded)).clone()),
            },
        }
    }

    fn finish(
        &self,
        decoded: Result<render::Image, ImageLoadError>,
    ) -> Result<render::Image, String> {
        decoded.map_err(|error| format!("cannot show {self:?}: {error}"))
    }
}

impl From<render::Image> for ImageSource {
    fn from(image: render::Image) -> Self {
        Self::new(Origin::Ready(image))
    }
}

impl From<&Self> for ImageSource {
    fn from(source: &Self) -> Self {
        source.clone()
    }
}

/// Sources are equal if they have the same path or bytes, and the same limit.
impl PartialEq for ImageSource {
    fn eq(&self, other: &Self) -> bool {
        self.max_pixels == other.max_pixels && self.origin == other.origin
    }
}

impl fmt::Debug for ImageSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.origin {
            Origin::Bytes(bytes) => write!(f, "an image of {} bytes", bytes.len()),
            Origin::File(path) => write!(f, "the image {path:?}"),
            Origin::Ready(image) => image.fmt(f),
        }
    }
}
