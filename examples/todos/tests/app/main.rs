//! The app as a user meets it: its widgets, its command line and its window.

#[cfg(target_os = "linux")]
mod command_line;
#[cfg(target_os = "linux")]
mod end_to_end;
mod view;
#[cfg(target_os = "linux")]
#[path = "../../../../crates/millrace-window/tests/window/xvfb.rs"]
mod xvfb;
