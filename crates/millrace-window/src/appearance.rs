//! A Linux desktop's dark and high-contrast settings, which winit does not report.
//!
//! X11 and Wayland have no such notion: desktops publish them through the XDG settings portal.

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use millrace_tree::Ui;
use zbus::blocking::{Connection, Proxy};
use zbus::zvariant::OwnedValue;

use crate::WindowControl;
use crate::control::Message;

const NAMESPACE: &str = "org.freedesktop.appearance";
/// How long the first frame waits for the portal, so as not to flash the wrong theme.
const PATIENCE: Duration = Duration::from_millis(200);

type Settings = HashMap<String, OwnedValue>;

/// The settings that have been read and not yet applied.
pub(crate) struct Appearance(Receiver<Settings>);

impl Appearance {
    /// Starts following the portal on a thread of its own: a bus can be slow, or absent.
    pub(crate) fn follow(window: WindowControl) -> Self {
        let (sender, receiver) = mpsc::channel();
        let thread = std::thread::Builder::new().name("millrace-appearance".into());
        let started = thread.spawn(move || {
            if let Err(error) = read_portal(&sender, &window) {
                tracing::debug!(%error, "the desktop's dark and contrast settings are unknown");
            }
        });
        // With no thread the sender is gone, which reads as a desktop with no preference.
        drop(started);
        Self(receiver)
    }

    pub(crate) fn apply_first(&self, ui: &mut Ui) {
        if let Ok(settings) = self.0.recv_timeout(PATIENCE) {
            apply(&settings, ui);
        }
    }

    pub(crate) fn apply_changes(&self, ui: &mut Ui) {
        self.0.try_iter().for_each(|settings| apply(&settings, ui));
    }
}

fn apply(settings: &Settings, ui: &mut Ui) {
    // For both keys 1 is the preference, and any other value the lack of it.
    let is_on = |key| settings.get(key).map(|value| u32::try_from(value) == Ok(1));
    ui.update_window(|window| {
        window.dark = is_on("color-scheme").unwrap_or(window.dark);
        window.high_contrast = is_on("contrast").unwrap_or(window.high_contrast);
    });
}

fn read_portal(sender: &Sender<Settings>, window: &WindowControl) -> zbus::Result<()> {
    let portal = Proxy::new(
        &Connection::session()?,
        "org.freedesktop.portal.Desktop",
        "/org/freedesktop/portal/desktop",
        "org.freedesktop.portal.Settings",
    )?;
    let publish = |settings| {
        _ = sender.send(settings);
        window.send(Message::Poll);
    };
    // Subscribed first, so that a change during the reading is not missed.
    let changes = portal.receive_signal_with_args("SettingChanged", &[(0, NAMESPACE)])?;
    let mut all: HashMap<String, Settings> = portal.call("ReadAll", &(vec![NAMESPACE],))?;
    publish(all.remove(NAMESPACE).unwrap_or_default());
    for change in changes {
        if let Ok((_, key, value)) = change.body().deserialize::<(String, String, OwnedValue)>() {
            publish(Settings::from([(key, value)]));
        }
    }
    Ok(())
}
