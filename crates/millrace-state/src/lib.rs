//! Millrace's primitives. Each is a [`Source`](millrace_core::Source), and they differ only in how
//! they are written to. Use them through the `millrace` crate.

mod backoff;
mod bloc;
mod cubit;
#[cfg(feature = "diff")]
#[doc(hidden)]
pub mod diff;
mod emitter;
mod handle;
mod history;
mod notifier;
mod observable;
mod query;
mod recorder;
mod store;
#[doc(hidden)]
pub mod text_file;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use backoff::Backoff;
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
pub use query::{Query, QueryState};
#[doc(hidden)]
pub use recorder::LiveStep;
pub use recorder::{RecordedValue, Recorder, Recording, RecordingError, Step, StepKind};
pub use store::{Next, Store};

/// For locks that no user code runs under, so that what they guard is whole even after a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
