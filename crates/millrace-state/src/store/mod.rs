//! A Redux store.

mod chain;
mod outbox;

use std::cell::Cell;
use std::fmt::Debug;
use std::panic::Location;
use std::sync::Arc;

use chain::Chain;
use millrace_core::extend::{StateCell, hold_callbacks};
use millrace_core::{HandlerResult, Outcome, Run, SourceKind, State, Transformer};
use outbox::{Outbox, Start};

use crate::handle::runnable_handle;

type Reducer<S, A> = Box<dyn Fn(&mut S, &A) + Send + Sync>;
type Middleware<S, A> = Box<dyn Fn(&Store<S, A>, A, Next<'_, S, A>) + Send + Sync>;
type ActionEffect<S, A> = Box<dyn Fn(&Store<S, A>, &A) -> Option<Start> + Send + Sync>;

/// A state that only reducers change, in place, in answer to actions. Every action notifies.
///
/// Selectors are [`select`](millrace_core::Source::select), and thunks are [`run`](Run::run).
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::Store;
/// #[derive(Debug)]
/// enum Action {
///     Add(u32),
/// }
///
/// let store = Store::new(Vec::new(), |prices: &mut Vec<u32>, action: &Action| match action {
///     Action::Add(price) => prices.push(*price),
/// });
/// let total = store.select(|prices| prices.iter().sum::<u32>());
/// store.dispatch(Action::Add(3));
/// assert_eq!(total.get(), 3);
/// ```
pub struct Store<S: State, A: Debug + 'static> {
    cell: StateCell<S>,
    logic: Arc<Logic<S, A>>,
}

struct Logic<S: State, A: Debug + 'static> {
    reducers: Chain<Reducer<S, A>>,
    middleware: Chain<Middleware<S, A>>,
    effects: Chain<ActionEffect<S, A>>,
    outbox: Outbox,
}

runnable_handle!([S: State, A: Debug + 'static] Store<S, A>, state: S, also: logic);

impl<S: State, A: Debug + 'static> Store<S, A> {
    /// A store that starts at `state`.
    #[track_caller]
    pub fn new(state: S, reducer: impl Fn(&mut S, &A) + Send + Sync + 'static) -> Self {
        let store = Self::sliced(state);
        store.logic.reducers.push(Box::new(reducer));
        store
    }

    /// A store whose reducers are all given with [`slice`](Self::slice).
    #[track_caller]
    pub fn sliced(state: S) -> Self {
        let logic = Arc::new(Logic {
            reducers: Chain::new(),
            middleware: Chain::new(),
            effects: Chain::new(),
            outbox: Outbox::default(),
        });
        let cell = StateCell::in_place(SourceKind::Store, state);
        Self { cell, logic }
    }

    /// Adds a reducer for one part of the state. All reducers see each action, in the order they
    /// were added, and their changes are published as one.
    #[must_use]
    pub fn slice<Part>(
        self,
        part: impl Fn(&mut S) -> &mut Part + Send + Sync + 'static,
        reducer: impl Fn(&mut Part, &A) + Send + Sync + 'static,
    ) -> Self {
        let reducer = move |state: &mut S, action: &A| reducer(part(state), action);
        self.logic.reducers.push(Box::new(reducer));
        self
    }

    /// Adds middleware, which sees each action after the middleware added before it.
    ///
    /// It passes the action on with [`Next::run`], or swallows it by not doing so. An action that it
    /// dispatches starts again at the first middleware.
    #[must_use]
    pub fn middleware(
        self,
        middleware: impl Fn(&Self, A, Next<'_, S, A>) + Send + Sync + 'static,
    ) -> Self {
        self.logic.middleware.push(Box::new(middleware));
        self
    }

    /// Adds an effect: after the reducers have seen an action that `pick` takes something from,
    /// `work` is [`run`](Run::run) with it under `transformer`, in a lane of this call's own.
    /// Effects are queued in the order that their actions were reduced, on any threads.
    #[must_use]
    #[track_caller]
    pub fn on_action<T, F>(
        self,
        transformer: Transformer,
        pick: impl Fn(&A) -> Option<T> + Send + Sync + 'static,
        work: impl Fn(Self, T) -> F + Send + Sync + 'static,
    ) -> Self
    where
        T: Send + 'static,
        F: Future<Output = HandlerResult> + Send + 'static,
    {
        let (site, work) = (Location::caller(), Arc::new(work));
        self.logic.effects.push(Box::new(move |store, action| {
            let (picked, work) = (pick(action)?, work.clone());
            let (store, transformer) = (store.unowned(), transformer.clone());
            Some(Box::new(move || {
                store.run_from(site, transformer, move |store| work(store, picked));
            }))
        }));
        self
    }

    /// Puts `action` through the middleware and the reducers, now.
    ///
    /// A reducer's panic is reported to the observer; what it had changed stays and is published.
    ///
    /// # Panics
    ///
    /// If middleware does, or if a reducer uses this store.
    #[inline]
    #[track_caller]
    pub fn dispatch(&self, action: A) {
        let place = Location::caller();
        self.cell.handle_now(action, |action| {
            let outcome = Cell::new(Outcome::Dropped);
            let first = Next {
                store: self,
                rest: &self.logic.middleware,
                outcome: &outcome,
                place,
            };
            first.run(action);
            outcome.into_inner()
        });
    }

    #[inline]
    fn reduce(&self, action: &A, place: &'static Location<'static>) -> Outcome {
        let Logic {
            reducers,
            effects,
            outbox,
            ..
        } = &*self.logic;
        let reducer = |state: &mut S| reducers.iter().for_each(|reducer| reducer(state, action));
        if effects.split().is_none() {
            return self.cell.reduce(place, reducer);
        }
        // They are queued before any listener can dispatch.
        hold_callbacks(|| {
            let mut turn = None;
            let outcome = self.cell.reduce(place, |state| {
                turn = Some(outbox.next_turn());
                reducer(state);
            });
            if let Some(turn) = turn.filter(|_| outcome.is_done()) {
                turn.start(effects.iter().filter_map(|effect| effect(self, action)));
            }
            outcome
        })
    }
}

/// The rest of a store's middleware, and then its reducers.
pub struct Next<'a, S: State, A: Debug + 'static> {
    store: &'a Store<S, A>,
    rest: &'a Chain<Middleware<S, A>>,
    outcome: &'a Cell<Outcome>,
    /// Where the action was dispatched, for error messages.
    place: &'static Location<'static>,
}

impl<S: State, A: Debug + 'static> Next<'_, S, A> {
    /// Passes `action` on, and returns once the reducers and listeners have seen it.
    #[inline]
    pub fn run(&self, action: A) {
        match self.rest.split() {
            Some((middleware, rest)) => middleware(self.store, action, Next { rest, ..*self }),
            None => self.outcome.set(self.store.reduce(&action, self.place)),
        }
    }
}
