//! What a computed value or a query is derived from, so that a recorder can keep a secret's copies
//! secret.

use rustc_hash::FxHashSet;

use super::frame;
use super::node::NONE;
use super::shards::lock;
use crate::id::SourceId;
use crate::observer::SourceInfo;

/// The sources that the running computed value or fetch has read, and those that they have read in
/// turn, unless `is_known`. That runs under the graph's lock.
pub fn running_inputs(is_known: impl Fn(SourceId) -> bool) -> Vec<SourceInfo> {
    let (mut inputs, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut graph, mut readers) = match frame::running_node() {
        NONE => return inputs,
        node => (lock(node), vec![node]),
    };
    while let Some(reader) = readers.pop() {
        let mut next = graph[reader].first_input;
        while next != NONE {
            let edge = *graph.edge(next);
            if let Some(info) = &graph.details(edge.input).info
                && seen.insert(edge.input)
            {
                readers.extend((!is_known(info.id())).then_some(edge.input));
                inputs.push(info.clone());
            }
            next = edge.next_input;
        }
    }
    inputs
}
