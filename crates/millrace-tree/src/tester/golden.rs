//! Pictures of the tree, and comparing them with saved ones.

use std::path::Path;

use millrace_render::{Color, Pixmap, Renderer, Viewport};

use super::Tester;

/// Set this to write golden images in place of comparing with them.
const UPDATE: &str = "MILLRACE_UPDATE_GOLDENS";
/// Rounding differs by this much in a channel between processors.
const TOLERANCE: u8 = 2;

impl Tester {
    /// The latest frame, drawn on white by the CPU renderer.
    ///
    /// # Panics
    ///
    /// If the window is too large to draw.
    #[track_caller]
    pub fn screenshot(&self) -> Pixmap {
        let (size, scale) = (self.ui.window().size, self.ui.window().scale);
        let pixels = (size * scale).round();
        let viewport = Viewport::new(pixels.width as u32, pixels.height as u32).scale(scale);
        match Renderer::cpu().render(&self.list, viewport) {
            Ok(pixmap) => pixmap,
            Err(error) => panic!("cannot take a screenshot: {error}"),
        }
    }

    /// Compares the latest frame with a PNG file. With `MILLRACE_UPDATE_GOLDENS=1` in the
    /// environment, it writes the file instead.
    ///
    /// # Panics
    ///
    /// If the file is missing, or any pixel differs by more than rounding. The frame is then saved
    /// beside the file, as `NAME.actual.png`.
    #[track_caller]
    pub fn assert_golden(&self, path: impl AsRef<Path>) {
        let (path, actual) = (path.as_ref(), self.screenshot());
        let rejected = path.with_extension("actual.png");
        if std::env::var_os(UPDATE).is_some_and(|value| !value.is_empty() && value != "0") {
            if let Err(error) = save(&actual, path) {
                panic!("{error}");
            }
        } else if let Err(difference) = compare(&actual, path) {
            let saved = match save(&actual, &rejected) {
                Ok(()) => format!("The frame is in {}", rejected.display()),
                Err(error) => format!("The frame could not be saved: {error}"),
            };
            panic!(
                "golden image {}: {difference}. {saved}. If it is right, run the test with {UPDATE}=1",
                path.display()
            );
        }
        _ = std::fs::remove_file(rejected);
    }
}

fn save(pixmap: &Pixmap, path: &Path) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    pixmap.save_png(path)
}

fn compare(actual: &Pixmap, path: &Path) -> Result<(), String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read ({error})"))?;
    let golden = Pixmap::from_png(&bytes).map_err(|error| error.to_string())?;
    let size = |pixmap: &Pixmap| format!("{}x{}", pixmap.width(), pixmap.height());
    if size(&golden) != size(actual) {
        return Err(format!(
            "it is {} but the frame is {}",
            size(&golden),
            size(actual)
        ));
    }
    let differs = |a: Color, b: Color| {
        [(a.r, b.r), (a.g, b.g), (a.b, b.b), (a.a, b.a)]
            .iter()
            .any(|(a, b)| a.abs_diff(*b) > TOLERANCE)
    };
    let mut wrong = golden
        .pixels()
        .zip(actual.pixels())
        .enumerate()
        .filter(|(_, (a, b))| differs(*a, *b));
    let Some((index, (expected, found))) = wrong.next() else {
        return Ok(());
    };
    let (x, y) = (
        index % actual.width() as usize,
        index / actual.width() as usize,
    );
    Err(format!(
        "{} pixels differ, first at ({x}, {y}), which is {found} and not {expected}",
        wrong.count() + 1
    ))
}
