//! What is pushed, and how its result comes back.

use std::any::{Any, TypeId};
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::channel::oneshot;
use millrace_widgets::*;

use super::context::close;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct RouteId(GlobalKey);

impl RouteId {
    fn new() -> Self {
        Self(GlobalKey::new())
    }

    /// The key of the route's content, which keeps its state whatever a transition wraps it in.
    pub(super) fn content(self) -> GlobalKey {
        self.0
    }
}

/// All of a route but the type of its result.
#[derive(Clone)]
pub(super) struct Spec {
    pub id: RouteId,
    pub name: Option<String>,
    pub child: Widget,
    /// The child is the home page or an entry of the routes table, and follows changes to it.
    pub is_listed: bool,
    pub is_page: bool,
    pub dismissible: bool,
    pub barrier_color: Option<Color>,
    pub durations: (Duration, Duration),
    pub transition: Option<Rc<dyn Fn(f64, Widget) -> Widget>>,
}

type OnResult<T> = Box<dyn FnOnce(&mut EventCx, Option<T>)>;

/// A callback, and the way to copy the result that it shares with [`Popped`].
type Listener<T> = (OnResult<T>, fn(&T) -> T);

/// A page, or something shown over one, that closes with a `T` or with nothing.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let home = stateful(
///     || "Choose",
///     |choice, cx| {
///         let chosen = cx.handler_with(|choice, _, fruit: Option<_>| *choice = fruit.unwrap_or("None"));
///         text(choice).on_tap(move |cx| {
///             let picker = Route::page_with(|exit| text("Pick").on_tap(move |cx| exit.pop(cx, "Pear")));
///             cx.push(picker.on_result(chosen.clone()));
///         })
///     },
/// );
///
/// let mut tester = Tester::new(navigator(home));
/// tester.tap("Choose");
/// tester.settle();
/// tester.tap("Pick");
/// tester.settle();
/// assert_eq!(tester.texts(), ["Pear"]);
/// ```
#[must_use = "a route shows only once it is pushed"]
pub struct Route<T = ()> {
    spec: Spec,
    on_result: Option<Listener<T>>,
}

impl<T: 'static> Route<T> {
    /// A page, which fills the navigator on the theme's surface colour and hides those below.
    #[track_caller]
    pub fn page(child: impl IntoWidget) -> Self {
        Self::new(RouteId::new(), child.into_widget(), true)
    }

    /// A page whose content is handed an [`Exit`], so that the compiler checks its result.
    #[track_caller]
    pub fn page_with<W: IntoWidget>(child: impl FnOnce(Exit<T>) -> W) -> Self {
        let id = RouteId::new();
        Self::new(id, child(Exit(id, PhantomData)).into_widget(), true)
    }

    /// Something over a barrier, such as a dialog. The routes below show, but take no input.
    /// `child` is as large as the navigator, and the barrier is hit wherever `child` is not.
    #[track_caller]
    pub fn modal(child: impl IntoWidget) -> Self {
        Self::new(RouteId::new(), child.into_widget(), false)
    }

    /// A modal route whose content is handed an [`Exit`].
    #[track_caller]
    pub fn modal_with<W: IntoWidget>(child: impl FnOnce(Exit<T>) -> W) -> Self {
        let id = RouteId::new();
        Self::new(id, child(Exit(id, PhantomData)).into_widget(), false)
    }

    fn new(id: RouteId, child: Widget, is_page: bool) -> Self {
        let duration = Duration::from_millis(if is_page { 300 } else { 150 });
        let spec = Spec {
            id,
            name: None,
            child,
            is_listed: false,
            is_page,
            dismissible: true,
            barrier_color: None,
            durations: (duration, duration),
            transition: None,
        };
        Self {
            spec,
            on_result: None,
        }
    }

    /// Names the route, for [`pop_until`](crate::NavigatorCx::pop_until). One that is pushed by
    /// name has that name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.spec.name = Some(name.into());
        self
    }

    /// Sets a modal route's barrier, which is the theme's scrim at 32% by default.
    pub fn barrier_color(mut self, color: Color) -> Self {
        self.spec.barrier_color = Some(color);
        self
    }

    /// With `false` only the app can close the route: the barrier, Escape and the back key cannot.
    pub fn dismissible(mut self, dismissible: bool) -> Self {
        self.spec.dismissible = dismissible;
        self
    }

    /// Sets how long it takes to come and to go: by default 300 ms for a page, 150 ms for a modal.
    pub fn durations(mut self, push: Duration, pop: Duration) -> Self {
        self.spec.durations = (push, pop);
        self
    }

    /// Sets how it comes and goes. The number rises steadily from 0 to 1 on a push, and falls on
    /// a pop. By default a page has the navigator's transition, and a modal route fades.
    pub fn transition<W: IntoWidget>(mut self, wrap: impl Fn(f64, Widget) -> W + 'static) -> Self {
        self.spec.transition = Some(Rc::new(move |t, child| wrap(t, child).into_widget()));
        self
    }

    /// Called once the route is popped, with `None` if it was dismissed. The context is that of
    /// the widget that pushed the route or, if that is gone, of the one that popped it.
    pub fn on_result(mut self, callback: impl FnOnce(&mut EventCx, Option<T>) + 'static) -> Self
    where
        T: Clone,
    {
        self.on_result = Some((Box::new(callback), T::clone));
        self
    }

    pub(super) fn spec_mut(&mut self) -> &mut Spec {
        &mut self.spec
    }

    /// The same route, awaiting a `U`. A callback that it had is told when it closes.
    pub(super) fn awaiting<U: 'static>(self, cx: &mut Cx) -> (Spec, Completion, Popped<U>) {
        let (spec, own, _) = self.open(cx);
        let on_result = None;
        let (spec, mut completion, popped) = Route::<U> { spec, on_result }.open(cx);
        let deliver = completion.deliver;
        completion.deliver = Box::new(move |cx, result| {
            deliver(cx, result);
            own.complete(cx, None);
        });
        (spec, completion, popped)
    }

    pub(super) fn open(self, cx: &mut Cx) -> (Spec, Completion, Popped<T>) {
        let (sender, receiver) = oneshot::channel();
        let listener = self.on_result.map(|(callback, clone)| {
            let (relay, relayed) = oneshot::channel::<(OnResult<T>, Option<T>)>();
            cx.spawn(relayed, |cx, message| {
                if let Ok((callback, result)) = message {
                    callback(cx, result);
                }
            });
            (relay, callback, clone)
        });
        let deliver = move |cx: &mut EventCx, result: Option<Box<dyn Any>>| {
            let result = result.and_then(|result| result.downcast::<T>().ok());
            let result = result.map(|result| *result);
            let listener = listener
                .map(|(relay, callback, clone)| relay.send((callback, result.as_ref().map(clone))));
            _ = sender.send(result);
            if let Some(Err((callback, result))) = listener {
                callback(cx, result);
            }
        };
        let completion = Completion {
            expected: (TypeId::of::<T>(), short_type_name::<T>),
            deliver: Box::new(deliver),
        };
        (self.spec, completion, Popped(receiver))
    }
}

impl<T> fmt::Debug for Route<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Spec { name, child, .. } = &self.spec;
        f.debug_tuple("Route").field(name).field(child).finish()
    }
}

/// A result on its way out of a route.
pub(super) struct Answer {
    value: Box<dyn Any>,
    type_name: fn() -> String,
}

impl Answer {
    pub(super) fn new<T: 'static>(value: T) -> Self {
        Self {
            value: Box::new(value),
            type_name: short_type_name::<T>,
        }
    }
}

/// Tells whoever pushed a route that it has closed.
pub(super) struct Completion {
    expected: (TypeId, fn() -> String),
    deliver: OnResult<Box<dyn Any>>,
}

impl Completion {
    /// A route that was pushed for no result accepts any, and drops it.
    pub(super) fn check(&self, answer: &Answer) -> Result<(), String> {
        let (expected, expected_name) = self.expected;
        if expected == (*answer.value).type_id() || expected == TypeId::of::<()>() {
            return Ok(());
        }
        let (given, expected) = ((answer.type_name)(), expected_name());
        Err(format!(
            "this route was pushed for a `{expected}`, so it cannot be popped with a `{given}`, \
             and stays open. Pop it with a `{expected}`, or make it with `Route::page_with` or \
             `Route::modal_with` to have the compiler check"
        ))
    }

    pub(super) fn complete(self, cx: &mut EventCx, answer: Option<Answer>) {
        (self.deliver)(cx, answer.map(|answer| answer.value));
    }
}

/// Closes one route with a result of the right type; see [`Route::page_with`].
pub struct Exit<T>(RouteId, PhantomData<fn(T)>);

impl<T: 'static> Exit<T> {
    /// Pops the route, even from under others. Nothing happens if it has closed already.
    #[track_caller]
    pub fn pop(self, cx: &mut EventCx, result: T) {
        close(cx, Some(self.0), Some(Answer::new(result)));
    }
}

impl<T> Clone for Exit<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Exit<T> {}

impl<T> fmt::Debug for Exit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Exit").field(&self.0).finish()
    }
}

/// A route's result, once it is popped: `None` if it closed without one, or never opened.
/// Dropping this leaves the route as it is.
#[derive(Debug)]
pub struct Popped<T>(oneshot::Receiver<Option<T>>);

impl<T> Popped<T> {
    pub(super) fn never_opened() -> Self {
        Self(oneshot::channel().1)
    }
}

impl<T> Future for Popped<T> {
    type Output = Option<T>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        let received = Pin::new(&mut self.0).poll(cx);
        received.map(|result| result.ok().flatten())
    }
}
