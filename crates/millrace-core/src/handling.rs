//! Which source's handler this thread is polling, and whether a close has to wait for it.

use std::cell::Cell;

use crate::id::SourceId;
use crate::sync::per_thread;

#[derive(Clone, Copy)]
pub(crate) struct Handling {
    pub(crate) source: Option<SourceId>,
    /// How many sections that must finish the handler is inside; `None` between handlers.
    pub(crate) open_sections: Option<u32>,
    pub(crate) is_stopping: bool,
    /// Whether its source takes its writes even after a close.
    pub(crate) keeps_writes: bool,
    /// Whether this very poll has closed its source.
    pub(crate) has_closed: bool,
}

impl Handling {
    pub(crate) const NOTHING: Self = Self {
        source: None,
        open_sections: None,
        is_stopping: false,
        keeps_writes: false,
        has_closed: false,
    };

    #[inline]
    pub(crate) fn now() -> Self {
        HANDLING.with(Cell::get)
    }

    pub(crate) fn note_close_of(source: SourceId) {
        let mut handling = Self::now();
        handling.has_closed |= handling.source == Some(source);
        handling.install();
    }

    /// Makes it this thread's while `code` runs, which must not unwind. Returns what became of it.
    #[inline(always)]
    pub(crate) fn during<R>(self, code: impl FnOnce() -> R) -> (R, Self) {
        let outer = self.install();
        let result = code();
        (result, outer.install())
    }

    /// Makes it this thread's, and returns what was.
    #[inline]
    pub(crate) fn install(self) -> Self {
        HANDLING.with(|handling| handling.replace(self))
    }
}

per_thread! {
    static HANDLING: Cell<Handling> = Cell::new(Handling::NOTHING);
}
