//! Reactive state management: blocs, cubits, change notifiers, Redux stores and observables that
//! share one way to transform events, persist, undo, test and draw.
//!
//! ```
//! use millrace::prelude::*;
//!
//! let price = Observable::new(2);
//! let quantity = Cubit::new(1);
//! let (each, count) = (price.clone(), quantity.clone());
//! let total = Computed::new(move || each.get() * count.get());
//!
//! batch(|| {
//!     price.set(3);
//!     quantity.update(|count| *count += 1);
//! });
//! assert_eq!(total.get(), 6);
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `hydrate` (default) | `hydrate`: state that survives a restart, on sled |
//! | `ui` | `ui`: widgets, themes and Material components, with a prelude of their own; `window`: running them |
//! | `inspect` | the inspector, behind F12 in every app; it turns `ui` on |
//! | `test` | `test`: flow tests on a fake clock, fakes and the race explorer; with `ui`, the widget tester |
//! | `cache` | `cache`: a repository's cache, in memory and on disk |
//! | `encrypt` | encrypted records |
//! | `redis` | the Redis back end |

#[cfg(feature = "cache")]
pub use millrace_cache as cache;
pub use millrace_core::{
    Admission, BACKLOG, BoxError, Closing, Computed, Draining, Entry, EventId, EventInfo, Failure,
    FailureKind, Family, FamilyKey, HandlerResult, LaneLoad, Latest, Member, Observer,
    ObserverGuard, Origin, Outcome, Overflow, Pace, Paced, QUEUE_CAPACITY, Run, Scope, ScopeError,
    SharedLimit, Source, SourceId, SourceInfo, SourceKind, State, StateCell, States, Subscription,
    Ticket, TracingObserver, Tracker, TransformStream, Transformed, Transformer, Unfinished, Value,
    WeakScope, Writable, autorun, batch, concurrent, droppable, must_finish, observe_process,
    observe_thread, offload, restartable, sequential, untracked,
};
#[cfg(feature = "hydrate")]
pub use millrace_hydrate as hydrate;
#[cfg(feature = "inspect")]
pub use millrace_inspect as inspect;
pub use millrace_macros::Observable;
#[doc(hidden)]
pub use millrace_state::FieldMaker;
pub use millrace_state::{
    AddError, Backoff, Bloc, BlocHandle, ChangeNotifier, Cubit, Emitter, Field, HasFields, History,
    ListChange, Listenable, MapChange, Next, Observable, ObservableList, ObservableMap,
    ObservableStruct, Query, QueryState, RecordedValue, Recorder, Recording, RecordingError, Step,
    StepKind, Store, WeakBloc, merge, reaction, when, workers,
};
#[cfg(feature = "ui")]
pub use millrace_window as window;

/// Flow tests on a fake clock, fakes and the race explorer. With the `ui` feature, also the widget
/// tester and its finders.
#[cfg(feature = "test")]
pub mod test {
    pub use millrace_test::*;
    #[cfg(feature = "ui")]
    pub use millrace_widgets::{Finder, Tester, by_key, by_label, by_text, by_type};
}

/// The widgets, the design system and the Material components.
#[cfg(feature = "ui")]
pub mod ui {
    pub use millrace_material::*;
    pub use millrace_style::*;
    pub use millrace_widgets::*;

    /// What an app needs: `use millrace::ui::prelude::*;`. It shares no name with
    /// [`millrace::prelude`](crate::prelude). Most widgets' own types, and what only custom widgets
    /// need, are in [`ui`](super).
    pub mod prelude {
        pub use millrace_material::prelude::*;
        pub use millrace_style::prelude::*;
        pub use millrace_widgets::prelude::*;
    }
}

/// What most programs need: `use millrace::prelude::*;`.
pub mod prelude {
    pub use millrace_core::{
        Computed, Family, HandlerResult, Observer, Outcome, Pace, Run, Scope, Source, Subscription,
        Ticket, TransformStream, Transformer, Writable, autorun, batch, concurrent, droppable,
        must_finish, offload, restartable, sequential, untracked,
    };
    #[cfg(feature = "hydrate")]
    pub use millrace_hydrate::{Hydrate, Slot, Storage, StorageError};
    pub use millrace_macros::Observable;
    pub use millrace_state::{
        Backoff, Bloc, BlocHandle, ChangeNotifier, Cubit, Emitter, History, Observable,
        ObservableList, ObservableMap, ObservableStruct, Query, QueryState, Store, merge, reaction,
        when,
    };
    #[cfg(feature = "hydrate")]
    pub use serde_json::json;
}

/// Fails to compile if the prelude and anything in `ui` give one name to different things.
#[cfg(all(test, feature = "ui"))]
#[deny(ambiguous_glob_reexports)]
#[doc(hidden)]
pub mod imported_together {
    pub mod preludes {
        pub use crate::prelude::*;
        pub use crate::ui::prelude::*;
    }

    #[cfg(feature = "test")]
    pub mod with_the_test_kit {
        pub use crate::prelude::*;
        pub use crate::test::*;
        pub use crate::ui::prelude::*;
    }

    #[cfg(feature = "test")]
    #[test]
    fn the_test_kit_has_the_widget_tester() {
        use crate::test::*;
        assert!(Tester::new(crate::ui::text("Hello")).has(by_label("Hello")));
    }

    pub mod with_all_of_ui {
        pub use crate::prelude::*;
        pub use crate::ui::*;
    }
}
