use millrace_style::*;
use millrace_widgets::Color;

use super::{disabled_container, disabled_content, filled, plain, smooth};

fn in_error(style: BoxStyler) -> BoxStyler {
    plain().on(WidgetStates::ERROR, style)
}

fn field(line: Token<Color>) -> BoxStyler {
    let edge = |color: Token<Color>, error: Token<Color>| {
        in_error(plain().border_color(error)).border_color(color)
    };
    edge(line, colors::ERROR)
        .border_width(1.0)
        .min_height(56.0)
        .text(typography::BODY_LARGE)
        .foreground(colors::ON_SURFACE)
        .icon(
            IconStyler::new()
                .size(24.0)
                .color(colors::ON_SURFACE_VARIANT),
        )
        .on_hover(edge(colors::ON_SURFACE, colors::ON_ERROR_CONTAINER))
        .on_focus(edge(colors::PRIMARY, colors::ERROR).border_width(2.0))
        .on_disabled(plain().foreground(disabled_content()))
}

fn field_text() -> TextStyler {
    TextStyler::from(typography::BODY_SMALL)
        .color(colors::ON_SURFACE_VARIANT)
        .on(WidgetStates::ERROR, TextStyler::new().color(colors::ERROR))
        .on_disabled(TextStyler::new().color(disabled_content()))
}

fn active_thumb() -> BoxStyler {
    plain()
        .color(colors::ON_SURFACE_VARIANT)
        .on_selected(plain().color(colors::PRIMARY_CONTAINER))
}

tokens! {
    /// Of the circle around a checkbox or a switch's thumb. Its foreground colours the ink.
    TOGGLE_HALO: BoxStyler = |_| plain()
        .size(40.0, 40.0)
        .circle(true)
        .foreground(colors::ON_SURFACE)
        .on_selected(plain().foreground(colors::PRIMARY))
        .on(WidgetStates::ERROR, plain().foreground(colors::ERROR));
    /// Of a [`checkbox`](crate::checkbox)'s square. Its foreground colours the tick.
    CHECKBOX: BoxStyler = |_| smooth()
        .size(18.0, 18.0)
        .radius(2.0)
        .border(2.0, colors::ON_SURFACE_VARIANT)
        .merge(filled(colors::PRIMARY.with_alpha(0.0), colors::ON_PRIMARY.with_alpha(0.0)))
        .on_selected(filled(colors::PRIMARY, colors::ON_PRIMARY).border_color(colors::PRIMARY))
        .merge(in_error(plain()
            .border_color(colors::ERROR)
            .on_selected(filled(colors::ERROR, colors::ON_ERROR))))
        .on_disabled(plain()
            .border_color(disabled_content())
            .on_selected(filled(disabled_content(), colors::SURFACE).border_color(Color::TRANSPARENT)));
    /// Of a [`switch`](crate::switch)'s track.
    SWITCH: BoxStyler = |_| smooth()
        .size(52.0, 32.0)
        .radius(corners::FULL)
        .color(colors::SURFACE_CONTAINER_HIGHEST)
        .border(2.0, colors::OUTLINE)
        .on_selected(plain().color(colors::PRIMARY).border_color(colors::PRIMARY))
        .on_disabled(plain()
            .color(colors::SURFACE_CONTAINER_HIGHEST.with_alpha(0.12))
            .border_color(disabled_container())
            .on_selected(plain().color(disabled_container()).border_color(Color::TRANSPARENT)));
    /// Of a switch's thumb.
    SWITCH_THUMB: BoxStyler = |_| smooth()
        .size(16.0, 16.0)
        .circle(true)
        .color(colors::OUTLINE)
        .on_selected(plain().size(24.0, 24.0).color(colors::ON_PRIMARY))
        .on_hover(active_thumb())
        .on_focus(active_thumb())
        .on(Variant::PRESSED | WidgetStates::DRAGGED, active_thumb().size(28.0, 28.0))
        .on_disabled(plain().color(disabled_content()).on_selected(plain().color(colors::SURFACE)));
    /// Of an [`outlined_field`](crate::outlined_field).
    OUTLINED_FIELD: BoxStyler = |_| field(colors::OUTLINE)
        .radius(corners::EXTRA_SMALL)
        .on_disabled(plain().border_color(disabled_container()));
    /// Of a [`filled_field`](crate::filled_field). Only the bottom of its border is drawn.
    FILLED_FIELD: BoxStyler = |_| field(colors::ON_SURFACE_VARIANT)
        .radius_top(corners::EXTRA_SMALL)
        .color(colors::SURFACE_CONTAINER_HIGHEST)
        .on_hover(plain().color(ColorValue::CURRENT.mix_with(colors::ON_SURFACE, 8.0)))
        .on_disabled(plain().color(colors::ON_SURFACE.with_alpha(0.04)).border_color(disabled_content()));
    /// Of a field's label, once it has floated up.
    FIELD_LABEL: TextStyler = |_| field_text().on_focus(TextStyler::new()
        .color(colors::PRIMARY)
        .on(WidgetStates::ERROR, TextStyler::new().color(colors::ERROR)));
    /// Of the help or the error under a field.
    FIELD_HELPER: TextStyler = |_| field_text();
}
