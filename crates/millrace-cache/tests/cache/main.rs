//! The cache, through its public API.

mod book;
mod circles;
mod clearing;
mod disk;
mod faults;
mod fetching;
mod format;
mod keys;
mod memory;
mod metrics;
mod model;
mod overlap_model;
mod restarts;
mod slow_disk;
mod stalls;
mod support;
mod threads;
