//! The widget that receives pointer input.

use std::rc::Rc;

use millrace_render::Point;

use super::{Cursor, PointerEvent, WheelEvent};
use crate::callback::callback_setters;
use crate::gesture::AnyGesture;
use crate::{
    BuildCx, Callback, Dirty, Gesture, HitTestCx, IntoWidget, RenderObject, RenderWidget, Widget,
};

/// Where a [`PointerRegion`] is hit.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum HitBehavior {
    /// Anywhere in its box. Widgets behind it are not hit.
    #[default]
    Opaque,
    /// Anywhere in its box. Widgets behind it are hit too, except where its child is.
    Translucent,
    /// Only where its child is.
    DeferToChild,
    /// Nowhere, and neither is its child: the pointer passes through.
    Ignore,
    /// Anywhere in its box, and its child is not.
    Absorb,
}

/// Receives presses, gestures, the wheel and hovering over its child.
///
/// ```
/// # use millrace_tree::*;
/// let region = PointerRegion::new(())
///     .cursor(Cursor::Pointer)
///     .gesture(Tap::new().on_tap(|_| println!("tapped")))
///     .gesture(Drag::along(Axis::Horizontal).on_update(|_, drag| println!("{}", drag.delta.x)));
/// ```
#[derive(Clone, Default)]
pub struct PointerRegion {
    child: [Widget; 1],
    behavior: HitBehavior,
    pub(super) cursor: Option<Cursor>,
    pub(crate) gestures: Vec<Rc<dyn AnyGesture>>,
    pub(super) on_pointer: Callback<PointerEvent>,
    pub(super) on_wheel: Callback<WheelEvent, bool>,
    pub(super) on_hover: Callback<bool>,
    pub(super) on_hover_move: Callback<Point>,
}

impl PointerRegion {
    /// A region as large as `child`.
    #[track_caller]
    pub fn new(child: impl IntoWidget) -> Self {
        Self {
            child: [child.into_widget()],
            ..Self::default()
        }
    }

    /// Sets where the region is hit.
    #[must_use]
    pub fn behavior(mut self, behavior: HitBehavior) -> Self {
        self.behavior = behavior;
        self
    }

    /// Sets the mouse pointer's look. The innermost region that sets one decides.
    #[must_use]
    pub fn cursor(mut self, cursor: impl Into<Option<Cursor>>) -> Self {
        self.cursor = cursor.into();
        self
    }

    /// Adds a gesture, which competes with all the others under each press. One that a rebuild
    /// leaves out is cancelled.
    #[must_use]
    pub fn gesture(mut self, gesture: impl Gesture) -> Self {
        self.gestures.push(Rc::new(gesture));
        self
    }

    callback_setters! {
        /// Gets every step of every press that began here, whichever gesture wins.
        on_pointer(PointerEvent);
        /// Gets the wheel, innermost region first. Return whether it was used. The region that
        /// used it keeps it for as long as the wheel keeps turning.
        on_wheel(WheelEvent) -> bool;
        /// Told `true` when the mouse comes over the region and `false` when it leaves, whether
        /// it was the mouse that moved, the region, or this callback that was added or removed.
        on_hover(bool);
        /// Gets the mouse's position, in the region's coordinates, as it moves over it.
        on_hover_move(Point);
    }
}

impl RenderWidget for PointerRegion {
    type Object = RegionObject;

    fn create(&self, _: &mut BuildCx) -> RegionObject {
        RegionObject(self.behavior)
    }

    fn update(&self, object: &mut RegionObject, _: &mut BuildCx) -> Dirty {
        object.0 = self.behavior;
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

crate::into_widget!(render PointerRegion);

#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct RegionObject(HitBehavior);

impl RenderObject for RegionObject {
    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        let inside = cx.contains(position);
        match self.0 {
            HitBehavior::Opaque => cx.hit_children(position) || inside,
            HitBehavior::Translucent if inside => {
                cx.include();
                cx.hit_children(position)
            }
            HitBehavior::DeferToChild => cx.hit_children(position),
            HitBehavior::Absorb => inside,
            HitBehavior::Translucent | HitBehavior::Ignore => false,
        }
    }
}
