//! Building from futures and streams.

use futures::stream::{self, LocalBoxStream};
use futures::{FutureExt, Stream, StreamExt};
use millrace_tree::*;

/// How far a future or a stream has got.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AsyncPhase {
    /// It has produced nothing yet.
    Waiting,
    /// A stream has produced an item, and may produce more.
    Active,
    /// It has ended.
    Done,
}

/// What [`future_builder`] and [`stream_builder`] build from.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct AsyncSnapshot<T> {
    /// The latest output. While a new input is `Waiting`, it is still the old input's.
    pub latest: Option<T>,
    /// How far the work for the current input has got.
    pub phase: AsyncPhase,
}

/// Builds from a future. `start` runs when this widget appears and when `input` changes, never
/// merely because the parent rebuilt. A future that is replaced or removed is dropped.
///
/// ```
/// # use millrace_widgets::*;
/// let profile = future_builder(
///     7,
///     |&id, _| async move { format!("User {id}") },
///     |user, _| text(user.latest.as_deref().unwrap_or("Loading")),
/// );
/// assert!(Tester::new(profile).has("User 7"));
/// ```
#[track_caller]
pub fn future_builder<I: PartialEq + 'static, F: Future + 'static, W: IntoWidget>(
    input: I,
    start: impl Fn(&I, &mut Cx) -> F + 'static,
    build: impl Fn(&AsyncSnapshot<F::Output>, &mut BuildCx) -> W + 'static,
) -> Widget {
    Widget::stateful(AsyncBuilder {
        input,
        start: Box::new(move |input, cx| {
            start(input, cx)
                .map(|output| (Some(output), AsyncPhase::Done))
                .into_stream()
                .boxed_local()
        }),
        build: Box::new(move |snapshot, cx| Widget::built_by(&build, build(snapshot, cx))),
    })
}

/// Like [`future_builder`], for a stream. Each frame shows its latest item.
#[track_caller]
pub fn stream_builder<I: PartialEq + 'static, S: Stream + 'static, W: IntoWidget>(
    input: I,
    start: impl Fn(&I, &mut Cx) -> S + 'static,
    build: impl Fn(&AsyncSnapshot<S::Item>, &mut BuildCx) -> W + 'static,
) -> Widget {
    Widget::stateful(AsyncBuilder {
        input,
        start: Box::new(move |input, cx| {
            let items = start(input, cx).map(|item| (Some(item), AsyncPhase::Active));
            items
                .chain(stream::iter([(None, AsyncPhase::Done)]))
                .boxed_local()
        }),
        build: Box::new(move |snapshot, cx| Widget::built_by(&build, build(snapshot, cx))),
    })
}

type Start<I, T> = Box<dyn Fn(&I, &mut Cx) -> LocalBoxStream<'static, (Option<T>, AsyncPhase)>>;
type Build<T> = Box<dyn Fn(&AsyncSnapshot<T>, &mut BuildCx) -> Widget>;

struct AsyncBuilder<I, T> {
    input: I,
    start: Start<I, T>,
    build: Build<T>,
}

impl<I: PartialEq + 'static, T: 'static> AsyncBuilder<I, T> {
    fn run(&self, cx: &mut StateCx<Self>) -> Job {
        if cx.is_past() {
            return Job::default();
        }
        let steps = (self.start)(&self.input, cx);
        cx.spawn_stream(steps, |(snapshot, _), _, (output, phase)| {
            *snapshot = AsyncSnapshot {
                latest: output.or(snapshot.latest.take()),
                phase,
            };
        })
    }
}

impl<I: PartialEq + 'static, T: 'static> StatefulWidget for AsyncBuilder<I, T> {
    type State = (AsyncSnapshot<T>, Job);

    fn init(&self, cx: &mut StateCx<Self>) -> Self::State {
        (
            AsyncSnapshot {
                latest: None,
                phase: AsyncPhase::Waiting,
            },
            self.run(cx),
        )
    }

    fn past_state(
        &self,
        present: &Self,
        _: &Self::State,
        cx: &mut StateCx<Self>,
    ) -> Option<Self::State> {
        (self.input != present.input).then(|| self.init(cx))
    }

    fn updated(&self, old: &Self, (snapshot, job): &mut Self::State, cx: &mut StateCx<Self>) {
        if self.input != old.input {
            cx.cancel(*job);
            snapshot.phase = AsyncPhase::Waiting;
            *job = self.run(cx);
        }
    }

    fn build(&self, (snapshot, _): &mut Self::State, cx: &mut StateCx<Self>) -> impl IntoWidget {
        (self.build)(snapshot, cx)
    }
}
