use vello_cpu::Pixmap;

use crate::blur::Blur;
use crate::image::halve;

/// The blurred picture. Edge pixels extend outwards.
pub(super) fn apply(mut pixels: Pixmap, blur: Blur) -> Pixmap {
    let size = (pixels.width(), pixels.height());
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
    if blur.halvings == 0 {
        pixels
    } else {
        stretch(&pixels, blur.stretch() as f32, size)
    }
}

/// Bilinear enlargement. vello's rounds up twice, which would lighten the picture at every blur.
fn stretch(source: &Pixmap, factor: f32, (width, height): (u16, u16)) -> Pixmap {
    // For an output pixel, the two source pixels around it and the second one's share.
    let neighbours = |index: u16, count: u16| {
        let position = ((f32::from(index) + 0.5) / factor - 0.5).clamp(0.0, f32::from(count - 1));
        let first = position as usize;
        (
            first,
            (first + 1).min(usize::from(count) - 1),
            position - first as f32,
        )
    };
    let columns: Vec<_> = (0..width).map(|x| neighbours(x, source.width())).collect();
    let rows: Vec<_> = source
        .data_as_u8_slice()
        .as_chunks::<4>()
        .0
        .chunks(source.width().into())
        .collect();
    let mix = |a: [f32; 4], b: [f32; 4], share: f32| {
        std::array::from_fn(|c| a[c] + (b[c] - a[c]) * share)
    };
    let (mut output, mut blended) = (Pixmap::new(width, height), Vec::<[f32; 4]>::new());
    for (y, to) in (0..height).zip(
        output
            .data_as_u8_slice_mut()
            .as_chunks_mut::<4>()
            .0
            .chunks_mut(width.into()),
    ) {
        let (above, below, share) = neighbours(y, source.height());
        blended.clear();
        blended.extend(
            rows[above]
                .iter()
                .zip(rows[below])
                .map(|(a, b)| mix(a.map(f32::from), b.map(f32::from), share)),
        );
        for (pixel, (left, right, share)) in to.iter_mut().zip(&columns) {
            *pixel =
                mix(blended[*left], blended[*right], *share).map(|channel| (channel + 0.5) as u8);
        }
    }
    output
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
