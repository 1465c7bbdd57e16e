//! What the inspector needs of every read and write: kept states, and a view of the past.
//!
//! Without the `inspect` feature only the two functions here are left, and they compile to nothing.

#[cfg(feature = "inspect")]
mod past;
#[cfg(feature = "inspect")]
mod snapshot;

#[cfg(feature = "inspect")]
pub use past::Past;
#[cfg(feature = "inspect")]
pub(crate) use snapshot::Keep;
#[cfg(feature = "inspect")]
pub use snapshot::Snapshot;

/// Whether this thread is showing an earlier moment, and so must change nothing.
#[inline(always)]
pub fn is_in_past() -> bool {
    #[cfg(feature = "inspect")]
    return past::is_shown();
    #[cfg(not(feature = "inspect"))]
    false
}

/// Runs `code` on the sources as they really are, even while this thread shows the past.
///
/// For whatever outlives the showing, such as a cached value or a teardown.
#[inline(always)]
pub fn in_present<R>(code: impl FnOnce() -> R) -> R {
    #[cfg(feature = "inspect")]
    let _back = past::is_shown().then(|| past::Showing::of(None));
    code()
}
