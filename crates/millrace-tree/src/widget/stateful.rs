use std::any::{Any, TypeId, type_name};

use super::{Component, IntoWidget, Kind, StateCx, View, Widget};
use crate::{BuildCx, Cx};

/// A widget with state that lasts for as long as it stays in the tree.
///
/// Callbacks made with [`StateCx::handler`] are lent the state, and the widget rebuilds after
/// each. Tasks, timers and tickers end with the element, and the state is dropped, so `dispose`
/// is rarely needed.
///
/// ```
/// # use millrace_tree::*;
/// struct Presses;
///
/// impl StatefulWidget for Presses {
///     type State = u32;
///
///     fn init(&self, _: &mut StateCx<Self>) -> u32 {
///         0
///     }
///
///     fn build(&self, count: &mut u32, cx: &mut StateCx<Self>) -> impl IntoWidget {
///         let tap = Tap::new().on_tap(cx.handler(|count, _| *count += 1));
///         semantics(PointerRegion::new(()).gesture(tap)).value(count.to_string())
///     }
/// }
///
/// into_widget!(stateful Presses);
/// ```
#[allow(unused_variables)]
pub trait StatefulWidget: Sized + 'static {
    /// What lasts from build to build.
    type State: 'static;

    /// Creates the state. To read inherited values without subscribing, use [`Cx::find`].
    fn init(&self, cx: &mut StateCx<Self>) -> Self::State;

    /// Describes this part of the interface. Sources read here are subscribed to.
    fn build(&self, state: &mut Self::State, cx: &mut StateCx<Self>) -> impl IntoWidget;

    /// Runs before the first build, and before a build that follows a change to an inherited
    /// value. Values read here stay subscribed until it runs again.
    fn dependencies_changed(&self, state: &mut Self::State, cx: &mut StateCx<Self>) {}

    /// Runs when the parent has replaced `old` with this widget. A build follows.
    fn updated(&self, old: &Self, state: &mut Self::State, cx: &mut StateCx<Self>) {}

    /// Runs when the element leaves the tree. A global key may bring it back within the frame.
    fn deactivate(&self, state: &mut Self::State, cx: &mut Cx) {}

    /// Runs when a global key has brought the element back.
    fn activate(&self, state: &mut Self::State, cx: &mut Cx) {}

    /// Runs at the end of the frame in which the element left the tree, children first.
    fn dispose(&self, state: Self::State) {}

    /// Return `true` to skip the update and build that a parent's rebuild would cause.
    fn unchanged(&self, old: &Self) -> bool {
        false
    }

    /// The state with which the inspector shows this widget at an earlier step, given the widget
    /// that stands here now and its state.
    ///
    /// With `None`, `build` is lent the present state, and no other method runs. Return a state of
    /// its own, often `Some(self.init(cx))`, if `build` changes the state or `updated` derives it
    /// from the widget.
    fn past_state(
        &self,
        present: &Self,
        state: &Self::State,
        cx: &mut StateCx<Self>,
    ) -> Option<Self::State> {
        None
    }
}

impl Widget {
    /// Erases a stateful widget. [`into_widget!`](crate::into_widget) calls this.
    #[track_caller]
    pub fn stateful<W: StatefulWidget>(widget: W) -> Self {
        Self::from_view(Stateful {
            widget,
            identity: TypeId::of::<Stateful<W>>(),
        })
    }
}

pub(super) struct Stateful<W> {
    pub widget: W,
    pub identity: TypeId,
}

impl<W: StatefulWidget> View for Stateful<W> {
    fn widget(&self) -> &dyn Any {
        &self.widget
    }

    fn name(&self) -> &'static str {
        type_name::<W>()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Component(self)
    }

    fn identity(&self) -> TypeId {
        self.identity
    }

    fn unchanged(&self, old: &Widget) -> bool {
        old.downcast_ref()
            .is_some_and(|old| self.widget.unchanged(old))
    }
}

const OWN_TYPE: &str = "an element keeps the type of its widget and state";

impl<W: StatefulWidget> Component for Stateful<W> {
    fn is_stateful(&self) -> bool {
        true
    }

    fn init(&self, cx: BuildCx) -> Box<dyn Any> {
        Box::new(self.widget.init(&mut StateCx::new(&self.widget, cx)))
    }

    fn build(&self, state: &mut dyn Any, cx: BuildCx) -> Widget {
        let state = state.downcast_mut().expect(OWN_TYPE);
        Widget::built_by(
            &self.widget,
            self.widget
                .build(state, &mut StateCx::new(&self.widget, cx)),
        )
    }

    #[cfg(feature = "inspect")]
    fn past_state(&self, present: &Widget, state: &dyn Any, cx: BuildCx) -> Option<Box<dyn Any>> {
        let (present, state) = present
            .downcast_ref()
            .zip(state.downcast_ref())
            .expect(OWN_TYPE);
        let cx = &mut StateCx::new(&self.widget, cx);
        Some(Box::new(self.widget.past_state(present, state, cx)?))
    }

    fn dependencies_changed(&self, state: &mut dyn Any, cx: BuildCx) {
        let state = state.downcast_mut().expect(OWN_TYPE);
        self.widget
            .dependencies_changed(state, &mut StateCx::new(&self.widget, cx));
    }

    fn updated(&self, old: &Widget, state: &mut dyn Any, cx: BuildCx) {
        let (old, state) = old
            .downcast_ref()
            .zip(state.downcast_mut())
            .expect(OWN_TYPE);
        self.widget
            .updated(old, state, &mut StateCx::new(&self.widget, cx));
    }

    fn deactivate(&self, state: &mut dyn Any, mut cx: Cx) {
        self.widget
            .deactivate(state.downcast_mut().expect(OWN_TYPE), &mut cx);
    }

    fn activate(&self, state: &mut dyn Any, mut cx: Cx) {
        self.widget
            .activate(state.downcast_mut().expect(OWN_TYPE), &mut cx);
    }

    fn dispose(&self, state: Box<dyn Any>) {
        self.widget.dispose(*state.downcast().expect(OWN_TYPE));
    }
}
