//! A cache for repositories: memory in front of an optional disk layer, in front of your fetch.
//!
//! ```
//! # use std::time::Duration;
//! # use millrace_cache::Cache;
//! # #[derive(Clone, Debug)] struct Offline;
//! # async fn download_name(id: u32) -> Result<String, Offline> { Ok(format!("user {id}")) }
//! # #[tokio::main(flavor = "current_thread")] async fn main() -> Result<(), Offline> {
//! let names = Cache::builder().max_entries(500).ttl(Duration::from_secs(60)).build();
//!
//! let name = names.get_or_fetch(&7, || download_name(7)).await?;
//! assert_eq!(names.get(&7).await, Some(name));
//! # Ok(()) }
//! ```

mod bounded;
mod builder;
mod cache;
mod circle;
mod clock;
mod disk;
mod fetch;
mod flight;
mod key;
mod layers;
mod lookup;
mod metrics;
mod opening;
mod shared;
mod trash;

pub use builder::CacheBuilder;
pub use cache::{Cache, LastKnown};
pub use disk::Disk;
pub use metrics::Metrics;
