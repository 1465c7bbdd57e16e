//! Recording what the running computed value, reaction or tracker reads.
//!
//! A run usually reads what the last one did, in the same order, so it walks along its old edges
//! and changes none. Taking the lock is most of the cost of a read, so the next ones are looked up
//! whenever it is held.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use rustc_hash::FxHashMap;

use super::arena::Graph;
use super::node::{Edge, EdgeId, NONE, Node, NodeId, Status};
use super::overlap;
use super::shards::{Locked, join, lock};
use crate::failure::catch;
use crate::sync::per_thread;
use crate::tracking::{is_tracking, set_tracking};

/// Up to this many inputs are searched for a repeated read; more get an index.
const SEARCH_LIMIT: usize = 16;

/// The running node's edges up to and including one, by their inputs.
type Index = Option<Box<(EdgeId, FxHashMap<NodeId, EdgeId>)>>;

/// A read that came next in the last run, with what it takes to make it again without the lock.
#[derive(Clone, Copy)]
struct Ahead {
    input: NodeId,
    edge: EdgeId,
    /// A computed value itself, or the version of a root that the edge has.
    word: u64,
}

const UNKNOWN: Ahead = Ahead {
    input: NONE,
    edge: NONE,
    word: 0,
};

struct Reading {
    /// The running node, even inside `untracked`.
    node: Cell<NodeId>,
    /// The edge of the latest input that this run has read.
    last: Cell<EdgeId>,
    /// The next two reads, looked up while the lock was held anyway.
    ahead: [Cell<Ahead>; 2],
    /// When that was. A change to one of them lands on the running node, which begins an epoch.
    epoch: Cell<u64>,
    // Empty whenever nothing runs, so it needs no destructor.
    index: ManuallyDrop<Cell<Index>>,
}

per_thread! {
    static READING: Reading = Reading {
        node: Cell::new(NONE),
        last: Cell::new(NONE),
        ahead: [Cell::new(UNKNOWN), Cell::new(UNKNOWN)],
        epoch: Cell::new(0),
        index: ManuallyDrop::new(Cell::new(None)),
    };
}

/// A run in progress. It holds the reading of the run that it interrupted.
pub(super) struct Frame {
    node: NodeId,
    is_tracked: bool,
    last: EdgeId,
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
        let Node {
            first_input,
            status,
            ..
        } = graph[node];
        look_ahead(graph, status, first_input);
        Self::begin(node, NONE)
    }

    /// Like [`enter`](Self::enter), but adds to the inputs that the node has.
    pub(super) fn resume(graph: &mut Graph, node: NodeId) -> Self {
        let mut last = NONE;
        while *graph.input_after(node, last) != NONE {
            last = *graph.input_after(node, last);
        }
        forget_ahead();
        Self::begin(node, last)
    }

    #[inline(always)]
    fn begin(node: NodeId, last: EdgeId) -> Self {
        Self {
            node: READING.with(|reading| reading.node.replace(node)),
            is_tracked: set_tracking(true),
            last: READING.with(|reading| reading.last.replace(last)),
            index: READING.with(|reading| reading.index.take()),
        }
    }

    /// Runs `code`, unlocked, and returns its result with the last edge that it read.
    #[inline(always)]
    pub(super) fn record<R>(self, code: impl FnOnce() -> R) -> (std::thread::Result<R>, EdgeId) {
        let result = catch(code);
        set_tracking(self.is_tracked);
        forget_ahead();
        READING.with(|reading| reading.node.set(self.node));
        let last = READING.with(|reading| reading.last.replace(self.last));
        drop(READING.with(|reading| reading.index.replace(self.index)));
        (result, last)
    }
}

#[inline(always)]
fn forget_ahead() {
    READING.with(|reading| reading.ahead[0].set(UNKNOWN));
}

/// Looks up the reads from `edge` on, for a reader that has this status.
#[inline(always)]
fn look_ahead(graph: &mut Graph, reader: Status, edge: EdgeId) {
    // Once it is marked, a further change would not show in the epoch.
    if edge == NONE || reader != Status::Fresh {
        return forget_ahead();
    }
    let (first, next) = look_up(graph, edge);
    READING.with(|reading| reading.ahead[0].set(first));
    let second = if next == NONE {
        UNKNOWN
    } else {
        look_up(graph, next).0
    };
    READING.with(|reading| reading.ahead[1].set(second));
    let epoch = overlap::epoch();
    READING.with(|reading| reading.epoch.set(epoch));
}

/// Returns the next edge too, if this one can be read ahead.
#[inline(always)]
fn look_up(graph: &mut Graph, edge: EdgeId) -> (Ahead, EdgeId) {
    let Edge {
        input,
        seen,
        next_input,
        ..
    } = *graph.edge(edge);
    let node = &graph[input];
    if node.status != Status::Fresh || node.claim.is_held() || node.has_panicked {
        return (UNKNOWN, NONE);
    }
    let mut word = seen.into();
    if node.is_word {
        // If the run does not read it, the edge goes.
        (word, graph.edge(edge).seen) = (node.word, node.version);
    }
    (Ahead { input, edge, word }, next_input)
}

#[inline(always)]
fn take_ahead(edge: EdgeId) {
    READING.with(|reading| reading.last.set(edge));
    let second = READING.with(|reading| reading.ahead[1].replace(UNKNOWN));
    READING.with(|reading| reading.ahead[0].set(second));
}

/// Makes a tracked read of a computed value that is a word, if that needs no lock.
#[inline(always)]
pub(super) fn read_ahead(input: NodeId) -> Option<u64> {
    let ahead = READING.with(|reading| reading.ahead[0].get());
    let is_current = || READING.with(|reading| reading.epoch.get()) == overlap::epoch();
    (ahead.input == input && is_tracking() && is_current()).then(|| {
        take_ahead(ahead.edge);
        ahead.word
    })
}

/// Notes a tracked read of the root `signal`, which is at `version`.
#[inline]
pub(super) fn track_signal(signal: NodeId, version: u32) {
    #[inline(never)]
    fn track_locked(signal: NodeId) {
        let (mut graph, read) = track(signal);
        end_read(&mut graph, read, signal);
    }
    match READING.with(|reading| reading.ahead[0].get()) {
        Ahead { input, edge, word } if (input, word) == (signal, version.into()) => {
            take_ahead(edge)
        }
        _ => track_locked(signal),
    }
}

/// Begins a tracked read of `input`, and locks its graph. Follow it with [`end_read`].
#[inline(always)]
pub(super) fn track(input: NodeId) -> (Locked, Read) {
    let (mut graph, node) = (lock(input), running_node());
    let last = READING.with(|reading| reading.last.get());
    if !graph.has(node) {
        drop(graph);
        graph = join(node, input);
    }
    let mut edge = *graph.input_after(node, last);
    if edge == NONE || graph.edge(edge).input != input {
        if let Some(earlier) = earlier_read(&mut graph, node, last, input) {
            return (graph, Read::Again(earlier));
        }
        edge = graph.link(input, node, last);
    }
    READING.with(|reading| reading.last.set(edge));
    forget_ahead();
    (graph, Read::First(edge))
}

/// Notes which of `input`'s values a read has got.
#[inline(always)]
pub(super) fn end_read(graph: &mut Graph, read: Read, input: NodeId) {
    let version = graph[input].version;
    match read {
        Read::First(edge) => {
            let edge = graph.edge(edge);
            edge.seen = version;
            let (reader, next) = (edge.dependent, edge.next_input);
            look_ahead(graph, graph[reader].status, next);
        }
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
