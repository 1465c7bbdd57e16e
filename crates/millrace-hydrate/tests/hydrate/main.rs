//! Hydration, through its public API.

mod backends;
mod batches;
mod book;
mod clearing;
mod conflicts;
mod copies;
#[cfg(feature = "sled")]
mod crashes;
#[cfg(feature = "encrypt")]
mod encryption;
mod exactness;
#[cfg(feature = "sled")]
mod folders;
mod reading;
#[cfg(feature = "redis")]
mod redis;
mod slots;
mod support;
mod values;
mod writing;
