//! Tests of the public API.
#![cfg_attr(not(feature = "gpu"), allow(dead_code))]

mod agreement;
mod book;
mod color;
mod compare;
mod corpus;
mod editing;
mod frames;
mod hostile;
mod paragraph;
mod random;
mod reference;
#[cfg(all(feature = "gpu", feature = "window", target_os = "linux"))]
mod window;
