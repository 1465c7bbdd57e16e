//! The graph's roots: things that are read and change, but compute nothing.

use std::fmt;

use super::arena::{Details, GRAPH, Node, NodeHandle};
use super::frame;
use crate::agenda;
use crate::info::SourceInfo;
use crate::sync::Lock;

/// A root that its owner's lock guards. It gets a node only when something tracks it.
#[derive(Default)]
pub(crate) struct Signal {
    node: Option<NodeHandle>,
    /// Whether anything has read it since it last marked its readers.
    is_read: bool,
}

impl Signal {
    #[inline]
    pub(crate) fn track(&mut self) {
        if !frame::is_tracking() {
            return;
        }
        self.is_read = true;
        let node = match &self.node {
            Some(node) => node.id(),
            None => self.create_node(),
        };
        frame::track_signal(node);
    }

    /// Like [`track`](Self::track), for the root that stands for the state of `source`.
    #[inline]
    pub(crate) fn track_as(&mut self, source: &SourceInfo) {
        if frame::is_tracking() && self.node.is_none() {
            let node = self.create_node();
            GRAPH.lock().details(node).info = Some(source.clone());
        }
        self.track();
    }

    #[cold]
    fn create_node(&mut self) -> u32 {
        self.node
            .insert(NodeHandle::new(Node::signal(), Details::default()))
            .id()
    }

    /// Marks the readers. The caller has a hold on the agenda, whose end runs the reactions.
    #[inline]
    pub(crate) fn notify(&mut self) {
        if self.is_read
            && let Some(node) = &self.node
        {
            self.is_read = false;
            GRAPH.lock().mark_dependents(node.id());
        }
    }
}

/// A dependency with no value, which stands for one part of a larger state.
///
/// See [`StateCell::select_part`](crate::extend::StateCell::select_part).
#[derive(Default)]
pub struct Trigger(Lock<Signal>);

impl Trigger {
    /// Makes the running computed value, reaction or widget depend on this.
    pub fn track(&self) {
        self.0.lock().track();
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
