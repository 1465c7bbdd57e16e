//! Ink, Material 3 components and the app shell.

mod app;
mod l10n;
mod navigation;

pub use app::{MaterialApp, material_app};
pub use l10n::*;
pub use navigation::*;
