//! How busy lanes are, and watching that.

use std::sync::{Arc, Weak};

use super::key::LaneKey;
use crate::agenda;
use crate::failure::catch;
use crate::graph::Trigger;
use crate::key_table::KeyTable;
use crate::source::Computed;
use crate::sync::Lock;
use crate::tracking::untracked;

/// How busy a lane, a source or a [`SharedLimit`](crate::SharedLimit) is.
///
/// A [custom transformer](crate::Transformer::custom) is given that of the events before its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LaneLoad {
    /// Events that are running, or are about to.
    pub running: usize,
    /// Events that are waiting for room, or for a debounce or throttle.
    pub queued: usize,
}

/// Those who watch one source's load. Only its driver knows the numbers, and hands them on.
#[derive(Default)]
pub(super) struct Watches(KeyTable<Weak<Watch>>);

/// All who watch one lane share it, so code that asks again each time it runs sees no change.
pub(super) struct Watch {
    /// With none, it is of all lanes together.
    lane: Option<LaneKey>,
    hash: u64,
    watches: Arc<Watches>,
    load: Lock<LaneLoad>,
    changed: Trigger,
}

impl Drop for Watch {
    fn drop(&mut self) {
        let address: *const Self = self;
        (self.watches.0).remove(self.hash, |watch| watch.as_ptr() == address);
    }
}

impl Watches {
    /// `ask` has the driver publish, if nobody was watching that.
    #[track_caller]
    pub(super) fn add(
        self: &Arc<Self>,
        lane: Option<LaneKey>,
        ask: impl FnOnce(),
    ) -> Computed<LaneLoad> {
        let new = Arc::new(Watch {
            hash: self.0.hash(&lane),
            lane,
            watches: self.clone(),
            load: Lock::default(),
            changed: Trigger::default(),
        });
        let same = |watch: Weak<Watch>| watch.upgrade().filter(|it| it.lane == new.lane);
        let earlier = self.0.find_or_add(new.hash, &Arc::downgrade(&new), same);
        let watch = earlier.unwrap_or_else(|| {
            untracked(ask);
            new
        });
        Computed::new(move || {
            watch.changed.track();
            *watch.load.lock()
        })
    }

    pub(super) fn are_kept(&self) -> bool {
        self.0.len() > 0
    }

    pub(super) fn publish(&self, load_of: impl Fn(Option<&LaneKey>) -> LaneLoad) {
        let _hold = agenda::hold();
        for watch in self.0.all().iter().filter_map(Weak::upgrade) {
            // The panic hook has shown a key's panic, and no event can have that lane.
            let load = catch(|| load_of(watch.lane.as_ref())).unwrap_or_default();
            if std::mem::replace(&mut *watch.load.lock(), load) != load {
                watch.changed.notify();
            }
        }
    }
}
