//! The push half: marking everything that depends on a change.

use super::arena::Graph;
use super::node::{Edge, EdgeId, NONE, NodeId, Status};
use super::overlap;
use super::reaction::run_woken;
use crate::agenda::{self, Cause};
use crate::sync::{NOBODY, Relief, thread_token};

impl Graph {
    /// Gives the readers of `signal` the `status`, and marks all beyond them doubtful.
    pub(super) fn mark_dependents(&mut self, signal: NodeId, status: Status, cause: &Cause) {
        let mut edge = self[signal].first_dependent;
        while edge != NONE {
            let mut below;
            (below, edge) = self.mark_along(edge, status, cause);
            while below != NONE {
                below = match self.mark_along(below, Status::Doubtful, cause) {
                    (NONE, NONE) => self.branches.pop().unwrap_or(NONE),
                    (NONE, next) | (next, NONE) => next,
                    (deeper, sibling) => {
                        self.branches.push(sibling);
                        deeper
                    }
                };
            }
        }
        agenda::defer_wakes(&self.woken, cause, run_woken);
        self.woken.clear();
    }

    /// Marks the edge's dependent. Returns the first edge below it that is yet to be followed, and
    /// the edge's sibling.
    #[inline(always)]
    fn mark_along(&mut self, edge: EdgeId, status: Status, cause: &Cause) -> (EdgeId, EdgeId) {
        let Edge {
            dependent,
            next_dependent,
            ..
        } = *self.edge(edge);
        (self.mark(dependent, status, cause), next_dependent)
    }

    #[inline(always)]
    fn mark(&mut self, id: NodeId, status: Status, cause: &Cause) -> EdgeId {
        let node = &mut self[id];
        let was_fresh = node.status == Status::Fresh;
        node.status = node.status.max(status);
        if !was_fresh {
            return NONE;
        }
        let below = node.first_dependent;
        if node.claim.is_held() {
            self.mark_running(id, cause);
        } else if node.is_eager {
            let reuses = node.word as u32;
            self.woken.push((id, reuses));
        }
        below
    }

    #[cold]
    fn mark_running(&mut self, id: NodeId, cause: &Cause) {
        let is_foreign = !self[id].claim.is_mine();
        overlap::begin_epoch();
        if self[id].is_eager {
            self[id].has_rerun = true;
            let rerun = self.details(id).rerun.get_or_insert_default();
            rerun.cause = *cause;
            if is_foreign && rerun.relief.as_ref().is_some_and(Relief::is_due) {
                rerun.heir = thread_token();
                self.wake(id, cause);
            }
        }
    }

    /// Keeps the claimed `reader` marked, as it has taken the value of an `input` that is.
    #[cold]
    pub(super) fn rely_on_marked(&mut self, reader: NodeId, input: NodeId) {
        self[reader].epoch = overlap::earlier(self[reader].epoch, self[input].epoch);
        if self.mark(reader, Status::Doubtful, &Cause::NONE) != NONE {
            self.mark_dependents(reader, Status::Doubtful, &Cause::NONE);
        }
    }

    /// Sees to a reaction or tracker whose run has ended, and that was marked in it or in the last.
    #[cold]
    pub(super) fn wake_again(&mut self, id: NodeId) {
        self[id].has_rerun = false;
        let mut rerun = self.details(id).rerun.take().unwrap_or_default();
        if self[id].status == Status::Fresh || rerun.heir != NOBODY {
            return;
        }
        self.wake(id, &rerun.cause);
        if rerun.cause.thread != thread_token() && self[id].body.is_some() {
            rerun.relief.get_or_insert_with(Relief::from_now);
            (self[id].has_rerun, self.details(id).rerun) = (true, Some(rerun));
        }
    }

    pub(super) fn wake(&self, id: NodeId, cause: &Cause) {
        agenda::defer_wakes(&[(id, self[id].word as u32)], cause, run_woken);
    }
}
