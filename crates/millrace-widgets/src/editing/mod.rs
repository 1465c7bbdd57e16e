//! Text editing, with no decoration: what any design's text field is built on.

mod caret;
mod controller;
mod editor;
mod field;
mod history;
mod keys;
mod options;
mod pointer;
mod shown;
mod view;
mod widget;

pub use controller::{TextController, TextSelection, TextValue};
pub(crate) use options::{Options, editing_setters};
pub use widget::{EditableText, editable_text};
