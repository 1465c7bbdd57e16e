//! A cell as the inspector sees it.

use super::{Shared, StateCell};
use crate::held::{Held, State};
use crate::inspect::{Keep, Past};
use crate::live::{Live, LiveSource};

impl<S: State> StateCell<S> {
    #[inline]
    pub(super) fn state_in_past(&self) -> Option<Held<S>> {
        Past::shown()?.state_of(self.shared.info.id())
    }
}

impl<S: State> Live for Shared<S> {
    fn describe(&self) -> LiveSource {
        let state = self.inner.lock().state.get_unless_away();
        LiveSource {
            info: self.info.clone(),
            state: state.as_ref().map(Keep::keep),
        }
    }
}
