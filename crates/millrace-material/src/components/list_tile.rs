use millrace_style::*;
use millrace_widgets::*;

use super::checkbox::square;
use super::switch::slider;
use crate::ink::Ring;
use crate::setters::{setters, style_setter};
use crate::{Material, ink_well, styles};

/// A row of a list: a title, and perhaps a subtitle and something at each end.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let inbox = list_tile("Inbox").subtitle("3 unread").leading(icon(Icon::Inbox)).on_tap(|_| {});
/// let wifi = list_tile("Wi-Fi").switch(true).on_tap(|_| println!("switching off"));
/// ```
#[must_use]
pub fn list_tile(title: impl ToString) -> ListTile {
    ListTile {
        title: title.to_string(),
        ..ListTile::default()
    }
}

/// The widget that [`list_tile`] makes.
#[derive(Clone, Default)]
pub struct ListTile {
    title: String,
    title_style: TextStyler,
    subtitle: Option<String>,
    leading: Option<Widget>,
    trailing: Option<Widget>,
    toggle: Option<(Role, bool)>,
    selected: Option<bool>,
    disabled: bool,
    autofocus: bool,
    on_tap: Callback,
    on_long_press: Callback,
    style: BoxStyler,
}

impl ListTile {
    setters! {
        /// Adds quieter text under the title.
        subtitle(subtitle: impl ToString) => subtitle = Some(subtitle.to_string());
        /// Restyles the title alone.
        title_style(style: TextStyler) => title_style = style;
        /// Puts a widget before the text.
        leading(widget: impl IntoWidget) => leading = Some(widget.into_widget());
        /// Puts a widget after the text.
        trailing(widget: impl IntoWidget) => trailing = Some(widget.into_widget());
        /// Makes the whole tile a checkbox, which is shown first. Change it in `on_tap`.
        checkbox(checked: bool) => toggle = Some((Role::CheckBox, checked));
        /// Makes the whole tile a switch, which is shown last. Change it in `on_tap`.
        switch(on: bool) => toggle = Some((Role::Switch, on));
        /// Sets whether it is the one chosen.
        selected(selected: bool) => selected = Some(selected);
        /// With `false` it is greyed out, and takes no input.
        enabled(enabled: bool) => disabled = !enabled;
        /// Takes the focus on first appearing, unless something in its scope has it.
        autofocus(autofocus: bool) => autofocus = autofocus;
        /// Called for a tap, a click, Enter or Space.
        #[doc(alias("on_press", "on_pressed", "on_click"))]
        on_tap(callback: impl Fn(&mut EventCx) + 'static) => on_tap = Callback::plain(callback);
        /// Called when a press has been held for half a second.
        on_long_press(callback: impl Fn(&mut EventCx) + 'static) => on_long_press = Callback::plain(callback);
    }

    style_setter!();

    fn content(&self, cx: &mut BuildCx) -> Flex {
        let subtitle = (self.subtitle.as_ref())
            .map(|subtitle| styled_text(cx.token(styles::LIST_SUBTITLE), subtitle));
        let words = column((styled_text(self.title_style.clone(), &self.title), subtitle))
            .cross_align(CrossAlign::Start)
            .shrink();
        // The tile says these words itself, and leaves the controls in it their own.
        let words = expanded(semantics(words).exclude_descendants(true));
        let (first, last) = match self.toggle {
            Some((Role::Switch, on)) => (None, Some((on, slider(on, cx)))),
            Some((_, on)) => (
                Some((on, square(BoxStyler::new(), cx).padding(3.0).into_widget())),
                None,
            ),
            None => (None, None),
        };
        let [first, last] = [first, last].map(|toggle| {
            toggle.map(|(on, look)| {
                let states = WidgetStates::NONE.with(WidgetStates::SELECTED, on);
                states_scope(states.with(WidgetStates::DISABLED, self.disabled), look)
            })
        });
        let (leading, trailing) = (self.leading.clone(), self.trailing.clone());
        let parts = [first, leading, Some(words.into_widget()), trailing, last];
        row(Vec::from_iter(parts.into_iter().flatten())).spacing(16.0)
    }

    fn label(&self) -> String {
        match &self.subtitle {
            Some(subtitle) => format!("{} {subtitle}", self.title),
            None => self.title.clone(),
        }
    }
}

impl StatelessWidget for ListTile {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let mut surface = Material::themed(styles::LIST_TILE, self.content(cx));
        if self.subtitle.is_some() {
            surface = surface.style(BoxStyler::new().min_height(72.0));
        }
        surface = surface.style(self.style.clone());
        if !self.on_tap.is_set() && !self.on_long_press.is_set() {
            let states = WidgetStates::NONE
                .with(WidgetStates::SELECTED, self.selected == Some(true))
                .with(WidgetStates::DISABLED, self.disabled);
            let node = semantics(states_scope(states, surface)).role(Role::ListItem);
            let node = self
                .toggle
                .iter()
                .fold(node, |node, &(_, on)| node.checked(on));
            return (self.selected.into_iter())
                .fold(node, Semantics::selected)
                .label(self.label())
                .disabled(self.disabled)
                .into_widget();
        }
        let mut ink = ink_well(())
            .label(self.label())
            .merge_semantics(false)
            .enabled(!self.disabled)
            .autofocus(self.autofocus);
        if self.on_tap.is_set() {
            ink = ink.on_tap(self.on_tap.forward());
        }
        if self.on_long_press.is_set() {
            ink = ink.on_long_press(self.on_long_press.forward());
        }
        if let Some((role, on)) = self.toggle {
            // Being ticked does not make the tile the one chosen.
            ink = ink.role(role).checked(on).selected(false);
        }
        (self.selected.into_iter())
            .fold(ink, crate::InkResponse::selected)
            .on_surface(surface, Ring::Inside)
            .into_widget()
    }
}
