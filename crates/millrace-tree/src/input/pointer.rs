//! What a mouse, a finger or a pen does.

use millrace_render::{Point, Vec2};
use tokio::time::Instant;

use super::Modifiers;

/// The kind of thing that points.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum PointerDevice {
    /// A mouse, which also hovers.
    Mouse,
    /// A finger.
    Touch,
    /// A pen.
    Stylus,
    /// Fingers panning on a trackpad.
    Trackpad,
}

/// One thing that points, as the host knows it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub struct Contact {
    /// Its kind.
    pub device: PointerDevice,
    /// Tells it from the others of its kind.
    pub id: u64,
}

impl Contact {
    /// The mouse.
    pub const MOUSE: Self = Self::new(PointerDevice::Mouse, 0);

    /// One of a kind of device.
    pub const fn new(device: PointerDevice, id: u64) -> Self {
        Self { device, id }
    }

    /// A finger.
    pub const fn touch(id: u64) -> Self {
        Self::new(PointerDevice::Touch, id)
    }
}

/// Names one press, from down to up. It is never used again.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct PointerId(pub(crate) u64);

/// A mouse button. A finger or a pen presses `Primary`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[non_exhaustive]
pub enum PointerButton {
    /// Usually the left.
    #[default]
    Primary,
    /// Usually the right.
    Secondary,
    /// Usually the wheel.
    Middle,
    /// The thumb button that goes back.
    Back,
    /// The thumb button that goes forward.
    Forward,
}

/// The stage that a press has reached.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum PointerPhase {
    /// It began.
    Down,
    /// It moved.
    Move,
    /// It was released.
    Up,
    /// The system took it away.
    Cancel,
}

/// One step of a press. Every step goes to the widgets that were under the first.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct PointerEvent {
    /// Which press.
    pub pointer: PointerId,
    /// Which step.
    pub phase: PointerPhase,
    /// What is pressing.
    pub device: PointerDevice,
    /// The button that began the press.
    pub button: PointerButton,
    /// Where, in the window.
    pub position: Point,
    /// Where, in the receiving widget.
    pub local: Point,
    /// The modifier keys held.
    pub modifiers: Modifiers,
    /// When.
    pub time: Instant,
}

/// A turn of the wheel, or a trackpad's scroll.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct WheelEvent {
    /// In logical pixels. Positive values scroll towards the right and the bottom.
    pub delta: Vec2,
    /// Where the mouse is, in the receiving widget.
    pub local: Point,
    /// The modifier keys held.
    pub modifiers: Modifiers,
}

/// The look of the mouse pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[non_exhaustive]
pub enum Cursor {
    /// The arrow.
    #[default]
    Default,
    /// The hand, over something to click.
    Pointer,
    /// The I-beam.
    Text,
    /// Over something that can be picked up.
    Grab,
    /// While carrying something.
    Grabbing,
    /// Over something that moves in any direction.
    Move,
    /// Over something disabled.
    NotAllowed,
    /// While waiting.
    Wait,
    /// For picking a point.
    Crosshair,
    /// Over something that has help.
    Help,
    /// Over an edge that moves left and right.
    ResizeHorizontal,
    /// Over an edge that moves up and down.
    ResizeVertical,
    /// No pointer at all.
    Hidden,
}
