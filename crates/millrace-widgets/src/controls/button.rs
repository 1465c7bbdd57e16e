use millrace_tree::*;

use super::custom_button::{Interaction, custom_button};
use crate::{ControlColors, Decoration, WidgetExt, text};

const RADIUS: f64 = 8.0;
/// The focus ring and the gap inside it, for which there is always room.
const RING: f64 = 2.0;
const GAP: f64 = 1.0;

/// A plain button, filled with the accent of the [`ControlColors`]. `millrace-material` has
/// Material's buttons, and `millrace-style` has `pressable_box` for a look of your own.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || 0,
///     |count, cx| center(button(count).on_tap(cx.handler(|count, _| *count += 1))),
/// ));
/// tester.tap("0");
/// tester.press_key(KeyName::Tab);
/// tester.press_key(KeyName::Enter);
/// assert!(tester.has("2"));
/// ```
#[must_use]
pub fn button(label: impl ToString) -> Button {
    Button {
        label: label.to_string(),
        flat: false,
        enabled: true,
        on_tap: Callback::default(),
    }
}

/// The widget that [`button`] makes.
#[derive(Clone)]
pub struct Button {
    label: String,
    flat: bool,
    enabled: bool,
    on_tap: Callback,
}

impl Button {
    /// Called for a tap, a click, Enter or Space. Without this the button is disabled.
    #[must_use]
    #[doc(alias("on_press", "on_pressed", "on_click"))]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_tap = Callback::plain(callback);
        self
    }

    /// With `false`, the button is disabled even if it has a callback.
    #[must_use]
    pub fn enabled(mut self, enabled: bool) -> Self {
        self.enabled = enabled;
        self
    }

    /// Leaves out the fill, for a lesser action.
    #[must_use]
    pub fn flat(mut self) -> Self {
        self.flat = true;
        self
    }
}

fn look(label: &str, flat: bool, state: Interaction, colors: ControlColors) -> Widget {
    let emphasis = match state {
        Interaction { pressed: true, .. } => 0.2,
        Interaction { hovered: true, .. } => 0.1,
        _ => 0.0,
    };
    let (fill, ink) = match (state.enabled, flat) {
        (true, false) => (colors.accent.lerp(Color::BLACK, emphasis), colors.on_accent),
        (true, true) => (colors.accent.with_alpha(emphasis), colors.accent),
        (false, false) => (colors.muted.with_alpha(0.15), colors.muted),
        (false, true) => (Color::TRANSPARENT, colors.muted.with_alpha(0.6)),
    };
    let ring = if state.focused {
        colors.accent
    } else {
        Color::TRANSPARENT
    };
    let label = text(label).color(ink).weight(FontWeight::MEDIUM);
    (label.text_align(TextAlign::Center).no_wrap().ellipsis())
        .padding((14.0, 8.0))
        .background(Decoration::new().color(fill).radius(RADIUS))
        .padding(RING + GAP)
        .background(
            Decoration::new()
                .border(RING, ring)
                .radius(RADIUS + RING + GAP),
        )
        .into_widget()
}

impl StatelessWidget for Button {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let (label, flat) = (self.label.clone(), self.flat);
        let control =
            custom_button(move |state, cx| look(&label, flat, state, ControlColors::of(cx)));
        match self.enabled && self.on_tap.is_set() {
            true => control.on_tap(self.on_tap.forward()),
            false => control,
        }
    }
}
