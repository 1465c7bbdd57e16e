//! Code that runs again whenever what it read changes.

use super::arena::Graph;
use super::frame;
use super::node::{Body, Details, NONE, Node, NodeId, Ran, Status};
use super::refresh::{refresh, wait_at_most, wait_for};
use super::shards::{Locked, lock};
use super::sweep::{NodeHandle, unlock};
use crate::agenda::{self, Woken};
use crate::failure::catch;
use crate::inspect::{in_present, is_in_past};
use crate::observer::{SourceInfo, SourceKind};
use crate::subscription::Subscription;
use crate::sync::{NOBODY, thread_token};

pub(crate) struct Reaction(NodeHandle);

struct Effect<F> {
    run: F,
    info: SourceInfo,
}

impl<F: FnMut() + Send> Body for Effect<F> {
    fn run(&mut self, _: u32, _: &mut u64) -> Ran {
        self.info.contain("a reaction", &mut self.run);
        Ran::Same
    }
}

impl Reaction {
    /// A reaction that has not run yet.
    pub(crate) fn new(info: SourceInfo, run: impl FnMut() + Send + 'static) -> Self {
        let node = Node::eager(Some(Box::new(Effect { run, info })));
        Self(NodeHandle::new(node, Details::default()))
    }

    /// Runs it now if it is due, unless this thread is already running it.
    pub(crate) fn run_if_stale(&self) {
        let _hold = agenda::hold();
        let id = self.0.id();
        let (mut graph, verdict) = wait_for(lock(id), id);
        if verdict.is_ok() && graph[id].status != Status::Fresh {
            graph[id].claim(frame::running_node());
            graph = in_present(|| refresh(graph, id));
        }
        unlock(graph);
    }
}

/// Runs `reaction` now, and again whenever a source that it read changes.
///
/// It runs on a thread that made a change, before that change's listeners, and never on two threads
/// at once. Inside a [`batch`](crate::batch) even the first run waits for the batch to end. A panic
/// in it is reported to the observer, and it runs again at the next change.
///
/// ```
/// # use millrace_core::{Computed, Source, autorun};
/// let total = Computed::new(|| 2 + 3);
/// let reaction = autorun(move || println!("{}", total.get()));
/// drop(reaction); // stops it
/// ```
#[track_caller]
pub fn autorun(reaction: impl FnMut() + Send + 'static) -> Subscription {
    if is_in_past() {
        return Subscription::holding(());
    }
    let reaction = Reaction::new(SourceInfo::new(SourceKind::Reaction, "()"), reaction);
    if agenda::in_batch() {
        let id = reaction.0.id();
        lock(id).wake(id, &agenda::cause_of_write());
    } else {
        reaction.run_if_stale();
    }
    Subscription::holding(reaction)
}

/// Runs the reactions and wakes the trackers, unless they have been seen to or dropped since.
pub(super) fn run_woken(woken: &Woken) {
    let (mut graph, mut nodes) = (lock(woken.nodes[0].0), woken.nodes.iter());
    for &(cause, count) in &woken.causes {
        agenda::begin_callbacks(cause);
        for &(id, reuses) in nodes.by_ref().take(count) {
            if !graph.has(id) {
                unlock(graph);
                graph = lock(id);
            }
            let node = &mut graph[id];
            if node.is_due(reuses) && node.body.is_some() && !node.claim.is_held() {
                agenda::begin_next_callback();
                node.claim(NONE);
                graph = refresh(graph, id);
            } else if node.is_due(reuses) {
                graph = see_to_other(graph, id, reuses);
            }
        }
    }
    unlock(graph);
}

/// For a tracker, or a reaction that another thread is running.
#[inline(never)]
fn see_to_other(mut graph: Locked, id: NodeId, reuses: u32) -> Locked {
    if graph[id].claim.is_held() {
        graph = await_rerun(graph, id);
    }
    let node = &mut graph[id];
    if !node.is_due(reuses) || node.claim.is_held() {
        return graph;
    }
    agenda::begin_next_callback();
    if node.body.is_some() {
        node.claim(NONE);
        return refresh(graph, id);
    }
    if graph.is_unchanged(id) {
        graph[id].status = Status::Fresh;
        return graph;
    }
    let wake = graph.details(id).wake.clone();
    unlock(graph);
    // The panic hook has shown its panic, and a tracker has no observer to tell.
    drop(catch(move || wake.inspect(|wake| wake()).is_some()));
    lock(id)
}

/// Waits for another thread's run to end, if this thread has taken over the next.
#[cold]
fn await_rerun(mut graph: Locked, id: NodeId) -> Locked {
    let me = thread_token();
    let rerun = graph.details(id).rerun.as_ref().filter(|it| it.heir == me);
    let Some(patience) = rerun.and_then(|it| Some(it.relief.as_ref()?.patience())) else {
        return graph;
    };
    let (mut graph, _) = wait_at_most(patience, graph, id);
    if let Some(rerun) = graph.details(id).rerun.as_mut().filter(|it| it.heir == me) {
        rerun.heir = NOBODY;
        rerun
            .relief
            .iter_mut()
            .for_each(|it| it.note_wait_in_vain());
    }
    graph
}

impl Node {
    #[inline(always)]
    fn is_due(&self, reuses: u32) -> bool {
        let is_same = self.is_eager && self.word == u64::from(reuses);
        is_same && self.has_handle && self.status != Status::Fresh
    }
}

impl Graph {
    /// Whether it is plain, with nothing run, that a marked node's inputs are as it read them.
    fn is_unchanged(&mut self, id: NodeId) -> bool {
        let (mut next, mut is_unchanged) = (self[id].first_input, self[id].status != Status::Stale);
        while is_unchanged && next != NONE {
            let edge = *self.edge(next);
            let input = &self[edge.input];
            is_unchanged = input.status == Status::Fresh
                && !input.claim.is_held()
                && input.version == edge.seen;
            next = edge.next_input;
        }
        is_unchanged
    }
}
