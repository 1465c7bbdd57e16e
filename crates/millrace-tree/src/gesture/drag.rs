use millrace_render::{Point, Vec2};

use super::velocity::Trail;
use super::{Gesture, GestureCx, TOUCH_SLOP};
use crate::callback::callback_setters;
use crate::{Axis, Callback, PointerButton, PointerDevice, PointerEvent, PointerId, WindowInfo};

const MOUSE_SLOP: f64 = 1.0;
/// In pixels per second.
const SLOWEST_FLING: f64 = 50.0;
const FASTEST_FLING: f64 = 8000.0;

/// Where a drag is taken to begin.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum DragStart {
    /// Where it won the press. The distance it took to win is dropped.
    #[default]
    WhereWon,
    /// Where the press began. The distance it took to win is the first update.
    WherePressed,
}

/// How several fingers share one drag. They never add up.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Fingers {
    /// The newest drives; when it lifts, the oldest takes over. The default, except on Apple's
    /// platforms.
    Newest,
    /// In each frame, the largest move in each direction counts.
    Combined,
}

impl Default for Fingers {
    fn default() -> Self {
        if cfg!(target_vendor = "apple") {
            Self::Combined
        } else {
            Self::Newest
        }
    }
}

/// One move of a drag.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct DragUpdate {
    /// The move in the widget's coordinates, confined to the drag's axis.
    pub delta: Vec2,
    /// Where the pointer is, in the window.
    pub position: Point,
    /// Where the pointer is, in the widget.
    pub local: Point,
}

/// The release of a drag.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct DragEnd {
    /// In pixels per second, confined to the drag's axis. It is zero unless this was a fling.
    pub velocity: Vec2,
}

/// A press that moves, along one axis or freely.
///
/// ```
/// # use millrace_tree::*;
/// let slider = stateful(
///     || 0.0,
///     |moved, cx| {
///         let follow = cx.handler_with(|moved, _, drag: DragUpdate| *moved += drag.delta.x);
///         let drag = Drag::along(Axis::Horizontal).on_update(follow);
///         semantics(PointerRegion::new(()).gesture(drag)).label(format!("at {moved}"))
///     },
/// );
/// let mut tester = Tester::new(slider);
/// tester.drag(by_label("at 0"), (60.0, 0.0));
/// assert!(tester.has(by_label("at 60")));
/// ```
#[derive(Clone, Default)]
pub struct Drag {
    axis: Option<Axis>,
    start: DragStart,
    fingers: Fingers,
    mouse_slop: Option<f64>,
    devices: Option<fn(PointerDevice) -> bool>,
    on_down: Callback<PointerEvent>,
    on_start: Callback<PointerEvent>,
    on_update: Callback<DragUpdate>,
    on_end: Callback<DragEnd>,
    on_cancel: Callback,
}

impl Drag {
    /// A drag in any direction. It needs twice the travel of a drag along an axis to win.
    pub fn pan() -> Self {
        Self::default()
    }

    /// A drag along one axis.
    pub fn along(axis: Axis) -> Self {
        Self {
            axis: Some(axis),
            ..Self::default()
        }
    }

    /// Sets where the drag is taken to begin.
    #[must_use]
    pub fn start(mut self, start: DragStart) -> Self {
        self.start = start;
        self
    }

    /// Sets how several fingers share the drag.
    #[must_use]
    pub fn fingers(mut self, fingers: Fingers) -> Self {
        self.fingers = fingers;
        self
    }

    /// Sets how far, in logical pixels, a mouse must move before the drag wins. The default is 1;
    /// more lets a click that slips stay a click.
    #[must_use]
    pub fn mouse_slop(mut self, slop: f64) -> Self {
        self.mouse_slop = Some(slop.max(0.0));
        self
    }

    /// Limits the drag to the devices for which `accepts` is true.
    #[must_use]
    pub fn devices(mut self, accepts: fn(PointerDevice) -> bool) -> Self {
        self.devices = Some(accepts);
        self
    }

    callback_setters! {
        /// Called when the first finger lands. `on_end` or `on_cancel` will follow.
        on_down(PointerEvent);
        /// Called when the drag has won.
        on_start(PointerEvent);
        /// Called for each move after that.
        on_update(DragUpdate);
        /// Called when the last finger of a started drag lifts.
        on_end(DragEnd);
        /// Called when the press ends in any other way.
        on_cancel;
    }

    fn confine(&self, vector: Vec2) -> Vec2 {
        self.axis.map_or(vector, |axis| {
            axis.point(axis.component(vector), 0.0).to_vec2()
        })
    }

    /// A move in the window as this drag sees it. Mapping both ends now keeps the widget's own
    /// movement out of it.
    fn seen(&self, cx: &GestureCx, movement: Vec2) -> Vec2 {
        self.confine(cx.to_local(movement.to_point()) - cx.to_local(Point::ZERO))
    }

    fn slop(&self, cx: &GestureCx, device: PointerDevice) -> f64 {
        match device {
            PointerDevice::Mouse => self.mouse_slop.unwrap_or(MOUSE_SLOP),
            _ => cx
                .find::<WindowInfo>()
                .map_or(TOUCH_SLOP, |window| window.touch_slop),
        }
    }

    fn update(&self, cx: &mut GestureCx, delta: Vec2, event: &PointerEvent) {
        if delta != Vec2::ZERO {
            self.on_update.call(
                cx,
                DragUpdate {
                    delta,
                    position: event.position,
                    local: event.local,
                },
            );
        }
    }

    fn fling(&self, cx: &GestureCx, finger: &Finger, event: &PointerEvent) -> Option<Vec2> {
        let (velocity, travel) = finger.trail.estimate(event.time)?;
        let (velocity, travel) = (self.seen(cx, velocity), self.seen(cx, travel));
        let speed = velocity.length();
        (speed > SLOWEST_FLING && travel.length() > self.slop(cx, event.device))
            .then(|| velocity * (FASTEST_FLING / speed).min(1.0))
    }
}

#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public gesture")]
pub struct Dragging {
    /// Oldest first.
    fingers: Vec<Finger>,
    driver: Option<PointerId>,
    started: bool,
    frame: u64,
}

struct Finger {
    down: PointerEvent,
    latest: PointerEvent,
    trail: Trail,
    moved_this_frame: Vec2,
}

impl Dragging {
    fn get(&mut self, pointer: PointerId) -> Option<&mut Finger> {
        self.fingers
            .iter_mut()
            .find(|finger| finger.down.pointer == pointer)
    }

    fn lift(&mut self, pointer: PointerId) -> Option<Finger> {
        let lifted = self
            .fingers
            .extract_if(.., |finger| finger.down.pointer == pointer)
            .next();
        if self.driver == Some(pointer) {
            self.driver = self.fingers.first().map(|finger| finger.down.pointer);
        }
        lifted
    }

    fn combined_this_frame(&self) -> Vec2 {
        let extremes = |axis: Axis| {
            let moves = || {
                self.fingers
                    .iter()
                    .map(|finger| axis.component(finger.moved_this_frame))
            };
            moves().fold(0.0, f64::max) + moves().fold(0.0, f64::min)
        };
        Vec2::new(extremes(Axis::Horizontal), extremes(Axis::Vertical))
    }
}

impl Gesture for Drag {
    type State = Dragging;

    fn down(&self, state: &mut Dragging, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        if event.button != PointerButton::Primary
            || self.devices.is_some_and(|accepts| !accepts(event.device))
        {
            return false;
        }
        let mut trail = Trail::default();
        trail.add(event.time, event.position);
        state.fingers.push(Finger {
            down: *event,
            latest: *event,
            trail,
            moved_this_frame: Vec2::ZERO,
        });
        state.driver = Some(event.pointer);
        if state.started {
            cx.accept(event.pointer);
        } else if state.fingers.len() == 1 {
            self.on_down.call(cx, *event);
        }
        true
    }

    fn moved(&self, state: &mut Dragging, cx: &mut GestureCx, event: &PointerEvent) {
        let frame = cx.tree.stats.number;
        if std::mem::replace(&mut state.frame, frame) != frame {
            state
                .fingers
                .iter_mut()
                .for_each(|finger| finger.moved_this_frame = Vec2::ZERO);
        }
        let (started, combined) = (state.started, state.combined_this_frame());
        let Some(finger) = state.get(event.pointer) else {
            return;
        };
        finger.trail.add(event.time, event.position);
        let delta = self.seen(
            cx,
            event.position - std::mem::replace(&mut finger.latest, *event).position,
        );
        if !started {
            let slop = self.slop(cx, event.device) * if self.axis.is_some() { 1.0 } else { 2.0 };
            let travel = event.position - finger.down.position;
            // The slop is a distance on the screen, however the widget is scaled.
            let scale = travel.length()
                / (cx.to_local(event.position) - cx.to_local(finger.down.position)).length();
            if self.seen(cx, travel).length() * scale > slop {
                state
                    .fingers
                    .iter()
                    .for_each(|finger| cx.accept(finger.down.pointer));
            }
        } else if self.fingers == Fingers::Combined {
            finger.moved_this_frame += delta;
            self.update(cx, state.combined_this_frame() - combined, event);
        } else if state.driver == Some(event.pointer) {
            self.update(cx, delta, event);
        }
    }

    fn up(&self, state: &mut Dragging, cx: &mut GestureCx, event: &PointerEvent) {
        if !state.started {
            return cx.reject(event.pointer);
        }
        if let Some(finger) = state
            .lift(event.pointer)
            .filter(|_| state.fingers.is_empty())
        {
            state.started = false;
            let velocity = self.fling(cx, &finger, event).unwrap_or_default();
            self.on_end.call(cx, DragEnd { velocity });
        }
    }

    fn won(&self, state: &mut Dragging, cx: &mut GestureCx, pointer: PointerId) {
        let Some(&mut Finger { down, latest, .. }) = state.get(pointer) else {
            return;
        };
        if std::mem::replace(&mut state.started, true) {
            return;
        }
        if self.start == DragStart::WhereWon {
            self.on_start.call(cx, latest);
        } else {
            self.on_start.call(cx, down);
            self.update(cx, self.seen(cx, latest.position - down.position), &latest);
        }
    }

    fn lost(&self, state: &mut Dragging, cx: &mut GestureCx, pointer: PointerId) {
        if state.lift(pointer).is_some() && state.fingers.is_empty() {
            state.started = false;
            self.on_cancel.call(cx, ());
        }
    }
}
