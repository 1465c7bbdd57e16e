use std::sync::Arc;

use crate::Color;

/// A family of fonts. Characters that it lacks fall back to the embedded font, then the system's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FontFamily {
    /// The embedded font, Inter.
    #[default]
    Default,
    /// The system's serif font.
    Serif,
    /// The system's fixed-width font.
    Monospace,
    /// A registered or installed family.
    Named(Arc<str>),
}

impl From<&str> for FontFamily {
    fn from(name: &str) -> Self {
        Self::Named(name.into())
    }
}

/// How heavy a font is, from 100 to 900. The embedded font has every weight between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FontWeight(pub u16);

impl FontWeight {
    /// 300.
    pub const LIGHT: Self = Self(300);
    /// 400.
    pub const NORMAL: Self = Self(400);
    /// 500.
    pub const MEDIUM: Self = Self(500);
    /// 600.
    pub const SEMI_BOLD: Self = Self(600);
    /// 700.
    pub const BOLD: Self = Self(700);
}

impl Default for FontWeight {
    fn default() -> Self {
        Self::NORMAL
    }
}

/// How characters look. The default is black, 14 pixels, in the embedded font.
///
/// ```
/// use millrace_render::{FontWeight, TextStyle};
///
/// let title = TextStyle::new().size(22.0).weight(FontWeight::MEDIUM).line_height(1.25);
/// assert_eq!(title.size, 22.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextStyle {
    /// The font family.
    pub family: FontFamily,
    /// The size of an em, in logical pixels.
    pub size: f64,
    /// How heavy the strokes are.
    pub weight: FontWeight,
    /// Whether the letters lean.
    pub italic: bool,
    /// The colour of the letters and their lines.
    pub color: Color,
    /// The height of a line as a multiple of `size`, or `None` for the font's own.
    pub line_height: Option<f64>,
    /// Extra space after each letter, in logical pixels.
    pub letter_spacing: f64,
    /// Extra space between words, in logical pixels.
    pub word_spacing: f64,
    /// Whether a line is drawn under the text.
    pub underline: bool,
    /// Whether a line is drawn through the text.
    pub strikethrough: bool,
}

macro_rules! setters {
    ($($name:ident: $type:ty $(=> $wrap:path)?),* $(,)?) => {$(
        #[doc = concat!("Sets [`", stringify!($name), "`](field@Self::", stringify!($name), ").")]
        #[must_use]
        pub const fn $name(mut self, $name: $type) -> Self {
            $(let $name = $wrap($name);)?
            self.$name = $name;
            self
        }
    )*};
}

impl TextStyle {
    /// The default style.
    pub const fn new() -> Self {
        Self {
            family: FontFamily::Default,
            size: 14.0,
            weight: FontWeight::NORMAL,
            italic: false,
            color: Color::BLACK,
            line_height: None,
            letter_spacing: 0.0,
            word_spacing: 0.0,
            underline: false,
            strikethrough: false,
        }
    }

    /// Sets the font family, by name or as a [`FontFamily`].
    #[must_use]
    pub fn family(mut self, family: impl Into<FontFamily>) -> Self {
        self.family = family.into();
        self
    }

    setters! {
        size: f64,
        weight: FontWeight,
        italic: bool,
        color: Color,
        line_height: f64 => Some,
        letter_spacing: f64,
        word_spacing: f64,
        underline: bool,
        strikethrough: bool,
    }

    /// Blends towards `other` as `t` goes from 0 to 1. What cannot blend switches half way.
    #[must_use]
    pub fn lerp(&self, other: &Self, t: f64) -> Self {
        let mix = |a: f64, b: f64| a + (b - a) * t;
        let nearer = if t < 0.5 { self } else { other };
        let line_height = self
            .line_height
            .zip(other.line_height)
            .map(|(a, b)| mix(a, b));
        Self {
            size: mix(self.size, other.size),
            weight: FontWeight(mix(self.weight.0.into(), other.weight.0.into()).round() as u16),
            color: self.color.lerp(other.color, t),
            line_height: line_height.or(nearer.line_height),
            letter_spacing: mix(self.letter_spacing, other.letter_spacing),
            word_spacing: mix(self.word_spacing, other.word_spacing),
            ..nearer.clone()
        }
    }
}

impl Default for TextStyle {
    fn default() -> Self {
        Self::new()
    }
}

/// A stretch of a rich paragraph, in one style.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextSpan {
    /// The characters.
    pub text: String,
    /// How they look.
    pub style: TextStyle,
}

impl TextSpan {
    /// `text` in `style`.
    pub fn new(text: impl Into<String>, style: TextStyle) -> Self {
        Self {
            text: text.into(),
            style,
        }
    }
}

/// The way that text, or a layout, flows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TextDirection {
    /// Left to right.
    #[default]
    Ltr,
    /// Right to left.
    Rtl,
}

/// Where lines sit within a paragraph's width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextAlign {
    /// At the side where the paragraph's direction begins.
    #[default]
    Start,
    /// At the other side.
    End,
    /// At the left, whatever the direction.
    Left,
    /// At the right, whatever the direction.
    Right,
    /// In the middle.
    Center,
    /// Stretched to both sides, apart from a last line.
    Justify,
}

/// How a paragraph's lines are broken and placed. By default they wrap, without limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParagraphStyle {
    /// Where lines sit.
    pub align: TextAlign,
    /// The base direction, or `None` to take it from the first letter that has one.
    pub direction: Option<TextDirection>,
    /// Whether lines break to fit the width. A newline always breaks.
    pub wrap: bool,
    /// How many lines are shown, at least one.
    pub max_lines: Option<usize>,
    /// Whether "…" marks where text is cut short, by `max_lines` or by a line that does not wrap.
    pub ellipsis: bool,
}

impl ParagraphStyle {
    /// The default style.
    pub const fn new() -> Self {
        Self {
            align: TextAlign::Start,
            direction: None,
            wrap: true,
            max_lines: None,
            ellipsis: false,
        }
    }

    setters! {
        align: TextAlign,
        direction: TextDirection => Some,
        wrap: bool,
        max_lines: usize => Some,
        ellipsis: bool,
    }
}

impl Default for ParagraphStyle {
    fn default() -> Self {
        Self::new()
    }
}
