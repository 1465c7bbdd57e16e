//! Surfaces, and the ink that spreads on them when they are touched.

mod behaviour;
mod decoration;
mod effects;
mod look;
mod response;
mod sheet;
mod splash;
mod surface;
mod target;

pub use decoration::ink;
pub(crate) use look::Layers;
pub use response::{InkExt, InkResponse, ink_response, ink_well};
pub use splash::{Release, Splash, Touch, Wave};
pub(crate) use surface::Ring;
pub use surface::{Material, material};
