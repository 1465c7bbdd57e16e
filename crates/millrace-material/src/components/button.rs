use millrace_style::*;
use millrace_widgets::*;

use super::snug;
use crate::ink::Ring;
use crate::setters::{control_setters, forward_setters, setters};
use crate::{InkResponse, Material, ink_well, styles};

/// The button for a page's main action. Like every control, it is disabled until it has a callback.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let save = filled_button("Save").icon(Icon::Check).on_tap(|_| println!("saved"));
/// ```
#[must_use]
pub fn filled_button(label: impl ToString) -> MaterialButton {
    MaterialButton::new(styles::FILLED_BUTTON, label)
}

/// A quieter [`filled_button`].
#[must_use]
pub fn tonal_button(label: impl ToString) -> MaterialButton {
    MaterialButton::new(styles::TONAL_BUTTON, label)
}

/// A button that a shadow lifts off a busy background.
#[must_use]
pub fn elevated_button(label: impl ToString) -> MaterialButton {
    MaterialButton::new(styles::ELEVATED_BUTTON, label)
}

/// The button for an action that matters, but is not the main one.
#[must_use]
pub fn outlined_button(label: impl ToString) -> MaterialButton {
    MaterialButton::new(styles::OUTLINED_BUTTON, label)
}

/// The quietest button, as in a dialog or a card.
#[must_use]
pub fn text_button(label: impl ToString) -> MaterialButton {
    MaterialButton::new(styles::TEXT_BUTTON, label)
}

/// The widget that [`filled_button`] and its kin make.
#[derive(Clone)]
pub struct MaterialButton {
    base: Token<BoxStyler>,
    style: BoxStyler,
    ink: InkResponse,
    label: String,
    icon: Option<Glyph>,
}

impl MaterialButton {
    fn new(base: Token<BoxStyler>, label: impl ToString) -> Self {
        Self {
            base,
            style: BoxStyler::new(),
            ink: ink_well(()),
            label: label.to_string(),
            icon: None,
        }
    }

    /// Called for a tap, a click, Enter or Space.
    #[must_use]
    #[doc(alias("on_press", "on_pressed", "on_click"))]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.ink = self.ink.on_tap(callback);
        self
    }

    setters! {
        /// Puts an icon before the label.
        icon(glyph: impl Into<Glyph>) => icon = Some(glyph.into());
    }

    forward_setters! { ink:
        /// Called when a press has been held for half a second.
        on_long_press(callback: impl Fn(&mut EventCx) + 'static);
        /// Sets what assistive technology calls it, which is a button by default.
        role(role: Role);
        /// Sets whether it is the one chosen, for assistive technology and as the `SELECTED` state.
        checked(checked: bool);
    }

    control_setters!();
}

impl StatelessWidget for MaterialButton {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let label = text(&self.label).max_lines(1).ellipsis();
        let (content, spacing) = match &self.icon {
            None => (label.into_widget(), BoxStyler::new()),
            Some(glyph) => (
                (row((icon(glyph.clone()), label.flexible()))
                    .spacing(8.0)
                    .shrink())
                .into_widget(),
                match self.base == styles::TEXT_BUTTON {
                    true => BoxStyler::new().padding_end(16.0),
                    false => BoxStyler::new().padding_start(16.0),
                },
            ),
        };
        let surface = Material::themed(self.base, snug(content));
        let surface = surface.style(spacing).style(self.style.clone());
        self.ink.clone().on_surface(surface, Ring::Outside)
    }
}
