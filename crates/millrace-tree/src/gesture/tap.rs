use std::time::Duration;

use super::{Gesture, GestureCx, TOUCH_SLOP};
use crate::callback::callback_setters;
use crate::{Callback, Job, PointerButton, PointerEvent, PointerId};

/// A press that is still undecided after this long starts to look like a tap.
const PRESS_DELAY: Duration = Duration::from_millis(100);

/// A press and a release that stay within 18 pixels of where they began.
#[derive(Clone, Default)]
pub struct Tap {
    button: PointerButton,
    on_down: Callback<PointerEvent>,
    on_up: Callback<PointerEvent>,
    on_tap: Callback,
    on_cancel: Callback,
}

impl Tap {
    /// A tap of the primary button.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the button that taps.
    #[must_use]
    pub fn button(mut self, button: PointerButton) -> Self {
        self.button = button;
        self
    }

    callback_setters! {
        /// Called on winning the press or after 100 ms, whichever is sooner.
        on_down(PointerEvent);
        /// Called just before `on_tap`.
        on_up(PointerEvent);
        /// Called when the tap is complete.
        on_tap;
        /// Called when `on_down` was, but no tap will follow.
        on_cancel;
    }

    fn announce(&self, press: &mut Press, cx: &mut GestureCx) {
        cx.cancel(press.timer);
        if !std::mem::replace(&mut press.announced, true) {
            self.on_down.call(cx, press.down);
        }
    }

    fn finish_if_complete(&self, state: &mut Presses, cx: &mut GestureCx) {
        let complete = state
            .0
            .extract_if(.., |press| press.won && press.up.is_some())
            .next();
        if let Some(up) = complete.and_then(|press| press.up) {
            self.on_up.call(cx, up);
            self.on_tap.call(cx, ());
        }
    }
}

/// At most one is held down. The others were released, and wait to hear of a double tap.
#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public gesture")]
pub struct Presses(Vec<Press>);

struct Press {
    down: PointerEvent,
    up: Option<PointerEvent>,
    timer: Job,
    announced: bool,
    won: bool,
}

impl Presses {
    fn get(&mut self, pointer: PointerId) -> Option<&mut Press> {
        self.0
            .iter_mut()
            .find(|press| press.down.pointer == pointer)
    }
}

impl Gesture for Tap {
    type State = Presses;

    fn down(&self, state: &mut Presses, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let joins = event.button == self.button && state.0.iter().all(|press| press.up.is_some());
        if joins {
            let timer = cx.timer(PRESS_DELAY, event.pointer);
            state.0.push(Press {
                down: *event,
                up: None,
                timer,
                announced: false,
                won: false,
            });
        }
        joins
    }

    fn moved(&self, state: &mut Presses, cx: &mut GestureCx, event: &PointerEvent) {
        if (state.get(event.pointer))
            .is_some_and(|press| press.down.position.distance(event.position) > TOUCH_SLOP)
        {
            cx.reject(event.pointer);
        }
    }

    fn up(&self, state: &mut Presses, cx: &mut GestureCx, event: &PointerEvent) {
        let Some(press) = state.get(event.pointer) else {
            return;
        };
        if press.down.position.distance(event.position) > TOUCH_SLOP {
            return cx.reject(event.pointer);
        }
        cx.cancel(press.timer);
        press.up = Some(*event);
        self.finish_if_complete(state, cx);
    }

    fn won(&self, state: &mut Presses, cx: &mut GestureCx, pointer: PointerId) {
        if let Some(press) = state.get(pointer) {
            press.won = true;
            self.announce(press, cx);
            self.finish_if_complete(state, cx);
        }
    }

    fn lost(&self, state: &mut Presses, cx: &mut GestureCx, pointer: PointerId) {
        if let Some(press) = state
            .0
            .extract_if(.., |press| press.down.pointer == pointer)
            .next()
        {
            cx.cancel(press.timer);
            if press.announced {
                self.on_cancel.call(cx, ());
            }
        }
    }

    fn timer(&self, state: &mut Presses, cx: &mut GestureCx, pointer: PointerId) {
        if let Some(press) = state.get(pointer) {
            self.announce(press, cx);
        }
    }
}
