use millrace_style::*;
use millrace_widgets::*;

use crate::ink::Ring;
use crate::setters::{setters, style_setter};
use crate::{Material, ink_well, styles};

/// A raised surface for content about one subject. It adds no padding.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let note = card(text("Back at ten").padding(16.0)).outlined().on_tap(|_| {});
/// ```
#[track_caller]
#[must_use]
pub fn card(child: impl IntoWidget) -> Card {
    Card {
        base: styles::CARD,
        style: BoxStyler::new(),
        on_tap: Callback::default(),
        label: String::new(),
        child: child.into_widget(),
    }
}

/// The widget that [`card`] makes.
#[derive(Clone)]
pub struct Card {
    base: Token<BoxStyler>,
    style: BoxStyler,
    on_tap: Callback,
    label: String,
    child: Widget,
}

impl Card {
    setters! {
        /// Sets it off with a fill, in place of a shadow.
        filled() => base = styles::FILLED_CARD;
        /// Sets it off with a line, in place of a shadow.
        outlined() => base = styles::OUTLINED_CARD;
        /// Makes the whole card a button.
        #[doc(alias("on_press", "on_pressed", "on_click"))]
        on_tap(callback: impl Fn(&mut EventCx) + 'static) => on_tap = Callback::plain(callback);
        /// Names that button. Its content is then read apart from it, as controls inside it need.
        label(label: impl Into<String>) => label = label.into();
    }

    style_setter!();
}

impl StatelessWidget for Card {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let surface = Material::themed(self.base, &self.child).style(self.style.clone());
        if !self.on_tap.is_set() {
            return surface.states(WidgetStates::NONE).into_widget();
        }
        ink_well(())
            .on_tap(self.on_tap.forward())
            .label(&self.label)
            .merge_semantics(self.label.is_empty())
            .on_surface(surface, Ring::Inside)
            .into_widget()
    }
}
