//! A private X server, and a user's hands on it. The todo example's tests use it too.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Generous, as it only bounds a failure.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// Polls for something that another process will bring about.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let limit = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < limit, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A process that does not outlive its test.
pub(crate) struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub(crate) struct Xvfb {
    _server: Process,
    pub display: String,
}

impl Xvfb {
    pub(crate) fn start() -> Self {
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -noreset".split(' '));
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect("Xvfb is installed"));
        let mut lines = BufReader::new(server.0.stdout.as_mut().unwrap()).lines();
        let display = format!(":{}", lines.next().expect("Xvfb starts").unwrap());
        Self {
            _server: server,
            display,
        }
    }

    /// Makes `command` open its windows here.
    pub(crate) fn host<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        without_display(command)
            .env("DISPLAY", &self.display)
            .env("WINIT_X11_SCALE_FACTOR", "1")
    }

    fn try_xdotool(&self, arguments: &[&str]) -> Option<String> {
        let output = self
            .host(&mut Command::new("xdotool"))
            .args(arguments)
            .output();
        let output = output.expect("xdotool is installed");
        let text = String::from_utf8_lossy(&output.stdout).trim().to_owned();
        output.status.success().then_some(text)
    }

    #[track_caller]
    pub(crate) fn xdotool(&self, arguments: &[&str]) -> String {
        self.try_xdotool(arguments)
            .unwrap_or_else(|| panic!("xdotool {arguments:?} failed"))
    }

    /// Waits until the window with this title shows and has the keyboard.
    #[track_caller]
    pub(crate) fn window(&self, title: &str) -> String {
        let search = ["search", "--onlyvisible", "--name", &format!("^{title}$")];
        let window = eventually(title, || self.try_xdotool(&search));
        let has_focus = || {
            self.try_xdotool(&["getwindowfocus", "-f"])
                .filter(|id| *id == window)
        };
        eventually("the focus", has_focus)
    }

    pub(crate) fn click(&self, window: &str, x: f64, y: f64) {
        let (x, y) = (format!("{x:.0}"), format!("{y:.0}"));
        self.xdotool(&["mousemove", "--window", window, &x, &y, "click", "1"]);
    }

    /// The red, green and blue of a pixel on the screen.
    pub(crate) fn pixel(&self, window: &str, x: f64, y: f64) -> [u8; 3] {
        let mut xwd = Command::new("xwd");
        let dump = self
            .host(&mut xwd)
            .args(["-silent", "-nobdrs", "-id", window])
            .output();
        let dump = dump.expect("x11-apps is installed").stdout;
        let field =
            |index: usize| u32::from_be_bytes(dump[index * 4..][..4].try_into().unwrap()) as usize;
        let (header, bits, stride, colors) = (field(0), field(11), field(12), field(19));
        let at = header + colors * 12 + y as usize * stride + x as usize * bits / 8;
        [dump[at + 2], dump[at + 1], dump[at]]
    }
}

/// Keeps `command` away from the desktop of whoever runs the tests.
pub(crate) fn without_display(command: &mut Command) -> &mut Command {
    for name in [
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "WAYLAND_SOCKET",
        "XMODIFIERS",
        "RUST_LOG",
    ] {
        command.env_remove(name);
    }
    // Merely unset, the address of the session bus would be guessed.
    command
        .env("DBUS_SESSION_BUS_ADDRESS", "none")
        .env("LC_ALL", "C.UTF-8")
}
