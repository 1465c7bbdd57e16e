//! Opens the storage, starts the bloc, and shows it in a window or runs it headless.

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use millrace::prelude::*;
use millrace::ui::{KeyName, ThemeMode};
use millrace::window::{App, AppError, RendererChoice, Session};
use todos::bloc::{TodoEvent, TodoList, Todos, TodosBloc};
use todos::view;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A todo list that survives restarts.
#[derive(Clone, Parser)]
struct Args {
    /// Where the todos are kept [default: millrace-todos, in the platform's data folder]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// What draws [default: the GPU if there is an adapter]
    #[arg(long, value_name = "gpu|cpu")]
    renderer: Option<RendererChoice>,
    /// Opens no window, prints the todos and exits
    #[arg(long)]
    headless: bool,
    /// Writes a PNG of the app as it starts, after any --add
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Types a todo into the entry field and presses Enter; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    add: Vec<String>,
}

fn main() -> ExitCode {
    let args = Args::parse();
    start_logging();
    match run(args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // A path may have a line break in it.
            eprintln!("error: {}", error.to_string().replace('\n', "\\n"));
            ExitCode::FAILURE
        }
    }
}

fn run(args: Args) -> Result {
    let default_folder = || Some(dirs::data_local_dir()?.join("millrace-todos"));
    let folder = args.data_dir.clone().or_else(default_folder);
    let storage = Storage::open(folder.ok_or("this user has no data folder: pass --data-dir")?)?;
    let todos = Todos
        .start(TodoList::default())
        .hydrate(&storage, "todos")?;
    let mode = Cubit::new(ThemeMode::System).hydrate(&storage, "theme-mode")?;

    let app = || {
        let (args, typed_into) = (args.clone(), todos.clone());
        App::new(view::app_in_mode(&todos, &mode))
            .title("Todos")
            .size(560.0, 720.0)
            .min_size(340.0, 420.0)
            .renderer(args.renderer.unwrap_or_default())
            .on_start(move |session| act_on_flags(&args, &typed_into, session))
            .flush_on_exit(&storage)
    };
    if !args.headless {
        match app().run() {
            Err(AppError::NoDisplay(why)) => eprintln!("No display ({why}), so running headless."),
            ended => return Ok(ended?),
        }
    }

    let (mut session, mut report) = (app().headless()?, String::new());
    if !args.headless {
        let path = match args.screenshot {
            Some(path) => path,
            None => screenshot_to_temporary_file(&mut session)?,
        };
        report += &format!("Screenshot: {}\n", path.display());
    }
    session.finish()?;
    for todo in todos.get().items {
        report += &format!("[{}] {}\n", if todo.done { 'x' } else { ' ' }, todo.title);
    }
    match io::stdout().write_all(report.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}

fn act_on_flags(args: &Args, todos: &TodosBloc, session: &mut Session) -> Result {
    for title in &args.add {
        session.type_text(title);
        session.press_key(KeyName::Enter);
    }
    // A blank todo changes nothing, but it waits its turn behind the real ones.
    session.wait_for(todos.send(TodoEvent::Add(String::new())));
    args.screenshot
        .iter()
        .try_for_each(|path| screenshot(session, path))
}

fn screenshot(session: &mut Session, path: &Path) -> Result {
    let saved = session.screenshot()?.save_png(path);
    Ok(saved.map_err(|error| format!("cannot write the screenshot to {path:?}: {error}"))?)
}

fn screenshot_to_temporary_file(session: &mut Session) -> Result<PathBuf> {
    let file = tempfile::Builder::new()
        .prefix("todos-")
        .suffix(".png")
        .tempfile()?;
    screenshot(session, file.path())?;
    Ok(file.keep()?.1)
}

/// Logs to standard error. `RUST_LOG=millrace_window=debug` adds a line for each frame.
fn start_logging() {
    let asked = std::env::var("RUST_LOG")
        .ok()
        .filter(|value| !value.is_empty());
    let targets: Targets = asked
        .and_then(|value| value.parse().ok())
        .unwrap_or_default();
    let format = tracing_subscriber::fmt::layer()
        .without_time()
        .with_target(false);
    tracing_subscriber::registry()
        .with(format.with_writer(io::stderr))
        .with(targets.with_target("millrace", LevelFilter::INFO))
        .init();
}
