//! Millrace's widget catalogue. It re-exports the engine, so one import is enough.
//!
//! Lowercase functions make widgets, and chained setters configure them. [`WidgetExt`] adds
//! methods that wrap any widget in another.
//!
//! ```
//! use millrace_widgets::*;
//!
//! let counter = stateful(
//!     || 0,
//!     |count, cx| {
//!         let add = cx.handler(|count, _| *count += 1);
//!         column((text(count).size(48.0), text("Add").padding(12.0).on_tap(add)))
//!     },
//! );
//!
//! let mut tester = Tester::new(counter);
//! tester.tap("Add");
//! assert_eq!(tester.texts(), ["1", "Add"]);
//! ```

pub use millrace_tree::*;

mod align;
mod animation;
mod bind;
mod constrained;
mod container;
mod controls;
mod decoration;
mod editing;
mod flex;
mod geometry;
mod gesture_detector;
mod image;
mod layout;
mod modifiers;
mod mouse_region;
mod pacer;
mod padding;
mod rich_text;
mod scroll;
mod shortcuts;
mod text;

pub use align::{Align, align, center};
pub use animation::*;
pub use bind::{
    AsyncPhase, AsyncSnapshot, Consumer, Locate, Providers, ReadProvider, WatchProvider,
    effect_listener, future_builder, provide, provide_scope, provided, providers, source_builder,
    source_consumer, source_listener, store_connector, stream_builder,
};
pub use constrained::{ConstrainedBox, constrained_box, sized_box};
pub use container::{Container, container};
pub use controls::{
    Button, Checkbox, ControlColors, CustomButton, Form, FormField, FormHandle, Interaction,
    TextField, button, checkbox, custom_button, form, form_field, text_field,
};
pub use decoration::{Border, BoxGradient, DecoratedBox, Decoration, decorated_box};
pub use editing::{EditableText, Selection, TextController, TextValue, editable_text};
pub use flex::{
    CrossAlign, Flex, Flexible, MainAlign, column, expanded, flex, flexible, row, spacer,
};
pub use geometry::{Alignment, Edges, directionality};
pub use gesture_detector::{GestureDetector, gesture_detector};
pub use image::{Image, ImageLoadError, ImageSource, Pixels, image};
pub use layout::*;
pub use modifiers::WidgetExt;
pub use mouse_region::{absorb_pointer, ignore_pointer, mouse_region};
pub use padding::{Padding, padding};
pub use rich_text::{RichText, Span, rich_text, span};
pub use scroll::*;
pub use shortcuts::{Shortcuts, shortcuts};
pub use text::{Text, default_text_style, text};

/// Every widget, and the engine's traits and contexts.
pub mod prelude {
    pub use crate::*;
}
