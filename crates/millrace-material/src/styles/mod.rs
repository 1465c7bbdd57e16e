//! The component themes. Each is a token whose default is Material 3's.
//!
//! ```
//! # use millrace_material::*;
//! # use millrace_style::*;
//! let theme = Theme::light()
//!     .with_style(styles::FILLED_BUTTON, BoxStyler::new().radius(corners::SMALL))
//!     .with_token(styles::SPLASH, Splash::SPLASH);
//! ```

/// Declares tokens, each named after its constant.
macro_rules! tokens {
    ($($(#[$doc:meta])* $token:ident: $type:ty = $default:expr;)+) => {$(
        $(#[$doc])*
        pub const $token: millrace_style::Token<$type> =
            millrace_style::Token::with_default(concat!("material.", stringify!($token)), $default);
    )+};
}

mod buttons;
mod inputs;
mod surfaces;

use std::time::Duration;

use millrace_style::*;
use millrace_widgets::{Color, Curve};

pub use buttons::*;
pub use inputs::*;
pub use surfaces::*;

use crate::Splash;

tokens! {
    /// What a press on any ink widget or component looks like.
    SPLASH: Splash = |_| Splash::RIPPLE;
    /// The colour of splashes. Components keep its opacity, and use the colour of their text.
    SPLASH_COLOR: Color = |theme| theme.colors.on_surface.with_alpha(0.1);
    /// The colour of an ink widget's pressed highlight.
    HIGHLIGHT_COLOR: Color = |theme| theme.colors.on_surface.with_alpha(0.1);
    /// The colour of the highlight under the mouse. Components keep its opacity.
    HOVER_COLOR: Color = |theme| theme.colors.on_surface.with_alpha(0.08);
    /// The colour of the keyboard focus's highlight. Components keep its opacity.
    FOCUS_COLOR: Color = |theme| theme.colors.on_surface.with_alpha(0.1);
    /// The ring around the component that has the keyboard focus.
    FOCUS_RING: Color = |theme| theme.colors.secondary;
    /// The least width and height in which a control takes a press; a smaller one gets an
    /// invisible margin. It is 48 on Android and iOS, and 0 elsewhere: set it for a touch screen.
    TOUCH_TARGET: f64 = |theme| match theme.platform {
        Platform::Android | Platform::Ios => 48.0,
        _ => 0.0,
    };
}

fn plain() -> BoxStyler {
    BoxStyler::new()
}

/// A style whose changes of state are animated.
fn smooth() -> BoxStyler {
    plain().transition(Duration::from_millis(150), Curve::FAST_OUT_SLOW_IN)
}

fn filled(fill: impl Into<ColorValue>, content: impl Into<ColorValue>) -> BoxStyler {
    plain().color(fill).foreground(content)
}

fn disabled_content() -> ColorValue {
    colors::ON_SURFACE.with_alpha(0.38)
}

fn disabled_container() -> ColorValue {
    colors::ON_SURFACE.with_alpha(0.12)
}
