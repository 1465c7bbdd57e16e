use std::time::Duration;

use super::{Gesture, GestureCx, TOUCH_SLOP};
use crate::callback::callback_setters;
use crate::{Callback, Job, PointerButton, PointerEvent, PointerId};

/// A press held still for half a second. After that it may move as far as it likes.
#[derive(Clone)]
pub struct LongPress {
    delay: Duration,
    on_start: Callback<PointerEvent>,
    on_long_press: Callback,
    on_move: Callback<PointerEvent>,
    on_end: Callback<PointerEvent>,
    on_cancel: Callback,
}

impl Default for LongPress {
    fn default() -> Self {
        Self {
            delay: Duration::from_millis(500),
            on_start: Callback::default(),
            on_long_press: Callback::default(),
            on_move: Callback::default(),
            on_end: Callback::default(),
            on_cancel: Callback::default(),
        }
    }
}

impl LongPress {
    /// A long press of the primary button.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how long the press must be held.
    #[must_use]
    pub fn delay(mut self, delay: Duration) -> Self {
        self.delay = delay;
        self
    }

    callback_setters! {
        /// Called with the press, just before `on_long_press`.
        on_start(PointerEvent);
        /// Called when the press has been held long enough.
        on_long_press;
        /// Called as the press moves after that.
        on_move(PointerEvent);
        /// Called when it is then released.
        on_end(PointerEvent);
        /// Called when it has started, but will not end with a release.
        on_cancel;
    }

    fn start_if_ready(&self, press: &Held, cx: &mut GestureCx) {
        if press.has_started() {
            self.on_start.call(cx, press.down);
            self.on_long_press.call(cx, ());
        }
    }
}

#[allow(unreachable_pub, reason = "an associated type of a public gesture")]
pub struct Held {
    down: PointerEvent,
    timer: Job,
    long_enough: bool,
    won: bool,
}

impl Held {
    fn has_started(&self) -> bool {
        self.long_enough && self.won
    }
}

impl Gesture for LongPress {
    type State = Option<Held>;

    fn down(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let joins = event.button == PointerButton::Primary && state.is_none();
        if joins {
            let timer = cx.timer(self.delay, event.pointer);
            *state = Some(Held {
                down: *event,
                timer,
                long_enough: false,
                won: false,
            });
        }
        joins
    }

    fn moved(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {
        match state {
            Some(press) if press.has_started() => self.on_move.call(cx, *event),
            Some(press) if press.down.position.distance(event.position) <= TOUCH_SLOP => {}
            _ => cx.reject(event.pointer),
        }
    }

    fn up(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {
        match state.take_if(|press| press.has_started()) {
            Some(_) => self.on_end.call(cx, *event),
            None => cx.reject(event.pointer),
        }
    }

    fn won(&self, state: &mut Self::State, cx: &mut GestureCx, _: PointerId) {
        if let Some(press) = state {
            press.won = true;
            self.start_if_ready(press, cx);
        }
    }

    fn lost(&self, state: &mut Self::State, cx: &mut GestureCx, _: PointerId) {
        if let Some(press) = state.take() {
            cx.cancel(press.timer);
            if press.has_started() {
                self.on_cancel.call(cx, ());
            }
        }
    }

    fn timer(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {
        if let Some(press) = state {
            press.long_enough = true;
            cx.accept(pointer);
            self.start_if_ready(press, cx);
        }
    }
}
