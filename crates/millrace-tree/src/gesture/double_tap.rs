use std::time::Duration;

use super::{Gesture, GestureCx, TOUCH_SLOP};
use crate::callback::callback_setters;
use crate::{Callback, Job, PointerButton, PointerEvent, PointerId};

/// The longest wait from the first release to the second press.
const LONGEST_GAP: Duration = Duration::from_millis(300);
/// Presses closer together than this are one contact bouncing.
const SHORTEST_GAP: Duration = Duration::from_millis(40);
/// The farthest apart that the two presses may be.
const REACH: f64 = 100.0;

/// Two taps in quick succession. A rival [`Tap`](super::Tap) has to wait 300 ms for the second.
#[derive(Clone, Default)]
pub struct DoubleTap {
    on_down: Callback<PointerEvent>,
    on_double_tap: Callback,
}

impl DoubleTap {
    /// A double tap of the primary button.
    pub fn new() -> Self {
        Self::default()
    }

    callback_setters! {
        /// Called at the second press.
        on_down(PointerEvent);
        /// Called at the second release.
        on_double_tap;
    }
}

#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public gesture")]
pub struct Taps {
    /// The press of a finished first tap.
    first: Option<PointerEvent>,
    held: Option<PointerEvent>,
    timer: Job,
}

impl Taps {
    fn start_over(&mut self, cx: &mut GestureCx) {
        cx.cancel(self.timer);
        for press in [self.first.take(), self.held.take()].into_iter().flatten() {
            cx.reject(press.pointer);
        }
    }
}

impl Gesture for DoubleTap {
    type State = Taps;

    fn down(&self, state: &mut Taps, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        if event.button != PointerButton::Primary || state.held.is_some() {
            return false;
        }
        if let Some(first) = state.first {
            cx.cancel(state.timer);
            if first.position.distance(event.position) > REACH
                || event.time - first.time < SHORTEST_GAP
            {
                state.start_over(cx);
            } else {
                self.on_down.call(cx, *event);
            }
        }
        state.held = Some(*event);
        true
    }

    fn moved(&self, state: &mut Taps, cx: &mut GestureCx, event: &PointerEvent) {
        if state
            .held
            .is_some_and(|down| down.position.distance(event.position) > TOUCH_SLOP)
        {
            state.start_over(cx);
        }
    }

    fn up(&self, state: &mut Taps, cx: &mut GestureCx, event: &PointerEvent) {
        self.moved(state, cx, event);
        let Some(down) = state.held.take() else {
            return;
        };
        if let Some(first) = state.first.take() {
            cx.accept(first.pointer);
            cx.accept(down.pointer);
            self.on_double_tap.call(cx, ());
        } else {
            cx.hold(down.pointer);
            state.first = Some(down);
            state.timer = cx.timer(LONGEST_GAP, down.pointer);
        }
    }

    fn lost(&self, state: &mut Taps, cx: &mut GestureCx, pointer: PointerId) {
        if state
            .first
            .iter()
            .chain(&state.held)
            .any(|press| press.pointer == pointer)
        {
            state.start_over(cx);
        }
    }

    fn timer(&self, state: &mut Taps, cx: &mut GestureCx, _: PointerId) {
        state.start_over(cx);
    }
}
