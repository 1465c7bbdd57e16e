//! The transformers on any stream.

use std::collections::VecDeque;
use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures::stream::{BoxStream, poll_fn};
use tokio::time::Instant;
use tokio_stream::Stream;

use super::crew::Caller;
use super::driver::Driver;
use super::job::{Arrival, Handler};
use super::mailbox::Mailbox;
use super::post::post;
use super::reply::Reply;
use super::transformer::Transformer;
use crate::cell::Work;
use crate::failure::{BoxError, Failure};
use crate::observer::{SourceInfo, SourceKind};
use crate::sync::Lock;

/// The input is left unread while this many of its items are waiting to start.
const READ_AHEAD: usize = 1024;

/// Puts the items of any stream through a [`Transformer`].
///
/// ```
/// # use millrace_core::{TransformStream, concurrent};
/// # use tokio_stream::StreamExt;
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let lengths = tokio_stream::iter(["mill", "race!"])
///     .transform(concurrent().limit(4), |word| async move { Ok(word.len()) });
/// assert_eq!(lengths.collect::<Result<Vec<_>, _>>().await.unwrap(), [4, 5]);
/// # }
/// ```
pub trait TransformStream: Stream<Item: Send + 'static> + Send + Sized + 'static {
    /// Handles each item under `transformer`, and yields the results as the handlers finish.
    ///
    /// A dropped or cancelled item yields nothing; an error, a panic, a timeout or a full lane
    /// yields a [`Failure`]. No task is spawned: work goes on while the stream is polled, and dropping the
    /// stream cancels it, sections that must finish included. It ends after its input and its work.
    #[track_caller]
    fn transform<T, F>(
        self,
        transformer: Transformer,
        handle: impl FnMut(Self::Item) -> F + Send + 'static,
    ) -> Transformed<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<T, BoxError>> + Send + 'static,
    {
        self.transform_by(move |_| transformer.clone(), handle)
    }

    /// Like [`transform`](Self::transform), with a transformer for each item, as for keyed lanes.
    #[track_caller]
    fn transform_by<T, F>(
        self,
        mut transformer_for: impl FnMut(&Self::Item) -> Transformer + Send + 'static,
        mut handle: impl FnMut(Self::Item) -> F + Send + 'static,
    ) -> Transformed<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<T, BoxError>> + Send + 'static,
    {
        let source = SourceInfo::new(SourceKind::Stream, std::any::type_name::<Self::Item>());
        let (mailbox, results) = (Arc::new(Mailbox::new(source.id())), Results::default());
        let host = Host {
            source,
            mailbox: mailbox.clone(),
            results: results.clone(),
        };
        let finished = results.clone();
        let mut driver = Driver::new(host, mailbox.clone(), move |item| {
            let (future, finished) = (handle(item), finished.clone());
            async move {
                future
                    .await
                    .map(|result| finished.lock().push_back(Ok(result)))
            }
        });

        let mut input = Some(Box::pin(self));
        Transformed(Box::pin(poll_fn(move |cx| {
            if let Some(result) = results.lock().pop_front() {
                return Poll::Ready(Some(result));
            }
            let mut room = READ_AHEAD.saturating_sub(mailbox.waiting());
            while room > 0
                && let Some(Poll::Ready(next)) = input.as_mut().map(|it| it.as_mut().poll_next(cx))
            {
                match next {
                    Some(item) => driver.handler.post(transformer_for(&item), item),
                    None => (input, _) = (None, mailbox.drain(None)),
                }
                room -= 1;
            }
            let is_idle = driver.poll(cx).is_ready();
            if let Some(result) = results.lock().pop_front() {
                return Poll::Ready(Some(result));
            }
            if input.is_none() && is_idle {
                return Poll::Ready(None);
            }
            // The input was not asked to wake us, and there is room to read it again.
            if input.is_some() && room == 0 && mailbox.waiting() < READ_AHEAD {
                cx.waker().wake_by_ref();
            }
            Poll::Pending
        })))
    }
}

impl<S: Stream<Item: Send + 'static> + Send + 'static> TransformStream for S {}

type Results<T> = Arc<Lock<VecDeque<Result<T, Failure>>>>;

struct Host<E, T> {
    source: SourceInfo,
    mailbox: Arc<Mailbox<E>>,
    results: Results<T>,
}

impl<E: Send + 'static, T> Host<E, T> {
    fn post(&self, mut transformer: Transformer, event: E) {
        transformer.stamp(Instant::now);
        let arrival = Arrival::unobserved(event, transformer, Reply::NONE);
        // It needs no runner, as its driver is polled next.
        if let Err((_, refusal)) = post(self, &self.mailbox, arrival, Caller::Inline, || None) {
            self.report(&refusal.failure("an item"));
        }
    }
}

impl<E: Send + 'static, T> Handler for Host<E, T> {
    type Event = E;
    type Lane = ();

    fn source(&self) -> &SourceInfo {
        &self.source
    }

    fn lane(&self, _: &E) {}

    fn failed(&self, failure: &Failure) {
        self.results.lock().push_back(Err(failure.clone()));
    }

    fn report(&self, failure: &Failure) {
        self.failed(failure);
    }

    fn close_source(&self) {
        self.mailbox.close(false);
    }
}

/// The results of a stream's handlers. See [`TransformStream`].
#[must_use = "streams do nothing unless polled"]
pub struct Transformed<T>(BoxStream<'static, Result<T, Failure>>);

impl<T> Stream for Transformed<T> {
    type Item = Result<T, Failure>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.as_mut().poll_next(cx)
    }
}

impl<T> std::fmt::Debug for Transformed<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transformed").finish_non_exhaustive()
    }
}
