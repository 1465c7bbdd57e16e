//! The push half: marking everything that depends on a change.

use super::arena::{Edge, EdgeId, Graph, NONE, NodeId, Status};
use crate::agenda;

/// A reaction or tracker on a thread's agenda.
#[derive(Clone, Copy)]
pub(crate) struct Woken {
    node: NodeId,
    tenancy: u32,
}

impl Graph {
    /// Marks the readers of `signal` stale and all beyond them doubtful.
    pub(super) fn mark_dependents(&mut self, signal: NodeId) {
        let generation = agenda::generation();
        let mut edge = self[signal].first_dependent;
        while edge != NONE {
            let mut below;
            (below, edge) = self.mark(edge, Status::Stale, generation);
            while below != NONE {
                below = match self.mark(below, Status::Doubtful, generation) {
                    (NONE, NONE) => self.branches.pop().unwrap_or(NONE),
                    (NONE, next) | (next, NONE) => next,
                    (deeper, sibling) => {
                        self.branches.push(sibling);
                        deeper
                    }
                };
            }
        }
    }

    /// Marks the edge's dependent. Returns the first edge below it that is yet to be followed, and
    /// the edge's sibling.
    #[inline]
    fn mark(&mut self, edge: EdgeId, status: Status, generation: u32) -> (EdgeId, EdgeId) {
        let Edge {
            dependent,
            next_dependent,
            ..
        } = *self.edge(edge);
        let node = &mut self[dependent];
        let was_fresh = node.status == Status::Fresh;
        node.status = node.status.max(status);
        if was_fresh && !node.is_eager {
            return (node.first_dependent, next_dependent);
        }
        if was_fresh {
            node.generation = generation;
            // A running one is woken by its own thread, when it finishes.
            if !node.claim.is_held() {
                self.wake(dependent);
            }
        }
        (NONE, next_dependent)
    }

    #[inline]
    pub(super) fn wake(&self, node: NodeId) {
        let tenancy = self[node].tenancy;
        agenda::defer_wake(Woken { node, tenancy });
    }

    /// The woken node, unless it has been dropped since.
    #[inline]
    pub(super) fn find(&self, woken: Woken) -> Option<NodeId> {
        let node = &self[woken.node];
        (node.tenancy == woken.tenancy && node.has_handle).then_some(woken.node)
    }
}
