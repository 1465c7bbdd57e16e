//! Apps run headless, in child processes that are signalled, and in windows under Xvfb.

#[cfg(target_os = "linux")]
mod appearance;
mod book;
#[cfg(target_os = "linux")]
mod child;
#[cfg(target_os = "linux")]
mod exit;
mod headless;
mod last_events;
#[cfg(target_os = "linux")]
mod windowed;
#[cfg(target_os = "linux")]
mod xvfb;
