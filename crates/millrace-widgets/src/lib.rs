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
//!
//! Whether a widget of the catalogue is stateless, stateful or a render widget, and what it is
//! made of, may change in any release.

pub use millrace_tree::render::Shadow;
pub use millrace_tree::*;

mod animation;
mod bind;
mod controls;
mod decoration;
mod editing;
mod geometry;
mod gesture_detector;
mod image;
mod layout;
mod modifiers;
mod mouse_region;
mod pacer;
pub mod prelude;
mod rich_text;
mod scroll;
mod shortcuts;
mod text;

pub use animation::*;
pub use bind::{
    AsyncPhase, AsyncSnapshot, Consumer, Locate, Providable, Providers, ReadProvider,
    WatchProvider, effect_listener, future_builder, provide, provide_scope, provided, providers,
    source_builder, source_consumer, source_listener, store_connector, stream_builder,
};
pub use controls::*;
pub use decoration::{Border, BoxGradient, DecoratedBox, Decoration, decorated_box};
pub use editing::{EditableText, TextController, TextSelection, TextValue, editable_text};
pub use geometry::{Alignment, Edges, directionality};
pub use gesture_detector::{GestureDetector, gesture_detector};
pub use image::{Image, ImageLoadError, ImageSource, image};
pub use layout::*;
pub use modifiers::WidgetExt;
pub use mouse_region::{absorb_pointer, ignore_pointer, mouse_region};
pub use rich_text::{RichText, Span, rich_text, span};
pub use scroll::*;
pub use shortcuts::{Shortcuts, shortcuts};
pub use text::{Text, default_text_style, text};
