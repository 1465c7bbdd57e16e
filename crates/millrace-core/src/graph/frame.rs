//! Recording what the running computed value, reaction or tracker reads.
//!
//! A run usually reads what the last one did, in the same order, so it walks along its old edges
//! and changes none.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use rustc_hash::FxHashSet;

use super::arena::{EdgeId, GRAPH, Graph, NONE, NodeId};
use crate::failure::catch;
use crate::sync::per_thread;

/// Up to this many inputs are searched for a repeated read; more get an index.
const SEARCH_LIMIT: usize = 16;

/// The running node's inputs up to and including an edge, as a set.
type Index = Option<Box<(EdgeId, FxHashSet<NodeId>)>>;

struct Reading {
    /// The running node, even inside [`untracked`].
    node: Cell<NodeId>,
    is_tracked: Cell<bool>,
    /// The edge of the latest input that this run has read.
    last: Cell<EdgeId>,
    /// The input and the edge after that, if known: a root can then be tracked without the lock.
    expected: Cell<(NodeId, EdgeId)>,
    // Empty whenever nothing runs, so it needs no destructor.
    index: ManuallyDrop<Cell<Index>>,
}

per_thread! {
    static READING: Reading = Reading {
        node: Cell::new(NONE),
        is_tracked: Cell::new(false),
        last: Cell::new(NONE),
        expected: Cell::new((NONE, NONE)),
        index: ManuallyDrop::new(Cell::new(None)),
    };
}

/// A run in progress. It holds the reading of the run that it interrupted.
pub(super) struct Frame {
    node: NodeId,
    is_tracked: bool,
    last: EdgeId,
    expected: (NodeId, EdgeId),
    index: Index,
}

impl Frame {
    /// Starts recording the reads of the claimed `node`.
    #[inline(always)]
    pub(super) fn enter(graph: &mut Graph, node: NodeId) -> Self {
        let first = graph[node].first_input;
        let expected = expect(graph, first);
        READING.with(|reading| Self {
            node: reading.node.replace(node),
            is_tracked: reading.is_tracked.replace(true),
            last: reading.last.replace(NONE),
            expected: reading.expected.replace(expected),
            index: reading.index.take(),
        })
    }

    /// Like [`enter`](Self::enter), but adds to the inputs that the node has.
    pub(super) fn resume(graph: &mut Graph, node: NodeId) -> Self {
        let (frame, mut last) = (Self::enter(graph, node), NONE);
        while *graph.input_after(node, last) != NONE {
            last = *graph.input_after(node, last);
        }
        READING.with(|reading| {
            reading.last.set(last);
            reading.expected.set((NONE, NONE));
        });
        frame
    }

    /// Runs `code`, unlocked, and returns its result with the last edge that it read.
    #[inline(always)]
    pub(super) fn record<R>(self, code: impl FnOnce() -> R) -> (std::thread::Result<R>, EdgeId) {
        let result = catch(code);
        let last = READING.with(|reading| {
            reading.node.set(self.node);
            reading.is_tracked.set(self.is_tracked);
            reading.expected.set(self.expected);
            reading.last.replace(self.last)
        });
        drop(READING.with(|reading| reading.index.replace(self.index)));
        (result, last)
    }
}

#[inline]
fn expect(graph: &mut Graph, edge: EdgeId) -> (NodeId, EdgeId) {
    match edge {
        NONE => (NONE, NONE),
        edge => (graph.edge(edge).input, edge),
    }
}

/// Notes a tracked read of the root `signal`.
#[inline]
pub(super) fn track_signal(signal: NodeId) {
    let (input, edge) = READING.with(|reading| reading.expected.get());
    if input == signal {
        READING.with(|reading| {
            reading.last.set(edge);
            reading.expected.set((NONE, NONE));
        });
    } else {
        track(&mut GRAPH.lock(), signal);
    }
}

/// Notes a tracked read of `input`, and returns its edge unless this run has read it before.
#[inline]
pub(super) fn track(graph: &mut Graph, input: NodeId) -> Option<EdgeId> {
    let (expected, mut edge) = READING.with(|reading| reading.expected.get());
    if expected != input {
        edge = find_edge(graph, input)?;
    }
    let next = graph.edge(edge).next_input;
    let expected = expect(graph, next);
    READING.with(|reading| {
        reading.last.set(edge);
        reading.expected.set(expected);
    });
    Some(edge)
}

#[inline(never)]
fn find_edge(graph: &mut Graph, input: NodeId) -> Option<EdgeId> {
    let (node, last) = READING.with(|reading| (reading.node.get(), reading.last.get()));
    let next = *graph.input_after(node, last);
    if expect(graph, next).0 == input {
        return Some(next);
    }
    (!has_read(graph, node, last, input)).then(|| graph.link(input, node, last))
}

fn has_read(graph: &mut Graph, node: NodeId, last: EdgeId, input: NodeId) -> bool {
    let index = READING.with(|reading| reading.index.take());
    if index.is_none() {
        let mut edge = NONE;
        for _ in 0..SEARCH_LIMIT {
            if edge == last {
                return false;
            }
            edge = *graph.input_after(node, edge);
            if graph.edge(edge).input == input {
                return true;
            }
        }
    }
    let mut index = index.unwrap_or_else(|| Box::new((NONE, FxHashSet::default())));
    let (indexed, inputs) = &mut *index;
    while *indexed != last {
        *indexed = *graph.input_after(node, *indexed);
        inputs.insert(graph.edge(*indexed).input);
    }
    let has_read = inputs.contains(&input);
    READING.with(|reading| reading.index.set(Some(index)));
    has_read
}

#[inline]
pub(super) fn running_node() -> NodeId {
    READING.with(|reading| reading.node.get())
}

/// Whether a read made now becomes a dependency of something.
#[inline]
pub fn is_tracking() -> bool {
    READING.with(|reading| reading.is_tracked.get())
}

/// Runs `read` without making what it reads a dependency of the running computed value, reaction
/// or widget.
#[inline]
pub fn untracked<R>(read: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            READING.with(|reading| reading.is_tracked.set(self.0));
        }
    }
    let _restore = Restore(READING.with(|reading| reading.is_tracked.replace(false)));
    read()
}
