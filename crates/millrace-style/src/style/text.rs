//! The style of text.

use std::sync::Arc;

use millrace_widgets::*;

use super::{Properties, not_negative, take_set};
use crate::erased::Closure;
use crate::{ColorValue, Length, Style, Styled, ThemeCx, Token};

/// Changes to the inherited text style, how lines break, and directives that rewrite the text.
/// See [`Style`] for merging, variants and modifiers.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let overline = TextStyler::new().style(typography::LABEL_SMALL).color(colors::PRIMARY).uppercase();
/// assert!(Tester::new(styled_text(overline, "Chapter one")).has("CHAPTER ONE"));
/// ```
pub type TextStyler = Style<TextProperties>;

/// A whole font to start from. A [`TextStyle`] and a text style token convert into it.
#[derive(Clone, PartialEq, Debug)]
pub struct TextBase(Base);

#[derive(Clone, PartialEq, Debug)]
enum Base {
    Fixed(TextStyle),
    Token(Token<TextStyle>),
}

impl TextBase {
    /// Material's roles go on any surface, so their colour is the surface's to choose.
    fn sets_color(&self) -> bool {
        !matches!(self.0, Base::Token(token) if token.is_material_role())
    }
}

impl From<TextStyle> for TextBase {
    fn from(style: TextStyle) -> Self {
        Self(Base::Fixed(style))
    }
}

impl From<Token<TextStyle>> for TextBase {
    fn from(token: Token<TextStyle>) -> Self {
        Self(Base::Token(token))
    }
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct TextProperties {
    font: Font,
    color: ColorValue,
    /// The latest base that had a colour, which a later one may lack.
    color_base: Option<TextBase>,
    align: Option<TextAlign>,
    max_lines: Option<usize>,
    wrap: Option<bool>,
    ellipsis: Option<bool>,
    directives: Vec<Directive>,
}

#[derive(Clone, PartialEq, Debug, Default)]
struct Font {
    base: Option<TextBase>,
    family: Option<FontFamily>,
    size: Option<Length>,
    weight: Option<FontWeight>,
    italic: Option<bool>,
    line_height: Option<f64>,
    letter_spacing: Option<f64>,
    word_spacing: Option<f64>,
    underline: Option<bool>,
    strikethrough: Option<bool>,
}

type Rewrite = dyn Fn(&str) -> String + Send + Sync;
type Directive = Closure<Rewrite>;

impl Properties for TextProperties {
    type Spec = TextSpec;

    fn merge(&mut self, over: &Self) {
        if over.font.base.is_some() {
            self.font = Font::default();
        }
        if over.color_base.is_some() {
            self.color.forget_base();
        }
        take_set!(self.font, over.font; base, family, size, weight, italic, line_height, letter_spacing, word_spacing, underline, strikethrough);
        take_set!(self, over; color_base, align, max_lines, wrap, ellipsis);
        self.color.merge(&over.color);
        self.directives.extend_from_slice(&over.directives);
    }

    fn resolve(&self, cx: &mut BuildCx) -> TextSpec {
        let font = &self.font;
        let [mut style, colored] = [&font.base, &self.color_base].map(|base| match base {
            Some(TextBase(Base::Fixed(style))) => style.clone(),
            Some(TextBase(Base::Token(token))) => cx.token(*token),
            None => inherited_text_style(cx),
        });
        style.color = self
            .color
            .resolve(cx, Some(colored.color))
            .unwrap_or(colored.color);
        style.family = font.family.clone().unwrap_or(style.family);
        style.size = font.size.map_or(style.size, |size| size.resolve(cx));
        style.weight = font.weight.unwrap_or(style.weight);
        style.italic = font.italic.unwrap_or(style.italic);
        style.line_height = font.line_height.or(style.line_height);
        style.letter_spacing = font.letter_spacing.unwrap_or(style.letter_spacing);
        style.word_spacing = font.word_spacing.unwrap_or(style.word_spacing);
        style.underline = font.underline.unwrap_or(style.underline);
        style.strikethrough = font.strikethrough.unwrap_or(style.strikethrough);
        TextSpec {
            style,
            align: self.align.unwrap_or_default(),
            max_lines: self.max_lines,
            wrap: self.wrap.unwrap_or(true),
            ellipsis: self.ellipsis.unwrap_or(false),
            directives: self.directives.clone(),
        }
    }
}

pub(crate) fn inherited_text_style(cx: &mut BuildCx) -> TextStyle {
    cx.inherited::<TextStyle>()
        .as_deref()
        .cloned()
        .unwrap_or_default()
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($type:ty) => $($field:ident).+;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $name: $type) -> Self {
            self.set(|style| style.$($field).+ = Some($name.into()))
        }
    )+};
}

impl TextStyler {
    /// Starts from a whole style or its token, in place of the inherited one and of any font
    /// settings so far. The [`typography`](crate::typography) tokens leave the colour as it is.
    #[must_use]
    pub fn style(self, base: impl Into<TextBase>) -> Self {
        let base = base.into();
        let mut over = TextProperties {
            color_base: base.sets_color().then(|| base.clone()),
            ..TextProperties::default()
        };
        over.font.base = Some(base);
        self.set(|style| style.merge(&over))
    }

    /// Sets the colour. Directives with no colour of their own adjust the inherited one.
    #[must_use]
    pub fn color(self, color: impl Into<ColorValue>) -> Self {
        self.set(|style| style.color.merge(&color.into()))
    }

    setters! {
        /// Sets the font family.
        family(impl Into<FontFamily>) => font.family;
        /// Sets the font size, which may be fluid.
        size(impl Into<Length>) => font.size;
        /// Sets how heavy the strokes are.
        weight(FontWeight) => font.weight;
        /// Sets whether the letters lean.
        italic(bool) => font.italic;
        /// Sets the height of a line, as a multiple of the size.
        line_height(f64) => font.line_height;
        /// Adds space after each letter.
        letter_spacing(f64) => font.letter_spacing;
        /// Adds space between words.
        word_spacing(f64) => font.word_spacing;
        /// Sets whether a line is drawn under the text.
        underline(bool) => font.underline;
        /// Sets whether a line is drawn through the text.
        strikethrough(bool) => font.strikethrough;
        /// Sets where lines sit in the box.
        text_align(TextAlign) => align;
        /// Shows at most this many lines.
        max_lines(usize) => max_lines;
        /// Sets whether lines break to fit.
        wrap(bool) => wrap;
        /// Sets whether "…" marks where the text is cut short.
        ellipsis(bool) => ellipsis;
    }

    /// Adds a directive that rewrites the text. Directives pile up, and run in order.
    #[must_use]
    pub fn rewrite<F: Fn(&str) -> String + Send + Sync + 'static>(self, rewrite: F) -> Self {
        self.set(|style| {
            style
                .directives
                .push(Directive::new::<F>(Arc::new(rewrite)))
        })
    }

    /// Writes EVERY LETTER as a capital.
    #[must_use]
    pub fn uppercase(self) -> Self {
        self.rewrite(str::to_uppercase)
    }

    /// Writes no letter as a capital.
    #[must_use]
    pub fn lowercase(self) -> Self {
        self.rewrite(str::to_lowercase)
    }

    /// Writes the first letter as a capital, and leaves the rest.
    #[must_use]
    pub fn capitalize(self) -> Self {
        self.rewrite(|text| capitalize_after(text, |_, _| false))
    }

    /// Starts Each Word with a capital, and leaves the rest.
    #[must_use]
    pub fn title_case(self) -> Self {
        self.rewrite(|text| capitalize_after(text, |_, last| last.is_whitespace()))
    }

    /// Starts each sentence with a capital, and leaves the rest.
    #[must_use]
    pub fn sentence_case(self) -> Self {
        self.rewrite(|text| {
            capitalize_after(text, |before, last| {
                matches!(before, '.' | '!' | '?') && last.is_whitespace()
            })
        })
    }
}

/// Capitalises the first letter or digit, and the first after each pair of characters that is a break.
fn capitalize_after(text: &str, is_break: fn(char, char) -> bool) -> String {
    let (mut result, mut pending, mut before) = (String::with_capacity(text.len()), true, ' ');
    for character in text.chars() {
        if pending && character.is_alphanumeric() {
            result.extend(character.to_uppercase());
            pending = false;
        } else {
            result.push(character);
            pending |= is_break(before, character);
        }
        before = character;
    }
    result
}

/// What a [`TextStyler`] comes to.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct TextSpec {
    /// How the characters look.
    pub style: TextStyle,
    /// Where lines sit.
    pub align: TextAlign,
    /// How many lines are shown.
    pub max_lines: Option<usize>,
    /// Whether lines break to fit.
    pub wrap: bool,
    /// Whether "…" marks where the text is cut short.
    pub ellipsis: bool,
    directives: Vec<Directive>,
}

lerp_fields!(TextSpec { style });

impl TextSpec {
    /// Text that looks like this, after the directives.
    pub fn text(&self, content: &str) -> Text {
        let content = self
            .directives
            .iter()
            .fold(content.to_owned(), |content, directive| {
                (directive.call)(&content)
            });
        let mut text = text(content)
            .style(self.style.clone().size(not_negative(self.style.size)))
            .text_align(self.align);
        if let Some(lines) = self.max_lines {
            text = text.max_lines(lines);
        }
        if !self.wrap {
            text = text.no_wrap();
        }
        if self.ellipsis { text.ellipsis() } else { text }
    }
}

/// The widget that [`styled_text`] makes.
pub type StyledText = Styled<TextProperties>;

/// Text in a style. A [`typography`](crate::typography) token will do for the style.
pub fn styled_text(style: impl Into<TextStyler>, content: impl ToString) -> StyledText {
    let content = content.to_string();
    Styled::new(style.into(), move |spec: &TextSpec, _| {
        spec.text(&content).into_widget()
    })
}

impl From<Token<TextStyle>> for TextStyler {
    fn from(token: Token<TextStyle>) -> Self {
        Self::new().style(token)
    }
}

/// Sets the font and colour that all text in `child`, styled or plain, starts from. Line settings
/// and text directives are not handed down.
#[track_caller]
pub fn text_defaults(style: impl Into<TextStyler>, child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    Styled::new(style.into(), move |spec: &TextSpec, _| {
        default_text_style(spec.style.clone(), &child).into_widget()
    })
    .holding_state()
    .into_widget()
}
