//! A stack of pages and modal routes, and the ways between them.

mod arc;
mod context;
mod flight;
mod guard;
mod hero;
mod layer;
mod navigator;
mod route;
mod stack;
mod table;
mod transition;

pub use context::{NavigatorCx, RouteCx};
pub use guard::{PopGuard, pop_guard};
pub use hero::{Hero, hero};
pub(crate) use layer::Backdrop;
pub use navigator::{Navigator, navigator};
pub use route::{Exit, Popped, Route};
pub(crate) use table::routing_setters;
pub use transition::PageTransition;
