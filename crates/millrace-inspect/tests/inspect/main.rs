//! The inspector, driven as its user drives it.

mod book;
mod docking;
mod no_trace;
mod pages;
mod secrets;
mod support;
mod travel;
