use millrace_tree::{HitBehavior, IntoWidget, PointerRegion};

/// Follows the mouse over `child`, and sets its cursor. Widgets behind it are still hit wherever
/// `child` is not.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || false,
///     |over, cx| {
///         mouse_region(text(over))
///             .cursor(Cursor::Pointer)
///             .on_hover(cx.handler_with(|over, _, now| *over = now))
///     },
/// ));
/// tester.hover("false");
/// assert!(tester.has("true"));
/// ```
#[track_caller]
#[must_use]
pub fn mouse_region(child: impl IntoWidget) -> PointerRegion {
    PointerRegion::new(child).behavior(HitBehavior::Translucent)
}

/// While `ignoring`, lets the pointer pass through `child` to whatever is behind.
#[track_caller]
#[must_use]
pub fn ignore_pointer(ignoring: bool, child: impl IntoWidget) -> PointerRegion {
    PointerRegion::new(child).behavior(if ignoring {
        HitBehavior::Ignore
    } else {
        HitBehavior::DeferToChild
    })
}

/// While `absorbing`, keeps the pointer from `child` and from whatever is behind.
#[track_caller]
#[must_use]
pub fn absorb_pointer(absorbing: bool, child: impl IntoWidget) -> PointerRegion {
    PointerRegion::new(child).behavior(if absorbing {
        HitBehavior::Absorb
    } else {
        HitBehavior::DeferToChild
    })
}
