//! Widgets written as closures.

use std::any::{Any, TypeId};

use super::stateful::Stateful;
use super::{Component, IntoWidget, Kind, StateCx, StatefulWidget, View, Widget};
use crate::BuildCx;

/// A stateless widget written as a closure. Sources read inside it rebuild only this widget.
#[track_caller]
pub fn builder<W: IntoWidget>(build: impl Fn(&mut BuildCx) -> W + 'static) -> Widget {
    let build = move |_: &(), cx: &mut BuildCx| Widget::built_by(&build, build(cx));
    Widget::from_view(Builder {
        input: (),
        build,
        skips_equal_input: false,
    })
}

/// Like [`builder`], but a parent's rebuild is skipped while `input` stays equal. Whatever the
/// closure shows must come from `input`, from sources or from inherited values.
#[track_caller]
pub fn memo<T: PartialEq + 'static, W: IntoWidget>(
    input: T,
    build: impl Fn(&T, &mut BuildCx) -> W + 'static,
) -> Widget {
    let build = move |input: &T, cx: &mut BuildCx| Widget::built_by(&build, build(input, cx));
    Widget::from_view(Builder {
        input,
        build,
        skips_equal_input: true,
    })
}

struct Builder<T, F> {
    input: T,
    build: F,
    skips_equal_input: bool,
}

impl<T: PartialEq + 'static, F: Fn(&T, &mut BuildCx) -> Widget + 'static> View for Builder<T, F> {
    fn widget(&self) -> &dyn Any {
        self
    }

    fn name(&self) -> &'static str {
        if self.skips_equal_input {
            "Memo"
        } else {
            "Builder"
        }
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Component(self)
    }

    fn unchanged(&self, old: &Widget) -> bool {
        self.skips_equal_input
            && old
                .downcast_ref::<Self>()
                .is_some_and(|old| old.input == self.input)
    }
}

impl<T, F: Fn(&T, &mut BuildCx) -> Widget> Component for Builder<T, F> {
    fn build(&self, _: &mut dyn Any, mut cx: BuildCx) -> Widget {
        (self.build)(&self.input, &mut cx)
    }
}

/// A stateful widget written as two closures: one makes the state, the other builds from it.
///
/// ```
/// # use millrace_tree::*;
/// let toggle = stateful(
///     || false,
///     |on, cx| {
///         let tap = Tap::new().on_tap(cx.handler(|on, _| *on = !*on));
///         semantics(PointerRegion::new(()).gesture(tap)).checked(*on)
///     },
/// );
/// ```
#[track_caller]
pub fn stateful<S: 'static, W: IntoWidget, F>(init: impl Fn() -> S + 'static, build: F) -> Widget
where
    F: Fn(&S, &mut StateCx<InlineState<S>>) -> W + 'static,
{
    let widget = InlineState {
        init: Box::new(init),
        build: Box::new(move |state, cx| Widget::built_by(&build, build(state, cx))),
    };
    // Two closures are two kinds of widget, even when their states have one type.
    Widget::from_view(Stateful {
        widget,
        identity: TypeId::of::<Stateful<F>>(),
    })
}

type BuildState<S> = dyn Fn(&S, &mut StateCx<InlineState<S>>) -> Widget;

/// The widget that [`stateful`] makes.
pub struct InlineState<S: 'static> {
    init: Box<dyn Fn() -> S>,
    build: Box<BuildState<S>>,
}

impl<S> StatefulWidget for InlineState<S> {
    type State = S;

    fn init(&self, _: &mut StateCx<Self>) -> S {
        (self.init)()
    }

    fn build(&self, state: &mut S, cx: &mut StateCx<Self>) -> impl IntoWidget {
        (self.build)(state, cx)
    }
}
