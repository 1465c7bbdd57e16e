//! Whether this thread's reads are being recorded.

use std::cell::Cell;

use crate::sync::per_thread;

per_thread! {
    static IS_TRACKING: Cell<bool> = Cell::new(false);
}

/// Whether a read made now becomes a dependency of something.
#[inline]
pub fn is_tracking() -> bool {
    IS_TRACKING.with(Cell::get)
}

/// Returns whether it was on.
#[inline]
pub(crate) fn set_tracking(is_on: bool) -> bool {
    IS_TRACKING.with(|tracking| tracking.replace(is_on))
}

/// Runs `read` without making what it reads a dependency of the running computed value, reaction
/// or widget.
#[inline]
pub fn untracked<R>(read: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            set_tracking(self.0);
        }
    }
    let _restore = Restore(set_tracking(false));
    read()
}
