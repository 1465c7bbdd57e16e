use millrace_style::*;
use millrace_widgets::*;

use crate::ink::Ring;
use crate::setters::{setters, style_setter};
use crate::{Material, ink_well, styles};

/// A bar of three to five destinations, of which the one at index `selected` is current.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let bar = navigation_bar(0)
///     .destination(Icon::Home, "Home")
///     .destination(Icon::Search, "Search")
///     .destination(Icon::Settings, "Settings")
///     .on_select(|_, index| println!("going to {index}"));
/// ```
#[must_use]
pub fn navigation_bar(selected: usize) -> NavigationBar {
    NavigationBar {
        selected,
        ..NavigationBar::default()
    }
}

/// The widget that [`navigation_bar`] makes.
#[derive(Clone, Default)]
pub struct NavigationBar {
    selected: usize,
    destinations: Vec<(Glyph, String)>,
    on_select: Callback<usize>,
    style: BoxStyler,
}

impl NavigationBar {
    /// Adds a destination.
    #[must_use]
    pub fn destination(mut self, glyph: impl Into<Glyph>, label: impl ToString) -> Self {
        self.destinations.push((glyph.into(), label.to_string()));
        self
    }

    setters! {
        /// Gets the index of the destination that the user picks.
        on_select(callback: impl Fn(&mut EventCx, usize) + 'static) => on_select = Callback::new(callback);
    }

    style_setter!();
}

impl StatelessWidget for NavigationBar {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let label_style = cx.token(styles::NAVIGATION_LABEL);
        let tabs = (self.destinations.iter().enumerate()).map(|(index, (glyph, label))| {
            let pill = Material::themed(styles::NAVIGATION_INDICATOR, center(icon(glyph.clone())));
            let (label, on_select) = (
                styled_text(label_style.clone(), label),
                self.on_select.clone(),
            );
            ink_well(())
                .role(Role::Tab)
                .selected(index == self.selected)
                .enabled(on_select.is_set())
                .on_tap(move |cx| on_select.call(cx, index))
                .on_surface(pill, Ring::Outside)
                .framed(move |pill| {
                    (column((pill, label.clone())).spacing(4.0).shrink())
                        .padding(Insets::new(0.0, 12.0, 0.0, 16.0))
                })
                .expanded()
        });
        let surface = Material::themed(styles::NAVIGATION_BAR, focus(row(tabs)).group());
        semantics(surface.style(self.style.clone())).role(Role::TabList)
    }
}
