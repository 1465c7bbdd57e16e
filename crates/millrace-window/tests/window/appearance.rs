//! The desktop's dark and contrast settings, from a stand-in portal on a private bus.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use millrace_widgets::*;
use millrace_window::{App, RendererChoice};
use zbus::zvariant::Value;

use crate::child::{Child, as_child, say};
use crate::xvfb::{Process, Xvfb};

const PATH: &str = "/org/freedesktop/portal/desktop";
const APPEARANCE: &str = "org.freedesktop.appearance";

struct DarkDesktop;

#[zbus::interface(name = "org.freedesktop.portal.Settings")]
impl DarkDesktop {
    fn read_all(&self, wanted: Vec<String>) -> HashMap<String, HashMap<&str, Value<'_>>> {
        let settings = || [("color-scheme", 1_u32.into()), ("contrast", 0_u32.into())].into();
        wanted.into_iter().map(|name| (name, settings())).collect()
    }
}

#[test]
#[ignore = "needs Xvfb and dbus-daemon"]
fn the_window_follows_the_desktops_dark_and_contrast_settings() {
    as_child(|_| {
        let page = builder(|cx| {
            let window = cx.window();
            say(format!(
                "dark {}, contrast {}",
                window.dark, window.high_contrast
            ));
            container(())
        });
        let app = App::new(page).renderer(RendererChoice::Cpu);
        app.fonts(Fonts::embedded()).run().unwrap();
    });
    let folder = tempfile::TempDir::new().unwrap();
    let config = folder.path().join("bus.conf");
    // No service folders, so that nothing of the machine's own desktop is started.
    let policy = r#"<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>"#;
    let listen = format!("<listen>unix:dir={}</listen>", folder.path().display());
    let text =
        format!(r#"<busconfig>{listen}<policy context="default">{policy}</policy></busconfig>"#);
    std::fs::write(&config, text).unwrap();
    let mut bus = Command::new("dbus-daemon");
    bus.args(["--print-address", "--config-file"]).arg(config);
    let mut bus = Process(
        bus.stdout(Stdio::piped())
            .spawn()
            .expect("dbus-daemon is installed"),
    );
    let mut lines = BufReader::new(bus.0.stdout.as_mut().unwrap()).lines();
    let address = lines.next().expect("the bus starts").unwrap();

    let portal = zbus::blocking::connection::Builder::address(&*address)
        .and_then(|portal| portal.serve_at(PATH, DarkDesktop))
        .and_then(|portal| portal.name("org.freedesktop.portal.Desktop")?.build())
        .unwrap();
    let xvfb = Xvfb::start();
    let child =
        Child::start(|command| xvfb.host(command).env("DBUS_SESSION_BUS_ADDRESS", &address));
    child.expect("dark true, contrast false");

    let change = |namespace: &str, key: &str, value: Value<'_>| {
        let (interface, body) = ("org.freedesktop.portal.Settings", (namespace, key, value));
        let sent = portal.emit_signal(None::<&str>, PATH, interface, "SettingChanged", &body);
        sent.unwrap();
    };
    change("org.example.other", "color-scheme", 2_u32.into());
    change(APPEARANCE, "accent-color", (0.1, 0.2, 0.3).into());
    change(APPEARANCE, "contrast", 1_u32.into());
    child.expect("dark true, contrast true");
    change(APPEARANCE, "color-scheme", 2_u32.into());
    child.expect("dark false, contrast true");
}
