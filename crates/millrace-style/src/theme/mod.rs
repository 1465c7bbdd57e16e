//! Themes, and the tokens that they supply.

mod extension;
mod mode;
mod scheme;
mod scope;
mod seed;
mod standard;
mod text;
mod token;

use std::sync::LazyLock;

use millrace_widgets::{Color, Lerp};

pub use extension::ThemeExtension;
pub use mode::{ThemeMode, Themed, Themes, themed};
pub use scheme::{Brightness, ColorScheme, colors};
pub use scope::{ThemeCx, TokenScope, theme_scope, token_scope};
pub use seed::seeds_from_image;
pub use standard::{breakpoints, corners, shadows, space};
pub use text::{TextTheme, typography};
pub use token::{MissingToken, Token, TokenValue};

use crate::style::Properties;
use crate::{SpaceScale, SpaceStep, Style, nearer};

/// An operating system, for [`Variant::platform`](crate::Variant::platform).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the systems'")]
pub enum Platform {
    Linux,
    MacOs,
    Windows,
    Android,
    Ios,
    Other,
}

impl Platform {
    /// The one that this program was built for.
    pub const CURRENT: Self = cfg_select! {
        target_os = "linux" => Self::Linux,
        target_os = "macos" => Self::MacOs,
        target_os = "windows" => Self::Windows,
        target_os = "android" => Self::Android,
        target_os = "ios" => Self::Ios,
        _ => Self::Other,
    };
}

/// Colours, text styles, and the values of all other tokens. Any two themes blend.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let theme = Theme::from_seed(Color::hex(0x009688), Brightness::Light)
///     .with_token(colors::ERROR, Color::hex(0xB00020))
///     .with_token(corners::MEDIUM, 4.0);
/// assert_eq!(theme.colors.error, Color::hex(0xB00020));
/// assert_eq!(theme.lerp(&Theme::dark(), 0.5).token(corners::MEDIUM), Ok(8.0));
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct Theme {
    /// The values of the [`colors`] tokens.
    pub colors: ColorScheme,
    /// The values of the [`typography`] tokens.
    pub text: TextTheme,
    /// The system whose conventions are followed. Change it to preview another's.
    pub platform: Platform,
    tokens: token::Table,
    extensions: extension::Extensions,
}

impl Theme {
    /// A theme with these colours, and Material's text styles in their `on_surface`.
    pub fn new(colors: ColorScheme) -> Self {
        Self {
            text: TextTheme::new(colors.on_surface),
            colors,
            platform: Platform::CURRENT,
            tokens: token::Table::default(),
            extensions: extension::Extensions::default(),
        }
    }

    /// A theme with the colours of [`ColorScheme::from_seed`].
    pub fn from_seed(seed: Color, brightness: Brightness) -> Self {
        Self::new(ColorScheme::from_seed(seed, brightness))
    }

    /// The default theme.
    pub fn light() -> Self {
        static LIGHT: LazyLock<Theme> =
            LazyLock::new(|| Theme::from_seed(ColorScheme::DEFAULT_SEED, Brightness::Light));
        LIGHT.clone()
    }

    /// The default theme's dark twin.
    pub fn dark() -> Self {
        static DARK: LazyLock<Theme> =
            LazyLock::new(|| Theme::from_seed(ColorScheme::DEFAULT_SEED, Brightness::Dark));
        DARK.clone()
    }

    /// Whether the colour scheme is a dark one.
    pub fn is_dark(&self) -> bool {
        self.colors.brightness == Brightness::Dark
    }

    /// A token's value.
    ///
    /// # Errors
    ///
    /// If the token is not defined and has no default.
    pub fn token<T: TokenValue>(&self, token: Token<T>) -> Result<T, MissingToken> {
        token.read(self).ok_or_else(|| token.missing_from(self))
    }

    /// Defines or overrides a token. Text styles in the `on_surface` colour follow that role.
    #[must_use]
    pub fn with_token<T: TokenValue>(mut self, token: Token<T>, value: impl Into<T>) -> Self {
        let old_ink = self.colors.on_surface;
        token.write(&mut self, value.into());
        let ink = self.colors.on_surface;
        if ink != old_ink {
            self.text = self.text.map(|style| {
                if style.color == old_ink {
                    style.color(ink)
                } else {
                    style
                }
            });
        }
        self
    }

    /// Themes a component: merges `style` over what its token has so far.
    ///
    /// ```
    /// # use millrace_style::*;
    /// const CARD: Token<BoxStyler> = Token::with_default("card", |_| {
    ///     BoxStyler::new().color(colors::SURFACE_CONTAINER).radius(corners::MEDIUM)
    /// });
    ///
    /// let square_cards = Theme::light().with_style(CARD, BoxStyler::new().radius(0.0));
    /// ```
    #[must_use]
    pub fn with_style<P: Properties>(self, token: Token<Style<P>>, style: Style<P>) -> Self {
        let merged = token.read(&self).unwrap_or_default().merge(style);
        self.with_token(token, merged)
    }

    /// Takes the nine [`space`] tokens from a scale.
    #[must_use]
    pub fn with_space_scale(self, scale: &SpaceScale) -> Self {
        use space::*;
        [XS3, XS2, XS, S, M, L, XL, XL2, XL3]
            .into_iter()
            .zip(SpaceStep::XS3.0..)
            .fold(self, |theme, (token, step)| {
                theme.with_token(token, scale.step(SpaceStep(step)))
            })
    }

    /// The extension of this type, if the theme has one.
    pub fn extension<E: ThemeExtension>(&self) -> Option<&E> {
        self.extensions.get()
    }

    /// Adds an extension, in place of any other of its type.
    #[must_use]
    pub fn with_extension(mut self, extension: impl ThemeExtension) -> Self {
        self.extensions.insert(extension);
        self
    }
}

impl Default for Theme {
    fn default() -> Self {
        Self::light()
    }
}

impl Lerp for Theme {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        Self {
            colors: self.colors.lerp(&other.colors, t),
            text: self.text.lerp(&other.text, t),
            platform: nearer(self, other, t).platform,
            tokens: token::Table::blend(self, other, t),
            extensions: self.extensions.blend(&other.extensions, t),
        }
    }
}
