//! How callbacks reach a stateful widget's state.

use std::borrow::BorrowMut;
use std::marker::PhantomData;
use std::ops::{ControlFlow, Deref, DerefMut};
use std::rc::Rc;
use std::time::Duration;

use futures::Stream;

use super::StatefulWidget;
use crate::{BuildCx, Cx, ElementId, EventCx, Job, UiSender};

/// The context of a stateful widget's lifecycle methods. It dereferences to [`BuildCx`], and its
/// own methods take callbacks that are lent the state. The widget rebuilds after each of them.
pub struct StateCx<'a, W, C = BuildCx<'a>> {
    widget: &'a W,
    cx: C,
}

/// The context of a callback that was lent a widget's state. It dereferences to [`EventCx`].
pub type UpdateCx<'a, W> = StateCx<'a, W, EventCx<'a>>;

impl<W, C> Deref for StateCx<'_, W, C> {
    type Target = C;

    fn deref(&self) -> &C {
        &self.cx
    }
}

impl<W, C> DerefMut for StateCx<'_, W, C> {
    fn deref_mut(&mut self) -> &mut C {
        &mut self.cx
    }
}

impl<'a, W: StatefulWidget, C: BorrowMut<Cx<'a>>> StateCx<'a, W, C> {
    pub(super) fn new(widget: &'a W, cx: C) -> Self {
        Self { widget, cx }
    }

    /// The element's current widget.
    pub fn widget(&self) -> &'a W {
        self.widget
    }

    /// A copyable handle to the state, for descendants and other widgets.
    pub fn handle(&self) -> StateHandle<W> {
        StateHandle::new(self.cx.borrow().id())
    }

    /// A callback that changes the state; see [`StateHandle::handler`].
    pub fn handler<F>(&self, change: F) -> impl Fn(&mut EventCx) + Clone + 'static + use<W, C, F>
    where
        F: Fn(&mut W::State, &mut UpdateCx<W>) + 'static,
    {
        self.handle().handler(change)
    }

    /// Like [`handler`](Self::handler), for a callback that receives a value.
    pub fn handler_with<E: 'static, F>(
        &self,
        change: F,
    ) -> impl Fn(&mut EventCx, E) + Clone + 'static + use<W, C, E, F>
    where
        F: Fn(&mut W::State, &mut UpdateCx<W>, E) + 'static,
    {
        self.handle().handler_with(change)
    }

    /// Runs `future` and hands its output to `done`; see [`Cx::spawn`].
    pub fn spawn<T: 'static>(
        &mut self,
        future: impl Future<Output = T> + 'static,
        done: impl FnOnce(&mut W::State, &mut UpdateCx<W>, T) + 'static,
    ) -> Job {
        let handle = self.handle();
        self.cx.borrow_mut().spawn(future, move |cx, output| {
            handle.update(cx, |state, cx| done(state, cx, output));
        })
    }

    /// Hands each item of `stream` to `each`; see [`Cx::spawn_stream`].
    pub fn spawn_stream<T: 'static>(
        &mut self,
        stream: impl Stream<Item = T> + 'static,
        each: impl Fn(&mut W::State, &mut UpdateCx<W>, T) + 'static,
    ) -> Job {
        let each = self.handle().handler_with(each);
        self.cx.borrow_mut().spawn_stream(stream, each)
    }

    /// A way in from other threads; see [`Cx::channel`].
    pub fn channel<T: Send + 'static>(
        &mut self,
        each: impl Fn(&mut W::State, &mut UpdateCx<W>, T) + 'static,
    ) -> UiSender<T> {
        let each = self.handle().handler_with(each);
        self.cx.borrow_mut().channel(each)
    }

    /// Calls `then` once, after `delay`.
    pub fn after(
        &mut self,
        delay: Duration,
        then: impl FnOnce(&mut W::State, &mut UpdateCx<W>) + 'static,
    ) -> Job {
        let handle = self.handle();
        self.cx
            .borrow_mut()
            .after(delay, move |cx| _ = handle.update(cx, then))
    }

    /// Calls `each` every `period`.
    pub fn every(
        &mut self,
        period: Duration,
        each: impl Fn(&mut W::State, &mut UpdateCx<W>) + 'static,
    ) -> Job {
        let each = self.handle().handler(each);
        self.cx.borrow_mut().every(period, each)
    }

    /// Calls `tick` at the start of every frame; see [`Cx::ticker`].
    pub fn ticker(
        &mut self,
        mut tick: impl FnMut(&mut W::State, &mut UpdateCx<W>, Duration) -> ControlFlow<()> + 'static,
    ) -> Job {
        let handle = self.handle();
        self.cx.borrow_mut().ticker(move |cx, elapsed| {
            let flow = handle.update(cx, |state, cx| tick(state, cx, elapsed));
            flow.unwrap_or(ControlFlow::Break(()))
        })
    }

    /// Calls `then` once the current or next frame is laid out and painted.
    pub fn after_frame(
        &mut self,
        then: impl FnOnce(&mut W::State, &mut UpdateCx<W>) + 'static,
    ) -> Job {
        let handle = self.handle();
        self.cx
            .borrow_mut()
            .after_frame(move |cx| _ = handle.update(cx, then))
    }
}

/// A copyable reference to the state of a mounted `W`. Once the element is gone, it does nothing.
pub struct StateHandle<W> {
    element: ElementId,
    widget: PhantomData<fn() -> W>,
}

impl<W: StatefulWidget> StateHandle<W> {
    pub(crate) fn new(element: ElementId) -> Self {
        Self {
            element,
            widget: PhantomData,
        }
    }

    /// The element that holds the state.
    pub fn id(self) -> ElementId {
        self.element
    }

    /// The state, unless it is gone or lent to a running callback or build. Does not subscribe.
    pub fn read<'a>(self, cx: &'a Cx) -> Option<&'a W::State> {
        cx.get(self.element)?.state::<W>()
    }

    /// Changes the state and rebuilds the widget. Returns `None` if the element is gone.
    ///
    /// Calling this while the same state is lent further up the call stack is reported as an
    /// error. A [`handler`](Self::handler) has no such limit.
    #[track_caller]
    pub fn update<R>(
        self,
        cx: &mut EventCx,
        change: impl FnOnce(&mut W::State, &mut UpdateCx<W>) -> R,
    ) -> Option<R> {
        let result = self.update_quietly(cx, change)?;
        cx.tree.mark_needs_build(self.element);
        Some(result)
    }

    /// Like [`update`](Self::update) with no rebuild, for state that `build` does not show.
    #[track_caller]
    pub fn update_quietly<R>(
        self,
        cx: &mut EventCx,
        change: impl FnOnce(&mut W::State, &mut UpdateCx<W>) -> R,
    ) -> Option<R> {
        cx.tree.lend_state(self.element, |widget, state, cx| {
            let mut cx = StateCx::new(widget.downcast_ref()?, cx);
            Some(change(state.downcast_mut()?, &mut cx))
        })?
    }

    /// A callback that is lent the state, after which the widget rebuilds. If it is called while
    /// the state is already lent, it runs as soon as the state is free.
    pub fn handler<F>(self, change: F) -> impl Fn(&mut EventCx) + Clone + 'static + use<W, F>
    where
        F: Fn(&mut W::State, &mut UpdateCx<W>) + 'static,
    {
        let handler = self.handler_with(move |state, cx, ()| change(state, cx));
        move |cx| handler(cx, ())
    }

    /// Like [`handler`](Self::handler), for a callback that receives a value.
    pub fn handler_with<E: 'static, F>(
        self,
        change: F,
    ) -> impl Fn(&mut EventCx, E) + Clone + 'static + use<W, E, F>
    where
        F: Fn(&mut W::State, &mut UpdateCx<W>, E) + 'static,
    {
        let change = Rc::new(change);
        move |cx, event| {
            let change = change.clone();
            let run =
                move |cx: &mut EventCx| _ = self.update(cx, |state, cx| change(state, cx, event));
            if cx.tree.is_lent(self.element) {
                cx.tree.awaiting_state.push((self.element, Box::new(run)));
            } else {
                run(cx);
            }
        }
    }
}

impl<W> Clone for StateHandle<W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W> Copy for StateHandle<W> {}

impl<W> PartialEq for StateHandle<W> {
    fn eq(&self, other: &Self) -> bool {
        self.element == other.element
    }
}

impl<W> std::fmt::Debug for StateHandle<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("StateHandle").field(&self.element).finish()
    }
}
