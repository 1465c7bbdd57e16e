//! Bringing a marked node up to date.
//!
//! A node counts as fresh from the moment it is claimed. A write that lands while it is being
//! checked or run therefore marks it again, along with its dependents, and is never missed.

use super::arena::{EdgeId, GRAPH, Graph, Locked, NONE, Node, NodeId, Panicked, Status};
use super::frame::{self, Frame};
use super::litter::unlock;
use crate::agenda;
use crate::claim::{self, Stuck};
use crate::failure::{catch, panic_message};

impl Graph {
    #[inline]
    pub(super) fn claim(&mut self, id: NodeId, waiter: NodeId) {
        let node = &mut self[id];
        node.claim.take();
        node.must_run = node.status == Status::Stale;
        node.status = Status::Fresh;
        node.cursor = node.first_input;
        node.waiter = waiter;
    }

    #[inline]
    pub(super) fn release(&mut self, id: NodeId) {
        let node = &mut self[id];
        node.claim.release();
        if node.is_eager && node.status != Status::Fresh {
            self.wake(id);
        }
        self.free_if_unused(id);
    }

    /// Keeps the inputs that a run read, which end with `last`, and lets go of the rest.
    #[inline]
    pub(super) fn keep_inputs(&mut self, id: NodeId, last: EdgeId) {
        if *self.input_after(id, last) != NONE {
            self.drop_inputs(id, last);
        }
    }

    /// Moves `id`'s check past its current input, which is at `version`.
    #[inline]
    fn compare_input(&mut self, id: NodeId, version: u32) {
        let edge = *self.edge(self[id].cursor);
        let node = &mut self[id];
        node.must_run = edge.seen != version;
        node.cursor = edge.next_input;
    }

    /// Notes that the node panicked, or has stopped doing so. Either is a change to its readers.
    #[cold]
    fn set_panic(&mut self, id: NodeId, panic: Option<Box<Panicked>>) {
        self[id].has_panicked = panic.is_some();
        self[id].version = self[id].version.wrapping_add(1);
        self.details(id).panic = panic;
    }
}

pub(super) fn wait_for(graph: Locked, id: NodeId) -> (Locked, Result<(), Stuck>) {
    claim::wait(&GRAPH, graph, |graph| &mut graph[id].claim)
}

/// Refreshes the inputs of the claimed `root`, in the order it read them, until one has changed.
/// The answer is left in its `must_run`.
#[inline]
pub(super) fn check(mut graph: Locked, root: NodeId) -> Locked {
    let mut id = root;
    loop {
        let Node {
            must_run, cursor, ..
        } = graph[id];
        if !must_run && cursor != NONE {
            let input = graph.edge(cursor).input;
            if !graph[input].claim.is_free() {
                let verdict;
                (graph, verdict) = wait_for(graph, input);
                if verdict.is_err() {
                    // A cycle. Running the node meets it again, and reports it to the reader.
                    graph[id].must_run = true;
                    continue;
                }
            }
            if graph[input].status == Status::Fresh {
                let version = graph[input].version;
                graph.compare_input(id, version);
            } else {
                graph.claim(input, id);
                id = input;
            }
        } else if id == root {
            return graph;
        } else {
            if must_run {
                graph = run(graph, id);
            }
            // An input has a dependent and is not eager, so releasing it is only this.
            let node = &mut graph[id];
            node.claim.release();
            let version = node.version;
            id = node.waiter;
            graph.compare_input(id, version);
        }
    }
}

/// Checks the claimed computed value or reaction, runs it if need be, and releases it.
#[inline]
pub(super) fn refresh(mut graph: Locked, id: NodeId) -> Locked {
    if !graph[id].must_run {
        graph = check(graph, id);
    }
    if graph[id].must_run {
        graph = run(graph, id);
    }
    graph.release(id);
    graph
}

/// Runs the claimed node's body with the lock released.
#[inline(always)]
fn run(mut graph: Locked, id: NodeId) -> Locked {
    let mut body = graph[id]
        .body
        .take()
        .expect("only the claim's owner runs it");
    let frame = Frame::enter(&mut graph, id);
    unlock(graph);

    let (result, last_read) = frame.record(|| body.run());
    let result = result.map_err(|payload| Panicked::new(panic_message(&*payload)));

    let mut graph = GRAPH.lock();
    graph.keep_inputs(id, last_read);
    let node = &mut graph[id];
    node.body = Some(body);
    match result {
        Ok(has_changed) if !node.has_panicked => {
            node.version = node.version.wrapping_add(u32::from(has_changed));
        }
        result => graph.set_panic(id, result.err()),
    }
    graph
}

impl Panicked {
    #[cold]
    fn new(message: &str) -> Box<Self> {
        Box::new(Self {
            message: message.to_owned(),
            during: (agenda::thread_token(), agenda::step()),
        })
    }

    /// A panic is remembered for one evaluation, so that a chain fails in linear time. A later
    /// read tries again, as the cause may not have been an input.
    pub(super) fn is_current(&self) -> bool {
        self.during == (agenda::thread_token(), agenda::step())
    }
}

/// Runs the reactions and wakes the trackers on this thread's agenda.
pub(crate) fn run_woken() {
    let mut graph = GRAPH.lock();
    while let Some(woken) = agenda::next_woken() {
        let Some(id) = graph.find(woken) else {
            continue;
        };
        let node = &graph[id];
        if node.status == Status::Fresh || node.claim.is_held() {
            continue;
        }
        agenda::begin_callbacks(node.generation);
        if node.body.is_none()
            && let Some(wake) = graph.details(id).wake.clone()
        {
            unlock(graph);
            // The panic hook has shown its panic, and a tracker has no observer to tell.
            drop(catch(move || wake()));
            graph = GRAPH.lock();
        } else {
            graph.claim(id, frame::running_node());
            graph = refresh(graph, id);
        }
    }
    unlock(graph);
}

/// For recursion through users' closures and destructors: it moves on to stack from the heap.
#[inline]
pub(crate) fn with_stack_room<R>(code: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, code)
}
