//! Closing a cell.

use std::panic::Location;
use std::sync::Arc;

use super::deliver::Notice;
use super::{Shared, StateCell};
use crate::agenda;
use crate::failure::{Failure, FailureKind};
use crate::info::{SourceInfo, SourceKind};
use crate::lanes::{Closing, Control};
use crate::source::State;

impl<S: State> StateCell<S> {
    pub(crate) fn close_now(&self) -> Closing {
        self.shared.close();
        Closing::of(self.shared.work.get())
    }

    pub(crate) fn close_when_idle(&self) -> Closing {
        match self.shared.work.get() {
            Some(work) if work.drain() => Closing::of(Some(work)),
            _ => self.close_now(),
        }
    }

    pub(crate) fn has_closed(&self) -> bool {
        self.shared.inner.lock().closed
    }

    /// While the cell has running or queued work, how many events are waiting to start.
    #[doc(hidden)]
    pub fn backlog(&self) -> Option<usize> {
        self.shared.work.get()?.backlog()
    }

    /// The mailbox of the cell's work, made on first use.
    pub(crate) fn work(&self, make: impl FnOnce() -> Arc<dyn Control>) -> &Arc<dyn Control> {
        if let Some(work) = self.shared.work.get() {
            return work;
        }
        // Under the lock, so that a close either finds the mailbox or is seen here.
        let made = make();
        let inner = self.shared.inner.lock();
        if inner.closed {
            made.close();
        }
        self.shared.work.get_or_init(|| made)
    }
}

impl<S: State> Shared<S> {
    /// A program that adds events, flushes and ends would otherwise lose them without a word. It is
    /// only logged, as dropping a source is a proper way to cancel its work.
    pub(super) fn warn_of_lost_events(&self) {
        let Some(waiting @ 1..) = self.work.get().and_then(|work| work.backlog()) else {
            return;
        };
        let hooks = self.inner.lock().hooks.clone();
        if hooks.is_some_and(|hooks| hooks.iter().any(|(hook, _)| hook.stores())) {
            self.info.log(format_args!(
                "it was dropped with {waiting} of its events not yet handled, so their changes are \
                 not stored. Await `drain()` before the flush, or call `close()` to give them up."
            ));
        }
    }

    /// Never waits, as it runs when a handle drops.
    pub(super) fn close(self: &Arc<Self>) {
        let _hold = agenda::hold();
        let mut inner = self.inner.lock();
        if std::mem::replace(&mut inner.closed, true) {
            return;
        }
        let is_being_edited = inner.value.is_none();
        drop(inner);
        #[cfg(feature = "inspect")]
        crate::inspect::live::remove(self.info.id());
        if let Some(work) = self.work.get() {
            work.close();
        }
        if !is_being_edited {
            self.end();
        }
    }

    /// Tells hooks and observers of the close, and lets the listeners go once they have heard all.
    pub(super) fn end(self: &Arc<Self>) {
        let mut inner = self.inner.lock();
        if self.info.is_observed() {
            inner.notices.push_back(Notice::Closed);
        }
        if !inner.notices.is_empty() || inner.has_listeners() {
            self.schedule_delivery(&inner);
        }
        let Some(hooks) = inner.hooks.take() else {
            return;
        };
        let last = inner.current().clone().into_arc();
        drop(inner);
        for (hook, _) in hooks.iter() {
            self.info.contain("a hook", || hook.closed(last.clone()));
        }
    }

    #[cold]
    pub(super) fn report_closed(&self, what: &str, place: &Location<'_>) {
        self.info.report_after_close(what, place);
    }
}

impl SourceInfo {
    #[cold]
    pub(crate) fn report_after_close(&self, what: &str, place: &Location<'_>) {
        // Only its own runs write to a query, and a close on another thread may come at any time.
        if self.kind() == SourceKind::Query {
            return;
        }
        let message = format!(
            "{what} at {place} came after the source closed, and was ignored. Keep a handle for as long \
             as the source is used, or check `is_closed` first."
        );
        self.report(&Failure::new(FailureKind::Closed, message));
    }
}
