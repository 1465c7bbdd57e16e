//! What happens before a GUI opens and after it closes.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use millrace::prelude::*;
use tokio::runtime::Runtime;

use crate::{Countdown, Timer, TimerBloc, TimerEvent};

/// How an app ended.
pub type AppResult = Result<(), Box<dyn Error>>;

/// Runs `gui` on the timer in the folder that `TIMER_DATA` names, or else in the user's data
/// folder, and prints any error.
pub fn launch(gui: impl FnOnce(&TimerBloc) -> AppResult) -> ExitCode {
    match data_folder().and_then(|folder| with_timer(&folder, gui)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn data_folder() -> Result<PathBuf, Box<dyn Error>> {
    let chosen = std::env::var_os("TIMER_DATA").filter(|folder| !folder.is_empty());
    (chosen.map(PathBuf::from))
        .or_else(|| Some(dirs::data_dir()?.join("millrace-timer")))
        .ok_or_else(|| "this user has no data folder: set TIMER_DATA to one".into())
}

/// Restores the timer from `folder`, runs `gui` on this thread, and stores the timer however
/// that ends.
///
/// # Errors
///
/// If the timer cannot be restored or stored, or `gui` fails.
// ANCHOR: launch
pub fn with_timer(folder: &Path, gui: impl FnOnce(&TimerBloc) -> AppResult) -> AppResult {
    let runtime = Runtime::new()?;
    let storage = Storage::open(folder)?;
    let timer = Countdown
        .start(Timer::default())
        .on_runtime(runtime.handle())
        .hydrate(&storage, "timer")?;

    let ended = gui(&timer);

    // `drain` handles the events that are still queued, and would wait for a countdown.
    timer.add(TimerEvent::Pause);
    runtime.block_on(timer.drain());
    storage.flush_blocking()?;
    ended
}
// ANCHOR_END: launch
