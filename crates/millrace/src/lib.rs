//! Reactive state management. Start with the [`prelude`].

pub use millrace_core::*;
pub use millrace_macros::Observable;
pub use millrace_state::*;

/// What most programs need: `use millrace::prelude::*;`.
pub mod prelude {
    pub use millrace_core::{
        Computed, HandlerResult, Observer, Outcome, Run, Source, Subscription, Ticket,
        TransformStream, Transformer, Writable, autorun, batch, concurrent, droppable, must_finish,
        offload, restartable, sequential, untracked,
    };
    pub use millrace_macros::Observable;
    pub use millrace_state::{
        Bloc, BlocHandle, ChangeNotifier, Cubit, Emitter, History, Observable, ObservableList,
        ObservableMap, ObservableStruct, Store, merge, reaction, when,
    };
}
