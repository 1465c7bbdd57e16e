//! Compares two frames, and starts the renderers that make them.

use std::path::PathBuf;

use millrace_render::*;

/// How far two frames may differ, in levels out of 255.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// In any channel of any pixel. Renderers antialias edges differently, but ink that is missing
    /// or a pixel out of place differs by far more.
    pixel: u8,
    /// On average over any 8x8 block, which catches faint, broad errors.
    block: f64,
}

pub(crate) const STRICT: Tolerance = Tolerance {
    pixel: 24,
    block: 3.0,
};
/// For dozens of layers, blurs and translucent shapes on top of each other, each rounded to 8 bits.
pub(crate) const STACKED: Tolerance = Tolerance {
    pixel: 40,
    block: 8.0,
};

pub(crate) fn gpu(api: GraphicsApi) -> Renderer {
    Renderer::new(RendererOptions::from(RendererChoice::Gpu).api(api)).unwrap()
}

/// Declares each function as a test on Vulkan and a test on GL.
macro_rules! on_each_api {
    ($($test:ident),* $(,)?) => {
        crate::compare::on_each_api!(@ vulkan, Vulkan, $($test),*);
        crate::compare::on_each_api!(@ gl, Gl, $($test),*);
    };
    (@ $module:ident, $api:ident, $($test:ident),*) => {
        #[cfg(feature = "gpu")]
        mod $module {$(
            #[test]
            #[ignore = "needs a GPU adapter; Mesa's software ones will do"]
            fn $test() {
                super::$test(millrace_render::GraphicsApi::$api);
            }
        )*}
    };
}
pub(crate) use on_each_api;

/// Where frames are written to be looked at.
pub(crate) fn picture_path(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("render");
    std::fs::create_dir_all(&folder).unwrap();
    folder.join(format!("{name}.png"))
}

/// The largest difference in one channel, after weighting colours by their alpha.
fn distance(a: Color, b: Color) -> u8 {
    let weighted =
        |c: Color| [c.r, c.g, c.b, 255].map(|v| (u16::from(v) * u16::from(c.a) / 255) as u8);
    weighted(a)
        .into_iter()
        .zip(weighted(b))
        .fold(0, |most, (a, b)| most.max(a.abs_diff(b)))
}

/// How the frames differ, if they do by more than the tolerances.
pub(crate) fn mismatch(a: &Pixmap, b: &Pixmap, tolerance: Tolerance) -> Option<String> {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    let width = a.width() as usize;
    let columns = width.div_ceil(8);
    let mut blocks = vec![0u32; columns * (a.height() as usize).div_ceil(8)];
    let mut worst = (0, 0);
    for (index, (a, b)) in a
        .pixels()
        .zip(b.pixels())
        .enumerate()
        .filter(|(_, (a, b))| a != b)
    {
        worst = worst.max((distance(a, b), index));
        blocks[index / width / 8 * columns + index % width / 8] += u32::from(distance(a, b));
    }
    let (sum, block) = blocks.into_iter().zip(0..).max().unwrap_or((0, 0));
    let mean = f64::from(sum) / 64.0;
    (worst.0 > tolerance.pixel || mean > tolerance.block).then(|| {
        let (pixel, block) = (
            (worst.1 % width, worst.1 / width),
            (block % columns * 8, block / columns * 8),
        );
        format!(
            "worst pixel {} at {pixel:?}, worst block {mean:.1} at {block:?}",
            worst.0
        )
    })
}

/// Draws on the GPU, and fails if wgpu reported anything or the CPU had to step in.
pub(crate) fn render_on_gpu(gpu: &mut Renderer, list: &DisplayList, viewport: Viewport) -> Pixmap {
    let frame = gpu.render(list, viewport).unwrap();
    assert_eq!(gpu.info().last_fault, None);
    assert!(gpu.stats().on_gpu);
    frame
}

/// How the GPU's frame differs from the CPU's. If it does, both are saved.
pub(crate) fn disagreement(
    gpu: &mut Renderer,
    name: &str,
    list: &DisplayList,
    viewport: Viewport,
    tolerance: Tolerance,
) -> Option<String> {
    let actual = render_on_gpu(gpu, list, viewport);
    let expected = Renderer::cpu().render(list, viewport).unwrap();
    let mismatch = mismatch(&actual, &expected, tolerance)?;
    actual
        .save_png(picture_path(&format!("{name}-actual")))
        .unwrap();
    expected
        .save_png(picture_path(&format!("{name}-expected")))
        .unwrap();
    Some(format!(
        "{name}: {mismatch}; see {}",
        picture_path(&format!("{name}-*")).display()
    ))
}

#[track_caller]
pub(crate) fn assert_agrees(
    gpu: &mut Renderer,
    name: &str,
    list: &DisplayList,
    viewport: Viewport,
) {
    assert_eq!(disagreement(gpu, name, list, viewport, STRICT), None);
}
