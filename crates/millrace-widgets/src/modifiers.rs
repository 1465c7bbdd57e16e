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
    fn padding(self, edges: impl Into<Edges>) -> Padding {
        padding(edges, self)
    }

    /// See [`center`].
    #[track_caller]
    fn center(self) -> Align {
        center(self)
    }

    /// See [`align`].
    #[track_caller]
    fn align(self, alignment: Alignment) -> Align {
        align(alignment, self)
    }

    /// See [`sized_box`].
    #[track_caller]
    fn width(self, width: f64) -> ConstrainedBox {
        sized_box(self).width(width)
    }

    /// See [`sized_box`].
    #[track_caller]
    fn height(self, height: f64) -> ConstrainedBox {
        sized_box(self).height(height)
    }

    /// See [`sized_box`].
    #[track_caller]
    fn max_width(self, width: f64) -> ConstrainedBox {
        sized_box(self).max_width(width)
    }

    /// See [`decorated_box`].
    #[track_caller]
    fn background(self, decoration: impl Into<Decoration>) -> DecoratedBox {
        decorated_box(decoration, self)
    }

    /// See [`expanded`].
    #[track_caller]
    fn expanded(self) -> Flexible {
        expanded(self)
    }

    /// See [`flexible`].
    #[track_caller]
    fn flexible(self) -> Flexible {
        flexible(self)
    }

    /// See [`gesture_detector`].
    #[track_caller]
    fn on_tap(self, callback: impl Fn(&mut EventCx) + 'static) -> GestureDetector {
        gesture_detector(self).on_tap(callback)
    }
}

impl<W: IntoWidget> WidgetExt for W {}
