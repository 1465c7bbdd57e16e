//! The pointer, the keyboard and the focus.

mod focus;
mod focus_widget;
mod key_routing;
mod keyboard;
mod pointer;
mod pointer_routing;
mod region;
mod traversal;

pub(crate) use focus::FocusState;
pub use focus_widget::{Focus, FocusId, focus};
pub use keyboard::{Clipboard, ImeEvent, KeyEvent, KeyName, MemoryClipboard, Modifiers};
pub use pointer::{
    Contact, Cursor, PointerButton, PointerDevice, PointerEvent, PointerId, PointerPhase,
    WheelEvent,
};
pub(crate) use pointer_routing::Pointers;
pub use region::{HitBehavior, PointerRegion};
