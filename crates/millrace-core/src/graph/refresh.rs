//! Bringing a marked node up to date.
//!
//! A node counts as fresh from the moment it is claimed. A write that lands while it is being
//! checked or run therefore marks it again, along with its dependents, and is never missed.

use std::time::Duration;

use super::arena::Graph;
use super::frame::Frame;
use super::node::{Edge, EdgeId, NONE, Node, NodeId, Panicked, Ran, Status};
use super::overlap::{self, OneRead};
use super::shards::{Locked, lock};
use super::sweep::unlock;
use crate::agenda;
use crate::failure::panic_message;
use crate::sync::claim::{self, Stuck};
use crate::sync::thread_token;

impl Node {
    /// Whether its value will do for the read under way. It must not be claimed.
    #[inline]
    pub(super) fn is_usable(&self) -> bool {
        self.status == Status::Fresh || overlap::is_recent(self.epoch)
    }

    #[inline]
    pub(super) fn claim(&mut self, waiter: NodeId) {
        self.claim.take();
        self.must_run = self.status == Status::Stale;
        self.status = Status::Fresh;
        self.waiter = waiter;
        self.epoch = overlap::epoch() as u32;
    }
}

impl Graph {
    #[inline(always)]
    pub(super) fn release(&mut self, id: NodeId) {
        let node = &mut self[id];
        node.claim.release();
        let has_handle = node.has_handle;
        if node.is_eager && (node.status != Status::Fresh || node.has_rerun) {
            self.wake_again(id);
        }
        if !has_handle {
            self.free_if_unused(id);
        }
    }

    /// Keeps the inputs that a run read, which end with `last`, and lets go of the rest.
    #[inline(always)]
    pub(super) fn keep_inputs(&mut self, id: NodeId, last: EdgeId) {
        if *self.input_after(id, last) != NONE {
            self.drop_inputs(id, last);
        }
    }

    /// Notes that the node panicked, or has stopped doing so. Either is a change to its readers.
    #[cold]
    fn set_panic(&mut self, id: NodeId, panic: Option<Box<Panicked>>) {
        self[id].has_panicked = panic.is_some();
        self.next_version(id);
        self.details(id).panic = panic;
    }
}

#[cold]
pub(super) fn wait_for(graph: Locked, id: NodeId) -> (Locked, Result<(), Stuck>) {
    wait_at_most(Duration::MAX, graph, id)
}

pub(super) fn wait_at_most(
    limit: Duration,
    graph: Locked,
    id: NodeId,
) -> (Locked, Result<(), Stuck>) {
    claim::wait_at_most(limit, || lock(id), graph, |graph| &mut graph[id].claim)
}

/// Refreshes the inputs of the claimed `root`, in the order it read them, until one has changed.
/// The answer is left in its `must_run`.
#[inline(always)]
pub(super) fn check(mut graph: Locked, root: NodeId) -> Locked {
    let node = &graph[root];
    if node.must_run {
        return graph;
    }
    let (_read, mut id, mut next) = (OneRead::begin(), root, node.first_input);
    let mut must_run = false;
    loop {
        if !must_run && next != NONE {
            let edge = *graph.edge(next);
            let input = &mut graph[edge.input];
            if input.status == Status::Fresh && !input.claim.is_held() {
                (must_run, next) = (edge.seen != input.version, edge.next_input);
            } else if input.claim.is_free() && !input.is_usable() {
                input.claim(id);
                input.asked_through = next;
                (id, must_run, next) = (edge.input, input.must_run, input.first_input);
            } else {
                let changed;
                (graph, changed) = check_contested(graph, id, edge);
                (must_run, next) = changed.map_or((false, next), |it| (it, edge.next_input));
            }
        } else if id == root {
            graph[root].must_run = must_run;
            return graph;
        } else {
            if must_run {
                graph = run(graph, id);
            }
            // An input has a dependent and is not eager, so releasing it is only this.
            let input = &mut graph[id];
            input.claim.release();
            let Node {
                version,
                status,
                asked_through,
                ..
            } = *input;
            let edge = *graph.edge(asked_through);
            (id, must_run, next) = (edge.dependent, edge.seen != version, edge.next_input);
            if status != Status::Fresh {
                graph.rely_on_marked(id, edge.input);
            }
        }
    }
}

/// Whether an input that other threads are at has changed, or `None` if it is ours to refresh.
#[cold]
fn check_contested(graph: Locked, id: NodeId, edge: Edge) -> (Locked, Option<bool>) {
    let (mut graph, verdict) = wait_for(graph, edge.input);
    let input = &graph[edge.input];
    if verdict.is_err() {
        // A cycle. Running the node meets it again, and reports it to the reader.
        return (graph, Some(true));
    } else if !input.is_usable() {
        return (graph, None);
    }
    let has_changed = edge.seen != input.version;
    if input.status != Status::Fresh {
        graph.rely_on_marked(id, edge.input);
    }
    (graph, Some(has_changed))
}

/// Checks the claimed computed value or reaction, runs it if need be, and releases it.
#[inline(never)]
pub(super) fn refresh(graph: Locked, id: NodeId) -> Locked {
    let mut graph = check(graph, id);
    if graph[id].must_run {
        graph = run(graph, id);
    }
    graph.release(id);
    graph
}

/// Runs the claimed node's body with the lock released.
#[inline(always)]
fn run(mut graph: Locked, id: NodeId) -> Locked {
    let node = &mut graph[id];
    let (body, version, mut word) = (node.body.take(), node.version, node.word);
    let mut body = body.expect("only the claim's owner runs it");
    let frame = Frame::enter(&mut graph, id);
    unlock(graph);

    let (result, last_read) = frame.record(|| body.run(version, &mut word));
    let result = result.map_err(|payload| Panicked::new(panic_message(&*payload)));

    let mut graph = lock(id);
    graph.keep_inputs(id, last_read);
    let node = &mut graph[id];
    (node.body, node.word) = (Some(body), word);
    match result {
        Ok(Ran::Same) if !node.has_panicked => {}
        Ok(Ran::Changed) if !(node.has_panicked || node.is_back) => {
            node.version = node.version.wrapping_add(1);
        }
        Ok(Ran::Changed) if !node.has_panicked => _ = graph.next_version(id),
        Ok(Ran::Back(version)) if !node.has_panicked => graph.go_back(id, version),
        result => graph.set_panic(id, result.err()),
    }
    graph
}

impl Panicked {
    #[cold]
    fn new(message: &str) -> Box<Self> {
        Box::new(Self {
            message: message.to_owned(),
            during: (thread_token(), agenda::step()),
        })
    }

    /// A panic is remembered for one evaluation, so that a chain fails in linear time. A later
    /// read tries again, as the cause may not have been an input.
    pub(super) fn is_current(&self) -> bool {
        self.during == (thread_token(), agenda::step())
    }
}
