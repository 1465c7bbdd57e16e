//! A window or a signal needs a process of its own, so a test runs itself again as the app.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use tempfile::TempDir;

use crate::xvfb::{PATIENCE, Process, eventually, without_display};

const FOLDER: &str = "MILLRACE_TEST_CHILD_FOLDER";
const MARK: &str = "child says: ";

/// Tells the parent something.
pub(crate) fn say(line: impl std::fmt::Display) {
    println!("{MARK}{line}");
}

/// In the child, runs `app` with an empty folder and exits. In the parent, does nothing.
pub(crate) fn as_child(app: impl FnOnce(&Path)) {
    if let Some(folder) = std::env::var_os(FOLDER) {
        app(folder.as_ref());
        // No destructor gets the chance to do what the app should have done.
        std::process::exit(0);
    }
}

pub(crate) struct Child {
    process: Process,
    lines: Receiver<String>,
    pub folder: TempDir,
}

impl Child {
    pub(crate) fn start(configure: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let (folder, thread) = (TempDir::new().unwrap(), std::thread::current());
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([
            "--exact",
            thread.name().unwrap(),
            "--include-ignored",
            "--nocapture",
        ]);
        without_display(&mut command)
            .env(FOLDER, folder.path())
            .stdout(Stdio::piped());
        let mut process = Process(configure(&mut command).spawn().unwrap());
        let output = BufReader::new(process.0.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            for line in output.lines().map_while(Result::ok) {
                line.split_once(MARK)
                    .map(|(_, said)| sender.send(said.to_owned()));
            }
        });
        Self {
            process,
            lines,
            folder,
        }
    }

    #[track_caller]
    pub(crate) fn next_line(&self) -> String {
        self.lines
            .recv_timeout(PATIENCE)
            .expect("the child says more")
    }

    /// Skips ahead to this line.
    #[track_caller]
    pub(crate) fn expect(&self, wanted: &str) {
        let mut skipped = Vec::new();
        while let Ok(line) = self.lines.recv_timeout(PATIENCE) {
            if line == wanted {
                return;
            }
            skipped.push(line);
        }
        panic!("the child never said {wanted:?}, only {skipped:?}");
    }

    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.0.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    #[track_caller]
    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        eventually("the child to exit", || self.process.0.try_wait().unwrap()).code()
    }
}
