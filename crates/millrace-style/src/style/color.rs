//! Colours in a style, and the directives that adjust them.

use std::sync::Arc;

use millrace_widgets::{BuildCx, Color};

use super::take_set;
use crate::erased::Closure;
use crate::{ThemeCx, Token};

/// A colour or a colour token, and the [directives](ColorExt) to run on it.
///
/// When styles merge, a later colour replaces an earlier one, but directives pile up and all run,
/// in order, on the colour that is left.
///
/// ```
/// # use millrace_style::*;
/// let darker_when_pressed = BoxStyler::new().on_press(BoxStyler::new().color(ColorValue::CURRENT.darken(10.0)));
/// let button = darker_when_pressed.color(colors::PRIMARY);
/// ```
#[derive(Clone, PartialEq, Debug, Default)]
pub struct ColorValue {
    base: Option<Base>,
    directives: Vec<Directive>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Base {
    Fixed(Color),
    Token(Token<Color>, Option<f64>),
}

type Adjust = dyn Fn(Color) -> Color + Send + Sync;

#[derive(Clone, PartialEq, Debug)]
enum Directive {
    Lighten(f64),
    Saturate(f64),
    Mix(ColorValue, f64),
    Opacity(f64),
    Custom(Closure<Adjust>),
}

impl ColorValue {
    /// No colour of its own: its directives run on whichever colour the property ends up with.
    pub const CURRENT: Self = Self {
        base: None,
        directives: Vec::new(),
    };

    pub(super) fn merge(&mut self, over: &Self) {
        take_set!(self, over; base);
        self.directives.extend_from_slice(&over.directives);
    }

    pub(super) fn forget_base(&mut self) {
        self.base = None;
    }

    pub(super) fn is_unset(&self) -> bool {
        self.base.is_none() && self.directives.is_empty()
    }

    #[track_caller]
    pub(crate) fn resolve(&self, cx: &mut BuildCx, fallback: Option<Color>) -> Option<Color> {
        let base = match self.base {
            None => fallback?,
            Some(Base::Fixed(color)) => color,
            Some(Base::Token(token, None)) => cx.token(token),
            Some(Base::Token(token, Some(alpha))) => cx.token(token).with_alpha(alpha),
        };
        Some(
            self.directives
                .iter()
                .fold(base, |color, directive| match directive {
                    Directive::Lighten(percent) => shift_hsl(color, 0.0, percent / 100.0),
                    Directive::Saturate(percent) => shift_hsl(color, percent / 100.0, 0.0),
                    Directive::Mix(other, percent) => {
                        let other = other.resolve(cx, Some(color)).unwrap_or(color);
                        let mixed = color
                            .with_alpha(1.0)
                            .lerp(other.with_alpha(1.0), percent / 100.0);
                        Color {
                            a: color.a,
                            ..mixed
                        }
                    }
                    Directive::Opacity(factor) => color.multiply_alpha(*factor),
                    Directive::Custom(adjust) => (adjust.call)(color),
                }),
        )
    }

    fn of(base: Base) -> Self {
        Self {
            base: Some(base),
            directives: Vec::new(),
        }
    }

    fn then(mut self, directive: Directive) -> Self {
        self.directives.push(directive);
        self
    }
}

impl From<Color> for ColorValue {
    fn from(color: Color) -> Self {
        Self::of(Base::Fixed(color))
    }
}

impl From<Token<Color>> for ColorValue {
    fn from(token: Token<Color>) -> Self {
        Self::of(Base::Token(token, None))
    }
}

impl Token<Color> {
    /// This token's colour with its alpha replaced. Unlike a directive, this is part of the
    /// colour, and goes when a later colour replaces it.
    pub fn with_alpha(self, alpha: f64) -> ColorValue {
        ColorValue::of(Base::Token(self, Some(alpha)))
    }
}

/// Directives for a colour, a colour token or a [`ColorValue`]. Amounts go from 0 to 100.
pub trait ColorExt: Into<ColorValue> {
    /// Raises the HSL lightness by `percent` points.
    fn lighten(self, percent: f64) -> ColorValue {
        self.into().then(Directive::Lighten(percent))
    }

    /// Lowers the HSL lightness by `percent` points.
    fn darken(self, percent: f64) -> ColorValue {
        self.lighten(-percent)
    }

    /// Raises the HSL saturation by `percent` points. A grey has no hue, and stays grey.
    fn saturate(self, percent: f64) -> ColorValue {
        self.into().then(Directive::Saturate(percent))
    }

    /// Lowers the HSL saturation by `percent` points.
    fn desaturate(self, percent: f64) -> ColorValue {
        self.saturate(-percent)
    }

    /// Blends `percent` of the way to `other`, and keeps the alpha.
    fn mix_with(self, other: impl Into<ColorValue>, percent: f64) -> ColorValue {
        self.into().then(Directive::Mix(other.into(), percent))
    }

    /// Blends `percent` of the way to white.
    fn tint(self, percent: f64) -> ColorValue {
        self.mix_with(Color::WHITE, percent)
    }

    /// Blends `percent` of the way to black.
    fn shade(self, percent: f64) -> ColorValue {
        self.mix_with(Color::BLACK, percent)
    }

    /// Takes away `percent` of the alpha.
    fn fade(self, percent: f64) -> ColorValue {
        self.into().then(Directive::Opacity(1.0 - percent / 100.0))
    }

    /// Runs any function on the colour.
    fn adjust<F: Fn(Color) -> Color + Send + Sync + 'static>(self, adjust: F) -> ColorValue {
        self.into()
            .then(Directive::Custom(Closure::<Adjust>::new::<F>(Arc::new(
                adjust,
            ))))
    }
}

impl<C: Into<ColorValue>> ColorExt for C {}

/// A hue is where each channel lies between the least and the most, so keeping that keeps it.
fn shift_hsl(color: Color, more_saturation: f64, more_lightness: f64) -> Color {
    let channels @ [r, g, b] =
        [color.r, color.g, color.b].map(|channel| f64::from(channel) / 255.0);
    let (least, most) = (r.min(g).min(b), r.max(g).max(b));
    let (lightness, chroma) = ((least + most) / 2.0, most - least);
    let most_chroma = |lightness: f64| 1.0 - (2.0 * lightness - 1.0).abs();
    let new_lightness = (lightness + more_lightness).clamp(0.0, 1.0);
    let stretch = if chroma > 0.0 {
        let saturation = (chroma / most_chroma(lightness) + more_saturation).clamp(0.0, 1.0);
        saturation * most_chroma(new_lightness) / chroma
    } else {
        0.0
    };
    let [r, g, b] = channels
        .map(|channel| ((new_lightness + (channel - lightness) * stretch) * 255.0).round() as u8);
    Color::rgba(r, g, b, color.a)
}
