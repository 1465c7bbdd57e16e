//! Material 3 colour schemes.

use material_colors::color::Argb;
use material_colors::dynamic_color::{
    ContrastCurve, DynamicColor, DynamicScheme, MaterialDynamicColors,
};
use material_colors::hct::Hct;
use material_colors::palette::TonalPalette;
use material_colors::scheme::variant::SchemeTonalSpot;
use millrace_widgets::render::Image;
use millrace_widgets::{Color, Lerp};

use crate::{nearer, seeds_from_image};

/// Whether a theme is dark text on light, or light text on dark.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum Brightness {
    /// Dark on light.
    #[default]
    Light,
    /// Light on dark.
    Dark,
}

macro_rules! roles {
    ($($field:ident $token:ident $name:literal,)+) => {
        /// The colour of each Material 3 role. Any field can be overridden.
        ///
        /// ```
        /// # use millrace_style::*;
        /// # use millrace_widgets::Color;
        /// let mut scheme = ColorScheme::from_seed(Color::hex(0x6750A4), Brightness::Dark);
        /// assert_eq!(scheme.primary, Color::hex(0xCFBDFE));
        /// scheme.error = Color::hex(0xFF5449);
        /// ```
        #[derive(Clone, Copy, PartialEq, Debug)]
        #[non_exhaustive]
        pub struct ColorScheme {
            /// Whether the surfaces are light or dark.
            pub brightness: Brightness,
            $(#[doc = concat!("The `", $name, "` role.")] pub $field: Color,)+
        }

        impl ColorScheme {
            /// Every role, with the camel-case name that Material's own tools give it.
            pub fn roles(&self) -> impl ExactSizeIterator<Item = (&'static str, Color)> + use<> {
                [$(($name, self.$field)),+].into_iter()
            }

            fn read(scheme: &DynamicScheme, brightness: Brightness) -> Self {
                Self { brightness, $($field: from_argb(scheme.$field()),)+ }
            }
        }

        impl Lerp for ColorScheme {
            fn lerp(&self, other: &Self, t: f64) -> Self {
                Self {
                    brightness: nearer(self, other, t).brightness,
                    $($field: self.$field.lerp(other.$field, t),)+
                }
            }
        }

        /// A token for each role of the theme's [`ColorScheme`].
        pub mod colors {
            use millrace_widgets::Color;

            use crate::Token;

            $(
                #[doc = concat!("The `", $name, "` role.")]
                pub const $token: Token<Color> =
                    Token::field($name, |theme| &theme.colors.$field, |theme| &mut theme.colors.$field);
            )+
        }
    };
}

roles! {
    primary PRIMARY "primary",
    on_primary ON_PRIMARY "onPrimary",
    primary_container PRIMARY_CONTAINER "primaryContainer",
    on_primary_container ON_PRIMARY_CONTAINER "onPrimaryContainer",
    primary_fixed PRIMARY_FIXED "primaryFixed",
    primary_fixed_dim PRIMARY_FIXED_DIM "primaryFixedDim",
    on_primary_fixed ON_PRIMARY_FIXED "onPrimaryFixed",
    on_primary_fixed_variant ON_PRIMARY_FIXED_VARIANT "onPrimaryFixedVariant",
    inverse_primary INVERSE_PRIMARY "inversePrimary",
    secondary SECONDARY "secondary",
    on_secondary ON_SECONDARY "onSecondary",
    secondary_container SECONDARY_CONTAINER "secondaryContainer",
    on_secondary_container ON_SECONDARY_CONTAINER "onSecondaryContainer",
    secondary_fixed SECONDARY_FIXED "secondaryFixed",
    secondary_fixed_dim SECONDARY_FIXED_DIM "secondaryFixedDim",
    on_secondary_fixed ON_SECONDARY_FIXED "onSecondaryFixed",
    on_secondary_fixed_variant ON_SECONDARY_FIXED_VARIANT "onSecondaryFixedVariant",
    tertiary TERTIARY "tertiary",
    on_tertiary ON_TERTIARY "onTertiary",
    tertiary_container TERTIARY_CONTAINER "tertiaryContainer",
    on_tertiary_container ON_TERTIARY_CONTAINER "onTertiaryContainer",
    tertiary_fixed TERTIARY_FIXED "tertiaryFixed",
    tertiary_fixed_dim TERTIARY_FIXED_DIM "tertiaryFixedDim",
    on_tertiary_fixed ON_TERTIARY_FIXED "onTertiaryFixed",
    on_tertiary_fixed_variant ON_TERTIARY_FIXED_VARIANT "onTertiaryFixedVariant",
    error ERROR "error",
    on_error ON_ERROR "onError",
    error_container ERROR_CONTAINER "errorContainer",
    on_error_container ON_ERROR_CONTAINER "onErrorContainer",
    background BACKGROUND "background",
    on_background ON_BACKGROUND "onBackground",
    surface SURFACE "surface",
    surface_dim SURFACE_DIM "surfaceDim",
    surface_bright SURFACE_BRIGHT "surfaceBright",
    surface_container_lowest SURFACE_CONTAINER_LOWEST "surfaceContainerLowest",
    surface_container_low SURFACE_CONTAINER_LOW "surfaceContainerLow",
    surface_container SURFACE_CONTAINER "surfaceContainer",
    surface_container_high SURFACE_CONTAINER_HIGH "surfaceContainerHigh",
    surface_container_highest SURFACE_CONTAINER_HIGHEST "surfaceContainerHighest",
    on_surface ON_SURFACE "onSurface",
    surface_variant SURFACE_VARIANT "surfaceVariant",
    on_surface_variant ON_SURFACE_VARIANT "onSurfaceVariant",
    inverse_surface INVERSE_SURFACE "inverseSurface",
    inverse_on_surface INVERSE_ON_SURFACE "inverseOnSurface",
    outline OUTLINE "outline",
    outline_variant OUTLINE_VARIANT "outlineVariant",
    shadow SHADOW "shadow",
    scrim SCRIM "scrim",
    surface_tint SURFACE_TINT "surfaceTint",
}

impl ColorScheme {
    /// The seed of the default theme.
    pub const DEFAULT_SEED: Color = Color::hex(0x6750A4);

    /// Material's "tonal spot" scheme for a seed colour, whose alpha is ignored.
    pub fn from_seed(seed: Color, brightness: Brightness) -> Self {
        Self::from_seed_with_contrast(seed, brightness, 0.0)
    }

    /// Like [`from_seed`](Self::from_seed). `contrast` is kept within -1 (reduced) to 1 (high);
    /// 0 is standard, and NaN counts as 0.
    pub fn from_seed_with_contrast(seed: Color, brightness: Brightness, contrast: f64) -> Self {
        let contrast = if contrast.is_nan() {
            0.0
        } else {
            contrast.clamp(-1.0, 1.0)
        };
        let is_dark = brightness == Brightness::Dark;
        let scheme = SchemeTonalSpot::new(Hct::new(to_argb(seed)), is_dark, Some(contrast)).scheme;
        Self {
            on_primary_container: on_container(
                &scheme,
                |s| &s.primary_palette,
                |_| MaterialDynamicColors::primary_container(),
            ),
            on_secondary_container: on_container(
                &scheme,
                |s| &s.secondary_palette,
                |_| MaterialDynamicColors::secondary_container(),
            ),
            on_tertiary_container: on_container(
                &scheme,
                |s| &s.tertiary_palette,
                |_| MaterialDynamicColors::tertiary_container(),
            ),
            on_error_container: on_container(
                &scheme,
                |s| &s.error_palette,
                |_| MaterialDynamicColors::error_container(),
            ),
            ..Self::read(&scheme, brightness)
        }
    }

    /// The scheme for the best of an image's [seeds](seeds_from_image), or the default scheme if
    /// it has none.
    pub fn from_image(image: &Image, brightness: Brightness) -> Self {
        let seed = seeds_from_image(image).first().copied();
        Self::from_seed(seed.unwrap_or(Self::DEFAULT_SEED), brightness)
    }
}

/// material-colors 0.4 has Material's older, darker tones for the text on a container.
fn on_container(
    scheme: &DynamicScheme,
    palette: fn(&DynamicScheme) -> &TonalPalette,
    container: fn(&DynamicScheme) -> DynamicColor,
) -> Color {
    let tone = |scheme: &DynamicScheme| if scheme.is_dark { 90.0 } else { 30.0 };
    let curve = ContrastCurve {
        low: 3.0,
        normal: 4.5,
        medium: 7.0,
        high: 11.0,
    };
    let mut role = DynamicColor::new(
        "on_container",
        palette,
        tone,
        false,
        Some(container),
        None,
        Some(curve),
        None,
    );
    from_argb(role.get_argb(scheme))
}

pub(super) fn to_argb(color: Color) -> Argb {
    Argb::new(255, color.r, color.g, color.b)
}

pub(super) fn from_argb(argb: Argb) -> Color {
    Color::rgba(argb.red, argb.green, argb.blue, argb.alpha)
}
