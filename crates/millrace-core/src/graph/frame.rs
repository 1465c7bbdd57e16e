//! Recording what the running computed value, reaction or tracker reads.
//!
//! A run usually reads what the last one did, in the same order, so it walks along its old edges
//! and changes none.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use rustc_hash::FxHashMap;

use super::arena::Graph;
use super::node::{EdgeId, NONE, NodeId, Status};
use super::shards::{Locked, join, lock};
use crate::failure::catch;
use crate::sync::per_thread;
use crate::tracking::set_tracking;

/// Up to this many inputs are searched for a repeated read; more get an index.
const SEARCH_LIMIT: usize = 16;

/// The running node's edges up to and including one, by their inputs.
type Index = Option<Box<(EdgeId, FxHashMap<NodeId, EdgeId>)>>;

/// The read that came next in the last run. A root can then be tracked without the lock.
#[derive(Clone, Copy)]
struct Expected {
    input: NodeId,
    edge: EdgeId,
    seen: u32,
}

const UNKNOWN: Expected = Expected {
    input: NONE,
    edge: NONE,
    seen: 0,
};

struct Reading {
    /// The running node, even inside `untracked`.
    node: Cell<NodeId>,
    /// The edge of the latest input that this run has read.
    last: Cell<EdgeId>,
    expected: Cell<Expected>,
    // Empty whenever nothing runs, so it needs no destructor.
    index: ManuallyDrop<Cell<Index>>,
}

per_thread! {
    static READING: Reading = Reading {
        node: Cell::new(NONE),
        last: Cell::new(NONE),
        expected: Cell::new(UNKNOWN),
        index: ManuallyDrop::new(Cell::new(None)),
    };
}

/// A run in progress. It holds the reading of the run that it interrupted.
pub(super) struct Frame {
    node: NodeId,
    is_tracked: bool,
    last: EdgeId,
    expected: Expected,
    index: Index,
}

/// The edge of a tracked read.
#[derive(Clone, Copy)]
pub(super) enum Read {
    First(EdgeId),
    /// This run has read the input before.
    Again(EdgeId),
}

impl Frame {
    /// Starts recording the reads of the claimed `node`.
    #[inline(always)]
    pub(super) fn enter(graph: &mut Graph, node: NodeId) -> Self {
        let first = graph[node].first_input;
        let expected = expect(graph, first);
        READING.with(|reading| Self {
            node: reading.node.replace(node),
            is_tracked: set_tracking(true),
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
        advance(last, UNKNOWN);
        frame
    }

    /// Runs `code`, unlocked, and returns its result with the last edge that it read.
    #[inline(always)]
    pub(super) fn record<R>(self, code: impl FnOnce() -> R) -> (std::thread::Result<R>, EdgeId) {
        let result = catch(code);
        set_tracking(self.is_tracked);
        let last = READING.with(|reading| {
            reading.node.set(self.node);
            reading.expected.set(self.expected);
            reading.last.replace(self.last)
        });
        drop(READING.with(|reading| reading.index.replace(self.index)));
        (result, last)
    }
}

#[inline(always)]
fn expect(graph: &mut Graph, edge: EdgeId) -> Expected {
    if edge == NONE {
        return UNKNOWN;
    }
    let found = graph.edge(edge);
    Expected {
        input: found.input,
        edge,
        seen: found.seen,
    }
}

#[inline(always)]
fn advance(last: EdgeId, expected: Expected) {
    READING.with(|reading| {
        reading.last.set(last);
        reading.expected.set(expected);
    });
}

/// Notes a tracked read of the root `signal`, which is at `version`.
#[inline]
pub(super) fn track_signal(signal: NodeId, version: u32) {
    #[inline(never)]
    fn track_locked(signal: NodeId) {
        let (mut graph, read) = track(signal);
        note_version(&mut graph, read, signal);
    }
    match READING.with(|reading| reading.expected.get()) {
        Expected { input, edge, seen } if (input, seen) == (signal, version) => {
            advance(edge, UNKNOWN);
        }
        _ => track_locked(signal),
    }
}

/// Notes a tracked read of `input`, and locks its graph. Follow it with [`note_version`].
#[inline(always)]
pub(super) fn track(input: NodeId) -> (Locked, Read) {
    let (mut graph, expected) = (lock(input), READING.with(|it| it.expected.get()));
    if expected.input != input {
        return track_unexpected(graph, input);
    }
    move_past(&mut graph, expected.edge);
    (graph, Read::First(expected.edge))
}

#[inline(always)]
fn move_past(graph: &mut Graph, edge: EdgeId) {
    let next = graph.edge(edge).next_input;
    advance(edge, expect(graph, next));
}

/// Notes which of `input`'s values a read has got.
#[inline(always)]
pub(super) fn note_version(graph: &mut Graph, read: Read, input: NodeId) {
    let version = graph[input].version;
    match read {
        Read::First(edge) => graph.edge(edge).seen = version,
        // The change has marked the reader. Having seen two values, it is wrong whichever stays.
        Read::Again(edge) if graph.edge(edge).seen != version => {
            let reader = graph.edge(edge).dependent;
            if graph[reader].status == Status::Doubtful {
                graph[reader].status = Status::Stale;
            }
        }
        Read::Again(_) => {}
    }
}

#[inline(never)]
fn track_unexpected(mut graph: Locked, input: NodeId) -> (Locked, Read) {
    let (node, last) = READING.with(|reading| (reading.node.get(), reading.last.get()));
    if !graph.has(node) {
        drop(graph);
        graph = join(node, input);
    }
    let mut edge = *graph.input_after(node, last);
    if expect(&mut graph, edge).input != input {
        if let Some(earlier) = earlier_read(&mut graph, node, last, input) {
            return (graph, Read::Again(earlier));
        }
        edge = graph.link(input, node, last);
    }
    move_past(&mut graph, edge);
    (graph, Read::First(edge))
}

fn earlier_read(graph: &mut Graph, node: NodeId, last: EdgeId, input: NodeId) -> Option<EdgeId> {
    let index = READING.with(|reading| reading.index.take());
    if index.is_none() {
        let mut edge = NONE;
        for _ in 0..SEARCH_LIMIT {
            if edge == last {
                return None;
            }
            edge = *graph.input_after(node, edge);
            if graph.edge(edge).input == input {
                return Some(edge);
            }
        }
    }
    let mut index = index.unwrap_or_else(|| Box::new((NONE, FxHashMap::default())));
    let (indexed, edges) = &mut *index;
    while *indexed != last {
        *indexed = *graph.input_after(node, *indexed);
        edges.insert(graph.edge(*indexed).input, *indexed);
    }
    let earlier = edges.get(&input).copied();
    READING.with(|reading| reading.index.set(Some(index)));
    earlier
}

#[inline]
pub(super) fn running_node() -> NodeId {
    READING.with(|reading| reading.node.get())
}
