//! A kept state of any type.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::held::{Held, State};

/// A state as it was at one moment. Cheap to clone; it prints as the state does.
#[derive(Clone)]
pub struct Snapshot(Arc<dyn Keep>);

pub(crate) trait Keep: Any + Send + Sync {
    fn keep(&self) -> Snapshot;
    fn shown(&self) -> &dyn fmt::Debug;
}

impl<S: State> Keep for Held<S> {
    fn keep(&self) -> Snapshot {
        Snapshot(Arc::new(self.clone()))
    }

    fn shown(&self) -> &dyn fmt::Debug {
        &**self
    }
}

impl Snapshot {
    pub(crate) fn held<S: State>(&self) -> Option<Held<S>> {
        (&*self.0 as &dyn Any).downcast_ref().cloned()
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.shown().fmt(f)
    }
}
