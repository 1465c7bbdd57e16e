//! A source's states as streams.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::sync::mpsc;
use tokio_stream::Stream;

use super::Origin;
use crate::cell::{Callback, StateCell};
use crate::held::{Held, State};
use crate::subscription::Subscription;

/// Every state of a source, in order, until it closes. See [`Source::stream`](crate::Source::stream).
///
/// States wait in memory until they are read; a slow reader should use [`Latest`].
#[must_use = "streams do nothing unless polled"]
pub struct States<S> {
    current: Option<Held<S>>,
    later: mpsc::UnboundedReceiver<Held<S>>,
    _subscription: Subscription,
}

impl<S: State> States<S> {
    #[track_caller]
    pub(crate) fn from_current(origin: Origin<'_, S>) -> Self {
        let (sender, later) = mpsc::unbounded_channel();
        let forward = Callback::state(move |state: &Held<S>, _| drop(sender.send(state.clone())));
        let (current, _subscription) = origin.subscribe(forward);
        Self {
            current: Some(current),
            later,
            _subscription,
        }
    }

    #[track_caller]
    pub(crate) fn later(origin: Origin<'_, S>) -> Self {
        let mut states = Self::from_current(origin);
        states.current = None;
        states
    }
}

impl<S> Unpin for States<S> {}

impl<S: State> Stream for States<S> {
    type Item = S;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S>> {
        let state = match self.current.take() {
            Some(current) => Some(current),
            None => ready!(self.later.poll_recv(cx)),
        };
        Poll::Ready(state.map(Held::into_state))
    }
}

/// The newest state of a source each time it is read. See [`Source::latest`](crate::Source::latest).
///
/// It holds no state between reads, so it never makes a write clone one.
#[must_use = "streams do nothing unless polled"]
pub struct Latest<S: State> {
    cell: StateCell<S>,
    seen: u64,
    changes: mpsc::Receiver<()>,
    _feed: (Subscription, Option<Arc<dyn Send + Sync>>),
}

impl<S: State> Latest<S> {
    #[track_caller]
    pub(crate) fn new(origin: Origin<'_, S>) -> Self {
        let (sender, changes) = mpsc::channel(1);
        let (cell, mirror) = origin.feed();
        let seen = cell.revision();
        let subscription = cell.subscribe(|_| {
            // A full channel already says that there is a change.
            Callback::state(move |_, _| sender.try_send(()).unwrap_or_default())
        });
        Self {
            cell,
            seen,
            changes,
            _feed: (subscription, mirror),
        }
    }
}

impl<S: State> Stream for Latest<S> {
    type Item = S;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S>> {
        while ready!(self.changes.poll_recv(cx)).is_some() {
            let (state, revision) = self.cell.read_with_revision();
            if std::mem::replace(&mut self.seen, revision) != revision {
                return Poll::Ready(Some(state.into_state()));
            }
        }
        Poll::Ready(None)
    }
}

impl<S> std::fmt::Debug for States<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("States").finish_non_exhaustive()
    }
}

impl<S: State> std::fmt::Debug for Latest<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Latest").finish_non_exhaustive()
    }
}
