//! Hydration, through its public API.

mod backends;
#[cfg(feature = "sled")]
mod backups;
mod batches;
mod book;
mod clearing;
mod conflicts;
mod copies;
#[cfg(feature = "sled")]
mod crashes;
#[cfg(feature = "sled")]
mod damage;
#[cfg(feature = "encrypt")]
mod encryption;
mod exactness;
#[cfg(feature = "sled")]
mod folders;
#[cfg(feature = "sled")]
mod large_values;
#[cfg(all(feature = "sled", target_os = "linux"))]
mod power_cuts;
mod reading;
#[cfg(feature = "redis")]
mod redis;
#[cfg(feature = "sled")]
mod repairs;
mod restoring;
mod sharing;
mod slots;
mod stalls;
#[cfg(feature = "sled")]
mod stores;
mod support;
mod values;
mod writing;
