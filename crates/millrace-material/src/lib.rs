//! Ink, Material 3 components and the app shell.
//!
//! | to | use |
//! |---|---|
//! | start an app | [`material_app`], [`navigator`], [`Route`], [`Translations`] |
//! | react to a touch | [`material`], [`ink_well`], [`ink_response`], [`ink`], [`InkExt`], [`Splash`] |
//! | lay out a page | [`scaffold`], [`app_bar`], [`navigation_bar`], [`drawer`] |
//! | hold content | [`card`], [`list_tile`], [`divider`] |
//! | act | [`filled_button`], [`tonal_button`], [`elevated_button`], [`outlined_button`], [`text_button`], [`icon_button`], [`floating_button`] |
//! | take input | [`checkbox`], [`switch`], [`outlined_field`], [`filled_field`] |
//! | interrupt or inform | [`show_dialog`], [`show_bottom_sheet`], [`show_snackbar`], [`linear_progress`], [`circular_progress`] |
//! | restyle them all | [`styles`] |

mod app;
mod components;
mod ink;
mod l10n;
mod navigation;
mod setters;
pub mod styles;

pub use app::{MaterialApp, material_app};
pub use components::*;
pub use ink::*;
pub use l10n::*;
pub use navigation::*;

/// What an app needs: the functions that make components, and navigation and messages.
pub mod prelude {
    pub use crate::{
        InkExt, Locale, LocaleCx, NavigatorCx, PageTransition, Route, RouteCx, Translations,
        app_bar, bottom_sheet_route, card, checkbox, circular_progress, dialog, dialog_route,
        divider, drawer, drawer_route, elevated_button, filled_button, filled_field,
        floating_button, hero, hide_snackbar, icon_button, ink, ink_response, ink_well,
        linear_progress, list_tile, localized, material, material_app, navigation_bar, navigator,
        outlined_button, outlined_field, pop_guard, scaffold, show_bottom_sheet, show_dialog,
        show_drawer, show_snackbar, snackbar, styles, switch, text_button, tonal_button,
    };
}
