//! Closing a cell.
//!
//! A close refuses writes from then on. The *end*, which tells hooks and observers and lets the
//! listeners go, follows at once, unless an edit in place or a handler that must finish still has
//! states to publish. Then the last of those brings it.

use std::sync::Arc;
use std::time::Duration;

use super::deliver::What;
use super::work::{Closing, Work};
use super::{Inner, Shared, StateCell};
use crate::agenda;
use crate::failure::{Failure, FailureKind};
use crate::handling::Handling;
use crate::held::State;
use crate::observer::{SourceInfo, SourceKind};
use crate::sync::Guard;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Open,
    Closed,
    Ended,
}

/// Why a cell closes, or is going to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Closed,
    Drained,
    /// Nobody holds it any more.
    Abandoned,
}

/// A cell, as a handler that must finish sees it.
pub(crate) trait KeepOpen: Send + Sync {
    /// Puts the cell's end off until [`let_end`](Self::let_end), unless it has come.
    fn put_off_end(&self) -> bool;
    fn let_end(self: Arc<Self>);
}

impl<S: State> StateCell<S> {
    pub(crate) fn close_now(&self) -> Closing {
        let intended = self.shared.inner.lock().ending;
        self.close_as(match intended {
            Ending::Drained => Ending::Closed,
            ending => ending,
        })
    }

    pub(crate) fn close_as(&self, ending: Ending) -> Closing {
        self.shared.close(ending);
        Closing::of(self.shared.work.get())
    }

    pub(crate) fn close_when_idle(&self, limit: Option<Duration>) -> Closing {
        self.shared.inner.lock().intend(Ending::Drained);
        let deadline = limit.map(|limit| super::after(self.now(), limit));
        match self.shared.work.get() {
            Some(work) if work.drain(deadline) => Closing::of(Some(work)),
            _ => self.close_as(Ending::Drained),
        }
    }

    pub(crate) fn end_drain(&self) {
        self.shared.close(Ending::Drained);
    }

    /// Whether it is going to close by itself, once its work is done.
    pub(crate) fn is_draining(&self) -> bool {
        self.shared.inner.lock().is_draining()
    }

    /// Whether it is draining, or has a handler that must finish. If so, `then` is called when that
    /// is over, in place of any that was given before.
    pub(crate) fn is_finishing_until(&self, then: impl FnOnce() + Send + 'static) -> bool {
        let mut inner = self.shared.inner.lock();
        let is_finishing = inner.is_draining() || inner.finishing > 0;
        let _earlier = is_finishing.then(|| inner.when_finished.replace(Box::new(then)));
        drop(inner);
        is_finishing
    }

    /// Notes that the close which follows is only because nobody holds the source.
    pub(crate) fn note_abandoned(&self) {
        self.shared.inner.lock().intend(Ending::Abandoned);
    }

    pub(crate) fn has_closed(&self) -> bool {
        self.shared.inner.lock().stage != Stage::Open
    }

    /// Whether a handle or a drain is keeping the cell.
    #[doc(hidden)]
    pub fn is_held(&self) -> bool {
        self.shared.has_owners() || self.is_draining()
    }

    /// While the cell has running or queued work, how many events are waiting to start.
    #[doc(hidden)]
    pub fn backlog(&self) -> Option<usize> {
        self.shared.work.get()?.backlog()
    }

    /// The mailbox of the cell's work, made on first use.
    pub(crate) fn work(&self, make: impl FnOnce() -> Arc<dyn Work>) -> &Arc<dyn Work> {
        if let Some(work) = self.shared.work.get() {
            return work;
        }
        // Under the lock, so that a close either finds the mailbox or is seen here.
        let made = make();
        let inner = self.shared.inner.lock();
        if inner.stage != Stage::Open {
            made.close(false);
        }
        self.shared.work.get_or_init(|| made)
    }

    pub(crate) fn keeper(&self) -> Arc<dyn KeepOpen> {
        self.shared.clone()
    }
}

impl<S: State> Inner<S> {
    fn is_draining(&self) -> bool {
        self.stage == Stage::Open && self.ending == Ending::Drained
    }

    fn intend(&mut self, ending: Ending) {
        if self.stage == Stage::Open && self.ending != Ending::Drained {
            self.ending = ending;
        }
    }
}

impl<S: State> Shared<S> {
    /// Whether the caller may write.
    #[inline(always)]
    pub(super) fn takes_writes(&self, inner: &Inner<S>) -> bool {
        inner.stage == Stage::Open || (inner.stage == Stage::Closed && self.is_finishing())
    }

    #[cold]
    fn is_finishing(&self) -> bool {
        let handling = Handling::now();
        handling.keeps_writes && handling.source == Some(self.info.id())
    }

    /// Never waits for work, as it runs when a handle drops.
    pub(super) fn close(self: &Arc<Self>, ending: Ending) {
        let _hold = agenda::hold();
        let mut inner = self.inner.lock();
        if inner.stage != Stage::Open {
            return;
        }
        (inner.stage, inner.ending) = (Stage::Closed, ending);
        drop(inner);
        #[cfg(feature = "inspect")]
        crate::live::remove(self.info.id());
        if let Some(work) = self.work.get() {
            // The other kinds run only work of our own, which is meant to end with them.
            let is_users = !matches!(
                self.info.kind(),
                SourceKind::Query | SourceKind::Reaction | SourceKind::Computed
            );
            let mut is_loss = is_users && ending == Ending::Abandoned;
            // Said at once, as the program may be about to end. Whether a running handler is lost
            // is known only when it is cancelled.
            if let Some(waiting @ 1..) = work.backlog().filter(|_| is_loss) {
                let lost = format!("{waiting} of its events never started");
                report_abandoned(&self.info, lost);
                is_loss = false;
            }
            work.close(is_loss);
            Handling::note_close_of(self.info.id());
        }
        self.end_if_due();
    }

    pub(super) fn end_if_due(self: &Arc<Self>) {
        let _hold = agenda::hold();
        let mut inner = self.inner.lock();
        if inner.finishing > 0 || inner.is_draining() {
            return;
        }
        let then = inner.when_finished.take();
        match inner.stage == Stage::Closed && !inner.state.is_away() {
            true => self.end(inner),
            false => drop(inner),
        }
        then.into_iter()
            .for_each(|then| self.info.contain("a family", then));
    }

    /// Tells hooks and observers of the close, and lets the listeners go once they have heard all.
    fn end(self: &Arc<Self>, mut inner: Guard<'_, Inner<S>>) {
        inner.stage = Stage::Ended;
        agenda::note_write(None);
        if self.info.is_observed() {
            inner.push_notice(What::Closed);
        }
        if !inner.notices.is_empty() || inner.has_listeners() {
            self.schedule_delivery(&mut inner);
        }
        let Some(hooks) = inner.hooks.take() else {
            return;
        };
        let last = inner.state.get().into_arc();
        drop(inner);
        for (hook, _) in hooks.iter() {
            self.info.contain("a hook", || hook.closed(last.clone()));
        }
    }
}

impl<S: State> KeepOpen for Shared<S> {
    fn put_off_end(&self) -> bool {
        let mut inner = self.inner.lock();
        inner.finishing += u32::from(inner.stage != Stage::Ended);
        inner.stage != Stage::Ended
    }

    fn let_end(self: Arc<Self>) {
        self.inner.lock().finishing -= 1;
        self.end_if_due();
    }
}

pub(crate) fn report_abandoned(source: &SourceInfo, lost: impl std::fmt::Display) {
    let message = format!(
        "nobody held it any more, so it closed, and {lost}. Keep a handle until the work is done, \
         call `drain()` to let it finish, or call `close()` to give it up."
    );
    source.report(&Failure::new(FailureKind::Closed, message));
}
