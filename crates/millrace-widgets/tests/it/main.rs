//! The engine and the catalogue, tested through their public API.

mod support;

mod gestures;
mod inherited_values;
mod lifecycle;
mod passes;
mod reuse;
