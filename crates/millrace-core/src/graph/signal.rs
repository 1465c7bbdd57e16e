//! The graph's roots: things that are read and change, but compute nothing.

use std::fmt;

use super::arena::shard_of;
use super::node::{Details, Node, Status};
use super::shards::lock;
use super::sweep::NodeHandle;
use super::{frame, overlap};
use crate::agenda;
use crate::observer::SourceInfo;
use crate::sync::Lock;
use crate::tracking::is_tracking;

/// A root that its owner's lock guards. It gets a node only when something tracks it.
///
/// Whoever notifies it has a hold on the agenda, whose end runs the reactions.
#[derive(Default)]
pub(crate) struct Signal {
    node: Option<NodeHandle>,
    version: u32,
    /// Whether a reader may be fresh.
    is_read: bool,
}

impl Signal {
    /// `source` is the one whose whole state it stands for, if any.
    #[inline]
    pub(crate) fn track(&mut self, source: Option<&SourceInfo>) {
        if !is_tracking() {
            return;
        }
        self.is_read = true;
        let node = match &self.node {
            Some(node) => node.id(),
            None => self.node.insert(beside_reader(source)).id(),
        };
        frame::track_signal(node, self.version);
    }

    pub(crate) fn is_read(&self) -> bool {
        self.is_read
    }

    /// Makes the readers run again.
    #[inline]
    pub(crate) fn notify(&mut self) {
        if self.node.is_some() {
            self.mark(Status::Stale);
        }
    }

    /// Like [`notify`](Self::notify), for a change that may be [taken back](Self::take_back).
    /// Returns the version that the readers have seen, if there are any.
    pub(crate) fn notify_for_now(&mut self) -> Option<u32> {
        let seen = self.is_read.then_some(self.version);
        self.mark(Status::Doubtful);
        seen
    }

    /// Says that the value is again that of `version`.
    pub(crate) fn take_back(&mut self, version: u32) {
        if let Some(node) = &self.node {
            lock(node.id()).go_back(node.id(), version);
            (self.version, self.is_read) = (version, true);
        }
    }

    #[inline(never)]
    fn mark(&mut self, status: Status) {
        if let Some(node) = self.node.as_ref().filter(|_| self.is_read) {
            self.is_read = false;
            let (cause, mut graph) = (agenda::cause_of_write(), lock(node.id()));
            if status == Status::Doubtful {
                self.version = graph.next_version(node.id());
            }
            graph.mark_dependents(node.id(), status, &cause);
        }
        overlap::note_own_write();
    }
}

#[cold]
fn beside_reader(source: Option<&SourceInfo>) -> NodeHandle {
    let details = Details {
        info: source.cloned(),
        ..Details::default()
    };
    NodeHandle::in_shard(shard_of(frame::running_node()), Node::signal(), details)
}

/// A dependency with no value, which stands for one part of a larger state.
///
/// See [`StateCell::select_part`](crate::extend::StateCell::select_part).
#[derive(Default)]
pub struct Trigger(Lock<Signal>);

impl Trigger {
    /// Makes the running computed value, reaction or widget depend on this.
    pub fn track(&self) {
        self.0.lock().track(None);
    }

    /// Makes everything that depends on this run again.
    pub fn notify(&self) {
        let _hold = agenda::hold();
        self.0.lock().notify();
    }
}

impl fmt::Debug for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trigger").finish_non_exhaustive()
    }
}
