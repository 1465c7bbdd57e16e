//! The list of open sources. An observer cannot know those that were made before it was set.

use std::collections::BTreeMap;
use std::sync::Weak;

use crate::id::SourceId;
use crate::inspect::{Past, Snapshot};
use crate::observer::SourceInfo;
use crate::sync::{Lock, per_process};

/// An open source that holds a state of its own.
#[derive(Clone, Debug)]
pub struct LiveSource {
    /// Which source it is.
    pub info: SourceInfo,
    /// Its state, unless an edit in place has it just now.
    pub state: Option<Snapshot>,
}

pub(crate) trait Live: Send + Sync {
    fn describe(&self) -> LiveSource;
}

per_process! {
    static OPEN: Lock<BTreeMap<SourceId, Weak<dyn Live>>> = Lock::new(BTreeMap::new());
}

pub(crate) fn add(id: SourceId, source: Weak<dyn Live>) {
    OPEN.lock().insert(id, source);
}

pub(crate) fn remove(id: SourceId) {
    OPEN.lock().remove(&id);
}

/// Every open source in the process but the computed values, oldest first.
pub fn live_sources() -> Vec<LiveSource> {
    let sources: Vec<_> = OPEN.lock().values().cloned().collect();
    let sources = sources.iter().filter_map(Weak::upgrade);
    sources.map(|source| source.describe()).collect()
}

impl Past {
    /// The moment at which these sources had these states. Any other open source is held at the
    /// state that it has now. Leave computed values out: they are worked out from the rest.
    pub fn new(states: impl IntoIterator<Item = (SourceId, Snapshot)>) -> Self {
        let now = live_sources().into_iter();
        let now = now.filter_map(|source| Some((source.info.id(), source.state?)));
        Self::of(now.chain(states))
    }
}
