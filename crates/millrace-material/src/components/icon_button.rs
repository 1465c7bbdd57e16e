use millrace_style::*;
use millrace_widgets::*;

use super::snug;
use crate::ink::Ring;
use crate::setters::{control_setters, setters};
use crate::{InkResponse, Material, ink_well, styles};

/// A round button that shows an icon. `label` is what assistive technology calls it.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let star = icon_button(Icon::Star, "Favourite").selected(true).on_tap(|_| {});
/// ```
#[must_use]
pub fn icon_button(glyph: impl Into<Glyph>, label: impl Into<String>) -> IconButton {
    IconButton {
        base: styles::ICON_BUTTON,
        style: BoxStyler::new(),
        ink: ink_well(()).label(label),
        glyph: glyph.into(),
        selected: None,
    }
}

/// The widget that [`icon_button`] makes.
#[derive(Clone)]
pub struct IconButton {
    base: Token<BoxStyler>,
    style: BoxStyler,
    ink: InkResponse,
    glyph: Glyph,
    selected: Option<bool>,
}

impl IconButton {
    /// Called for a tap, a click, Enter or Space.
    #[must_use]
    #[doc(alias("on_press", "on_pressed", "on_click"))]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.ink = self.ink.on_tap(callback);
        self
    }

    setters! {
        /// Makes it a toggle, which is on or off.
        selected(selected: bool) => selected = Some(selected);
        /// Fills it with the primary colour.
        filled() => base = styles::FILLED_ICON_BUTTON;
        /// Fills it with a quieter colour.
        tonal() => base = styles::TONAL_ICON_BUTTON;
        /// Draws a line around it.
        outlined() => base = styles::OUTLINED_ICON_BUTTON;
    }

    control_setters!();
}

impl StatelessWidget for IconButton {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let is_solid = [styles::FILLED_ICON_BUTTON, styles::TONAL_ICON_BUTTON].contains(&self.base);
        let base = match self.selected {
            Some(false) if is_solid => styles::UNSELECTED_ICON_BUTTON,
            _ => self.base,
        };
        let surface = Material::themed(base, snug(icon(self.glyph.clone())));
        (self.selected.into_iter())
            .fold(self.ink.clone(), InkResponse::selected)
            .on_surface(surface.style(self.style.clone()), Ring::Outside)
    }
}

/// The floating action button, for [`Scaffold::floating_button`](crate::Scaffold::floating_button).
/// `label` is what assistive technology calls it, and is shown if it is extended.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let compose = floating_button(Icon::Edit, "Compose").extended().on_tap(|_| {});
/// ```
#[must_use]
pub fn floating_button(glyph: impl Into<Glyph>, label: impl Into<String>) -> FloatingButton {
    FloatingButton {
        form: Form::Regular,
        style: BoxStyler::new(),
        ink: ink_well(()),
        glyph: glyph.into(),
        label: label.into(),
    }
}

/// The widget that [`floating_button`] makes.
#[derive(Clone)]
pub struct FloatingButton {
    form: Form,
    style: BoxStyler,
    ink: InkResponse,
    glyph: Glyph,
    label: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Small,
    Regular,
    Large,
    Extended,
}

impl FloatingButton {
    /// Called for a tap, a click, Enter or Space.
    #[must_use]
    #[doc(alias("on_press", "on_pressed", "on_click"))]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.ink = self.ink.on_tap(callback);
        self
    }

    setters! {
        /// Makes it 40 pixels square, in place of 56.
        small() => form = Form::Small;
        /// Makes it 96 pixels square.
        large() => form = Form::Large;
        /// Shows the label beside the icon.
        extended() => form = Form::Extended;
    }

    control_setters!();
}

impl StatelessWidget for FloatingButton {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let plain = BoxStyler::new();
        let form = match self.form {
            Form::Small => plain.padding(8.0).radius(corners::MEDIUM),
            Form::Regular => plain,
            Form::Large => (plain.padding(30.0).radius(corners::EXTRA_LARGE))
                .icon(IconStyler::new().size(36.0)),
            Form::Extended => plain.padding_end(20.0).min_width(80.0),
        };
        let (glyph, ink) = (icon(self.glyph.clone()), self.ink.clone());
        let (content, ink) = match self.form {
            Form::Extended => (
                snug(row((glyph, text(&self.label))).spacing(12.0).shrink()),
                ink,
            ),
            _ => (snug(glyph), ink.label(&self.label)),
        };
        let surface = Material::themed(styles::FLOATING_BUTTON, content);
        ink.on_surface(surface.style(form).style(self.style.clone()), Ring::Outside)
    }
}
