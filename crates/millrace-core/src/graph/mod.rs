//! The dependency graph: who read what, and who must run again.
//!
//! A write *pushes* a mark down to everything that depends on it, and runs nothing. Values are then
//! *pulled*: a marked node checks its inputs in the order it read them, and runs only if one has
//! really changed. Both passes are loops, so the depth of the graph costs no stack.
//!
//! Connected nodes are under one lock, which is released around every piece of user code, and is
//! taken after a cell's. A lock for each node would take twice the atomic operations, and those are
//! most of the cost. A source that nothing tracks takes no lock here.

mod arena;
mod formula;
mod frame;
mod inputs;
mod keep;
mod mark;
mod node;
mod overlap;
#[cfg(feature = "inspect")]
mod peek;
mod reaction;
mod refresh;
mod shards;
mod signal;
mod sweep;
mod tracker;
mod word;

pub(crate) use formula::{Formula, FormulaId};
pub use inputs::running_inputs;
pub(crate) use keep::keep_while_tracked;
pub(crate) use reaction::Reaction;
pub use reaction::autorun;
pub(crate) use signal::Signal;
pub use signal::Trigger;
pub(crate) use sweep::with_stack_room;
pub use tracker::Tracker;
