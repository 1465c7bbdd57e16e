//! Following a cell's writes as they happen.

use std::sync::Arc;

use super::StateCell;
use super::close::Stage;
use crate::held::State;

/// Follows a cell's writes on the writing thread, before each returns.
///
/// A listener may be called later and by another thread; storage and history cannot wait for that.
/// Every method is called with no lock held, and must not write to the cell.
#[allow(unused_variables)]
pub trait WriteHook<S>: Send + Sync + 'static {
    /// A write is about to be made inside a [`batch`](crate::batch).
    fn joining_batch(&self) {}

    /// A state was published.
    fn written(&self) {}

    /// Whether to call [`record`](Self::record). Asked once, when the hook is attached.
    fn records(&self) -> bool {
        false
    }

    /// `state` was published as `revision`. Calls from two threads may come out of order.
    fn record(&self, revision: u64, state: &Arc<S>) {}

    /// The cell has closed and takes no more writes, holding `last`. Called once.
    fn closed(&self, last: Arc<S>) {}
}

/// Each hook, and whether it records.
pub(super) type Hooks<S> = Arc<[(Arc<dyn WriteHook<S>>, bool)]>;

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Attaches `hook` until the cell closes, and returns the state and revision that it follows
    /// on from. On a closed cell, the hook is told so at once.
    #[track_caller]
    pub fn attach(&self, hook: Arc<dyn WriteHook<S>>) -> (Arc<S>, u64) {
        let records = hook.records();
        let mut inner = self.shared.lock_to_read();
        let (state, revision) = (inner.state.get().into_arc(), inner.revision);
        if inner.stage == Stage::Ended {
            drop(inner);
            hook.closed(state.clone());
        } else {
            let others = inner.hooks.iter().flat_map(|hooks| hooks.iter().cloned());
            inner.hooks = Some(others.chain([(hook, records)]).collect());
        }
        (state, revision)
    }

    /// Removes `hook`.
    pub fn detach(&self, hook: &Arc<dyn WriteHook<S>>) {
        let mut inner = self.shared.inner.lock();
        let Some(hooks) = inner.hooks.take() else {
            return;
        };
        let others = hooks.iter().filter(|(other, _)| !Arc::ptr_eq(other, hook));
        inner.hooks = Some(others.cloned().collect()).filter(|left: &Hooks<S>| !left.is_empty());
        drop(inner);
    }
}
