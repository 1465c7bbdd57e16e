//! Keeping something alive for as long as a reader depends on it.

use super::arena::{Body, Details, Node, NodeHandle};
use super::frame;

struct Kept<T>(T);

impl<T: Send> Body for Kept<T> {
    fn run(&mut self) -> bool {
        false
    }
}

/// Keeps `value` until the running computed value, reaction or widget has run again or is dropped.
///
/// It hangs on a root that only that reader depends on, which is freed with its last edge.
pub(crate) fn keep_while_tracked(value: impl Send + 'static) {
    if frame::is_tracking() {
        let mut node = Node::signal();
        node.body = Some(Box::new(Kept(value)));
        frame::track_signal(NodeHandle::new(node, Details::default()).id());
    }
}
