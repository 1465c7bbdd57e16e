use millrace_tree::*;

use crate::*;

/// Wraps any widget in another, so that code reads from the inside out.
///
/// ```
/// # use millrace_widgets::*;
/// let chip = text("New").padding((12.0, 6.0)).background(Color::hex(0xEADDFF)).center();
/// ```
pub trait WidgetExt: IntoWidget {
    /// See [`padding`].
    #[track_caller]
    #[must_use]
    fn padding(self, edges: impl Into<Edges>) -> Padding {
        padding(edges, self)
    }

    /// See [`center`].
    #[track_caller]
    #[must_use]
    fn center(self) -> Align {
        center(self)
    }

    /// See [`align`].
    #[track_caller]
    #[must_use]
    fn align(self, alignment: Alignment) -> Align {
        align(alignment, self)
    }

    /// See [`sized_box`].
    #[track_caller]
    #[must_use]
    fn width(self, width: f64) -> ConstrainedBox {
        sized_box(self).width(width)
    }

    /// See [`sized_box`].
    #[track_caller]
    #[must_use]
    fn height(self, height: f64) -> ConstrainedBox {
        sized_box(self).height(height)
    }

    /// See [`sized_box`].
    #[track_caller]
    #[must_use]
    fn max_width(self, width: f64) -> ConstrainedBox {
        sized_box(self).max_width(width)
    }

    /// See [`decorated_box`].
    #[track_caller]
    #[must_use]
    fn background(self, decoration: impl Into<Decoration>) -> DecoratedBox {
        decorated_box(decoration, self)
    }

    /// See [`expanded`].
    #[track_caller]
    #[must_use]
    fn expanded(self) -> Flexible {
        expanded(self)
    }

    /// See [`flexible`].
    #[track_caller]
    #[must_use]
    fn flexible(self) -> Flexible {
        flexible(self)
    }

    /// See [`positioned`].
    #[track_caller]
    #[must_use]
    fn positioned(self) -> Positioned {
        positioned(self)
    }

    /// See [`aspect_ratio`].
    #[track_caller]
    fn aspect_ratio(self, ratio: f64) -> AspectRatio {
        aspect_ratio(ratio, self)
    }

    /// See [`opacity`].
    #[track_caller]
    fn opacity(self, alpha: f64) -> Opacity {
        opacity(alpha, self)
    }

    /// See [`clip`].
    #[track_caller]
    fn clipped(self) -> Clip {
        clip(self)
    }

    /// See [`translate`].
    #[track_caller]
    fn translated(self, offset: impl Into<Vec2>) -> Transform {
        translate(offset, self)
    }

    /// See [`scale`].
    #[track_caller]
    fn scaled(self, factor: f64) -> Transform {
        scale(factor, self)
    }

    /// See [`rotate`].
    #[track_caller]
    fn rotated(self, radians: f64) -> Transform {
        rotate(radians, self)
    }

    /// See [`visibility`].
    #[track_caller]
    #[must_use]
    fn visible(self, visible: bool) -> Visibility {
        visibility(visible, self)
    }

    /// See [`gesture_detector`].
    #[track_caller]
    #[must_use]
    fn on_tap(self, callback: impl Fn(&mut EventCx) + 'static) -> GestureDetector {
        gesture_detector(self).on_tap(callback)
    }
}

impl<W: IntoWidget> WidgetExt for W {}
