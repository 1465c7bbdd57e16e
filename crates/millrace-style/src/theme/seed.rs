//! Finding seed colours in a picture.

use material_colors::color::Argb;
use material_colors::quantize::{Quantizer, QuantizerCelebi};
use material_colors::score::Score;
use millrace_widgets::render::{Image, Renderer, Viewport};
use millrace_widgets::{Canvas, Color, Rect};

use super::scheme::{from_argb, to_argb};

/// A larger image is shrunk to this many pixels a side.
const SAMPLES: u32 = 112;
const CLUSTERS: usize = 128;

/// Up to four colours of distinct hues that would suit an image as a theme's seed, best first.
/// Pixels that are not opaque are left out, and a grey image has none.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::{Color, render::Image};
/// let sea = Image::from_rgba(2, 2, [0x00, 0x96, 0x88, 0xFF].repeat(4))?;
/// assert_eq!(seeds_from_image(&sea), [Color::hex(0x009688)]);
/// # Ok::<(), millrace_widgets::render::ImageError>(())
/// ```
pub fn seeds_from_image(image: &Image) -> Vec<Color> {
    let (width, height) = (image.width().min(SAMPLES), image.height().min(SAMPLES));
    let mut canvas = Canvas::new();
    canvas.draw_image(image, Rect::new(0.0, 0.0, width.into(), height.into()));
    let viewport = Viewport::new(width, height).background(Color::TRANSPARENT);
    let thumbnail = (Renderer::cpu().render(&canvas.finish(), viewport))
        .expect("the CPU draws any small frame");
    let pixels: Vec<Argb> = thumbnail
        .pixels()
        .filter(|pixel| pixel.a == 255)
        .map(to_argb)
        .collect();
    if pixels.is_empty() {
        return Vec::new();
    }
    let clusters = QuantizerCelebi::quantize(&pixels, CLUSTERS).color_to_count;
    let none = Argb::new(0, 0, 0, 0);
    let ranked = Score::score(&clusters, Some(4), Some(none), Some(true));
    ranked
        .into_iter()
        .filter(|&seed| seed != none)
        .map(from_argb)
        .collect()
}
