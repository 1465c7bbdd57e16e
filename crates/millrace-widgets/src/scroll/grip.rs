//! Picking up a row of a reorderable list.

use std::time::Duration;

use millrace_tree::*;

use super::drag::MOUSE_SLOP;

const LONG_PRESS: Duration = Duration::from_millis(500);

/// What the gestures of a row tell it.
#[derive(Clone, Copy)]
pub(super) enum Step {
    PickUp,
    Carry { from: Point, to: Point },
    Drop,
    Cancel,
}

/// A part of a row of a [`reorderable_list`](crate::reorderable_list) by which any pointer drags the row at once.
#[track_caller]
pub fn drag_handle(child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    builder(move |cx| {
        let region = PointerRegion::new(&child);
        let Some(grip) = cx.inherited::<Grip>() else {
            cx.report("a drag handle has no row to drag. Put it in a row of a `reorderable_list`");
            return region;
        };
        region.cursor(Cursor::Grab).gesture(Grip {
            is_handle: true,
            ..Grip::clone(&grip)
        })
    })
}

/// The gesture that picks a row up.
#[derive(Clone)]
pub(super) struct Grip {
    pub axis: Axis,
    pub is_handle: bool,
    pub on_step: Callback<Step>,
}

pub(super) struct Hold {
    down: PointerEvent,
    latest: Point,
    timer: Job,
    meant: bool,
    won: bool,
}

impl Grip {
    /// The row is lifted once the user has shown that they mean it and the press is won.
    fn advance(&self, hold: &mut Hold, cx: &mut GestureCx, meant: bool, won: bool) {
        let was_up = hold.meant && hold.won;
        if meant && !hold.meant {
            cx.accept(hold.down.pointer);
        }
        (hold.meant, hold.won) = (hold.meant || meant, hold.won || won);
        if hold.meant && hold.won {
            if !was_up {
                self.on_step.call(cx, Step::PickUp);
            }
            self.on_step.call(
                cx,
                Step::Carry {
                    from: hold.down.position,
                    to: hold.latest,
                },
            );
        }
    }

    fn end(&self, state: &mut Option<Hold>, cx: &mut GestureCx, step: Step) {
        if let Some(hold) = state.take() {
            cx.cancel(hold.timer);
            if hold.meant && hold.won {
                self.on_step.call(cx, step);
            }
        }
    }
}

impl Gesture for Grip {
    type State = Option<Hold>;

    fn down(&self, state: &mut Option<Hold>, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        if state.is_some() || event.button != PointerButton::Primary {
            return false;
        }
        let waits = !self.is_handle && event.device != PointerDevice::Mouse;
        let timer = if waits {
            cx.timer(LONG_PRESS, event.pointer)
        } else {
            Job::default()
        };
        let hold = state.insert(Hold {
            down: *event,
            latest: event.position,
            timer,
            meant: false,
            won: false,
        });
        self.advance(hold, cx, self.is_handle, false);
        true
    }

    fn moved(&self, state: &mut Option<Hold>, cx: &mut GestureCx, event: &PointerEvent) {
        let Some(hold) = state else { return };
        hold.latest = event.position;
        let travel = event.local - cx.to_local(hold.down.position);
        let slop = cx.find::<WindowInfo>().unwrap_or_default().touch_slop;
        if event.device == PointerDevice::Mouse || hold.meant {
            self.advance(
                hold,
                cx,
                self.axis.component(travel).abs() > MOUSE_SLOP,
                false,
            );
        } else if travel.length() > slop {
            cx.reject(event.pointer);
        }
    }

    fn up(&self, state: &mut Option<Hold>, cx: &mut GestureCx, event: &PointerEvent) {
        if state.as_ref().is_some_and(|hold| hold.meant) {
            self.end(state, cx, Step::Drop);
        } else {
            cx.reject(event.pointer);
        }
    }

    fn won(&self, state: &mut Option<Hold>, cx: &mut GestureCx, _: PointerId) {
        if let Some(hold) = state {
            self.advance(hold, cx, false, true);
        }
    }

    fn lost(&self, state: &mut Option<Hold>, cx: &mut GestureCx, _: PointerId) {
        self.end(state, cx, Step::Cancel);
    }

    fn timer(&self, state: &mut Option<Hold>, cx: &mut GestureCx, _: PointerId) {
        if let Some(hold) = state {
            self.advance(hold, cx, true, false);
        }
    }
}
