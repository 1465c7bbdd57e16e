//! What every scrolling widget shares: its options, its controller, and input.

use millrace_tree::*;

use super::drag::{ChoosyDrag, Interest};
use super::scrollbar::with_scrollbar;
use super::storage;
use crate::{Edges, ScrollController};

/// How far an arrow key scrolls.
const LINE: f64 = 40.0;

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub axis: Axis,
    pub reverse: bool,
    pub padding: Edges,
    pub controller: Option<ScrollController>,
    pub storage_key: Option<Key>,
    pub scrollbar: bool,
    pub mouse_drags: bool,
    pub can_focus: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            axis: Axis::Vertical,
            reverse: false,
            padding: Edges::ZERO,
            controller: None,
            storage_key: None,
            scrollbar: true,
            mouse_drags: false,
            can_focus: false,
        }
    }
}

/// Writes the setters of a widget whose [`Options`] are at `$path`.
macro_rules! scroll_setters {
    ($($path:ident).+) => {
        /// Scrolls sideways, from the start of the text direction.
        #[must_use]
        pub fn horizontal(mut self) -> Self {
            self.$($path).+.axis = Axis::Horizontal;
            self
        }

        /// Starts at the other end, as a chat does.
        #[must_use]
        pub fn reverse(mut self) -> Self {
            self.$($path).+.reverse = true;
            self
        }

        /// Leaves space around the content, which scrolls with it.
        #[must_use]
        pub fn padding(mut self, padding: impl Into<$crate::Edges>) -> Self {
            self.$($path).+.padding = padding.into();
            self
        }

        /// Lets `controller` read and move the position.
        #[must_use]
        pub fn controller(mut self, controller: &$crate::ScrollController) -> Self {
            self.$($path).+.controller = Some(controller.clone());
            self
        }

        /// Keeps the position under `key` in the nearest [`page_storage`](crate::page_storage).
        #[must_use]
        pub fn storage_key(mut self, key: impl std::hash::Hash + Eq + std::fmt::Debug + 'static) -> Self {
            self.$($path).+.storage_key = Some(Key::new(key));
            self
        }

        /// Sets whether a scrollbar shows when there is something to scroll. It does by default.
        #[must_use]
        pub fn scrollbar(mut self, shown: bool) -> Self {
            self.$($path).+.scrollbar = shown;
            self
        }

        /// Lets a mouse drag the content, as a finger does.
        #[must_use]
        pub fn drag_with_mouse(mut self) -> Self {
            self.$($path).+.mouse_drags = true;
            self
        }

        /// With `true` Tab stops at the view, so that keys can scroll content that takes no focus.
        #[must_use]
        pub fn can_focus(mut self, can_focus: bool) -> Self {
            self.$($path).+.can_focus = can_focus;
            self
        }
    };
}

pub(super) use scroll_setters;

/// Which way offsets run on screen.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Flow {
    pub axis: Axis,
    /// Whether they run upwards or leftwards.
    pub flipped: bool,
}

impl Flow {
    /// The part of a movement on screen that is towards the content's end.
    pub(super) fn along(self, movement: Vec2) -> f64 {
        self.axis.component(movement) * self.sign()
    }

    /// The movement on screen that is `distance` towards the content's end.
    pub(super) fn vector(self, distance: f64) -> Vec2 {
        self.axis.point(distance * self.sign(), 0.0).to_vec2()
    }

    /// Converts between a box's distance from the view's start and its top or left, either way.
    pub(super) fn mirror(self, position: f64, extent: f64, viewport: f64) -> f64 {
        if self.flipped {
            viewport - position - extent
        } else {
            position
        }
    }

    /// A box's distance from the start of a view of `size`, and its extent.
    pub(super) fn span(self, area: Rect, size: Size) -> (f64, f64) {
        let (position, extent) = (
            self.axis.component(area.origin().to_vec2()),
            self.axis.extent(area.size()),
        );
        (
            self.mirror(position, extent, self.axis.extent(size)),
            extent,
        )
    }

    /// The least scroll that shows `target`, or as much of it as fits.
    pub(super) fn distance_to_show(self, target: Rect, size: Size) -> f64 {
        let (lead, extent) = self.span(target, size);
        let overhang = lead + extent - self.axis.extent(size);
        0.0_f64.max(lead.min(overhang)).min(lead.max(overhang))
    }

    /// 1 if an arrow key points towards the content's end, and -1 if it points to the start.
    pub(super) fn arrow(self, key: KeyName) -> Option<f64> {
        let (back, on) = self.axis.pick(
            (KeyName::ArrowLeft, KeyName::ArrowRight),
            (KeyName::ArrowUp, KeyName::ArrowDown),
        );
        (key == back || key == on).then(|| if key == on { self.sign() } else { -self.sign() })
    }

    fn sign(self) -> f64 {
        if self.flipped { -1.0 } else { 1.0 }
    }
}

impl Options {
    pub(super) fn flow(&self, direction: TextDirection) -> Flow {
        let mirrored = self.axis == Axis::Horizontal && direction == TextDirection::Rtl;
        Flow {
            axis: self.axis,
            flipped: self.reverse != mirrored,
        }
    }

    /// The controller for a new element.
    pub(super) fn attach(&self, cx: &mut Cx) -> ScrollController {
        let controller = self.controller.clone().unwrap_or_default();
        if cx.is_past() {
            return controller.detached_copy();
        }
        if let Some(key) = &self.storage_key {
            storage::restore(cx, key, &controller);
        }
        controller.attach(cx);
        controller
    }

    pub(super) fn reattach(&self, old: &Self, controller: &mut ScrollController, cx: &mut Cx) {
        if self.controller != old.controller || self.storage_key != old.storage_key {
            controller.detach(cx);
            *controller = self.attach(cx);
        }
    }

    /// Surrounds a viewport with its scrollbar and with the handling of input.
    pub(super) fn interactive(
        &self,
        controller: &ScrollController,
        flow: Flow,
        viewport: Widget,
    ) -> Semantics {
        let content = with_scrollbar(viewport, self.scrollbar.then_some(controller), flow);
        let wheeled = controller.clone();
        let region = PointerRegion::new(content)
            .gesture(self.drag(controller, flow))
            .on_wheel(move |_, wheel| {
                let Vec2 { x, y } = wheel.delta;
                let swapped = wheel.modifiers.contains(Modifiers::SHIFT);
                let distance = flow.along(if swapped {
                    Vec2::new(y, x)
                } else {
                    wheel.delta
                });
                distance != 0.0 && wheeled.scroll_by(distance)
            });
        let keyed = controller.clone();
        let keyboard = focus(focus(region).group())
            .can_focus(self.can_focus)
            .on_key(move |_, event| scroll_by_key(&keyed, flow, &event));
        let turn = |pages: f64| {
            let controller = controller.clone();
            move |_: &mut EventCx| _ = scroll_by_pages(&controller, pages)
        };
        semantics(keyboard)
            .role(Role::ScrollView)
            .on_action(SemanticAction::ScrollForward, turn(1.0))
            .on_action(SemanticAction::ScrollBackward, turn(-1.0))
    }

    fn drag(&self, controller: &ScrollController, flow: Flow) -> impl Gesture {
        let [held, moved, flung, asked] = std::array::from_fn(|_| controller.clone());
        let drag = Drag::along(flow.axis)
            .devices(if self.mouse_drags {
                |_| true
            } else {
                |device| device != PointerDevice::Mouse
            })
            .on_down(move |_, _| held.stop())
            .on_update(move |_, drag| _ = moved.scroll_by(-flow.along(drag.delta)))
            .on_end(move |_, end| flung.fling(-flow.along(end.velocity)));
        let interest = move || match asked.peek().max_offset {
            // Content that fits leaves the drag to the scroll view around it.
            0.0 => Interest::None,
            _ if asked.is_moving() => Interest::Claims,
            _ => Interest::Competes,
        };
        ChoosyDrag { drag, interest }
    }
}

/// A page is a little less than the view, so that the reader keeps their place.
pub(super) fn scroll_by_pages(controller: &ScrollController, pages: f64) -> bool {
    controller.scroll_by(pages * controller.peek().viewport * 0.875)
}

fn scroll_by_key(controller: &ScrollController, flow: Flow, event: &KeyEvent) -> bool {
    let is_edge_key = matches!(event.key, KeyName::Home | KeyName::End);
    let held = if is_edge_key {
        event.modifiers.without(Modifiers::COMMAND)
    } else {
        event.modifiers
    };
    let metrics = controller.peek();
    if !event.pressed || held != Modifiers::NONE || metrics.max_offset == 0.0 {
        return false;
    }
    let down = flow.arrow(KeyName::ArrowDown).unwrap_or(1.0);
    match event.key {
        KeyName::PageDown => scroll_by_pages(controller, down),
        KeyName::PageUp => scroll_by_pages(controller, -down),
        _ if is_edge_key => {
            let to_end = (event.key == KeyName::End) == (down > 0.0);
            controller.jump_to(if to_end { f64::INFINITY } else { 0.0 });
            true
        }
        key => flow
            .arrow(key)
            .is_some_and(|sign| controller.scroll_by(sign * LINE)),
    }
}
