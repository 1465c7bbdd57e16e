//! Working a computed value out for a moment in the past, with its cache and edges left alone.

use std::panic::resume_unwind;

use super::node::NodeId;
use super::refresh::wait_for;
use super::shards::lock;
use super::sweep::{unlock, with_stack_room};
use crate::failure::catch;
use crate::held::{Held, State};
use crate::inspect::Past;
use crate::tracking::untracked;

#[cold]
pub(super) fn value_in<T: State>(past: &Past, id: NodeId) -> Held<T> {
    let info = lock(id).details(id).info.clone();
    let info = info.expect("a computed value has a name");
    if let Some(known) = past.state_of(info.id()) {
        return known;
    }
    let (mut graph, verdict) = wait_for(lock(id), id);
    if verdict.is_err() {
        unlock(graph);
        panic!("{info} depends on itself at this moment of the past");
    }
    graph[id].claim.take();
    let mut body = graph[id].body.take().expect("nobody is running it");
    unlock(graph);

    let result = catch(|| with_stack_room(|| untracked(|| body.peek())));

    let mut graph = lock(id);
    graph[id].body = Some(body);
    graph.release(id);
    unlock(graph);
    let snapshot = result.unwrap_or_else(|payload| resume_unwind(payload));
    let value = snapshot.and_then(|snapshot| snapshot.held());
    let value = value.expect("a computed value's body gives its value");
    past.remember(info.id(), &value);
    value
}
