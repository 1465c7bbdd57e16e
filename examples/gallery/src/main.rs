//! Shows the gallery in a window, writes its pages to files, or prints a colour scheme.

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use gallery::Page;
use gallery::settings::{Language, Settings};
use millrace::prelude::*;
use millrace::ui::{Brightness, Color, ColorScheme, IntoWidget, Size, ThemeMode};
use millrace::window::{App, AppError, RendererChoice};
use tracing_subscriber::filter::LevelFilter;

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A tour of Millrace's themes, styles, ink, Material components and app shell.
#[derive(Parser)]
#[command(name = "gallery")]
struct Args {
    /// Writes every page in light and dark, as PAGE-light.png and PAGE-dark.png, and exits
    #[arg(long, value_name = "DIR", conflicts_with = "print_scheme")]
    screenshots: Option<PathBuf>,
    /// The language of the screenshots [default: en]
    #[arg(long, requires = "screenshots")]
    language: Option<Language>,
    /// The size of the window [default: 1100x760] or the screenshots [default: 1280x920]
    #[arg(long, value_name = "WIDTHxHEIGHT",  value_parser = size)]
    size: Option<Size>,
    /// Prints the colour roles of a seed such as '#6750A4' as one JSON object, and exits
    #[arg(long, value_name = "COLOUR")]
    print_scheme: Option<Color>,
    /// Prints the dark scheme
    #[arg(long, requires = "print_scheme")]
    dark: bool,
    /// The printed scheme's contrast, from -1 to 1 [default: 0]
    #[arg(long, value_name = "LEVEL", requires = "print_scheme")]
    #[arg(allow_negative_numbers = true, value_parser = contrast)]
    contrast: Option<f64>,
    /// Where the window starts, such as /ink or /albums/2
    #[arg(long, default_value = "/", conflicts_with_all = ["screenshots", "print_scheme"])]
    route: String,
    /// Where the settings are kept [default: millrace-gallery, in the platform's data folder]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// What draws [default: the GPU if there is an adapter; for screenshots, the CPU]
    #[arg(long, value_name = "gpu|cpu")]
    renderer: Option<RendererChoice>,
}

fn contrast(text: &str) -> Result<f64> {
    let level = text
        .parse()
        .ok()
        .filter(|level| (-1.0..=1.0).contains(level));
    Ok(level.ok_or("the contrast is a number from -1 to 1, where 0 is standard and 1 is high")?)
}

fn size(text: &str) -> Result<Size> {
    let side = |side: &str| {
        side.parse()
            .ok()
            .filter(|side| (320.0..=8192.0).contains(side))
    };
    let sides = text
        .split_once('x')
        .and_then(|(width, height)| side(width).zip(side(height)));
    Ok(sides
        .ok_or("write it as 1280x920, with each side from 320 to 8192")?
        .into())
}

fn main() -> ExitCode {
    let args = Args::parse();
    let log = tracing_subscriber::fmt().with_max_level(LevelFilter::WARN);
    log.without_time().with_writer(io::stderr).init();
    let outcome = match (args.print_scheme, &args.screenshots) {
        (Some(seed), _) => print_scheme(seed, &args),
        (_, Some(folder)) => write_screenshots(folder, &args),
        _ => open_window(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn print_scheme(seed: Color, args: &Args) -> Result {
    let brightness = if args.dark {
        Brightness::Dark
    } else {
        Brightness::Light
    };
    let scheme =
        ColorScheme::from_seed_with_contrast(seed, brightness, args.contrast.unwrap_or(0.0));
    let roles = scheme
        .roles()
        .map(|(name, color)| (name, color.to_string()));
    print_line(format_args!("{:#}", roles.collect::<serde_json::Value>()))
}

/// The pictures show the default settings, so that they are the same on every machine.
fn write_screenshots(folder: &Path, args: &Args) -> Result {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot make the folder {folder:?}: {error}"))?;
    let size = args.size.unwrap_or(Size::new(1280.0, 920.0));
    let app = App::new(()).size(size.width, size.height);
    let mut session = (app.renderer(args.renderer.unwrap_or(RendererChoice::Cpu))).headless()?;
    for page in Page::ALL {
        for (mode, suffix) in [(ThemeMode::Light, "light"), (ThemeMode::Dark, "dark")] {
            let settings = Cubit::new(Settings {
                mode,
                language: args.language.or(Some(Language::English)),
                ..Settings::default()
            });
            let name = format!("{}-{suffix}.png", page.name());
            let path = folder.join(&name);
            session.with_ui(|ui| ui.set_app(gallery::app(&settings, &page.route()).key(name)));
            (session.screenshot()?.save_png(&path))
                .map_err(|error| format!("cannot write {path:?}: {error}"))?;
            print_line(path.display())?;
        }
    }
    Ok(session.finish()?)
}

fn open_window(args: &Args) -> Result {
    let default_folder = || Some(dirs::data_local_dir()?.join("millrace-gallery"));
    let folder = args.data_dir.clone().or_else(default_folder);
    let storage = Storage::open(folder.ok_or("this user has no data folder: pass --data-dir")?)?;
    let settings = Settings::restore(&storage)?;
    let size = args.size.unwrap_or(Size::new(1100.0, 760.0));
    let app = App::new(gallery::app(&settings, &args.route))
        .title("Millrace gallery")
        .size(size.width, size.height)
        .min_size(320.0, 320.0)
        .renderer(args.renderer.unwrap_or_default())
        .flush_on_exit(&storage);
    match app.run() {
        Err(AppError::NoDisplay(why)) => {
            Err(format!("there is no display ({why}). Try --screenshots DIR").into())
        }
        ended => Ok(ended?),
    }
}

/// A reader that stops early, such as `head`, is no failure.
fn print_line(line: impl std::fmt::Display) -> Result {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}
