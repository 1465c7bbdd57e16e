//! The graph's nodes and edges, and marking them.

use std::any::Any;
use std::cell::RefCell;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::agenda;
use crate::claim::{Claim, ThreadToken};
use crate::failure::catch;
use crate::info::SourceInfo;
use crate::sync::{Guard, Lock};

pub(super) type NodeId = u32;
type EdgeId = u32;
pub(super) const NONE: u32 = u32::MAX;

#[cfg(not(millrace_loom))]
pub(super) static GRAPH: Lock<Graph> = Lock::new(Graph::new());
#[cfg(millrace_loom)]
loom::lazy_static! {
    pub(super) static ref GRAPH: Lock<Graph> = Lock::new(Graph::new());
}

pub(super) type Locked = Guard<'static, Graph>;

/// User values that must not be dropped under the lock.
pub(super) type Litter = Vec<Box<dyn Send>>;

pub(super) struct Graph {
    nodes: Vec<Node>,
    free_nodes: Vec<NodeId>,
    edges: Vec<Edge>,
    free_edges: Vec<EdgeId>,
    /// The marking pass's stack, kept for its capacity.
    branches: Vec<EdgeId>,
    litter: Litter,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    #[default]
    Fresh,
    /// Something upstream changed, so an input may have.
    Doubtful,
    Stale,
}

/// The user code of a computed value or a reaction.
pub(super) trait Body: Send {
    /// Runs unlocked, and says whether the value changed.
    fn run(&mut self) -> bool;

    /// Puts the changed value where readers find it. Runs under the lock.
    fn publish(&mut self, _value: &mut Option<Box<dyn Any + Send>>, _litter: &mut Litter) {}
}

#[derive(Default)]
pub(super) struct Node {
    pub(super) status: Status,
    /// Reactions and trackers are woken by a mark; computed values wait to be read.
    pub(super) is_eager: bool,
    /// A node lives while it has a handle, a dependent or a claim.
    has_handle: bool,
    /// While claimed: whether an input is known to have changed.
    pub(super) must_run: bool,
    /// While claimed: the next input to check.
    pub(super) cursor: u32,
    /// While claimed: the node that is waiting for this one.
    pub(super) waiter: NodeId,
    first_dependent: EdgeId,
    last_dependent: EdgeId,
    /// Counts the slot's tenants, so that a queued wake-up cannot reach a later one.
    tenancy: u32,
    /// The generation of the write that marked it.
    pub(super) generation: u32,
    pub(super) version: u64,
    pub(super) claim: Claim,
    pub(super) inputs: Vec<Input>,
    pub(super) body: Option<Box<dyn Body>>,
    pub(super) value: Option<Box<dyn Any + Send>>,
    pub(super) failure: Option<Box<Panicked>>,
    pub(super) wake: Option<Arc<dyn Fn() + Send + Sync>>,
    pub(super) info: Option<SourceInfo>,
}

/// A computed value's panic, and the evaluation it happened in.
pub(super) struct Panicked {
    pub(super) message: String,
    pub(super) during: (ThreadToken, u64),
}

#[derive(Clone, Copy)]
pub(super) struct Input {
    pub(super) node: NodeId,
    edge: EdgeId,
    /// The version that was read.
    pub(super) seen: u64,
}

/// A link in one node's list of dependents.
#[derive(Clone, Copy)]
struct Edge {
    dependent: NodeId,
    previous: EdgeId,
    next: EdgeId,
}

/// A reaction or tracker on a thread's agenda.
#[derive(Clone, Copy)]
pub(crate) struct Woken {
    node: NodeId,
    tenancy: u32,
}

impl Graph {
    const fn new() -> Self {
        Self {
            nodes: Vec::new(),
            free_nodes: Vec::new(),
            edges: Vec::new(),
            free_edges: Vec::new(),
            branches: Vec::new(),
            litter: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn node_and_litter(&mut self, id: NodeId) -> (&mut Node, &mut Litter) {
        (&mut self.nodes[id as usize], &mut self.litter)
    }

    pub(super) fn link(&mut self, input: NodeId, dependent: NodeId) -> Input {
        let previous = self[input].last_dependent;
        let link = Edge {
            dependent,
            previous,
            next: NONE,
        };
        let edge = occupy(&mut self.edges, &mut self.free_edges, |_| link);
        self[input].last_dependent = edge;
        match previous {
            NONE => self[input].first_dependent = edge,
            previous => self.edges[previous as usize].next = edge,
        }
        Input {
            node: input,
            edge,
            seen: self[input].version,
        }
    }

    pub(super) fn unlink(&mut self, input: Input) {
        self.remove_edge(input);
        self.free_if_unused(input.node);
    }

    fn remove_edge(&mut self, input: Input) {
        let Edge { previous, next, .. } = self.edges[input.edge as usize];
        match previous {
            NONE => self[input.node].first_dependent = next,
            previous => self.edges[previous as usize].next = next,
        }
        match next {
            NONE => self[input.node].last_dependent = previous,
            next => self.edges[next as usize].previous = previous,
        }
        self.free_edges.push(input.edge);
    }

    #[inline]
    pub(super) fn free_if_unused(&mut self, id: NodeId) {
        if self[id].is_unused() {
            self.free(id);
        }
    }

    #[cold]
    fn free(&mut self, id: NodeId) {
        let (mut next, mut unused) = (Some(id), Vec::new());
        while let Some(id) = next {
            let node = std::mem::take(&mut self[id]);
            self[id].tenancy = node.tenancy.wrapping_add(1);
            self.free_nodes.push(id);
            for &input in &node.inputs {
                self.remove_edge(input);
                if self[input.node].is_unused() {
                    unused.push(input.node);
                }
            }
            if node.body.is_some() || node.wake.is_some() {
                self.litter.push(Box::new(node));
            }
            next = unused.pop();
        }
    }

    /// Marks the readers of `signal` stale and all beyond them doubtful.
    pub(super) fn mark_dependents(&mut self, signal: NodeId) {
        let generation = agenda::generation();
        let mut edge = self[signal].first_dependent;
        while edge != NONE {
            let Edge {
                dependent, next, ..
            } = self.edges[edge as usize];
            let mut below = self.mark(dependent, Status::Stale, generation);
            while below != NONE {
                let Edge {
                    dependent, next, ..
                } = self.edges[below as usize];
                below = self.mark(dependent, Status::Doubtful, generation);
                match (below, next) {
                    (NONE, NONE) => below = self.branches.pop().unwrap_or(NONE),
                    (NONE, sibling) => below = sibling,
                    (_, NONE) => {}
                    (_, sibling) => self.branches.push(sibling),
                }
            }
            edge = next;
        }
    }

    /// Returns the first of the node's dependents if they are yet to be marked.
    #[inline]
    fn mark(&mut self, id: NodeId, status: Status, generation: u32) -> EdgeId {
        let node = &mut self[id];
        let was_fresh = node.status == Status::Fresh;
        node.status = node.status.max(status);
        if !was_fresh {
            return NONE;
        }
        if node.is_eager {
            node.generation = generation;
            // A running one is woken by its own thread, when it finishes.
            if !node.claim.is_held() {
                self.wake(id);
            }
            return NONE;
        }
        node.first_dependent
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

impl Node {
    /// A node that has yet to run.
    pub(super) fn stale(is_eager: bool) -> Self {
        Self {
            status: Status::Stale,
            is_eager,
            ..Self::default()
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

/// Fills a free slot, or a new one, with what `make` builds from the slot's last content.
fn occupy<T>(slots: &mut Vec<T>, free: &mut Vec<u32>, make: impl FnOnce(Option<&T>) -> T) -> u32 {
    if let Some(index) = free.pop() {
        slots[index as usize] = make(Some(&slots[index as usize]));
        return index;
    }
    slots.push(make(None));
    u32::try_from(slots.len() - 1).expect("the graph has fewer than 2^32 nodes and edges")
}

/// Owns a node. Its dependents keep the node alive after this drops, so a computed value that was
/// made, read and dropped inside a reaction still wakes that reaction.
pub(super) struct NodeHandle(NodeId);

impl NodeHandle {
    pub(super) fn new(node: Node) -> Self {
        let graph = &mut *GRAPH.lock();
        Self(occupy(&mut graph.nodes, &mut graph.free_nodes, |last| {
            Node {
                has_handle: true,
                first_dependent: NONE,
                last_dependent: NONE,
                tenancy: last.map_or(0, |last| last.tenancy),
                ..node
            }
        }))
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

/// Releases the lock, and then drops the user values that were freed under it.
#[inline]
pub(super) fn unlock(graph: Locked) {
    if !graph.litter.is_empty() {
        sweep(graph);
    }
}

/// Each closure in a chain owns the link before it, so nested drops are queued and not recursed.
#[cold]
fn sweep(mut graph: Locked) {
    std::thread_local!(static SWEEPING: RefCell<Option<Litter>> = const { RefCell::new(None) });
    let mut litter = std::mem::take(&mut graph.litter);
    drop(graph);
    let is_nested = SWEEPING.try_with(|sweeping| match &mut *sweeping.borrow_mut() {
        Some(outer) => {
            outer.append(&mut litter);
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
            while !litter.is_empty() {
                // The panic hook has shown a destructor's panic; the graph must go on.
                litter
                    .drain(..)
                    .for_each(|value| drop(catch(|| drop(value))));
                litter = SWEEPING.replace(Some(litter)).unwrap_or_default();
            }
            SWEEPING.set(None);
        }
        Err(_thread_is_exiting) => super::refresh::with_stack_room(|| drop(litter)),
    }
}
