//! How busy lanes are, and watching that.

use std::sync::{Arc, Weak};

use super::key::LaneKey;
use crate::agenda;
use crate::failure::catch;
use crate::graph::Trigger;
use crate::source::Computed;
use crate::sync::Lock;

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
pub(super) struct Watches(Lock<Vec<Weak<Watch>>>);

struct Watch {
    /// With none, it is of all lanes together.
    lane: Option<LaneKey>,
    load: Lock<LaneLoad>,
    changed: Trigger,
}

impl Watches {
    #[track_caller]
    pub(super) fn add(&self, lane: Option<LaneKey>) -> Computed<LaneLoad> {
        let watch = Arc::new(Watch {
            lane,
            load: Lock::default(),
            changed: Trigger::default(),
        });
        let mut watches = self.0.lock();
        if watches.len() == watches.capacity() {
            watches.retain(|watch| watch.strong_count() > 0);
        }
        watches.push(Arc::downgrade(&watch));
        drop(watches);
        Computed::new(move || {
            watch.changed.track();
            *watch.load.lock()
        })
    }

    pub(super) fn are_kept(&self) -> bool {
        !self.0.lock().is_empty()
    }

    pub(super) fn publish(&self, load_of: impl Fn(Option<&LaneKey>) -> LaneLoad) {
        let mut watches = self.0.lock();
        watches.retain(|watch| watch.strong_count() > 0);
        let live: Vec<_> = watches.iter().filter_map(Weak::upgrade).collect();
        drop(watches);
        let _hold = agenda::hold();
        for watch in live {
            // The panic hook has shown a key's panic, and no event can have that lane.
            let load = catch(|| load_of(watch.lane.as_ref())).unwrap_or_default();
            if std::mem::replace(&mut *watch.load.lock(), load) != load {
                watch.changed.notify();
            }
        }
    }
}
