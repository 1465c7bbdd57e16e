//! Millrace's primitives. Each is a [`Source`](millrace_core::Source), and they differ only in how
//! they are written to. Use them through the `millrace` crate.

mod bloc;
mod cubit;
mod emitter;
mod handle;
mod history;
mod notifier;
mod observable;
mod store;

pub use bloc::{AddError, Bloc, BlocHandle, WeakBloc};
pub use cubit::Cubit;
pub use emitter::Emitter;
pub use history::History;
/// Here for `#[derive(Observable)]`.
#[doc(hidden)]
pub use millrace_core::State;
pub use notifier::{ChangeNotifier, Listenable, merge};
pub use observable::{
    Field, FieldMaker, HasFields, ListChange, MapChange, Observable, ObservableList, ObservableMap,
    ObservableStruct, reaction, when, workers,
};
pub use store::{Next, Store};
