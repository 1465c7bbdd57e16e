use millrace_tree::*;

/// Recognises gestures anywhere in `child`'s box, and offers the tap and the long press to
/// assistive technology. For every setting of a gesture, add it with
/// [`gesture`](GestureDetector::gesture).
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || "Try me",
///     |said, cx| {
///         gesture_detector(text(said))
///             .on_tap(cx.handler(|said, _| *said = "Tapped"))
///             .on_long_press(cx.handler(|said, _| *said = "Held"))
///     },
/// ));
/// tester.long_press("Try me");
/// assert!(tester.has("Held"));
/// ```
#[track_caller]
#[must_use]
pub fn gesture_detector(child: impl IntoWidget) -> GestureDetector {
    GestureDetector {
        region: PointerRegion::new(child),
        ..GestureDetector::default()
    }
}

/// The widget that [`gesture_detector`] makes.
#[derive(Clone, Default)]
pub struct GestureDetector {
    region: PointerRegion,
    tap: Option<Tap>,
    on_tap: Callback,
    on_long_press: Callback,
}

impl GestureDetector {
    /// Called for a tap or a click.
    #[must_use]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_tap = Callback::plain(callback);
        let on_tap = self.on_tap.forward();
        self.with_tap(|tap| tap.on_tap(on_tap))
    }

    /// Called when a press starts to look like a tap.
    #[must_use]
    pub fn on_tap_down(self, callback: impl Fn(&mut EventCx, PointerEvent) + 'static) -> Self {
        self.with_tap(|tap| tap.on_down(callback))
    }

    /// Called just before `on_tap`.
    #[must_use]
    pub fn on_tap_up(self, callback: impl Fn(&mut EventCx, PointerEvent) + 'static) -> Self {
        self.with_tap(|tap| tap.on_up(callback))
    }

    /// Called when `on_tap_down` was, but no tap will follow.
    #[must_use]
    pub fn on_tap_cancel(self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.with_tap(|tap| tap.on_cancel(callback))
    }

    /// Called for a click of the secondary button.
    #[must_use]
    pub fn on_secondary_tap(self, callback: impl Fn(&mut EventCx, PointerEvent) + 'static) -> Self {
        self.gesture(Tap::new().button(PointerButton::Secondary).on_up(callback))
    }

    /// Called for two quick taps. With this set, `on_tap` waits 300 ms for the second.
    #[must_use]
    pub fn on_double_tap(self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.gesture(DoubleTap::new().on_double_tap(callback))
    }

    /// Called when a press has been held for half a second.
    #[must_use]
    pub fn on_long_press(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_long_press = Callback::plain(callback);
        let gesture = LongPress::new().on_long_press(self.on_long_press.forward());
        self.gesture(gesture)
    }

    /// Called for each move of a drag along `axis`.
    #[must_use]
    pub fn on_drag(
        self,
        axis: Axis,
        callback: impl Fn(&mut EventCx, DragUpdate) + 'static,
    ) -> Self {
        self.gesture(Drag::along(axis).on_update(callback))
    }

    /// Called for each move of a drag in any direction.
    #[must_use]
    pub fn on_pan(self, callback: impl Fn(&mut EventCx, DragUpdate) + 'static) -> Self {
        self.gesture(Drag::pan().on_update(callback))
    }

    /// Adds any gesture.
    #[must_use]
    pub fn gesture(mut self, gesture: impl Gesture) -> Self {
        self.region = self.region.gesture(gesture);
        self
    }

    /// Sets where the detector is hit.
    #[must_use]
    pub fn behavior(mut self, behavior: HitBehavior) -> Self {
        self.region = self.region.behavior(behavior);
        self
    }

    /// Sets the mouse pointer's look.
    #[must_use]
    pub fn cursor(mut self, cursor: Cursor) -> Self {
        self.region = self.region.cursor(cursor);
        self
    }

    fn with_tap(mut self, change: impl FnOnce(Tap) -> Tap) -> Self {
        self.tap = Some(change(self.tap.unwrap_or_default()));
        self
    }
}

impl StatelessWidget for GestureDetector {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let region = self
            .tap
            .iter()
            .cloned()
            .fold(self.region.clone(), PointerRegion::gesture);
        [
            (SemanticAction::Click, &self.on_tap),
            (SemanticAction::LongPress, &self.on_long_press),
        ]
        .into_iter()
        .filter(|(_, callback)| callback.is_set())
        .fold(semantics(region), |node, (action, callback)| {
            node.on_action(action, callback.forward())
        })
    }
}
