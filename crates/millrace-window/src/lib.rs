//! Runs a widget tree in a window, or without one.
//!
//! ```no_run
//! use millrace_widgets::*;
//!
//! millrace_window::run(center(text("Hello")))?;
//! # Ok::<(), millrace_window::AppError>(())
//! ```
//!
//! [`App`] sets the title, the size, the renderer and what to save on the way out. The tree lives
//! on the calling thread, and tokio runs beside it: a write on any thread wakes a frame, and an
//! idle app draws none.
//!
//! The `hydrate` feature adds `App::flush_on_exit`, and `inspect` puts the inspector behind F12.

mod accessibility;
mod app;
#[cfg(target_os = "linux")]
mod appearance;
#[cfg(target_os = "linux")]
mod bare_x11;
mod clipboard;
mod control;
mod error;
mod event_loop;
mod exit;
mod input;
mod runtime;
mod session;
mod signals;
#[cfg(feature = "hydrate")]
mod stored;
mod window;

pub use millrace_render::{RendererChoice, RendererOptions};

pub use app::{App, run};
pub use control::WindowControl;
pub use error::AppError;
pub use runtime::runtime;
pub use session::Session;
