//! Recording what the running computed value, reaction or tracker reads.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use rustc_hash::FxHashSet;

use super::arena::{Graph, Input, NONE, NodeId};
use crate::failure::catch;
use crate::sync::per_thread;

/// Up to this many inputs are searched for a repeated read; more get an index.
const SEARCH_LIMIT: usize = 16;

struct Reading {
    /// The running node, even inside [`untracked`].
    node: Cell<NodeId>,
    is_tracked: Cell<bool>,
    // Empty whenever nothing runs, so it needs no destructor.
    frame: ManuallyDrop<RefCell<Frame>>,
}

/// The inputs of the last run, reused while this run reads them in the same order.
pub(super) struct Frame {
    pub(super) inputs: Vec<Input>,
    /// How many of the inputs this run has read.
    pub(super) read: usize,
    /// The first so many inputs, as a set.
    index: Option<Box<(usize, FxHashSet<NodeId>)>>,
}

per_thread! {
    static READING: Reading = Reading {
        node: Cell::new(NONE),
        is_tracked: Cell::new(false),
        frame: ManuallyDrop::new(RefCell::new(Frame::new(Vec::new()))),
    };
}

/// How a read relates to the running node's inputs.
pub(super) enum Read {
    /// It is the input at this position, as in the last run.
    Expected(usize),
    Repeated,
    New,
}

impl Frame {
    const fn new(inputs: Vec<Input>) -> Self {
        Self {
            inputs,
            read: 0,
            index: None,
        }
    }

    #[inline(never)]
    fn has_read(&mut self, node: NodeId) -> bool {
        let read = &self.inputs[..self.read];
        if read.len() <= SEARCH_LIMIT {
            return read.iter().any(|input| input.node == node);
        }
        let (indexed, index) = &mut **self.index.get_or_insert_default();
        index.extend(read[*indexed..].iter().map(|input| input.node));
        *indexed = read.len();
        index.contains(&node)
    }
}

/// Runs `code` as `node`, and returns its result with what it read.
#[inline]
pub(super) fn record<R>(
    node: NodeId,
    inputs: Vec<Input>,
    code: impl FnOnce() -> R,
) -> (std::thread::Result<R>, Frame) {
    READING.with(|reading| {
        let outer_frame = reading.frame.replace(Frame::new(inputs));
        let outer_node = reading.node.replace(node);
        let was_tracked = reading.is_tracked.replace(true);
        let result = catch(code);
        reading.is_tracked.set(was_tracked);
        reading.node.set(outer_node);
        (result, reading.frame.replace(outer_frame))
    })
}

/// Notes a tracked read of `node`, as far as that is possible without the graph's lock.
#[inline]
pub(super) fn note(node: NodeId) -> Read {
    READING.with(|reading| {
        let frame = &mut *reading.frame.borrow_mut();
        let position = frame.read;
        if (frame.inputs.get(position)).is_some_and(|input| input.node == node) {
            frame.read += 1;
            Read::Expected(position)
        } else if frame.has_read(node) {
            Read::Repeated
        } else {
            Read::New
        }
    })
}

/// Makes `node` an input of the running node, and returns its position.
#[cold]
pub(super) fn add_input(graph: &mut Graph, node: NodeId) -> usize {
    READING.with(|reading| {
        let frame = &mut *reading.frame.borrow_mut();
        let (position, end) = (frame.read, frame.inputs.len());
        frame.inputs.push(graph.link(node, reading.node.get()));
        frame.inputs.swap(position, end);
        frame.read += 1;
        position
    })
}

#[inline]
pub(super) fn set_seen(position: usize, version: u64) {
    READING.with(|reading| reading.frame.borrow_mut().inputs[position].seen = version);
}

#[inline]
pub(super) fn running_node() -> NodeId {
    READING.with(|reading| reading.node.get())
}

/// Whether a read made now becomes a dependency of something.
#[inline]
pub fn is_tracking() -> bool {
    READING.with(|reading| reading.is_tracked.get())
}

/// Runs `read` without making what it reads a dependency of the running computed value, reaction
/// or widget.
#[inline]
pub fn untracked<R>(read: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            READING.with(|reading| reading.is_tracked.set(self.0));
        }
    }
    let _restore = Restore(READING.with(|reading| reading.is_tracked.replace(false)));
    read()
}
