//! The graph's nodes and edges: making, linking and freeing them.

use std::any::Any;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::litter::{Litter, unlock};
use crate::claim::{Claim, ThreadToken};
use crate::info::SourceInfo;
use crate::sync::{Guard, Lock};

pub(super) type NodeId = u32;
pub(super) type EdgeId = u32;
pub(super) const NONE: u32 = u32::MAX;

#[cfg(not(millrace_loom))]
pub(super) static GRAPH: Lock<Graph> = Lock::new(Graph::new());
#[cfg(millrace_loom)]
loom::lazy_static! {
    pub(super) static ref GRAPH: Lock<Graph> = Lock::new(Graph::new());
}

pub(super) type Locked = Guard<'static, Graph>;

pub(super) struct Graph {
    nodes: Vec<Node>,
    details: Vec<Details>,
    free_nodes: Vec<NodeId>,
    edges: Vec<Edge>,
    free_edges: Vec<EdgeId>,
    /// The marking pass's stack, kept for its capacity.
    pub(super) branches: Vec<EdgeId>,
    pub(super) litter: Litter,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Fresh,
    /// Something upstream changed, so an input may have.
    Doubtful,
    Stale,
}

/// The user code of a computed value or a reaction.
pub(super) trait Body: Send {
    /// Runs unlocked, and says whether the value changed.
    fn run(&mut self) -> bool;

    /// Where a computed value keeps its result.
    fn value(&self) -> &dyn Any {
        &()
    }

    /// Works a computed value out, and keeps nothing.
    #[cfg(feature = "inspect")]
    fn peek(&mut self) -> Option<crate::inspect::Snapshot> {
        None
    }
}

/// What a change touches, in one cache line: a large graph is bound by its cache misses.
#[repr(align(64))]
pub(super) struct Node {
    pub(super) status: Status,
    /// Reactions and trackers are woken by a mark; computed values wait to be read.
    pub(super) is_eager: bool,
    /// A node lives while it has a handle, a dependent or a claim.
    pub(super) has_handle: bool,
    pub(super) has_panicked: bool,
    /// While claimed: whether an input is known to have changed.
    pub(super) must_run: bool,
    /// While claimed: the next input to check.
    pub(super) cursor: EdgeId,
    /// While claimed: the node that is waiting for this one.
    pub(super) waiter: NodeId,
    pub(super) first_input: EdgeId,
    pub(super) first_dependent: EdgeId,
    last_dependent: EdgeId,
    /// Counts the slot's tenants, so that a queued wake-up cannot reach a later one.
    pub(super) tenancy: u32,
    /// The generation of the write that marked it.
    pub(super) generation: u32,
    /// Counts the changes of its value, wrapping.
    pub(super) version: u32,
    pub(super) claim: Claim,
    /// Away while it runs.
    pub(super) body: Option<Box<dyn Body>>,
}

/// The rest of a node.
#[derive(Default)]
pub(super) struct Details {
    pub(super) info: Option<SourceInfo>,
    pub(super) wake: Option<Arc<dyn Fn() + Send + Sync>>,
    pub(super) panic: Option<Box<Panicked>>,
}

/// A computed value's panic, and the evaluation it happened in.
pub(super) struct Panicked {
    pub(super) message: String,
    pub(super) during: (ThreadToken, u64),
}

/// One read. It is a link both in the reader's list of inputs and in the input's of dependents.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) input: NodeId,
    /// The input's version when it was read.
    pub(super) seen: u32,
    pub(super) next_input: EdgeId,
    pub(super) dependent: NodeId,
    previous_dependent: EdgeId,
    pub(super) next_dependent: EdgeId,
}

impl Graph {
    const fn new() -> Self {
        Self {
            nodes: Vec::new(),
            details: Vec::new(),
            free_nodes: Vec::new(),
            edges: Vec::new(),
            free_edges: Vec::new(),
            branches: Vec::new(),
            litter: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn edge(&mut self, id: EdgeId) -> &mut Edge {
        &mut self.edges[id as usize]
    }

    pub(super) fn details(&mut self, id: NodeId) -> &mut Details {
        &mut self.details[id as usize]
    }

    /// The link to `node`'s input after `previous`, or to its first.
    #[inline]
    pub(super) fn input_after(&mut self, node: NodeId, previous: EdgeId) -> &mut EdgeId {
        match previous {
            NONE => &mut self[node].first_input,
            previous => &mut self.edge(previous).next_input,
        }
    }

    /// Makes `input` the input of `dependent` that follows `previous`.
    pub(super) fn link(&mut self, input: NodeId, dependent: NodeId, previous: EdgeId) -> EdgeId {
        let edge = Edge {
            input,
            seen: self[input].version,
            next_input: *self.input_after(dependent, previous),
            dependent,
            previous_dependent: self[input].last_dependent,
            next_dependent: NONE,
        };
        let id = self
            .free_edges
            .pop()
            .unwrap_or_else(|| grow(&mut self.edges, edge));
        *self.edge(id) = edge;
        *self.input_after(dependent, previous) = id;
        match std::mem::replace(&mut self[input].last_dependent, id) {
            NONE => self[input].first_dependent = id,
            last => self.edge(last).next_dependent = id,
        }
        id
    }

    /// Lets go of `node`'s inputs after `last_kept`, and frees whatever that leaves unused.
    #[cold]
    pub(super) fn drop_inputs(&mut self, node: NodeId, last_kept: EdgeId) {
        let mut next = std::mem::replace(self.input_after(node, last_kept), NONE);
        let mut other_lists = Vec::new();
        while next != NONE {
            let edge = self.unlink(next);
            if self[edge.input].is_unused() {
                let inputs = self.vacate(edge.input);
                other_lists.extend((inputs != NONE).then_some(inputs));
            }
            next = match edge.next_input {
                NONE => other_lists.pop().unwrap_or(NONE),
                next => next,
            };
        }
    }

    fn unlink(&mut self, id: EdgeId) -> Edge {
        let edge = *self.edge(id);
        match edge.previous_dependent {
            NONE => self[edge.input].first_dependent = edge.next_dependent,
            previous => self.edge(previous).next_dependent = edge.next_dependent,
        }
        match edge.next_dependent {
            NONE => self[edge.input].last_dependent = edge.previous_dependent,
            next => self.edge(next).previous_dependent = edge.previous_dependent,
        }
        self.free_edges.push(id);
        edge
    }

    #[inline]
    pub(super) fn free_if_unused(&mut self, id: NodeId) {
        if self[id].is_unused() {
            self.drop_inputs(id, NONE);
            self.vacate(id);
        }
    }

    /// Frees the node's slot, and returns its inputs for the caller to unlink.
    #[cold]
    fn vacate(&mut self, id: NodeId) -> EdgeId {
        let details = std::mem::take(self.details(id));
        let node = &mut self[id];
        node.tenancy = node.tenancy.wrapping_add(1);
        let (inputs, body) = (node.first_input, node.body.take());
        if body.is_some() || details.wake.is_some() {
            self.litter.push(Box::new((body, details)));
        }
        self.free_nodes.push(id);
        inputs
    }
}

fn grow<T>(slots: &mut Vec<T>, item: T) -> u32 {
    let id = u32::try_from(slots.len()).ok().filter(|id| *id != NONE);
    slots.push(item);
    id.expect("the graph has fewer than 2^32 nodes and edges")
}

impl Node {
    /// A root, which is always fresh.
    pub(super) fn signal() -> Self {
        Self {
            status: Status::Fresh,
            is_eager: false,
            has_handle: true,
            has_panicked: false,
            must_run: false,
            cursor: NONE,
            waiter: NONE,
            first_input: NONE,
            first_dependent: NONE,
            last_dependent: NONE,
            tenancy: 0,
            generation: 0,
            version: 0,
            claim: Claim::default(),
            body: None,
        }
    }

    /// A computed value that has yet to run.
    pub(super) fn lazy(body: Box<dyn Body>) -> Self {
        Self {
            is_eager: false,
            ..Self::eager(Some(body))
        }
    }

    /// A reaction, or with no body a tracker, that has yet to run.
    pub(super) fn eager(body: Option<Box<dyn Body>>) -> Self {
        Self {
            status: Status::Stale,
            is_eager: true,
            body,
            ..Self::signal()
        }
    }

    #[inline]
    fn is_unused(&self) -> bool {
        !self.has_handle && self.first_dependent == NONE && self.claim.is_free()
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}

impl IndexMut<NodeId> for Graph {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id as usize]
    }
}

/// Owns a node. Its dependents keep the node alive after this drops, so a computed value that was
/// made, read and dropped inside a reaction still wakes that reaction.
pub(super) struct NodeHandle(NodeId);

impl NodeHandle {
    pub(super) fn new(node: Node, details: Details) -> Self {
        let graph = &mut *GRAPH.lock();
        let id = graph.free_nodes.pop().unwrap_or_else(|| {
            graph.details.push(Details::default());
            grow(&mut graph.nodes, Node::signal())
        });
        let tenancy = graph[id].tenancy;
        graph[id] = Node { tenancy, ..node };
        *graph.details(id) = details;
        Self(id)
    }

    #[inline]
    pub(super) fn id(&self) -> NodeId {
        self.0
    }
}

impl Drop for NodeHandle {
    fn drop(&mut self) {
        let mut graph = GRAPH.lock();
        graph[self.0].has_handle = false;
        graph.free_if_unused(self.0);
        unlock(graph);
    }
}
