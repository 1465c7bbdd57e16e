//! The dependency graph: who read what, and who must run again.
//!
//! A write *pushes* a mark down to everything that depends on it, and runs nothing. Values are then
//! *pulled*: a marked node checks its inputs in the order it read them, and runs only if one has
//! really changed. Both passes are loops, so the depth of the graph costs no stack.
//!
//! All nodes live in one arena under one lock, which is released around every piece of user code.
//! A lock for each node would let unrelated graphs change in parallel, but takes twice the atomic
//! operations, and those are most of the cost. A source that nothing tracks never takes this lock.

mod arena;
mod computed;
mod frame;
mod inputs;
mod keep;
mod litter;
mod mark;
mod mirror;
#[cfg(feature = "inspect")]
mod peek;
mod reaction;
mod refresh;
mod signal;
mod tracker;

pub use computed::Computed;
pub use frame::{is_tracking, untracked};
pub use inputs::running_inputs;
pub(crate) use keep::keep_while_tracked;
pub(crate) use mark::Woken;
pub use reaction::autorun;
pub(crate) use refresh::{run_woken, with_stack_room};
pub(crate) use signal::Signal;
pub use signal::Trigger;
pub use tracker::Tracker;
