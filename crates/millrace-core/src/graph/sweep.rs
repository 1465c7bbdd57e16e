//! Freeing nodes. Their closures and values are user code, and so are dropped outside the lock.

use std::cell::RefCell;

use super::node::{Details, Node, NodeId};
use super::shards::{self, Locked, lock, lock_shard};
use crate::agenda;
use crate::failure::catch;

/// Owns a node. Its dependents keep the node alive after this drops, so a computed value that was
/// made, read and dropped inside a reaction still wakes that reaction.
pub(super) struct NodeHandle(NodeId);

impl NodeHandle {
    pub(super) fn new(node: Node, details: Details) -> Self {
        Self::in_shard(shards::shard_of_thread(), node, details)
    }

    pub(super) fn in_shard(shard: usize, node: Node, details: Details) -> Self {
        Self(lock_shard(shard).add(shard, node, details))
    }

    #[inline]
    pub(super) fn id(&self) -> NodeId {
        self.0
    }
}

impl Drop for NodeHandle {
    fn drop(&mut self) {
        let mut graph = lock(self.0);
        graph[self.0].has_handle = false;
        graph.free_if_unused(self.0);
        unlock(graph);
    }
}

/// Releases the lock, and then drops the user values that were freed under it.
#[inline(always)]
pub(super) fn unlock(graph: Locked) {
    if graph.needs_sweep {
        sweep(graph);
    }
}

/// Each closure in a chain owns the link before it, so nested drops are queued and not recursed.
#[cold]
fn sweep(mut graph: Locked) {
    type Freed = Vec<Box<dyn Send>>;
    std::thread_local!(static SWEEPING: RefCell<Option<Freed>> = const { RefCell::new(None) });
    graph.needs_sweep = false;
    shards::part(&mut graph);
    let mut freed = std::mem::take(&mut graph.freed);
    drop(graph);
    if freed.is_empty() {
        return;
    }
    let is_nested = SWEEPING.try_with(|sweeping| match &mut *sweeping.borrow_mut() {
        Some(outer) => {
            outer.append(&mut freed);
            true
        }
        idle => {
            *idle = Some(Vec::new());
            false
        }
    });
    match is_nested {
        Ok(true) => {}
        Ok(false) => {
            let _hold = agenda::hold();
            while !freed.is_empty() {
                // The panic hook has shown a destructor's panic; the graph must go on.
                freed
                    .drain(..)
                    .for_each(|value| drop(catch(|| drop(value))));
                freed = SWEEPING.replace(Some(freed)).unwrap_or_default();
            }
            SWEEPING.set(None);
        }
        Err(_thread_is_exiting) => with_stack_room(|| drop(freed)),
    }
}

/// For recursion through users' closures and destructors: it moves on to stack from the heap.
#[inline]
pub(crate) fn with_stack_room<R>(code: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, code)
}
