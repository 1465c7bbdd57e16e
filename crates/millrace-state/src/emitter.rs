//! How a bloc's handler reads and writes the state.

use std::fmt::Debug;

use millrace_core::extend::StateCell;
use millrace_core::{Source, State, Writable};
use tokio_stream::Stream;

/// A handler's way to its bloc's state.
///
/// It is only ever lent, so a cancelled handler cannot leave one behind to write with.
#[derive(Debug)]
pub struct Emitter<S: State> {
    pub(crate) cell: StateCell<S>,
}

impl<S: State> Emitter<S> {
    /// Publishes `state`, unless it equals the current one.
    #[inline]
    #[track_caller]
    pub fn emit(&self, state: S) {
        self.cell.replace(state);
    }

    /// Edits a copy of the state and publishes it, with no other write in between.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        self.cell.update(edit);
    }

    /// A clone of the state.
    #[inline]
    #[track_caller]
    pub fn get(&self) -> S {
        self.cell.get()
    }

    /// Lends the state to `read`.
    #[inline]
    #[track_caller]
    pub fn with<R>(&self, read: impl FnOnce(&S) -> R) -> R {
        self.cell.with(read)
    }

    /// Sends a one-off effect. See [`Writable::send_effect`].
    #[track_caller]
    pub fn send_effect<E: Debug + Send + 'static>(&self, effect: E) {
        self.cell.send_effect(effect);
    }

    /// Folds each item of `stream` into the state, until it ends or the handler is cancelled.
    pub async fn follow<Item: Send>(
        &self,
        stream: impl Stream<Item = Item> + Send,
        fold: impl FnMut(&mut S, Item) + Send,
    ) {
        self.cell.follow(stream, fold).await;
    }
}
