//! The ink widgets and their settings.

use std::rc::Rc;

use millrace_style::*;
use millrace_widgets::render::Shape;
use millrace_widgets::*;

use super::look::Look;
use super::{Layers, Material, Ring, Splash};
use crate::setters::setters;

/// An area that answers a touch with a round highlight and a splash that may spread past it. It
/// needs a [`material`](crate::material) above it, and is disabled until it has a callback for a
/// tap or a press.
#[track_caller]
#[must_use]
pub fn ink_response(child: impl IntoWidget) -> InkResponse {
    InkResponse {
        child: child.into_widget(),
        role: Role::Button,
        ..InkResponse::default()
    }
}

/// An [`ink_response`] whose highlight is its rectangle, and whose splash stays inside that.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(material(stateful(
///     || 0,
///     |count, cx| ink_well(text(count)).on_tap(cx.handler(|count, _| *count += 1)),
/// )));
/// tester.tap("0");
/// tester.type_text("\t\n");
/// assert!(tester.has("2"));
/// ```
#[track_caller]
#[must_use]
pub fn ink_well(child: impl IntoWidget) -> InkResponse {
    ink_response(child).contained(true).rectangular(true)
}

/// Wraps any widget in ink.
pub trait InkExt: IntoWidget + Sized {
    /// Wraps this in an [`ink_well`].
    #[track_caller]
    fn ink_well(self, on_tap: impl Fn(&mut EventCx) + 'static) -> InkResponse {
        ink_well(self).on_tap(on_tap)
    }

    /// Wraps this in an [`ink_response`].
    #[track_caller]
    fn ink_response(self, on_tap: impl Fn(&mut EventCx) + 'static) -> InkResponse {
        ink_response(self).on_tap(on_tap)
    }
}

impl<W: IntoWidget> InkExt for W {}

/// The widget that [`ink_response`] and [`ink_well`] make. Styles inside it follow its states.
#[derive(Clone, Default)]
pub struct InkResponse {
    pub(super) child: Widget,
    pub(super) look: Look,
    pub(super) on: Callbacks,
    pub(super) disabled: bool,
    pub(super) autofocus: bool,
    pub(super) unfocusable: bool,
    pub(super) focus: Option<FocusId>,
    pub(super) cursor: Option<Cursor>,
    pub(super) role: Role,
    pub(super) label: Option<String>,
    pub(super) checked: Option<bool>,
    pub(super) selected: Option<bool>,
    pub(super) keeps_descendants: bool,
    pub(super) silent: bool,
    pub(super) added: WidgetStates,
    pub(super) surface: Option<(Material, Ring)>,
    pub(super) frame: Option<Rc<dyn Fn(Widget) -> Widget>>,
}

#[derive(Clone, Default)]
pub(super) struct Callbacks {
    pub tap: Callback,
    pub tap_down: Callback<PointerEvent>,
    pub tap_up: Callback<PointerEvent>,
    pub tap_cancel: Callback,
    pub double_tap: Callback,
    pub long_press: Callback,
    pub secondary_tap: Callback,
    pub secondary_tap_down: Callback<PointerEvent>,
    pub secondary_tap_up: Callback<PointerEvent>,
    pub secondary_tap_cancel: Callback,
    pub highlight: Callback<bool>,
    pub hover: Callback<bool>,
    pub focus: Callback<bool>,
}

impl Callbacks {
    pub(super) fn has_primary(&self) -> bool {
        [&self.tap, &self.double_tap, &self.long_press]
            .iter()
            .any(|callback| callback.is_set())
            || self.tap_down.is_set()
            || self.tap_up.is_set()
    }

    pub(super) fn has_secondary(&self) -> bool {
        self.secondary_tap.is_set()
            || self.secondary_tap_down.is_set()
            || self.secondary_tap_up.is_set()
    }
}

impl InkResponse {
    setters! {
        /// Called for a tap, a click, Enter or Space.
        #[doc(alias("on_press", "on_pressed", "on_click"))]
        on_tap(callback: impl Fn(&mut EventCx) + 'static) => on.tap = Callback::plain(callback);
        /// Called when a press starts to look like a tap.
        on_tap_down(callback: impl Fn(&mut EventCx, PointerEvent) + 'static) => on.tap_down = Callback::new(callback);
        /// Called when that press is released, before `on_tap`.
        on_tap_up(callback: impl Fn(&mut EventCx, PointerEvent) + 'static) => on.tap_up = Callback::new(callback);
        /// Called when that press will not be a tap after all.
        on_tap_cancel(callback: impl Fn(&mut EventCx) + 'static) => on.tap_cancel = Callback::plain(callback);
        /// Called for two quick taps. Single taps then wait to be sure.
        on_double_tap(callback: impl Fn(&mut EventCx) + 'static) => on.double_tap = Callback::plain(callback);
        /// Called when a press has been held for half a second.
        on_long_press(callback: impl Fn(&mut EventCx) + 'static) => on.long_press = Callback::plain(callback);
        /// Called for a click of the secondary button.
        on_secondary_tap(callback: impl Fn(&mut EventCx) + 'static) => on.secondary_tap = Callback::plain(callback);
        /// As `on_tap_down`, for the secondary button.
        on_secondary_tap_down(callback: impl Fn(&mut EventCx, PointerEvent) + 'static) => on.secondary_tap_down = Callback::new(callback);
        /// As `on_tap_up`, for the secondary button.
        on_secondary_tap_up(callback: impl Fn(&mut EventCx, PointerEvent) + 'static) => on.secondary_tap_up = Callback::new(callback);
        /// As `on_tap_cancel`, for the secondary button.
        on_secondary_tap_cancel(callback: impl Fn(&mut EventCx) + 'static) => on.secondary_tap_cancel = Callback::plain(callback);
        /// Told when the pressed highlight starts to show, and to fade.
        on_highlight_change(callback: impl Fn(&mut EventCx, bool) + 'static) => on.highlight = Callback::new(callback);
        /// Told when the mouse comes and goes, while the widget is enabled.
        on_hover(callback: impl Fn(&mut EventCx, bool) + 'static) => on.hover = Callback::new(callback);
        /// Told when it gains and loses the focus.
        on_focus_change(callback: impl Fn(&mut EventCx, bool) + 'static) => on.focus = Callback::new(callback);

        /// Sets whether splashes are clipped to the widget.
        contained(contained: bool) => look.contained = contained;
        /// Sets whether highlights fill the widget, in place of a circle at its centre.
        rectangular(rectangular: bool) => look.rectangular = rectangular;
        /// Sets the radius of splashes and of round highlights.
        radius(radius: f64) => look.radius = Some(radius.max(0.0));
        /// Rounds the corners of rectangular highlights and contained splashes.
        corner_radius(radius: impl Into<Length>) => look.corner_radius = Some(radius.into());
        /// Cuts highlights and contained splashes to a shape, in place of `corner_radius`.
        custom_border(border: impl Fn(Size) -> Shape + 'static) => look.border = Some(Rc::new(border));
        /// Replaces the theme's splash.
        splash(splash: Splash) => look.splash = Some(splash);
        /// Sets the colour of splashes.
        splash_color(color: impl Into<ColorValue>) => look.splash_color = Some(color.into());
        /// Sets the colour of the pressed highlight.
        highlight_color(color: impl Into<ColorValue>) => look.highlight_color = Some(color.into());
        /// Sets the colour of the highlight under the mouse.
        hover_color(color: impl Into<ColorValue>) => look.hover_color = Some(color.into());
        /// Sets the colour of the highlight that shows the keyboard focus.
        focus_color(color: impl Into<ColorValue>) => look.focus_color = Some(color.into());
        /// Gives the colour for `HOVERED`, `FOCUSED` or `PRESSED`, which wins over the four
        /// colours above. `PRESSED` colours the splash too.
        overlay_color(color: impl Fn(WidgetStates) -> Option<ColorValue> + 'static) => look.overlay = Some(Rc::new(color));

        /// With `false` it is disabled, whatever its callbacks.
        enabled(enabled: bool) => disabled = !enabled;
        /// Takes the focus on first appearing, unless something in its scope has it.
        autofocus(autofocus: bool) => autofocus = autofocus;
        /// With `false` it never takes the focus.
        can_focus(can_focus: bool) => unfocusable = !can_focus;
        /// Names its focus node, so that the focus can be sent to it.
        focus_id(id: FocusId) => focus = Some(id);
        /// Sets the mouse pointer's look while it is enabled.
        cursor(cursor: Cursor) => cursor = Some(cursor);

        /// Sets what assistive technology calls it, which is a button by default.
        role(role: Role) => role = role;
        /// Names it for assistive technology.
        label(label: impl Into<String>) => label = Some(label.into());
        /// Sets whether it is ticked, for assistive technology and as the `SELECTED` state.
        checked(checked: bool) => checked = Some(checked);
        /// Sets whether it is chosen, for assistive technology and as the `SELECTED` state.
        selected(selected: bool) => selected = Some(selected);
        /// With `false` its content is not read as part of it. Use that if it holds other controls.
        merge_semantics(merge: bool) => keeps_descendants = !merge;
        /// With `true` it says nothing to assistive technology, though its content still does.
        exclude_from_semantics(exclude: bool) => silent = exclude;
    }

    pub(crate) fn is_enabled(&self) -> bool {
        !self.disabled && (self.on.has_primary() || self.on.has_secondary())
    }

    /// Makes this a component: it brings its own surface, whose style follows its states.
    pub(crate) fn on_surface(mut self, surface: Material, ring: Ring) -> Self {
        (self.surface, self.look.layers) = (Some((surface, ring)), Layers::Foreground);
        self
    }

    /// Puts a component's surface inside a larger widget, all of which takes presses.
    pub(crate) fn framed<W: IntoWidget>(mut self, frame: impl Fn(Widget) -> W + 'static) -> Self {
        self.frame = Some(Rc::new(move |surface| frame(surface).into_widget()));
        self
    }

    /// Shows states beside those that it tracks.
    pub(crate) fn with_states(mut self, states: WidgetStates, present: bool) -> Self {
        self.added = self.added.with(states, present);
        self
    }
}
