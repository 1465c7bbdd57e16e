//! The pointer, the keyboard and the focus.

mod focus;
mod focus_widget;
mod keyboard;
mod pointer;
mod region;
mod routing;
mod traversal;

pub(crate) use focus::FocusState;
pub use focus_widget::{Focus, FocusId, focus};
pub use keyboard::{Clipboard, ImeEvent, KeyEvent, KeyName, MemoryClipboard, Modifiers};
pub use pointer::{
    Contact, Cursor, PointerButton, PointerDevice, PointerEvent, PointerId, PointerPhase,
    WheelEvent,
};
pub use region::{HitBehavior, PointerRegion};
pub(crate) use routing::Pointers;
