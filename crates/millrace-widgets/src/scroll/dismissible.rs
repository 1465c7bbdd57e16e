use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use millrace_tree::*;

use super::drag::{ChoosyDrag, Interest};
use super::row_focus::{RowFocus, focusable_row};
use crate::animation::progress;
use crate::{Curve, Tween};

/// The length of the slide, and of the collapse that follows it.
const STAGE: Duration = Duration::from_millis(200);
/// How long the app has to remove a dismissed row before it shows again.
const GRACE: Duration = Duration::from_secs(1);
/// In pixels per second.
const DISMISSING_FLING: f64 = 700.0;

/// The side by which a row leaves, in terms of the text direction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum DismissDirection {
    /// Leftwards, in left-to-right text.
    ToStart,
    /// Rightwards, in left-to-right text.
    ToEnd,
}

/// A row that the user can swipe away with a finger or a mouse, or remove with Delete.
///
/// The row slides out and collapses, and then `on_dismissed` should remove its item. Give the row
/// a key. If it is still in the tree a second later, it comes back.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || true,
///     |&shown, cx| {
///         let remove = cx.handler_with(|shown, _, _| *shown = false);
///         shown.then(|| dismissible(text("Milk"), remove))
///     },
/// ));
/// tester.drag("Milk", (-350.0, 0.0));
/// tester.settle();
/// assert!(!tester.has("Milk"));
/// ```
#[track_caller]
#[must_use]
pub fn dismissible(
    child: impl IntoWidget,
    on_dismissed: impl Fn(&mut EventCx, DismissDirection) + 'static,
) -> Dismissible {
    Dismissible {
        child: child.into_widget(),
        on_dismissed: Callback::new(on_dismissed),
        confirm: Callback::default(),
        backgrounds: Default::default(),
        only: None,
        threshold: 0.4,
        can_focus: true,
    }
}

/// The widget that [`dismissible`] makes.
#[derive(Clone)]
pub struct Dismissible {
    child: Widget,
    on_dismissed: Callback<DismissDirection>,
    confirm: Callback<DismissDirection, bool>,
    /// By direction.
    backgrounds: [Widget; 2],
    only: Option<DismissDirection>,
    threshold: f64,
    can_focus: bool,
}

impl Dismissible {
    /// Sets what the row uncovers as it moves in `direction`.
    #[must_use]
    #[track_caller]
    pub fn behind(mut self, direction: DismissDirection, background: impl IntoWidget) -> Self {
        self.backgrounds[direction as usize] = background.into_widget();
        self
    }

    /// Allows one direction only.
    #[must_use]
    pub fn only(mut self, direction: DismissDirection) -> Self {
        self.only = Some(direction);
        self
    }

    /// Sets the part of its width that a slow drag must move the row. It is 0.4 by default.
    #[must_use]
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.threshold = threshold;
        self
    }

    /// Asked before the row leaves. With `false` it slides back.
    #[must_use]
    pub fn confirm(
        mut self,
        confirm: impl Fn(&mut EventCx, DismissDirection) -> bool + 'static,
    ) -> Self {
        self.confirm = Callback::new(confirm);
        self
    }

    /// With `false` Tab does not stop at the row. Delete still works from any control in it.
    #[must_use]
    pub fn can_focus(mut self, can_focus: bool) -> Self {
        self.can_focus = can_focus;
        self
    }
}

#[derive(Default)]
pub struct Swipe {
    /// In widths, towards the end.
    shift: f64,
    /// From 0 to 1.
    collapse: f64,
    leaving: bool,
    job: Job,
    focus: RowFocus,
}

fn direction_of(shift: f64) -> DismissDirection {
    if shift < 0.0 {
        DismissDirection::ToStart
    } else {
        DismissDirection::ToEnd
    }
}

impl Swipe {
    fn dragged(&mut self, cx: &mut UpdateCx<Dismissible>, distance: f64) {
        let (least, most) = match cx.widget().only {
            Some(DismissDirection::ToStart) => (-1.0, 0.0),
            Some(DismissDirection::ToEnd) => (0.0, 1.0),
            None => (-1.0, 1.0),
        };
        if !self.leaving {
            cx.cancel(self.job);
            self.shift = (self.shift + distance / cx.size().width.max(1.0)).clamp(least, most);
        }
    }

    fn released(&mut self, cx: &mut UpdateCx<Dismissible>, velocity: f64) {
        let goes = if velocity.abs() >= DISMISSING_FLING {
            velocity * self.shift > 0.0
        } else {
            self.shift.abs() > cx.widget().threshold.max(0.0)
        };
        if goes {
            self.dismiss(cx, direction_of(self.shift), false);
        } else if !self.leaving {
            self.slide_back(cx);
        }
    }

    fn slide_back(&mut self, cx: &mut UpdateCx<Dismissible>) {
        if self.shift == 0.0 {
            return;
        }
        let way = Tween::new((self.shift, self.collapse), (0.0, 0.0)).curve(Curve::EASE_OUT);
        cx.cancel(self.job);
        self.job = cx.ticker(move |swipe, _, elapsed| {
            (swipe.shift, swipe.collapse) = way.at(progress(elapsed, STAGE));
            swipe.leaving &= elapsed < STAGE;
            if elapsed < STAGE {
                Continue(())
            } else {
                Break(())
            }
        });
    }

    fn dismiss(
        &mut self,
        cx: &mut UpdateCx<Dismissible>,
        direction: DismissDirection,
        by_key: bool,
    ) {
        let confirm = &cx.widget().confirm;
        if self.leaving {
            return;
        } else if confirm.is_set() && !confirm.call(cx, direction) {
            return self.slide_back(cx);
        }
        self.leaving = true;
        // The app must hear of it even if the row is scrolled away meanwhile.
        cx.keep_alive(true);
        let away = if direction == DismissDirection::ToEnd {
            1.0
        } else {
            -1.0
        };
        let slide = Tween::new(self.shift, away).curve(Curve::EASE_OUT.interval(0.0, 0.5));
        cx.cancel(self.job);
        self.job = cx.ticker(move |swipe, cx, elapsed| {
            let t = progress(elapsed, 2 * STAGE);
            swipe.shift = slide.at(t);
            swipe.collapse = Curve::EASE_IN_OUT.interval(0.5, 1.0).at(t);
            if by_key && t < 0.5 && cx.has_focus(swipe.focus.id) {
                // One stop in each frame, until the focus has left the row's own controls.
                cx.focus_next();
            }
            if t < 1.0 {
                return Continue(());
            }
            cx.keep_alive(false);
            swipe.job = cx.after(GRACE, Self::slide_back);
            cx.widget().on_dismissed.call(cx, direction);
            Break(())
        });
    }
}

into_widget!(stateful Dismissible);

impl StatefulWidget for Dismissible {
    type State = Swipe;

    fn init(&self, _: &mut StateCx<Self>) -> Swipe {
        Swipe::default()
    }

    fn build(&self, swipe: &mut Swipe, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let sign = if cx.direction() == TextDirection::Rtl {
            -1.0
        } else {
            1.0
        };
        let (leaving, gone) = (swipe.leaving, swipe.collapse > 0.0);
        let drag = Drag::along(Axis::Horizontal)
            .start(DragStart::WherePressed)
            .on_update(cx.handler_with(move |swipe, cx, drag: DragUpdate| {
                swipe.dragged(cx, drag.delta.x * sign)
            }))
            .on_end(cx.handler_with(move |swipe, cx, end: DragEnd| {
                swipe.released(cx, end.velocity.x * sign)
            }))
            .on_cancel(cx.handler(|swipe, cx| {
                if !swipe.leaving {
                    swipe.slide_back(cx);
                }
            }));
        let interest = move || {
            if leaving {
                Interest::None
            } else {
                Interest::Competes
            }
        };
        let background =
            (swipe.shift != 0.0).then(|| &self.backgrounds[direction_of(swipe.shift) as usize]);
        let slider = Slider {
            object: SliderObject {
                shift: swipe.shift * sign,
                collapse: swipe.collapse,
            },
            children: [background.into_widget(), self.child.clone()],
        };
        let region = PointerRegion::new(slider)
            .behavior(if leaving {
                HitBehavior::Absorb
            } else {
                HitBehavior::Opaque
            })
            .gesture(ChoosyDrag { drag, interest });
        let direction = self.only.unwrap_or(DismissDirection::ToStart);
        let dismiss = cx.handler(move |swipe, cx| swipe.dismiss(cx, direction, true));
        let by_key = dismiss.clone();
        let keyboard = focusable_row(swipe.focus, region)
            .can_focus(self.can_focus && !gone)
            .block_descendants(gone)
            .on_key(move |cx, event| {
                // A key that is held down must not clear the whole list.
                let is_delete = event.is_press(Modifiers::NONE, KeyName::Delete) && !event.repeat;
                if is_delete {
                    by_key(cx);
                }
                is_delete
            });
        semantics(keyboard)
            .exclude_descendants(gone)
            .on_action(SemanticAction::Dismiss, dismiss)
    }
}

/// A background, of which only the uncovered part shows, and the row in front of it.
struct Slider {
    object: SliderObject,
    children: [Widget; 2],
}

#[derive(Clone, Copy, PartialEq)]
struct SliderObject {
    /// In widths, towards the right.
    shift: f64,
    collapse: f64,
}

into_widget!(render Slider);

impl RenderWidget for Slider {
    type Object = SliderObject;

    fn create(&self, _: &mut BuildCx) -> SliderObject {
        self.object
    }

    fn update(&self, object: &mut SliderObject, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, &self.object)
    }

    fn children(&self) -> &[Widget] {
        &self.children
    }
}

impl RenderObject for SliderObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some((background, row)) = cx.child().zip(cx.children().next_back()) else {
            return constraints.min;
        };
        let size = cx.layout(row, constraints);
        cx.layout(background, Constraints::tight(size));
        cx.place(row, (self.shift * size.width, 0.0));
        Size::new(size.width, size.height * (1.0 - self.collapse))
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let Size { width, height } = cx.size();
        let edge = self.shift * width;
        let (left, right) = if edge < 0.0 {
            (width + edge, width)
        } else {
            (0.0, edge)
        };
        let mut children = cx.children();
        if let Some(background) = children.next().filter(|_| edge != 0.0) {
            cx.push_clip(Rect::new(left, 0.0, right, height));
            cx.paint_child(background);
            cx.pop();
        }
        children.for_each(|row| cx.paint_child(row));
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        (self.shift != 0.0).then(|| size.to_rect())
    }
}
