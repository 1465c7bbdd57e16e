use vello_cpu::Pixmap;

use crate::blur::Blur;
use crate::image::halve;

/// The blurred picture, still halved as `blur` says. Edge pixels extend outwards.
pub(super) fn apply(mut pixels: Pixmap, blur: Blur) -> Pixmap {
    for _ in 0..blur.halvings {
        pixels = halve(&pixels, true, true);
    }
    let radius = usize::from(blur.radius());
    let bell = |tap: usize| (-0.5 * ((tap as f32 - radius as f32) / blur.sigma).powi(2)).exp();
    let total: f32 = (0..=2 * radius).map(bell).sum();
    let kernel: Vec<f32> = (0..=2 * radius).map(|tap| bell(tap) / total).collect();

    let (stride, height) = (
        usize::from(pixels.width()) * 4,
        usize::from(pixels.height()),
    );
    let mut sums = vec![0.0; stride];
    let mut padded = Vec::with_capacity(stride + 8 * radius);
    let mut across = vec![0; stride * height];
    for (from, to) in pixels
        .data_as_u8_slice()
        .chunks(stride)
        .zip(across.chunks_mut(stride))
    {
        padded.clear();
        (0..radius).for_each(|_| padded.extend_from_slice(&from[..4]));
        padded.extend_from_slice(from);
        (0..radius).for_each(|_| padded.extend_from_slice(&from[stride - 4..]));
        convolve(&kernel, |tap| &padded[4 * tap..], &mut sums, to);
    }
    for (y, to) in pixels.data_as_u8_slice_mut().chunks_mut(stride).enumerate() {
        let row = |tap: usize| &across[(y + tap).saturating_sub(radius).min(height - 1) * stride..];
        convolve(&kernel, row, &mut sums, to);
    }
    pixels
}

/// Writes the weighted sum of one row of bytes for each tap.
fn convolve<'a>(kernel: &[f32], row: impl Fn(usize) -> &'a [u8], sums: &mut [f32], to: &mut [u8]) {
    sums.fill(0.5);
    for (tap, weight) in kernel.iter().enumerate() {
        for (sum, byte) in sums.iter_mut().zip(row(tap)) {
            *sum += weight * f32::from(*byte);
        }
    }
    for (byte, sum) in to.iter_mut().zip(sums) {
        *byte = *sum as u8;
    }
}
