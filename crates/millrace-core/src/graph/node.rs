//! What the graph keeps of a source, a computed value or a reaction, and of a read.

use std::any::Any;
use std::sync::Arc;

use super::overlap::Rerun;
use crate::observer::SourceInfo;
use crate::sync::{Claim, ThreadToken};

pub(super) type NodeId = u32;
pub(super) type EdgeId = u32;
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Fresh,
    /// Something upstream changed, so an input may have.
    Doubtful,
    Stale,
}

/// What a run did to a value.
#[derive(Clone, Copy)]
pub(super) enum Ran {
    Same,
    Changed,
    /// It is again what it was at this version.
    Back(u32),
}

/// The user code of a computed value or a reaction.
pub(super) trait Body: Send {
    /// Runs unlocked. `version` is that of the value so far. A value that is a word is left in `word`.
    fn run(&mut self, version: u32, word: &mut u64) -> Ran;

    /// Where a computed value keeps its result.
    fn value(&self) -> &dyn Any {
        &()
    }

    /// Works a computed value out, and keeps nothing.
    #[cfg(feature = "inspect")]
    fn peek(&mut self) -> Option<crate::inspect::Snapshot> {
        None
    }
}

/// What a change touches, in one cache line: a large graph is bound by its cache misses.
#[repr(align(64))]
pub(super) struct Node {
    pub(super) status: Status,
    /// Reactions and trackers are woken by a mark; computed values wait to be read.
    pub(super) is_eager: bool,
    /// A node lives while it has a handle, a dependent or a claim.
    pub(super) has_handle: bool,
    pub(super) has_panicked: bool,
    /// Whether it is a computed value that fits in `word`.
    pub(super) is_word: bool,
    /// Whether its details have a rerun.
    pub(super) has_rerun: bool,
    /// Whether it has gone back to an earlier version, so that its details have the latest.
    pub(super) is_back: bool,
    /// While claimed: whether an input is known to have changed.
    pub(super) must_run: bool,
    /// While claimed as an input that is being checked: the edge that led to it.
    pub(super) asked_through: EdgeId,
    /// While claimed: the node that is waiting for this one.
    pub(super) waiter: NodeId,
    pub(super) first_input: EdgeId,
    pub(super) first_dependent: EdgeId,
    /// Numbers its values, wrapping.
    pub(super) version: u32,
    /// Its value shows every write from before this [epoch](super::overlap).
    pub(super) epoch: u32,
    /// A computed value's own, so that a read need not go to its body; or an eager node's `reuses`.
    pub(super) word: u64,
    pub(super) claim: Claim,
    /// Away while it runs.
    pub(super) body: Option<Box<dyn Body>>,
}

/// The rest of a node.
pub(super) struct Details {
    pub(super) info: Option<SourceInfo>,
    pub(super) wake: Option<Arc<dyn Fn() + Send + Sync>>,
    pub(super) panic: Option<Box<Panicked>>,
    pub(super) rerun: Option<Box<Rerun>>,
    pub(super) last_dependent: EdgeId,
    pub(super) latest_version: u32,
    /// Counts the nodes that have had this place, so that a wake-up cannot reach a later one.
    pub(super) reuses: u32,
}

/// A computed value's panic, and the evaluation it happened in.
pub(super) struct Panicked {
    pub(super) message: String,
    pub(super) during: (ThreadToken, u64),
}

/// One read. It is a link both in the reader's list of inputs and in the input's of dependents.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) input: NodeId,
    /// The input's version when it was read.
    pub(super) seen: u32,
    pub(super) next_input: EdgeId,
    pub(super) dependent: NodeId,
    pub(super) previous_dependent: EdgeId,
    pub(super) next_dependent: EdgeId,
}

impl Node {
    /// A root, which is always fresh.
    pub(super) fn signal() -> Self {
        Self {
            status: Status::Fresh,
            is_eager: false,
            has_handle: true,
            has_panicked: false,
            is_word: false,
            has_rerun: false,
            is_back: false,
            must_run: false,
            asked_through: NONE,
            waiter: NONE,
            first_input: NONE,
            first_dependent: NONE,
            version: 0,
            epoch: 0,
            word: 0,
            claim: Claim::default(),
            body: None,
        }
    }

    /// A computed value that has yet to run.
    pub(super) fn lazy(body: Box<dyn Body>, is_word: bool) -> Self {
        Self {
            is_eager: false,
            is_word,
            ..Self::eager(Some(body))
        }
    }

    /// A reaction, or with no body a tracker, that has yet to run.
    pub(super) fn eager(body: Option<Box<dyn Body>>) -> Self {
        Self {
            status: Status::Stale,
            is_eager: true,
            body,
            ..Self::signal()
        }
    }

    #[inline]
    pub(super) fn is_unused(&self) -> bool {
        !self.has_handle && self.first_dependent == NONE && !self.claim.is_held()
    }
}

impl Default for Details {
    fn default() -> Self {
        Self {
            info: None,
            wake: None,
            panic: None,
            rerun: None,
            last_dependent: NONE,
            latest_version: 0,
            reuses: 0,
        }
    }
}
