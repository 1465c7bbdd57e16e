//! Ink, Material 3 components and the app shell.
//!
//! | to | use |
//! |---|---|
//! | start an app | [`material_app`], [`navigator`], [`Route`], [`Translations`] |
//! | react to a touch | [`material`], [`ink_well`], [`ink_response`], [`ink`], [`InkExt`], [`Splash`] |
//! | lay out a page | [`scaffold`], [`app_bar`], [`navigation_bar`], [`drawer`] |
//! | hold content | [`card`], [`list_tile`], [`divider`] |
//! | act | [`filled_button`], [`tonal_button`], [`elevated_button`], [`outlined_button`], [`text_button`], [`icon_button`], [`floating_button`] |
//! | take input | [`check_box`], [`switch`], [`outlined_field`], [`filled_field`] |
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
