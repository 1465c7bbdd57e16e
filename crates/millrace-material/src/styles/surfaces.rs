use millrace_style::*;
use millrace_widgets::Color;

use super::{disabled_content, filled, plain};

fn surface(fill: Token<Color>) -> BoxStyler {
    filled(fill, colors::ON_SURFACE)
}

fn card(fill: Token<Color>) -> BoxStyler {
    surface(fill)
        .radius(corners::MEDIUM)
        .clip_child(true)
        .on_hover(plain().elevation(shadows::LEVEL_1))
}

fn destination() -> BoxStyler {
    plain()
        .radius(corners::FULL)
        .foreground(colors::ON_SURFACE_VARIANT)
        .on_selected(filled(
            colors::SECONDARY_CONTAINER,
            colors::ON_SECONDARY_CONTAINER,
        ))
}

fn muted(role: Token<millrace_widgets::TextStyle>) -> TextStyler {
    TextStyler::from(role).color(colors::ON_SURFACE_VARIANT)
}

tokens! {
    /// Of a [`material`](crate::material).
    MATERIAL: BoxStyler = |_| plain().color(colors::SURFACE);
    /// Of a [`scaffold`](crate::scaffold).
    SCAFFOLD: BoxStyler = |_| plain().color(colors::SURFACE);
    /// Of an [`app_bar`](crate::app_bar). Its text style is the title's.
    APP_BAR: BoxStyler = |_| surface(colors::SURFACE)
        .min_height(64.0)
        .padding_x(4.0)
        .text(typography::TITLE_LARGE);
    /// Of a [`navigation_bar`](crate::navigation_bar).
    NAVIGATION_BAR: BoxStyler = |_| surface(colors::SURFACE_CONTAINER).min_height(80.0);
    /// Of the pill behind a navigation bar's icon.
    NAVIGATION_INDICATOR: BoxStyler = |_| destination().size(64.0, 32.0);
    /// Of the label under it.
    NAVIGATION_LABEL: TextStyler = |_| muted(typography::LABEL_MEDIUM)
        .max_lines(1)
        .ellipsis(true)
        .on_selected(TextStyler::new().color(colors::ON_SURFACE));
    /// Of a [`drawer`](crate::drawer).
    DRAWER: BoxStyler = |_| surface(colors::SURFACE_CONTAINER_LOW)
        .width(360.0)
        .radius_end(corners::LARGE)
        .elevation(shadows::LEVEL_1);
    /// Of a drawer's destination.
    DRAWER_DESTINATION: BoxStyler = |_| destination()
        .min_height(56.0)
        .padding_start(16.0)
        .padding_end(24.0)
        .text(typography::LABEL_LARGE);
    /// Of a drawer's heading.
    DRAWER_HEADING: TextStyler = |_| muted(typography::TITLE_SMALL);
    /// Of a [`card`](crate::card).
    CARD: BoxStyler = |_| card(colors::SURFACE_CONTAINER_LOW)
        .elevation(shadows::LEVEL_1)
        .on_hover(plain().elevation(shadows::LEVEL_2));
    /// Of a filled card.
    FILLED_CARD: BoxStyler = |_| card(colors::SURFACE_CONTAINER_HIGHEST);
    /// Of an outlined card.
    OUTLINED_CARD: BoxStyler = |_| card(colors::SURFACE).border(1.0, colors::OUTLINE_VARIANT);
    /// Of a [`list_tile`](crate::list_tile). Its text style is the title's.
    LIST_TILE: BoxStyler = |_| plain()
        .min_height(56.0)
        .padding_x(16.0)
        .padding_y(8.0)
        .text(typography::BODY_LARGE)
        .foreground(colors::ON_SURFACE)
        .icon(IconStyler::new().color(colors::ON_SURFACE_VARIANT))
        .on_selected(filled(colors::SECONDARY_CONTAINER, colors::ON_SECONDARY_CONTAINER))
        .on_disabled(plain().foreground(disabled_content()));
    /// Of a list tile's subtitle.
    LIST_SUBTITLE: TextStyler = |_| muted(typography::BODY_MEDIUM)
        .on_disabled(TextStyler::new().color(disabled_content()));
    /// The colour of a [`divider`](crate::divider).
    DIVIDER: Color = |theme| theme.colors.outline_variant;
    /// Of a [`dialog`](crate::dialog).
    DIALOG: BoxStyler = |_| surface(colors::SURFACE_CONTAINER_HIGH)
        .min_width(280.0)
        .max_width(560.0)
        .padding(24.0)
        .radius(corners::EXTRA_LARGE)
        .elevation(shadows::LEVEL_3);
    /// Of a dialog's title.
    DIALOG_TITLE: TextStyler = |_| typography::HEADLINE_SMALL.into();
    /// Of a dialog's content.
    DIALOG_CONTENT: TextStyler = |_| muted(typography::BODY_MEDIUM);
    /// Of a bottom sheet.
    BOTTOM_SHEET: BoxStyler = |_| surface(colors::SURFACE_CONTAINER_LOW)
        .width(640.0)
        .radius_top(corners::EXTRA_LARGE)
        .clip_child(true)
        .elevation(shadows::LEVEL_1);
    /// Of a [`snackbar`](crate::snackbar).
    SNACKBAR: BoxStyler = |_| filled(colors::INVERSE_SURFACE, colors::INVERSE_ON_SURFACE)
        .width(560.0)
        .min_height(48.0)
        .padding_start(16.0)
        .padding_end(8.0)
        .radius(corners::EXTRA_SMALL)
        .text(typography::BODY_MEDIUM)
        .elevation(shadows::LEVEL_3);
    /// The colour of what a progress indicator has done.
    PROGRESS: Color = |theme| theme.colors.primary;
    /// The colour of what it has left.
    PROGRESS_TRACK: Color = |theme| theme.colors.secondary_container;
}
