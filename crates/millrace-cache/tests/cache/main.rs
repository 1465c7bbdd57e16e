//! The cache, through its public API.

mod book;
mod disk;
mod faults;
mod fetching;
mod format;
mod memory;
mod metrics;
mod model;
mod restarts;
mod stalls;
mod support;
mod threads;
