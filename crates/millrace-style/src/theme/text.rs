//! The Material 3 type scale.

use millrace_widgets::{Color, FontFamily, FontWeight, TextStyle, lerp_fields};

macro_rules! text_roles {
    ($($field:ident $token:ident $name:literal: $size:literal / $line:literal, $weight:ident, $tracking:literal;)+) => {
        /// The 15 Material text styles. Any field can be overridden.
        ///
        /// ```
        /// # use millrace_style::*;
        /// # use millrace_widgets::*;
        /// let serif = TextTheme::new(Color::BLACK).family(FontFamily::Serif);
        /// assert_eq!(serif.title_large.size, 22.0);
        /// ```
        #[derive(Clone, PartialEq, Debug)]
        #[non_exhaustive]
        pub struct TextTheme {
            $(#[doc = concat!($size, " pixels on a line of ", $line, ".")] pub $field: TextStyle,)+
        }

        lerp_fields!(TextTheme { $($field),+ });

        impl TextTheme {
            /// Material's sizes, weights and spacing, in the default font and this colour.
            pub fn new(color: Color) -> Self {
                Self {$(
                    $field: TextStyle::new()
                        .size(f64::from($size))
                        .line_height(f64::from($line) / f64::from($size))
                        .weight(FontWeight::$weight)
                        .letter_spacing($tracking)
                        .color(color),
                )+}
            }

            /// Every style, with its camel-case name, from the largest family to the smallest.
            pub fn roles(&self) -> impl ExactSizeIterator<Item = (&'static str, &TextStyle)> {
                [$(($name, &self.$field)),+].into_iter()
            }

            /// Changes every style.
            #[must_use]
            pub fn map(self, mut change: impl FnMut(TextStyle) -> TextStyle) -> Self {
                Self { $($field: change(self.$field),)+ }
            }
        }

        /// A token for each style of the theme's [`TextTheme`]. In a
        /// [`TextStyler`](crate::TextStyler) they set the font and leave the colour inherited.
        pub mod typography {
            use millrace_widgets::TextStyle;

            use crate::Token;

            $(
                #[doc = concat!("By default, ", $size, " pixels on a line of ", $line, ".")]
                pub const $token: Token<TextStyle> =
                    Token::field($name, |theme| &theme.text.$field, |theme| &mut theme.text.$field);
            )+
        }
    };
}

text_roles! {
    display_large DISPLAY_LARGE "displayLarge": 57 / 64, NORMAL, -0.25;
    display_medium DISPLAY_MEDIUM "displayMedium": 45 / 52, NORMAL, 0.0;
    display_small DISPLAY_SMALL "displaySmall": 36 / 44, NORMAL, 0.0;
    headline_large HEADLINE_LARGE "headlineLarge": 32 / 40, NORMAL, 0.0;
    headline_medium HEADLINE_MEDIUM "headlineMedium": 28 / 36, NORMAL, 0.0;
    headline_small HEADLINE_SMALL "headlineSmall": 24 / 32, NORMAL, 0.0;
    title_large TITLE_LARGE "titleLarge": 22 / 28, NORMAL, 0.0;
    title_medium TITLE_MEDIUM "titleMedium": 16 / 24, MEDIUM, 0.15;
    title_small TITLE_SMALL "titleSmall": 14 / 20, MEDIUM, 0.1;
    body_large BODY_LARGE "bodyLarge": 16 / 24, NORMAL, 0.5;
    body_medium BODY_MEDIUM "bodyMedium": 14 / 20, NORMAL, 0.25;
    body_small BODY_SMALL "bodySmall": 12 / 16, NORMAL, 0.4;
    label_large LABEL_LARGE "labelLarge": 14 / 20, MEDIUM, 0.1;
    label_medium LABEL_MEDIUM "labelMedium": 12 / 16, MEDIUM, 0.5;
    label_small LABEL_SMALL "labelSmall": 11 / 16, MEDIUM, 0.5;
}

impl TextTheme {
    /// Sets the font family of every style.
    #[must_use]
    pub fn family(self, family: impl Into<FontFamily>) -> Self {
        let family = family.into();
        self.map(|style| style.family(family.clone()))
    }
}
