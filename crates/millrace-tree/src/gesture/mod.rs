//! Gestures, and the arena in which they compete for each press.

mod arena;
mod double_tap;
mod drag;
mod long_press;
mod tap;
mod velocity;

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

pub(crate) use arena::Arenas;
use arena::{Command, MemberId};
pub use double_tap::DoubleTap;
pub use drag::{Drag, DragEnd, DragStart, DragUpdate, Fingers};
pub use long_press::LongPress;
pub use tap::Tap;

use crate::{EventCx, Job, PointerEvent, PointerId};

/// How far a press may stray, in logical pixels, and still be a tap or a long press.
pub(crate) const TOUCH_SLOP: f64 = 18.0;

/// Recognises a gesture; see [`PointerRegion::gesture`](crate::PointerRegion::gesture).
///
/// Each press has an arena, which the gestures under it join, innermost first. The first to
/// [`accept`](GestureCx::accept) wins, or else the last not to [`reject`](GestureCx::reject). If
/// the press ends undecided, the first to have joined wins.
///
/// The gesture holds the settings and callbacks, and is replaced in each build. Its `State` lasts.
#[allow(unused_variables)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a gesture",
    note = "a callback goes inside one, as in `Tap::new().on_tap(callback)`"
)]
pub trait Gesture: 'static {
    /// What the gesture remembers between events.
    type State: Default + 'static;

    /// A press began. Return whether to join its arena.
    fn down(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) -> bool;

    /// A press that was joined, and not lost, moved.
    fn moved(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {}

    /// A press that was joined, and not lost, was released.
    fn up(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {}

    /// This gesture won. A gesture with no rival wins at once, before it has seen enough.
    fn won(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {}

    /// This gesture lost, rejected the press, or was cancelled. That can follow a win.
    fn lost(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {}

    /// A timer set with [`GestureCx::timer`] ran out.
    fn timer(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {}
}

/// What a [`Gesture`] may do. It dereferences to [`EventCx`].
pub struct GestureCx<'a> {
    cx: EventCx<'a>,
    member: MemberId,
}

impl<'a> Deref for GestureCx<'a> {
    type Target = EventCx<'a>;

    fn deref(&self) -> &Self::Target {
        &self.cx
    }
}

impl DerefMut for GestureCx<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cx
    }
}

impl GestureCx<'_> {
    /// Claims a press. The rivals are told first, once the running method has returned.
    pub fn accept(&mut self, pointer: PointerId) {
        self.command(pointer, Command::Accept);
    }

    /// Gives a press up. [`Gesture::lost`] follows.
    pub fn reject(&mut self, pointer: PointerId) {
        self.command(pointer, Command::Reject);
    }

    /// Keeps an arena undecided after the release, until this gesture accepts or rejects it.
    pub fn hold(&mut self, pointer: PointerId) {
        self.command(pointer, Command::Hold);
    }

    /// Calls [`Gesture::timer`] with `pointer` after `delay`, unless the job is cancelled.
    pub fn timer(&mut self, delay: Duration, pointer: PointerId) -> Job {
        let member = self.member;
        self.after(delay, move |cx| cx.tree.gesture_timer(member, pointer))
    }

    fn command(&mut self, pointer: PointerId, command: Command) {
        let member = self.member;
        self.tree
            .arenas
            .commands
            .push_back((pointer, member, command));
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Call {
    Down(PointerEvent),
    Moved(PointerEvent),
    Up(PointerEvent),
    Won(PointerId),
    Lost(PointerId),
    Timer(PointerId),
}

pub(crate) trait AnyGesture: Any {
    /// Returns whether a `Down` was joined.
    fn call(&self, state: &mut Option<Box<dyn Any>>, cx: &mut GestureCx, call: Call) -> bool;
}

impl<G: Gesture> AnyGesture for G {
    fn call(&self, state: &mut Option<Box<dyn Any>>, cx: &mut GestureCx, call: Call) -> bool {
        let state = state.get_or_insert_with(|| Box::new(G::State::default()));
        let state = state
            .downcast_mut()
            .expect("a member keeps the type of its gesture");
        let local = |event: PointerEvent| PointerEvent {
            local: cx.to_local(event.position),
            ..event
        };
        match call {
            Call::Down(event) => {
                let event = local(event);
                return self.down(state, cx, &event);
            }
            Call::Moved(event) => {
                let event = local(event);
                self.moved(state, cx, &event);
            }
            Call::Up(event) => {
                let event = local(event);
                self.up(state, cx, &event);
            }
            Call::Won(pointer) => self.won(state, cx, pointer),
            Call::Lost(pointer) => self.lost(state, cx, pointer),
            Call::Timer(pointer) => self.timer(state, cx, pointer),
        }
        false
    }
}
