//! Tells a state that came from storage from one that the app made, for write hooks.

use std::cell::Cell;

use super::StateCell;
use crate::agenda::hold_callbacks;
use crate::held::State;
use crate::id::SourceId;

std::thread_local! {
    static RESTORING: Cell<Option<SourceId>> = const { Cell::new(None) };
}

/// Whether the write to `source` that a hook is being told of is a [restore](StateCell::restoring).
#[inline]
pub fn is_restoring(source: SourceId) -> bool {
    RESTORING.get() == Some(source)
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Runs `write`, whose writes to this cell are restores. Listeners run afterwards, so what they
    /// write is not one.
    pub fn restoring<R>(&self, write: impl FnOnce() -> R) -> R {
        struct Reset(Option<SourceId>);
        impl Drop for Reset {
            fn drop(&mut self) {
                RESTORING.set(self.0);
            }
        }
        hold_callbacks(|| {
            let _reset = Reset(RESTORING.replace(Some(self.source_info().id())));
            write()
        })
    }

    /// How the cell compares states, if it does.
    pub fn equality(&self) -> Option<fn(&S, &S) -> bool> {
        self.shared.equal
    }
}
