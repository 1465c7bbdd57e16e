//! Listening to a computed value.
//!
//! While anyone listens, a reaction copies the value into a cell. So its listeners and streams
//! follow the rules of every other source, and it turns lazy again when the last one leaves.

use std::sync::{Arc, OnceLock, Weak};

use super::Source;
use super::computed::{Computed, Shared};
use crate::agenda;
use crate::cell::{Callback, Closing, Ending, StateCell};
use crate::graph::{Reaction, with_stack_room};
use crate::held::State;
use crate::subscription::Subscription;
use crate::tracking::untracked;

pub(super) struct Audience<T: State> {
    mirror: Weak<Mirror<T>>,
    closed: bool,
}

impl<T: State> Default for Audience<T> {
    fn default() -> Self {
        Self {
            mirror: Weak::new(),
            closed: false,
        }
    }
}

pub(crate) struct Mirror<T: State> {
    copier: Reaction,
    cell: StateCell<T>,
    upstream: OnceLock<Subscription>,
}

/// The source that a selection closes with. Selections chain, so everything done with it recurses.
pub(crate) trait Upstream: Send + Sync {
    fn at_end(&self, ended: Box<dyn FnOnce(Ending) + Send>) -> Subscription;
    fn has_closed(&self) -> bool;
}

impl<S: Source> Upstream for S {
    fn at_end(&self, ended: Box<dyn FnOnce(Ending) + Send>) -> Subscription {
        with_stack_room(|| self.origin().subscribe(Callback::AtEnd(ended)).1)
    }

    fn has_closed(&self) -> bool {
        with_stack_room(|| self.is_closed())
    }
}

impl<T: State> Mirror<T> {
    pub(crate) fn cell(&self) -> &StateCell<T> {
        &self.cell
    }

    fn close(&self, ending: Ending) {
        self.copier.run_if_stale();
        self.cell.close_as(ending);
    }
}

impl<T: State> Drop for Mirror<T> {
    fn drop(&mut self) {
        if let Some(upstream) = self.upstream.take() {
            with_stack_room(|| drop(upstream));
        }
    }
}

impl<T: State> Computed<T> {
    /// The mirror, holding the current value.
    pub(crate) fn mirror(&self) -> Arc<Mirror<T>> {
        let existing = self.shared.audience.lock().mirror.upgrade();
        let mirror = existing.unwrap_or_else(|| self.create_mirror());
        mirror.copier.run_if_stale();
        mirror
    }

    fn create_mirror(&self) -> Arc<Mirror<T>> {
        let info = &self.shared.info;
        let value = untracked(|| self.read());
        let cell = StateCell::new(info.for_errors_only(), value, Some(self.shared.equal));
        let (computed, copy) = (self.clone(), cell.unowned());
        let copier = Reaction::new(info.share(), move || {
            if !copy.has_closed() {
                copy.replace_if(computed.read(), |_| true);
            }
        });
        let mirror = Arc::new(Mirror {
            copier,
            cell,
            upstream: OnceLock::new(),
        });

        let mut audience = self.shared.audience.lock();
        if let Some(made_meanwhile) = audience.mirror.upgrade() {
            drop(audience);
            return made_meanwhile;
        }
        audience.mirror = Arc::downgrade(&mirror);
        let is_closed = audience.closed;
        drop(audience);
        if is_closed {
            mirror.close(Ending::Closed);
        } else if let Some(upstream) = &self.shared.upstream {
            let weak = Arc::downgrade(&mirror);
            let close = move |ending| weak.upgrade().map_or((), |mirror| mirror.close(ending));
            let _ = mirror.upstream.set(upstream.at_end(Box::new(close)));
        }
        mirror
    }

    pub(crate) fn close_as(&self, ending: Ending) -> Closing {
        self.shared.close(ending);
        Closing::of(None)
    }

    pub(crate) fn has_closed(&self) -> bool {
        let is_closed = self.shared.audience.lock().closed;
        is_closed || (self.shared.upstream.as_ref()).is_some_and(|source| source.has_closed())
    }
}

impl<T: State> Shared<T> {
    fn close(&self, ending: Ending) {
        let mut audience = self.audience.lock();
        if std::mem::replace(&mut audience.closed, true) {
            return;
        }
        let mirror = audience.mirror.upgrade();
        drop(audience);
        let _hold = agenda::hold();
        if let Some(mirror) = mirror {
            mirror.close(ending);
        }
        self.info.tell(|observer| observer.on_close(&self.info));
    }
}

impl<T: State> Drop for Shared<T> {
    fn drop(&mut self) {
        self.close(Ending::Closed);
        if let Some(upstream) = self.upstream.take() {
            with_stack_room(|| drop(upstream));
        }
    }
}
