//! The state layer, through the facade.

mod closing;
mod collections;
mod computed;
mod effects;
mod failures;
mod families;
mod family_model;
mod graph_model;
mod history;
mod lane_model;
mod lanes;
mod listeners;
mod observer;
mod primitives;
mod queries;
mod reactions;
mod recording;
mod recording_files;
mod runtimes;
mod scopes;
mod store;
mod support;
mod threads;
mod tickets;
mod timing;
