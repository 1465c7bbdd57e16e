//! Millrace's UI engine: widgets describe the interface, elements hold its state, and render
//! objects lay it out and paint it.
//!
//! Apps use this through `millrace-widgets`, which has the catalogue. Every widget there is
//! written against this crate's public API, so yours can do anything that those can.
//!
//! | to | use |
//! |---|---|
//! | compose widgets | [`StatelessWidget`], [`builder`], [`memo`] |
//! | keep state | [`StatefulWidget`], [`stateful`], [`Key`], [`GlobalKey`] |
//! | pass a value down | [`inherited`], [`InheritedModel`] |
//! | lay out and paint | [`RenderWidget`], [`RenderObject`], [`ParentData`] |
//! | take input | [`PointerRegion`], [`Gesture`], [`focus`] |
//! | say what it means | [`semantics`] |
//! | host a tree | [`Ui`] |
//! | test one | `Tester`, with the `tester` feature |

mod callback;
mod constraints;
mod cx;
mod element_ref;
mod engine;
mod error;
mod gesture;
mod host;
mod input;
mod key;
mod semantics;
#[cfg(feature = "tester")]
mod tester;
#[cfg(feature = "inspect")]
#[doc(hidden)]
pub mod tools;
#[cfg(not(feature = "inspect"))]
#[path = "tools/absent.rs"]
mod tools;
mod widget;

pub use millrace_render::{
    self as render, Affine, Canvas, Color, FontFamily, FontWeight, Fonts, Insets, Point, Rect,
    Size, TextAlign, TextDirection, TextStyle, Vec2,
};

pub use callback::Callback;
pub use constraints::{Axis, Constraints, Intrinsic};
pub use cx::{BuildCx, Cx, EventCx};
pub use element_ref::ElementRef;
pub use engine::{
    Child, Children, ElementId, HitTestCx, Job, KeptChild, LayoutCx, MeasureCx, PaintCx, UiSender,
};
pub use error::{UiError, short_type_name};
pub use gesture::{
    DoubleTap, Drag, DragEnd, DragStart, DragUpdate, Fingers, Gesture, GestureCx, LongPress, Tap,
};
pub use host::{Frame, FrameStats, TextInput, Ui, WindowInfo};
pub use input::{
    Clipboard, Contact, Cursor, Focus, FocusId, HitBehavior, ImeEvent, KeyEvent, KeyName,
    MemoryClipboard, Modifiers, PointerButton, PointerDevice, PointerEvent, PointerId,
    PointerPhase, PointerRegion, WheelEvent, focus,
};
pub use key::{GlobalKey, Key};
pub use semantics::{
    Role, SemanticAction, SemanticNumber, SemanticProperties, Semantics, SemanticsNode,
    SemanticsTree, semantics,
};
#[cfg(feature = "tester")]
pub use tester::{Finder, Tester, by_key, by_label, by_text, by_type};
pub use widget::{
    Dirty, ErrorWidget, Inherited, InheritedModel, InlineState, IntoChildren, IntoWidget,
    ParentData, RenderObject, RenderWidget, StateCx, StateHandle, StatefulWidget, StatelessWidget,
    UpdateCx, Widget, builder, inherited, memo, stateful,
};
