//! Keeping something alive for as long as a reader depends on it.

use super::arena::shard_of;
use super::frame;
use super::node::{Body, Details, Node, Ran};
use super::sweep::NodeHandle;
use crate::tracking::is_tracking;

struct Kept<T>(T);

impl<T: Send> Body for Kept<T> {
    fn run(&mut self, _: u32, _: &mut u64) -> Ran {
        Ran::Same
    }
}

/// Keeps `value` until the running computed value, reaction or widget has run again or is dropped.
///
/// It hangs on a root that only that reader depends on, which is freed with its last edge.
pub(crate) fn keep_while_tracked(value: impl Send + 'static) {
    if is_tracking() {
        let mut node = Node::signal();
        node.body = Some(Box::new(Kept(value)));
        let shard = shard_of(frame::running_node());
        frame::track_signal(
            NodeHandle::in_shard(shard, node, Details::default()).id(),
            0,
        );
    }
}
