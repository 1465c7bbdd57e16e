//! The app on the fake clock with a fake network, and then for real.

#[cfg(target_os = "linux")]
mod command_line;
mod forecasts;
mod network;
mod search;
mod support;
mod view;
#[cfg(target_os = "linux")]
#[path = "../../../../crates/millrace-window/tests/window/xvfb.rs"]
#[allow(dead_code)]
mod xvfb;
