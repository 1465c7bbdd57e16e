//! The list of open sources. An observer cannot know those that were made before it was set.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError, Weak};

use super::Snapshot;
use crate::info::{SourceId, SourceInfo};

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

fn open() -> MutexGuard<'static, BTreeMap<SourceId, Weak<dyn Live>>> {
    static OPEN: Mutex<BTreeMap<SourceId, Weak<dyn Live>>> = Mutex::new(BTreeMap::new());
    OPEN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn add(id: SourceId, source: Weak<dyn Live>) {
    open().insert(id, source);
}

pub(crate) fn remove(id: SourceId) {
    open().remove(&id);
}

/// Every open source in the process but the computed values, oldest first.
pub fn live_sources() -> Vec<LiveSource> {
    let sources: Vec<_> = open().values().cloned().collect();
    let sources = sources.iter().filter_map(Weak::upgrade);
    sources.map(|source| source.describe()).collect()
}
