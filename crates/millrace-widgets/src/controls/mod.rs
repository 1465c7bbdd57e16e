//! Plain controls that work by pointer and keyboard, and have semantics.

mod button;
mod checkbox;
mod colors;
mod custom_button;
mod footnote;
mod form;
mod text_field;

pub use button::{Button, button};
pub use checkbox::{PlainCheckbox, plain_checkbox};
pub use colors::ControlColors;

#[doc(hidden)]
pub use footnote::Footnote;
pub use form::{Form, FormField, FormHandle, form, form_field};
pub use text_field::{FieldStatus, TextField, text_field};
