use millrace_style::*;

use super::{disabled_container, disabled_content, filled, plain};

fn control() -> BoxStyler {
    plain()
        .radius(corners::FULL)
        .text(typography::LABEL_LARGE)
        .on_disabled(plain().foreground(disabled_content()).elevation(None))
}

fn button() -> BoxStyler {
    control()
        .min_width(64.0)
        .min_height(40.0)
        .padding_x(24.0)
        .padding_y(4.0)
        .icon(IconStyler::new().size(18.0))
}

fn icon_button() -> BoxStyler {
    control().padding(8.0).icon(IconStyler::new().size(24.0))
}

fn solid(
    fill: Token<millrace_widgets::Color>,
    content: Token<millrace_widgets::Color>,
) -> BoxStyler {
    filled(fill, content).on_disabled(plain().color(disabled_container()))
}

fn rising() -> BoxStyler {
    plain()
        .on_hover(plain().elevation(shadows::LEVEL_1))
        .on_press(plain().elevation(None))
}

fn outline() -> BoxStyler {
    plain()
        .border(1.0, colors::OUTLINE)
        .on_disabled(plain().border_color(disabled_container()))
}

tokens! {
    /// Of a [`filled_button`](crate::filled_button).
    FILLED_BUTTON: BoxStyler = |_| button().merge(solid(colors::PRIMARY, colors::ON_PRIMARY)).merge(rising());
    /// Of a [`tonal_button`](crate::tonal_button).
    TONAL_BUTTON: BoxStyler = |_| button()
        .merge(solid(colors::SECONDARY_CONTAINER, colors::ON_SECONDARY_CONTAINER))
        .merge(rising());
    /// Of an [`elevated_button`](crate::elevated_button).
    ELEVATED_BUTTON: BoxStyler = |_| button()
        .merge(solid(colors::SURFACE_CONTAINER_LOW, colors::PRIMARY))
        .elevation(shadows::LEVEL_1)
        .on_hover(plain().elevation(shadows::LEVEL_2))
        .on_press(plain().elevation(shadows::LEVEL_1));
    /// Of an [`outlined_button`](crate::outlined_button).
    OUTLINED_BUTTON: BoxStyler = |_| button()
        .merge(outline())
        .foreground(colors::PRIMARY)
        .on_focus(plain().border_color(colors::PRIMARY));
    /// Of a [`text_button`](crate::text_button).
    TEXT_BUTTON: BoxStyler = |_| button().padding_x(12.0).foreground(colors::PRIMARY);
    /// Of an [`icon_button`](crate::icon_button).
    ICON_BUTTON: BoxStyler = |_| icon_button()
        .foreground(colors::ON_SURFACE_VARIANT)
        .on_selected(plain().foreground(colors::PRIMARY));
    /// Of a filled icon button, unless it is a toggle that is off.
    FILLED_ICON_BUTTON: BoxStyler = |_| icon_button().merge(solid(colors::PRIMARY, colors::ON_PRIMARY));
    /// Of a tonal icon button, unless it is a toggle that is off.
    TONAL_ICON_BUTTON: BoxStyler = |_| icon_button()
        .merge(solid(colors::SECONDARY_CONTAINER, colors::ON_SECONDARY_CONTAINER));
    /// Of a filled or tonal icon button that is a toggle, and is off.
    UNSELECTED_ICON_BUTTON: BoxStyler = |_| icon_button()
        .merge(solid(colors::SURFACE_CONTAINER_HIGHEST, colors::ON_SURFACE_VARIANT));
    /// Of an outlined icon button.
    OUTLINED_ICON_BUTTON: BoxStyler = |_| icon_button()
        .merge(outline())
        .foreground(colors::ON_SURFACE_VARIANT)
        .on_selected(solid(colors::INVERSE_SURFACE, colors::INVERSE_ON_SURFACE).border_width(0.0));
    /// Of a [`floating_button`](crate::floating_button).
    FLOATING_BUTTON: BoxStyler = |_| control()
        .merge(solid(colors::PRIMARY_CONTAINER, colors::ON_PRIMARY_CONTAINER))
        .radius(corners::LARGE)
        .padding(16.0)
        .icon(IconStyler::new().size(24.0))
        .elevation(shadows::LEVEL_3)
        .on_hover(plain().elevation(shadows::LEVEL_4))
        .on_press(plain().elevation(shadows::LEVEL_3));
}
