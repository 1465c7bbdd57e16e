//! Tests of the public API.
#![cfg_attr(not(feature = "gpu"), allow(dead_code))]

mod agreement;
mod color;
mod compare;
mod corpus;
mod editing;
mod paragraph;
mod random;
