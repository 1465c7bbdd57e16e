use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use millrace_tree::*;

use super::progress;
use crate::{Curve, Lerp, Tween};

/// Builds from a value that glides to `target` whenever a rebuild changes that.
///
/// The first build shows the target as it is. A new target starts from the value on screen and
/// takes the whole `duration`. Use a tuple, or [`lerp_fields!`](crate::lerp_fields), for several
/// values at once.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_widgets::*;
/// let bar = |width| center(animated(width, Duration::from_secs(1), |&width, _| sized_box(()).width(width)));
/// let mut tester = Tester::new(bar(100.0));
/// tester.set_app(bar(200.0));
/// tester.advance(Duration::from_millis(500));
/// assert_eq!(tester.size(by_type::<ConstrainedBox>()).width, 150.0);
/// ```
#[must_use]
pub fn animated<T: Lerp + PartialEq + 'static, W: IntoWidget>(
    target: T,
    duration: Duration,
    build: impl Fn(&T, &mut BuildCx) -> W + 'static,
) -> Animated<T> {
    Animated {
        target,
        initial: None,
        duration,
        curve: Curve::LINEAR,
        on_end: Callback::default(),
        build: Box::new(move |value, cx| Widget::built_by(&build, build(value, cx))),
    }
}

type Build<T> = dyn Fn(&T, &mut BuildCx) -> Widget;

/// The widget that [`animated`] makes.
pub struct Animated<T> {
    target: T,
    initial: Option<T>,
    duration: Duration,
    curve: Curve,
    on_end: Callback,
    build: Box<Build<T>>,
}

impl<T: Lerp + PartialEq + 'static> Animated<T> {
    /// Sets the pace, which is steady by default.
    #[must_use]
    pub fn curve(mut self, curve: Curve) -> Self {
        self.curve = curve;
        self
    }

    /// Animates the first appearance too, from `initial`.
    #[must_use]
    pub fn starting_at(mut self, initial: T) -> Self {
        self.initial = Some(initial);
        self
    }

    /// Called when a target is reached.
    #[must_use]
    pub fn on_end(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_end = Callback::plain(callback);
        self
    }

    fn glide(&self, glide: &mut Glide<T>, cx: &mut StateCx<Self>) {
        let tween = Tween::new(glide.shown.clone(), self.target.clone()).curve(self.curve);
        let duration = self.duration;
        glide.shown = tween.at(progress(Duration::ZERO, duration));
        cx.cancel(glide.ticker);
        glide.ticker = cx.ticker(move |glide, cx, elapsed| {
            glide.shown = tween.at(progress(elapsed, duration));
            if elapsed < duration {
                return Continue(());
            }
            cx.widget().on_end.call(cx, ());
            Break(())
        });
    }
}

pub struct Glide<T> {
    shown: T,
    ticker: Job,
}

impl<T: Lerp + PartialEq + 'static> StatefulWidget for Animated<T> {
    type State = Glide<T>;

    fn init(&self, cx: &mut StateCx<Self>) -> Glide<T> {
        let initial = self.initial.as_ref().filter(|_| !cx.is_past());
        let shown = initial.unwrap_or(&self.target).clone();
        let mut glide = Glide {
            shown,
            ticker: Job::default(),
        };
        if differ(&glide.shown, &self.target) {
            self.glide(&mut glide, cx);
        }
        glide
    }

    fn past_state(&self, _: &Self, _: &Glide<T>, cx: &mut StateCx<Self>) -> Option<Glide<T>> {
        Some(self.init(cx))
    }

    fn updated(&self, old: &Self, glide: &mut Glide<T>, cx: &mut StateCx<Self>) {
        if differ(&old.target, &self.target) {
            self.glide(glide, cx);
        }
    }

    fn build(&self, glide: &mut Glide<T>, cx: &mut StateCx<Self>) -> impl IntoWidget {
        (self.build)(&glide.shown, cx)
    }
}

/// NaN is unequal to itself, and must not restart the animation in every build.
#[allow(clippy::eq_op)]
fn differ<T: PartialEq>(old: &T, new: &T) -> bool {
    old != new && (old == old || new == new)
}

impl<T: Lerp + PartialEq + 'static> IntoWidget for Animated<T> {
    fn into_widget(self) -> Widget {
        Widget::stateful(self)
    }
}
