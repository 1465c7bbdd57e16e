//! Tests of the public API.

mod color;
mod editing;
mod paragraph;
