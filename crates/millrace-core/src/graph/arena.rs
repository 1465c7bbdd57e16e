//! The graph's nodes and edges: making, linking and freeing them.

use std::ops::{Index, IndexMut};

use super::node::{Details, Edge, EdgeId, NONE, Node, NodeId};

/// An id has its shard's number above this many bits.
const INDEX_BITS: u32 = 26;

/// All that is under one lock: a shard, and the shards that it is connected to.
pub(super) struct Graph {
    pub(super) home: Shard,
    /// By their numbers.
    pub(super) guests: Vec<Option<Shard>>,
    /// Where the home shard is, while it is another graph's guest.
    pub(super) host: Option<usize>,
    /// The marking pass's stack, kept for its capacity.
    pub(super) branches: Vec<EdgeId>,
    /// What that pass has woken.
    pub(super) woken: Vec<(NodeId, u32)>,
    /// The closures and values of freed nodes, to be dropped once the lock is released.
    pub(super) freed: Vec<Box<dyn Send>>,
    /// Whether something has been freed, or a guest is no longer connected.
    pub(super) needs_sweep: bool,
}

/// The nodes that some threads have made, and the edges to their inputs.
pub(super) struct Shard {
    first_id: u32,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    details: Vec<Details>,
    free_nodes: Vec<NodeId>,
    free_edges: Vec<EdgeId>,
    /// How many edges lead to or from other shards.
    pub(super) crossings: usize,
}

#[inline]
pub(super) fn shard_of(id: u32) -> usize {
    (id >> INDEX_BITS) as usize
}

#[inline]
fn index_of(id: u32) -> usize {
    (id & ((1 << INDEX_BITS) - 1)) as usize
}

impl Shard {
    pub(super) const fn new() -> Self {
        Self {
            first_id: 0,
            nodes: Vec::new(),
            edges: Vec::new(),
            details: Vec::new(),
            free_nodes: Vec::new(),
            free_edges: Vec::new(),
            crossings: 0,
        }
    }
}

impl Graph {
    pub(super) const fn new() -> Self {
        Self {
            home: Shard::new(),
            guests: Vec::new(),
            host: None,
            branches: Vec::new(),
            woken: Vec::new(),
            freed: Vec::new(),
            needs_sweep: false,
        }
    }

    /// Whether the node is under this lock.
    #[inline]
    pub(super) fn has(&self, node: NodeId) -> bool {
        self.at_home(node) < self.home.nodes.len() || self.has_guest(shard_of(node))
    }

    pub(super) fn has_guest(&self, shard: usize) -> bool {
        self.guests.get(shard).is_some_and(Option::is_some)
    }

    /// For a guest's id this is out of bounds, so one comparison checks both.
    #[inline(always)]
    fn at_home(&self, id: u32) -> usize {
        id.wrapping_sub(self.home.first_id) as usize
    }

    fn shard(&mut self, number: usize) -> &mut Shard {
        match self.guests.get_mut(number) {
            Some(Some(guest)) => guest,
            _ => &mut self.home,
        }
    }

    #[inline(always)]
    pub(super) fn edge(&mut self, id: EdgeId) -> &mut Edge {
        let index = self.at_home(id);
        if index < self.home.edges.len() {
            return &mut self.home.edges[index];
        }
        &mut guest(&mut self.guests, id).edges[index_of(id)]
    }

    pub(super) fn details(&mut self, id: NodeId) -> &mut Details {
        &mut self.shard(shard_of(id)).details[index_of(id)]
    }

    pub(super) fn add(&mut self, number: usize, node: Node, details: Details) -> NodeId {
        let shard = self.shard(number);
        shard.first_id = (number as u32) << INDEX_BITS;
        let id = shard.free_nodes.pop().unwrap_or_else(|| {
            shard.details.push(Details::default());
            shard.first_id + grow(&mut shard.nodes, Node::signal())
        });
        let reuses = self.details(id).reuses.wrapping_add(1);
        let word = reuses.into();
        self[id] = Node { word, ..node };
        *self.details(id) = Details { reuses, ..details };
        id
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
            previous_dependent: self.details(input).last_dependent,
            next_dependent: NONE,
        };
        let shard = self.shard(shard_of(dependent));
        let id = (shard.free_edges.pop())
            .unwrap_or_else(|| shard.first_id + grow(&mut shard.edges, edge));
        *self.edge(id) = edge;
        *self.input_after(dependent, previous) = id;
        match std::mem::replace(&mut self.details(input).last_dependent, id) {
            NONE => self[input].first_dependent = id,
            last => self.edge(last).next_dependent = id,
        }
        self.count_crossing(&edge, 1);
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
            NONE => self.details(edge.input).last_dependent = edge.previous_dependent,
            next => self.edge(next).previous_dependent = edge.previous_dependent,
        }
        self.shard(shard_of(id)).free_edges.push(id);
        self.count_crossing(&edge, -1);
        edge
    }

    fn count_crossing(&mut self, edge: &Edge, change: isize) {
        let ends = [shard_of(edge.input), shard_of(edge.dependent)];
        for number in ends.into_iter().filter(|_| ends[0] != ends[1]) {
            let shard = self.shard(number);
            shard.crossings = shard.crossings.wrapping_add_signed(change);
            self.needs_sweep |= shard.crossings == 0;
        }
    }

    #[inline]
    pub(super) fn free_if_unused(&mut self, id: NodeId) {
        if self[id].is_unused() {
            self.drop_inputs(id, NONE);
            self.vacate(id);
        }
    }

    /// Frees the node's place, and returns its inputs for the caller to unlink.
    #[cold]
    fn vacate(&mut self, id: NodeId) -> EdgeId {
        let details = std::mem::take(self.details(id));
        self.details(id).reuses = details.reuses;
        let node = &mut self[id];
        let (inputs, body) = (node.first_input, node.body.take());
        if body.is_some() || details.wake.is_some() {
            self.freed.push(Box::new((body, details)));
            self.needs_sweep = true;
        }
        self.shard(shard_of(id)).free_nodes.push(id);
        inputs
    }

    /// Gives the node a version that it has never had.
    pub(super) fn next_version(&mut self, id: NodeId) -> u32 {
        if std::mem::take(&mut self[id].is_back) {
            self[id].version = self.details(id).latest_version;
        }
        let node = &mut self[id];
        node.version = node.version.wrapping_add(1);
        node.version
    }

    /// Says that the node's value is again that of `version`, so no change to those that read it.
    #[cold]
    pub(super) fn go_back(&mut self, id: NodeId, version: u32) {
        self.details(id).latest_version = self.next_version(id);
        (self[id].version, self[id].is_back) = (version, true);
    }
}

#[cold]
fn guest(guests: &mut [Option<Shard>], id: u32) -> &mut Shard {
    let guest = guests[shard_of(id)].as_mut();
    guest.expect("connected nodes are under one lock")
}

fn grow<T>(places: &mut Vec<T>, item: T) -> u32 {
    places.push(item);
    assert!(
        places.len() < 1 << INDEX_BITS,
        "one thread has made 2^{INDEX_BITS} computed values, reactions or dependencies that are all \
         still alive. Look for subscriptions that are detached in a loop."
    );
    places.len() as u32 - 1
}

impl Index<NodeId> for Graph {
    type Output = Node;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node {
        #[cold]
        fn of_guest(graph: &Graph, id: NodeId) -> &Node {
            let guest = graph.guests[shard_of(id)].as_ref();
            &guest.expect("connected nodes are under one lock").nodes[index_of(id)]
        }
        (self.home.nodes.get(self.at_home(id))).unwrap_or_else(|| of_guest(self, id))
    }
}

impl IndexMut<NodeId> for Graph {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        let index = self.at_home(id);
        if index < self.home.nodes.len() {
            return &mut self.home.nodes[index];
        }
        &mut guest(&mut self.guests, id).nodes[index_of(id)]
    }
}
