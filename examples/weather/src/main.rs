//! Opens the storage, wires the app, and shows it in a window or runs it headless.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, value_parser};
use millrace::prelude::*;
use millrace::window::{App, AppError, RendererChoice, Session};
use millrace::{BoxError, Recorder};
use weather::favourites::Favourites;
use weather::forecasts::Forecasts;
use weather::repository::{Report, Repository};
use weather::search::SearchEvent;
use weather::service::Behaviour;
use weather::{view, wiring};

type Result<T = ()> = std::result::Result<T, BoxError>;

/// Made-up weather, from a slow and unreliable service that this program starts on loopback.
#[derive(Clone, Parser)]
struct Args {
    /// Where favourites and forecasts are kept [default: millrace-weather, in the platform's data folder]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// What draws [default: the GPU if there is an adapter]
    #[arg(long, value_name = "gpu|cpu")]
    renderer: Option<RendererChoice>,
    /// Opens no window, prints the favourites' weather and exits
    #[arg(long)]
    headless: bool,
    /// Writes a PNG of the app, once the favourites have loaded
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Stars the first place that a search for this finds; may be repeated
    #[arg(long, value_name = "TEXT")]
    star: Vec<String>,
    /// Starts with the service down
    #[arg(long)]
    offline: bool,
    /// The share of requests that the service fails
    #[arg(long, value_name = "PERCENT", default_value_t = 20, value_parser = value_parser!(u8).range(..=100))]
    failures: u8,
    /// Writes what the app's sources did, as JSON Lines, when it ends
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // A path may have a line break in it.
            eprintln!("error: {}", error.to_string().replace('\n', "\\n"));
            ExitCode::FAILURE
        }
    }
}

fn run(args: Args) -> Result {
    let default_folder = || Some(dirs::data_local_dir()?.join("millrace-weather"));
    let folder = args.data_dir.clone().or_else(default_folder);
    let storage = Storage::open(folder.ok_or("this user has no data folder: pass --data-dir")?)?;
    let behaviour = Behaviour {
        is_up: Observable::new(!args.offline).named("service is up"),
        latency_ms: 150..=700,
        failure_percent: args.failures,
    };
    // ANCHOR: record
    let (scope, recorder) = (Scope::new(), Recorder::new().replayable::<SearchEvent>());
    if args.record.is_some() {
        scope.observe(recorder.clone());
    }
    // ANCHOR_END: record
    wiring::wire(&scope, storage.clone(), behaviour)?;

    let shown = show(&args, &scope, &storage);
    if let Some(path) = &args.record {
        std::fs::write(path, recorder.recording().to_json_lines())
            .map_err(|error| format!("cannot write the recording to {path:?}: {error}"))?;
    }
    shown
}

fn show(args: &Args, scope: &Scope, storage: &Storage) -> Result {
    let app = || {
        let (flags, wired) = (args.clone(), scope.clone());
        App::new(view::app(scope))
            .title("Weather")
            .size(920.0, 700.0)
            .min_size(340.0, 480.0)
            .renderer(args.renderer.unwrap_or_default())
            .on_start(move |session| act_on_flags(&flags, &wired, session))
            .flush_on_exit(storage)
    };
    if !args.headless {
        match app().run() {
            Err(AppError::NoDisplay(why)) => eprintln!("No display ({why}), so running headless."),
            ended => return Ok(ended?),
        }
    }

    let mut session = app().headless()?;
    let mut lines = session.wait_for(describe_favourites(scope))?;
    if !args.headless && args.screenshot.is_none() {
        let file = tempfile::Builder::new()
            .prefix("weather-")
            .suffix(".png")
            .tempfile()?;
        screenshot(&mut session, scope, file.path())?;
        lines += &format!("Screenshot: {}\n", file.keep()?.1.display());
    }
    session.finish()?;
    match io::stdout().write_all(lines.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}

fn act_on_flags(args: &Args, scope: &Scope, session: &mut Session) -> Result {
    let (repository, favourites) = (scope.get::<Repository>()?, scope.get::<Favourites>()?);
    for text in &args.star {
        let found = match text.trim() {
            "" => Vec::new(),
            text => session.wait_for(repository.search(text))?,
        };
        let unknown = || format!("no place matches {text:?}: try a large city, such as Lisbon");
        favourites.set(found.first().ok_or_else(unknown)?, true);
    }
    (args.screenshot.iter()).try_for_each(|path| screenshot(session, scope, path))
}

/// Waits for each favourite's forecast, and gives it a line.
async fn describe_favourites(scope: &Scope) -> Result<String> {
    let (places, forecasts) = (scope.get::<Favourites>()?.get(), scope.get::<Forecasts>()?);
    let mut lines = format!("{}\n", view::DISCLAIMER);
    for place in places {
        let weather = match forecasts.of(place.id).settled().await {
            Ok(Report { forecast, fallback }) => {
                let note = fallback.map_or("", |_| " (an earlier forecast)");
                format!("{}°C, {:?}{note}", forecast.temperature, forecast.sky)
            }
            Err(error) => error.to_string(),
        };
        lines += &format!("{}: {weather}\n", place.name);
    }
    Ok(lines)
}

fn screenshot(session: &mut Session, scope: &Scope, path: &Path) -> Result {
    session.wait_for(describe_favourites(scope))?;
    let saved = session.screenshot()?.save_png(path);
    Ok(saved.map_err(|error| format!("cannot write the screenshot to {path:?}: {error}"))?)
}
