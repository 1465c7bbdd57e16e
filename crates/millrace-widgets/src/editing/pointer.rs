//! Selecting with a mouse or a finger.

use std::ops::Range;
use std::time::Duration;

use millrace_tree::*;

use super::editor::Unit;
use super::field::Field;

/// Presses this close in time and place count as a double or a triple.
const REPEAT_DELAY: Duration = Duration::from_millis(400);
const MOUSE_REPEAT_DISTANCE: f64 = 4.0;
const FINGER_SLOP: f64 = 18.0;
const LONG_PRESS: Duration = Duration::from_millis(500);
/// How often a drag that rests outside the field scrolls it further.
const SCROLL_INTERVAL: Duration = Duration::from_millis(50);

/// A mouse selects from the moment it is pressed. A finger may be scrolling, so it places the
/// caret by a tap and selects by a long press.
pub(super) struct Select {
    pub field: Field,
    /// Where the text begins inside the region.
    pub origin: Vec2,
}

#[derive(Default)]
pub(super) struct Selecting {
    press: Option<Press>,
    previous: Option<PointerEvent>,
    unit: Unit,
}

struct Press {
    down: PointerEvent,
    latest: Point,
    /// What the press first selected, once it is selecting.
    anchor: Option<Range<usize>>,
    timer: Job,
}

impl Select {
    fn begin(&self, press: &mut Press, unit: Unit, cx: &mut GestureCx) {
        cx.accept(press.down.pointer);
        cx.request_focus(self.field.focus);
        let (point, extends) = (
            press.down.local - self.origin,
            press.down.modifiers.contains(Modifiers::SHIFT),
        );
        press.anchor = Some(self.field.edit(cx, |editor| {
            let anchor = editor.value.selection().anchor;
            match extends {
                true => anchor..anchor,
                false => editor.unit_at(point, unit).0,
            }
        }));
        self.extend(press, unit, cx);
    }

    fn extend(&self, press: &mut Press, unit: Unit, cx: &mut GestureCx) {
        let Some(anchor) = press.anchor.clone() else {
            return;
        };
        let point = cx.to_local(press.latest) - self.origin;
        self.field.edit(cx, |editor| {
            // The input method would not know that its composition had moved.
            if editor.composition.is_none() {
                match editor.unit_at(point, unit) {
                    (to, affinity) if to.start < anchor.start => {
                        editor.select(anchor.end..to.start, affinity)
                    }
                    (to, affinity) => editor.select(anchor.start..to.end.max(anchor.end), affinity),
                }
            }
        });
    }

    fn keep_scrolling(press: &mut Press, cx: &mut GestureCx) {
        let outside = !cx.size().to_rect().contains(cx.to_local(press.latest));
        if outside && press.anchor.is_some() {
            cx.cancel(press.timer);
            press.timer = cx.timer(SCROLL_INTERVAL, press.down.pointer);
        }
    }
}

impl Gesture for Select {
    type State = Selecting;

    fn down(&self, state: &mut Selecting, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        if event.button != PointerButton::Primary || state.press.is_some() {
            return false;
        }
        let is_mouse = event.device == PointerDevice::Mouse;
        let repeats = state.previous.replace(*event).is_some_and(|previous| {
            let near = if is_mouse {
                MOUSE_REPEAT_DISTANCE
            } else {
                FINGER_SLOP
            };
            event.time - previous.time <= REPEAT_DELAY
                && previous.position.distance(event.position) <= near
        });
        state.unit = match state.unit {
            Unit::Caret if repeats => Unit::Word,
            Unit::Word | Unit::Paragraph if repeats => Unit::Paragraph,
            _ => Unit::Caret,
        };
        let press = state.press.insert(Press {
            down: *event,
            latest: event.position,
            anchor: None,
            timer: Job::default(),
        });
        if is_mouse {
            self.begin(press, state.unit, cx);
        } else {
            press.timer = cx.timer(LONG_PRESS, event.pointer);
        }
        true
    }

    fn moved(&self, state: &mut Selecting, cx: &mut GestureCx, event: &PointerEvent) {
        let Some(press) = &mut state.press else {
            return;
        };
        press.latest = event.position;
        if press.anchor.is_some() {
            self.extend(press, state.unit, cx);
            Self::keep_scrolling(press, cx);
        } else if press.down.position.distance(event.position) > FINGER_SLOP {
            cx.reject(event.pointer);
        }
    }

    fn up(&self, state: &mut Selecting, cx: &mut GestureCx, _: &PointerEvent) {
        if let Some(mut press) = state.press.take() {
            cx.cancel(press.timer);
            if press.anchor.is_none() {
                press.latest = press.down.position;
                self.begin(&mut press, state.unit, cx);
            }
        }
    }

    fn lost(&self, state: &mut Selecting, cx: &mut GestureCx, _: PointerId) {
        if let Some(press) = state.press.take() {
            cx.cancel(press.timer);
        }
    }

    fn timer(&self, state: &mut Selecting, cx: &mut GestureCx, _: PointerId) {
        let Some(press) = &mut state.press else {
            return;
        };
        if press.anchor.is_some() {
            self.extend(press, state.unit, cx);
            Self::keep_scrolling(press, cx);
        } else {
            state.unit = Unit::Word;
            self.begin(press, state.unit, cx);
        }
    }
}
