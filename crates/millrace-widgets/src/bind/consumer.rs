//! Builders and listeners.

use std::sync::Arc;

use millrace_core::{Source, SourceId, State, Subscription, untracked};
use millrace_tree::*;

use super::context::select_from;
use super::{Locate, resolve};

type StateOf<L> = <<L as Locate>::Source as Source>::State;
type Condition<T> = Option<Box<dyn Fn(&T, &T) -> bool>>;
type Build<T> = Box<dyn Fn(&T, &mut BuildCx) -> Widget>;
type Listen<T> = Box<dyn Fn(&mut EventCx, &T)>;

/// Builds from a source's state: the current one at first, and then the latest in each frame.
///
/// ```
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// let count = Cubit::new(0);
/// let even = source_builder(&count, |n, _| text(n)).build_when(|_, next| next % 2 == 0);
/// let mut tester = Tester::new(even);
/// (1..=3).for_each(|n| count.emit(n));
/// tester.pump();
/// assert_eq!(tester.texts(), ["2"]);
/// ```
#[must_use]
pub fn source_builder<L: Locate, W: IntoWidget>(
    source: L,
    build: impl Fn(&StateOf<L>, &mut BuildCx) -> W + 'static,
) -> Consumer<L::Source> {
    let content = Content::Built(Box::new(move |state, cx| {
        Widget::built_by(&build, build(state, cx))
    }));
    Consumer {
        source: source.locate(),
        content,
        listen: None,
        build_when: None,
        listen_when: None,
    }
}

/// Calls `listen` on the UI thread with every later state of a source, in order: for navigating or
/// showing a message. It is not called for the state that it finds, and `child` is not rebuilt.
#[track_caller]
#[must_use]
pub fn source_listener<L: Locate>(
    source: L,
    listen: impl Fn(&mut EventCx, &StateOf<L>) + 'static,
    child: impl IntoWidget,
) -> Consumer<L::Source> {
    let (content, listen) = (
        Content::Fixed(child.into_widget()),
        Some(Box::new(listen) as _),
    );
    Consumer {
        source: source.locate(),
        content,
        listen,
        build_when: None,
        listen_when: None,
    }
}

/// A [`source_listener`] and a [`source_builder`] in one.
#[must_use]
pub fn source_consumer<L: Locate, W: IntoWidget>(
    source: L,
    listen: impl Fn(&mut EventCx, &StateOf<L>) + 'static,
    build: impl Fn(&StateOf<L>, &mut BuildCx) -> W + 'static,
) -> Consumer<L::Source> {
    Consumer {
        listen: Some(Box::new(listen)),
        ..source_builder(source, build)
    }
}

/// Builds from a view model of a store, or of any source, and only when that view model changes.
///
/// ```
/// # use millrace_state::Store;
/// # use millrace_widgets::*;
/// let store = Store::new(Vec::new(), |items: &mut Vec<char>, item: &char| items.push(*item));
/// let mut tester = Tester::new(store_connector(&store, Vec::len, |count, store, _| {
///     text(count).on_tap(move |_| store.dispatch('x'))
/// }));
/// tester.tap("0");
/// assert!(tester.has("1"));
/// ```
#[track_caller]
pub fn store_connector<L: Locate, V: State + PartialEq, W: IntoWidget>(
    store: L,
    view_model: impl Fn(&StateOf<L>) -> V + Send + Sync + 'static,
    build: impl Fn(V, L::Source, &mut BuildCx) -> W + 'static,
) -> Widget {
    let (located, view_model) = (store.locate(), Arc::new(view_model));
    builder(move |cx| {
        let (store, view_model) = (resolve(&located, cx), view_model.clone());
        let view = select_from(cx, &store, move |state| view_model(state));
        build(view, store, cx)
    })
}

/// The widget that [`source_builder`], [`source_listener`] and [`source_consumer`] make.
///
/// A condition gets the previous state and the next. The previous one is the last that the source
/// had, whether or not it passed.
pub struct Consumer<S: Source> {
    source: Option<S>,
    content: Content<S::State>,
    listen: Option<Listen<S::State>>,
    build_when: Condition<S::State>,
    listen_when: Condition<S::State>,
}

enum Content<T> {
    Built(Build<T>),
    Fixed(Widget),
}

impl<S: Source> Consumer<S> {
    /// Shows only the states for which `condition(previous, next)` is true, and the first.
    #[must_use]
    pub fn build_when(
        mut self,
        condition: impl Fn(&S::State, &S::State) -> bool + 'static,
    ) -> Self {
        self.build_when = Some(Box::new(condition));
        self
    }

    /// Listens only to the states for which `condition(previous, next)` is true.
    #[must_use]
    pub fn listen_when(
        mut self,
        condition: impl Fn(&S::State, &S::State) -> bool + 'static,
    ) -> Self {
        self.listen_when = Some(Box::new(condition));
        self
    }

    fn subscribe(source: &S, cx: &mut StateCx<Self>) -> Feed<S::State> {
        let handle = cx.handle();
        let sender = Cx::channel(cx, move |cx, (found, next)| {
            handle.update_quietly(cx, |feed, cx| {
                cx.widget().receive(feed.as_mut()?, found, next, cx)
            });
        });
        let (job, mut is_first) = (sender.job(), true);
        let subscription = source.listen_with_previous(move |previous, next| {
            // After the first, each state is its successor's previous one: no need to clone both.
            sender.send((
                std::mem::take(&mut is_first).then(|| previous.clone()),
                next.clone(),
            ));
        });
        Feed {
            source: source.id(),
            job,
            _subscription: subscription,
            previous: None,
            shown: None,
        }
    }

    fn receive(
        &self,
        feed: &mut Feed<S::State>,
        found: Option<S::State>,
        next: S::State,
        cx: &mut EventCx,
    ) -> Option<()> {
        let next = Arc::new(next);
        let previous = feed
            .previous
            .replace(next.clone())
            .or(found.map(Arc::new))?;
        if self
            .build_when
            .as_ref()
            .is_some_and(|passes| passes(&previous, &next))
        {
            feed.shown = Some(next.clone());
            let id = cx.id();
            cx.rebuild(id);
        }
        let listen = self.listen.as_ref()?;
        self.listen_when
            .as_ref()
            .is_none_or(|passes| passes(&previous, &next))
            .then(|| listen(cx, &next))
    }
}

/// Every state of one source, on the UI thread.
pub struct Feed<T> {
    source: SourceId,
    job: Job,
    _subscription: Subscription,
    previous: Option<Arc<T>>,
    /// The latest state to have passed `build_when`.
    shown: Option<Arc<T>>,
}

into_widget!(stateful<S: Source> Consumer<S>);

impl<S: Source> StatefulWidget for Consumer<S> {
    type State = Option<Feed<S::State>>;

    fn init(&self, _: &mut StateCx<Self>) -> Self::State {
        None
    }

    fn past_state(&self, _: &Self, _: &Self::State, cx: &mut StateCx<Self>) -> Option<Self::State> {
        Some(self.init(cx))
    }

    fn build(&self, feed: &mut Self::State, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let source = resolve(&self.source, cx);
        let needs_every_state =
            (self.listen.is_some() || self.build_when.is_some()) && !cx.is_past();
        if let Some(old) = feed.take_if(|feed| !needs_every_state || feed.source != source.id()) {
            cx.cancel(old.job);
        }
        if needs_every_state && feed.is_none() {
            *feed = Some(untracked(|| Self::subscribe(&source, cx)));
        }
        match (&self.content, feed) {
            (Content::Fixed(child), _) => child.clone(),
            (Content::Built(build), Some(feed)) if self.build_when.is_some() => build(
                feed.shown
                    .get_or_insert_with(|| Arc::new(untracked(|| source.get()))),
                cx,
            ),
            (Content::Built(build), feed) => {
                feed.iter_mut().for_each(|feed| feed.shown = None);
                source.with(|state| build(state, cx))
            }
        }
    }
}
