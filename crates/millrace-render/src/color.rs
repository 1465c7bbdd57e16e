use std::fmt;
use std::str::FromStr;

/// An sRGB colour with straight (not premultiplied) alpha. The default is transparent.
///
/// ```
/// use millrace_render::Color;
///
/// assert_eq!("#6750A4".parse(), Ok(Color::hex(0x6750A4)));
/// assert_eq!(Color::BLACK.lerp(Color::WHITE, 0.5), Color::rgb(128, 128, 128));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Color {
    /// Red.
    pub r: u8,
    /// Green.
    pub g: u8,
    /// Blue.
    pub b: u8,
    /// Alpha: 255 is opaque.
    pub a: u8,
}

impl Color {
    /// No colour at all.
    pub const TRANSPARENT: Self = Self::rgba(0, 0, 0, 0);
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0, 0, 0);
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(255, 255, 255);

    /// An opaque colour.
    pub const fn rgb(r: u8, g: u8, b: u8) -> Self {
        Self::rgba(r, g, b, 255)
    }

    /// A colour with straight alpha.
    pub const fn rgba(r: u8, g: u8, b: u8, a: u8) -> Self {
        Self { r, g, b, a }
    }

    /// An opaque colour from `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Self {
        Self::from_argb(0xFF00_0000 | rgb)
    }

    /// A colour from `0xAARRGGBB`.
    pub const fn from_argb(argb: u32) -> Self {
        let [a, r, g, b] = argb.to_be_bytes();
        Self { r, g, b, a }
    }

    /// This colour as `0xAARRGGBB`.
    pub const fn to_argb(self) -> u32 {
        u32::from_be_bytes([self.a, self.r, self.g, self.b])
    }

    /// The alpha, from 0 to 1.
    pub const fn alpha(self) -> f64 {
        self.a as f64 / 255.0
    }

    /// This colour with its alpha replaced by `alpha`, from 0 to 1.
    #[must_use]
    pub const fn with_alpha(self, alpha: f64) -> Self {
        Self::rgba(self.r, self.g, self.b, (alpha * 255.0 + 0.5) as u8)
    }

    /// This colour with its alpha multiplied by `factor`.
    #[must_use]
    pub const fn multiply_alpha(self, factor: f64) -> Self {
        self.with_alpha(self.alpha() * factor)
    }

    /// Blends towards `other` as `t` goes from 0 to 1.
    ///
    /// Channels are weighted by alpha, so a fade to [`Color::TRANSPARENT`] does not turn grey.
    #[must_use]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        match t {
            t if t >= 1.0 => other,
            t if t > 0.0 => self.mix(self.alpha() * (1.0 - t), other, other.alpha() * t),
            _ => self,
        }
    }

    /// The colour seen when this one is painted over `background`.
    #[must_use]
    pub fn over(self, background: Self) -> Self {
        let showing = background.alpha() * (1.0 - self.alpha());
        self.mix(self.alpha(), background, showing)
    }

    /// Relative luminance as WCAG defines it: 0 for black, 1 for white. Ignores alpha.
    pub fn luminance(self) -> f64 {
        let linear = |channel: u8| match f64::from(channel) / 255.0 {
            value if value <= 0.04045 => value / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        };
        0.2126 * linear(self.r) + 0.7152 * linear(self.g) + 0.0722 * linear(self.b)
    }

    fn mix(self, weight: f64, other: Self, other_weight: f64) -> Self {
        let total = weight + other_weight;
        if total == 0.0 {
            return self;
        }
        let channel = |ours: u8, theirs: u8| {
            ((f64::from(ours) * weight + f64::from(theirs) * other_weight) / total + 0.5) as u8
        };
        let (r, g) = (channel(self.r, other.r), channel(self.g, other.g));
        Self::rgb(r, g, channel(self.b, other.b)).with_alpha(total)
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn premultiplied(self) -> [u8; 4] {
        let scale = |channel: u8| ((u32::from(channel) * u32::from(self.a) + 127) / 255) as u8;
        [scale(self.r), scale(self.g), scale(self.b), self.a]
    }

    pub(crate) fn from_premultiplied([r, g, b, a]: [u8; 4]) -> Self {
        let alpha = u32::from(a).max(1);
        let scale = |channel: u8| ((u32::from(channel) * 255 + alpha / 2) / alpha).min(255) as u8;
        Self::rgba(scale(r), scale(g), scale(b), a)
    }
}

/// Writes `#RRGGBB`, or `#RRGGBBAA` when the colour is not opaque.
impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02X}{:02X}{:02X}", self.r, self.g, self.b)?;
        match self.a {
            255 => Ok(()),
            alpha => write!(f, "{alpha:02X}"),
        }
    }
}

impl fmt::Debug for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text was not a hexadecimal colour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a colour: write #RGB, #RRGGBB or #RRGGBBAA in hexadecimal, like #6750A4")]
pub struct ParseColorError(String);

/// Reads `#RGB`, `#RGBA`, `#RRGGBB` or `#RRGGBBAA`. The `#` is optional.
impl FromStr for Color {
    type Err = ParseColorError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.strip_prefix('#').unwrap_or(text).chars();
        let digits: Option<Vec<u8>> = digits.map(|c| Some(c.to_digit(16)? as u8)).collect();
        let channels: Vec<u8> = match digits {
            Some(d) if matches!(d.len(), 3 | 4) => d.iter().map(|digit| digit * 17).collect(),
            Some(d) if matches!(d.len(), 6 | 8) => d.chunks(2).map(|d| d[0] * 16 + d[1]).collect(),
            _ => return Err(ParseColorError(text.to_owned())),
        };
        let alpha = channels.get(3).copied().unwrap_or(255);
        Ok(Self::rgba(channels[0], channels[1], channels[2], alpha))
    }
}
