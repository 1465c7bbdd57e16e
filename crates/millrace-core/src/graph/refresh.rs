//! Bringing a marked node up to date.
//!
//! A node counts as fresh from the moment it is claimed. A write that lands while it is being
//! checked or run therefore marks it again, along with its dependents, and is never missed.

use super::arena::{GRAPH, Graph, Locked, NodeId, Panicked, Status, unlock};
use super::frame::{self, Frame};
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
        node.cursor = 0;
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

    /// Keeps the inputs that a run read, and lets go of the rest.
    #[inline]
    pub(super) fn keep_inputs(&mut self, id: NodeId, mut frame: Frame) {
        while frame.inputs.len() > frame.read
            && let Some(unread) = frame.inputs.pop()
        {
            self.unlink(unread);
        }
        std::mem::swap(&mut self[id].inputs, &mut frame.inputs);
    }

    /// Moves `id`'s check past its current input, which is at `version`.
    #[inline]
    fn compare_input(&mut self, id: NodeId, version: u64) {
        let node = &mut self[id];
        node.must_run = node.inputs[node.cursor as usize].seen != version;
        node.cursor += 1;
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
        let node = &graph[id];
        let next_input = node.inputs.get(node.cursor as usize);
        if let Some(input) = next_input
            .filter(|_| !node.must_run)
            .map(|input| input.node)
        {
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
            if node.must_run {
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
#[inline]
fn run(mut graph: Locked, id: NodeId) -> Locked {
    let node = &mut graph[id];
    let mut body = node.body.take().expect("only the claim's owner runs it");
    let inputs = std::mem::take(&mut node.inputs);
    unlock(graph);

    let (result, frame) = frame::record(id, inputs, || body.run());
    let result = result.map_err(|payload| Panicked::new(panic_message(&*payload)));

    let mut locked = GRAPH.lock();
    let graph = &mut *locked;
    graph.keep_inputs(id, frame);
    let (node, litter) = graph.node_and_litter(id);
    let has_changed = match result {
        Ok(has_changed) => {
            if has_changed {
                body.publish(&mut node.value, litter);
            }
            node.failure.take().is_some() || has_changed
        }
        Err(failure) => {
            node.failure = Some(failure);
            true
        }
    };
    node.version += u64::from(has_changed);
    node.body = Some(body);
    locked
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
        if let Some(wake) = node.wake.clone() {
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
