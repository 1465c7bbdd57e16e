//! PNG and JPEG decoding. The size is checked from the header, before any pixel is allocated.

use std::fmt::Display;
use std::io::Cursor;

use millrace_tree::render::Image;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::ImageLoadError;

/// The renderer's limit.
const LONGEST_SIDE: u32 = 65_535;

pub(super) fn decode(bytes: &[u8], max_pixels: u64) -> Result<Image, ImageLoadError> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => decode_png(bytes, max_pixels),
        [0xFF, 0xD8, ..] => decode_jpeg(bytes, max_pixels),
        _ => Err(ImageLoadError::UnknownFormat),
    }
}

fn check_size(width: u32, height: u32, max_pixels: u64) -> Result<(), ImageLoadError> {
    if u64::from(width) * u64::from(height) > max_pixels || width.max(height) > LONGEST_SIDE {
        return Err(ImageLoadError::TooManyPixels {
            width,
            height,
            max_pixels,
        });
    }
    Ok(())
}

fn damaged(error: impl Display) -> ImageLoadError {
    ImageLoadError::Damaged(error.to_string().trim().to_owned())
}

fn decode_png(bytes: &[u8], max_pixels: u64) -> Result<Image, ImageLoadError> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::ALPHA | png::Transformations::STRIP_16);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    check_size(width, height, max_pixels)?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    samples.truncate(frame.buffer_size());
    let rgba = match frame.color_type {
        png::ColorType::Rgba => samples,
        _ => (samples.as_chunks().0.iter())
            .flat_map(|&[grey, alpha]| [grey, grey, grey, alpha])
            .collect(),
    };
    Image::from_rgba(frame.width, frame.height, rgba).map_err(damaged)
}

fn decode_jpeg(bytes: &[u8], max_pixels: u64) -> Result<Image, ImageLoadError> {
    let options = DecoderOptions::default()
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .set_strict_mode(true)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder
        .info()
        .map_or((0, 0), |info| (info.width.into(), info.height.into()));
    check_size(width, height, max_pixels)?;
    let rgb = decoder.decode().map_err(damaged)?;
    let rgb = rgb.as_chunks::<3>().0;
    if rgb.is_empty() || rgb.len() != width as usize * height as usize {
        return Err(damaged("its pixels do not match its header"));
    }
    upright(
        rgb,
        width,
        height,
        decoder
            .exif()
            .and_then(|exif| orientation(exif))
            .unwrap_or(1),
    )
}

/// The Orientation tag of the first directory of Exif data, by which a camera says which way is up.
fn orientation(exif: &[u8]) -> Option<usize> {
    const ORIENTATION: usize = 0x0112;
    let number = |at: usize, length: usize| {
        let digits = exif.get(at..)?.get(..length)?.iter();
        let push = |number: usize, &digit: &u8| number << 8 | usize::from(digit);
        Some(if exif.starts_with(b"II") {
            digits.rfold(0, push)
        } else {
            digits.fold(0, push)
        })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|entry| directory + 2 + 12 * entry);
    number(
        entries.find(|&entry| number(entry, 2) == Some(ORIENTATION))? + 8,
        2,
    )
}

fn upright(
    rgb: &[[u8; 3]],
    width: u32,
    height: u32,
    orientation: usize,
) -> Result<Image, ImageLoadError> {
    let is_transposed = matches!(orientation, 5..=8);
    let (from_right, from_bottom) = (
        matches!(orientation, 2 | 3 | 7 | 8),
        matches!(orientation, 3 | 4 | 6 | 7),
    );
    let (across, down) = if is_transposed {
        (height, width)
    } else {
        (width, height)
    };
    let mut rgba = Vec::with_capacity(rgb.len() * 4);
    for row in 0..down {
        for column in 0..across {
            let (x, y) = if is_transposed {
                (row, column)
            } else {
                (column, row)
            };
            let x = if from_right { width - 1 - x } else { x };
            let y = if from_bottom { height - 1 - y } else { y };
            let [red, green, blue] = rgb[y as usize * width as usize + x as usize];
            rgba.extend_from_slice(&[red, green, blue, u8::MAX]);
        }
    }
    Image::from_rgba(across, down, rgba).map_err(damaged)
}
