//! The in-app inspector: live sources, a timeline of lanes, the diff of each change, rebuild counts,
//! frame times and time travel.
//!
//! With the `inspect` feature of `millrace`, every app has it behind F12. Call [`inspector`]
//! yourself only in a host of your own, or in a test.

mod dock;
mod fold;
mod journal;
mod keys;
mod model;
mod rebuilds;
mod recording;
mod secrets;
mod shell;
mod values;
mod view;

pub use shell::inspector;
