//! Millrace's design system: a theme supplies tokens, styles refer to tokens, and components are
//! styles plus behaviour.
//!
//! | to | use |
//! |---|---|
//! | make a theme | [`Theme`], [`ColorScheme`], [`TextTheme`], [`ThemeExtension`] |
//! | put it in the tree | [`themed`], [`theme_scope`], [`token_scope`]; read it with [`ThemeCx`] |
//! | name a value | [`Token`], [`colors`], [`typography`], [`space`], [`corners`], [`shadows`], [`breakpoints`] |
//! | describe a look | [`BoxStyler`], [`TextStyler`], [`IconStyler`], [`Variant`], [`ColorExt`] |
//! | show it | [`styled_box`], [`styled_text`], [`icon`], [`pressable_box`], [`style_builder`] |
//! | share or fake interaction | [`StatesController`], [`states_scope`], [`lock_states`] |
//! | follow the window's width | [`Fluid`], [`SpaceScale`], [`TypeScale`] |
//!
//! ```
//! use millrace_style::*;
//! use millrace_widgets::*;
//!
//! let button = BoxStyler::new()
//!     .color(colors::PRIMARY)
//!     .foreground(colors::ON_PRIMARY)
//!     .padding(space::S)
//!     .on_hover(BoxStyler::new().color(colors::TERTIARY));
//! let save = pressable_box(button, text("Save")).on_tap(|_| println!("saved"));
//!
//! let mut tester = Tester::new(themed(Themes::from_seed(Color::hex(0x6750A4)), save));
//! assert_eq!(tester.screenshot().pixel(4, 4), Some(Color::hex(0x65558F)));
//! tester.hover("Save");
//! assert_eq!(tester.screenshot().pixel(4, 4), Some(Color::hex(0x7E5260)));
//! ```

mod erased;
mod fluid;
mod icon;
mod interaction;
mod modifier;
mod style;
mod theme;

pub use fluid::{Fluid, SpaceScale, SpaceStep, TypeScale};
pub use icon::{Glyph, Icon, StyledIcon, icon};
pub use interaction::{
    Pressable, StatesController, WidgetStates, lock_states, pressable, pressable_box, states_scope,
};
pub use modifier::{ModifierKind, StyleModifier};
pub use style::{
    BoxSpec, BoxStyler, Breakpoint, ColorExt, ColorValue, IconSpec, IconStyler, Length,
    NamedVariant, ShadowStyler, Style, Styled, StyledBox, StyledText, TextBase, TextSpec,
    TextStyler, Variant, box_defaults, icon_defaults, style_builder, styled_box, styled_text,
    text_defaults,
};
pub use theme::{
    Brightness, ColorScheme, MissingToken, Platform, TextTheme, Theme, ThemeCx, ThemeExtension,
    ThemeMode, Themed, Themes, Token, TokenScope, TokenValue, breakpoints, colors, corners,
    seeds_from_image, shadows, space, theme_scope, themed, token_scope, typography,
};

/// What an app needs to theme and style itself.
pub mod prelude {
    pub use crate::{
        BoxStyler, Breakpoint, Brightness, ColorExt, ColorScheme, ColorValue, Fluid, Icon,
        IconStyler, NamedVariant, ShadowStyler, TextStyler, Theme, ThemeCx, ThemeMode, Themes,
        Token, Variant, WidgetStates, box_defaults, breakpoints, colors, corners, icon,
        icon_defaults, lock_states, pressable, pressable_box, shadows, space, states_scope,
        style_builder, styled_box, styled_text, text_defaults, theme_scope, themed, token_scope,
        typography,
    };
}

/// What cannot blend switches half way.
fn nearer<T>(from: T, to: T, t: f64) -> T {
    if t < 0.5 { from } else { to }
}
