//! The state layer, through the facade.

mod closing;
mod collections;
mod computed;
mod effects;
mod graph_model;
mod history;
mod lane_model;
mod lanes;
mod listeners;
mod observer;
mod primitives;
mod reactions;
mod runtimes;
mod scopes;
mod store;
mod support;
mod threads;
mod tickets;
mod timing;
