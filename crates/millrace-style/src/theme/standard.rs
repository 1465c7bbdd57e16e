//! The tokens that every theme has, beside its colours and text styles.

macro_rules! tokens {
    ($group:literal, $type:ty: $($(#[$doc:meta])* $token:ident $name:literal = $value:expr;)+) => {$(
        $(#[$doc])*
        pub const $token: $crate::Token<$type> =
            $crate::Token::with_default(concat!($group, ".", $name), |_| $value);
    )+};
}

/// Gaps and padding. They are fixed until the theme is given a [`SpaceScale`](crate::SpaceScale).
pub mod space {
    use crate::Fluid;

    tokens! { "space", Fluid:
        /// 4 by default.
        XS3 "3xs" = Fluid::fixed(4.0);
        /// 8 by default.
        XS2 "2xs" = Fluid::fixed(8.0);
        /// 12 by default.
        XS "xs" = Fluid::fixed(12.0);
        /// 16 by default.
        S "s" = Fluid::fixed(16.0);
        /// 24 by default.
        M "m" = Fluid::fixed(24.0);
        /// 32 by default.
        L "l" = Fluid::fixed(32.0);
        /// 48 by default.
        XL "xl" = Fluid::fixed(48.0);
        /// 64 by default.
        XL2 "2xl" = Fluid::fixed(64.0);
        /// 96 by default.
        XL3 "3xl" = Fluid::fixed(96.0);
    }
}

/// Material's corner radii.
pub mod corners {
    tokens! { "corner", f64:
        /// 4 by default.
        EXTRA_SMALL "extraSmall" = 4.0;
        /// 8 by default.
        SMALL "small" = 8.0;
        /// 12 by default.
        MEDIUM "medium" = 12.0;
        /// 16 by default.
        LARGE "large" = 16.0;
        /// 28 by default.
        EXTRA_LARGE "extraLarge" = 28.0;
        /// As round as the box allows.
        FULL "full" = 9999.0;
    }
}

/// The shadows of Material's elevation levels, in the scheme's `shadow` colour.
pub mod shadows {
    use millrace_widgets::render::Shadow;

    use crate::{Theme, Token};

    /// None.
    pub const LEVEL_0: Token<Vec<Shadow>> = Token::with_default("shadow.0", |_| Vec::new());
    /// For a card or a raised button.
    pub const LEVEL_1: Token<Vec<Shadow>> =
        Token::with_default("shadow.1", |theme| cast(theme, [1.0, 2.0], [1.0, 3.0, 1.0]));
    /// For a menu.
    pub const LEVEL_2: Token<Vec<Shadow>> =
        Token::with_default("shadow.2", |theme| cast(theme, [1.0, 2.0], [2.0, 6.0, 2.0]));
    /// For a floating button or a dialog.
    pub const LEVEL_3: Token<Vec<Shadow>> =
        Token::with_default("shadow.3", |theme| cast(theme, [1.0, 3.0], [4.0, 8.0, 3.0]));
    /// For a level 3 surface under the mouse.
    pub const LEVEL_4: Token<Vec<Shadow>> = Token::with_default("shadow.4", |theme| {
        cast(theme, [2.0, 3.0], [6.0, 10.0, 4.0])
    });
    /// The highest.
    pub const LEVEL_5: Token<Vec<Shadow>> = Token::with_default("shadow.5", |theme| {
        cast(theme, [4.0, 4.0], [8.0, 12.0, 6.0])
    });

    /// A sharp shadow from the key light, and a soft one from the room's.
    fn cast(
        theme: &Theme,
        [key_drop, key_blur]: [f64; 2],
        [drop, blur, spread]: [f64; 3],
    ) -> Vec<Shadow> {
        let color = theme.colors.shadow;
        vec![
            Shadow::new(color.multiply_alpha(0.3), (0.0, key_drop), key_blur),
            Shadow::new(color.multiply_alpha(0.15), (0.0, drop), blur).spread(spread),
        ]
    }
}

/// Ranges of the window's width. By default, every width is in exactly one.
pub mod breakpoints {
    use crate::Breakpoint;

    tokens! { "breakpoint", Breakpoint:
        /// Below 768 by default.
        MOBILE "mobile" = Breakpoint::below(768.0);
        /// From 768 to below 1024 by default.
        TABLET "tablet" = Breakpoint::between(768.0, 1024.0);
        /// From 1024 by default.
        DESKTOP "desktop" = Breakpoint::at_least(1024.0);
    }
}
