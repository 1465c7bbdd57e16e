//! What an app needs: the functions that make widgets, the values that they take, and the traits
//! and contexts to write its own. Most widgets' types, and what it takes to write a render object,
//! a gesture or a host, are in the crate's root.

pub use crate::{
    Alignment, AnimationController, AsyncPhase, Axis, BoxFit, BoxGradient, BuildCx, Callback,
    Color, Constraints, CrossAlign, Cursor, Curve, Cx, Decoration, DismissDirection, Edges,
    EventCx, Flex, FocusId, FontFamily, FontWeight, Fonts, FormHandle, GlobalKey, ImageSource,
    IntoChildren, IntoWidget, Key, KeyName, Lerp, MainAlign, Modifiers, Point, ReadProvider, Rect,
    Role, ScrollController, Shadow, Size, StackFit, StateCx, StatefulWidget, StatelessWidget, Text,
    TextAlign, TextController, TextDirection, TextStyle, Tween, UpdateCx, Vec2, WatchProvider,
    Widget, WidgetExt,
};
#[cfg(feature = "tester")]
pub use crate::{Contact, Tester, by_key, by_label, by_text, by_type};
pub use crate::{
    absorb_pointer, align, animated, aspect_ratio, backdrop_blur, blur, builder, button, center,
    clip, column, constrained_box, container, custom_paint, decorated_box, default_text_style,
    directionality, dismissible, drag_handle, editable_text, effect_listener, expanded, fitted_box,
    flex, flexible, focus, form, form_field, fractional_box, future_builder, gesture_detector,
    ignore_pointer, image, inherited, into_widget, intrinsic_height, intrinsic_width,
    layout_builder, lazy_list, lerp_fields, limited_box, mask, memo, mouse_region, opacity,
    overflow_box, padding, page_storage, plain_checkbox, positioned, provide, provide_scope,
    provided, providers, reorderable_list, repaint_boundary, rich_text, rotate, rotated_box, row,
    scale, scroll_view, semantics, shortcuts, sized_box, slide, source_builder, source_consumer,
    source_listener, spacer, span, stack, stateful, store_connector, stream_builder, switcher,
    text, text_field, transform, translate, unconstrained_box, visibility, wrap,
};
