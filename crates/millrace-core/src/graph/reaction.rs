//! Code that runs again whenever what it read changes.

use super::arena::{Body, Details, GRAPH, Node, NodeHandle, Status};
use super::frame;
use super::litter::unlock;
use super::refresh::{refresh, wait_for};
use crate::agenda;
use crate::info::{SourceInfo, SourceKind};
use crate::inspect::{in_present, is_in_past};
use crate::subscription::Subscription;

pub(super) struct Reaction(NodeHandle);

struct Effect<F> {
    run: F,
    info: SourceInfo,
}

impl<F: FnMut() + Send> Body for Effect<F> {
    fn run(&mut self) -> bool {
        self.info.contain("a reaction", &mut self.run);
        false
    }
}

impl Reaction {
    /// A reaction that has not run yet.
    pub(super) fn new(info: SourceInfo, run: impl FnMut() + Send + 'static) -> Self {
        let node = Node::eager(Some(Box::new(Effect { run, info })));
        Self(NodeHandle::new(node, Details::default()))
    }

    /// Runs it now if it is due, unless this thread is already running it.
    pub(super) fn run_if_stale(&self) {
        let _hold = agenda::hold();
        let id = self.0.id();
        let (mut graph, verdict) = wait_for(GRAPH.lock(), id);
        if verdict.is_ok() && graph[id].status != Status::Fresh {
            graph.claim(id, frame::running_node());
            graph = in_present(|| refresh(graph, id));
        }
        unlock(graph);
    }
}

/// Runs `reaction` now, and again whenever a source that it read changes.
///
/// It runs on the thread that made the change, never on two at once. Inside a
/// [`batch`](crate::batch) even the first run waits for the batch to end. A panic in it is
/// reported to the observer, and it runs again at the next change.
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
        GRAPH.lock().wake(reaction.0.id());
    } else {
        reaction.run_if_stale();
    }
    Subscription::holding(reaction)
}
