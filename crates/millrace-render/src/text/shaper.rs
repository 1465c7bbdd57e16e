//! Hands text and styles to parley.

use std::ops::Range;

use fontique::GenericFamily;
use parley::{BaseDirection, FontContext, FontFamilyName, LayoutContext, LineHeight};

use super::glyphs::Faces;
use super::plain::Alphabets;
use super::{FontFamily, Layout, ParagraphStyle, TextDirection, TextStyle};
use crate::Color;

/// Not "Inter", so that an installed Inter never stands in for the embedded one.
pub(super) const EMBEDDED: &str = "Millrace Inter";
const NO_ALTERNATES: &[parley::FontFeature] = &[parley::FontFeature::new(
    parley::setting::Tag::new(b"calt"),
    0,
)];

pub(super) struct Shaper {
    pub(super) fonts: FontContext,
    pub(super) layouts: LayoutContext<Color>,
    pub(super) faces: Faces,
    pub(super) alphabets: Alphabets,
}

impl Shaper {
    /// `styles` covers `text`, in order.
    pub(super) fn shape(
        &mut self,
        text: &str,
        styles: &[(Range<usize>, TextStyle)],
        options: ParagraphStyle,
    ) -> Layout {
        let mut builder = self
            .layouts
            .style_run_builder(&mut self.fonts, text, 1.0, false);
        builder.set_base_direction(match options.direction {
            None => BaseDirection::Auto,
            Some(TextDirection::Ltr) => BaseDirection::Ltr,
            Some(TextDirection::Rtl) => BaseDirection::Rtl,
        });
        for (range, style) in styles {
            let first = match &style.family {
                FontFamily::Default => FontFamilyName::named(EMBEDDED),
                FontFamily::Serif => GenericFamily::Serif.into(),
                FontFamily::Monospace => GenericFamily::Monospace.into(),
                FontFamily::Named(name) => FontFamilyName::named(name),
            };
            let families = [first, FontFamilyName::named(EMBEDDED)];
            let families = &families[usize::from(style.family == FontFamily::Default)..];
            let span = &text[range.clone()];
            let plain = builder.push_style(parley_style(style, span, families, options.wrap));
            let (mut start, mut emoji_style) = (range.start, None);
            for emoji in emoji_sequences(span) {
                let emoji = range.start + emoji.start..range.start + emoji.end;
                let families = [GenericFamily::Emoji.into(), FontFamilyName::named(EMBEDDED)];
                let style = || builder.push_style(parley_style(style, "", &families, options.wrap));
                let style = *emoji_style.get_or_insert_with(style);
                if start < emoji.start {
                    builder.push_style_run(plain, start..emoji.start);
                }
                start = emoji.end;
                builder.push_style_run(style, emoji);
            }
            if start < range.end || range.is_empty() {
                builder.push_style_run(plain, start..range.end);
            }
        }
        builder.build(text)
    }
}

/// Characters that a variation selector asks to be emoji, like a heart or a keycap. A text font
/// may well have them, so the emoji font has to come first. Joined sequences are kept whole.
fn emoji_sequences(text: &str) -> Vec<Range<usize>> {
    const SELECTOR: char = '\u{FE0F}';
    const JOINER: char = '\u{200D}';
    let mut sequences = Vec::new();
    if text.contains(SELECTOR) {
        let mut start = 0;
        let mut characters = text.char_indices().peekable();
        while let Some((index, character)) = characters.next() {
            let extends = |(_, next): &(usize, char)| {
                matches!(
                    *next,
                    SELECTOR | JOINER | '\u{20E3}' | '\u{1F3FB}'..='\u{1F3FF}'
                ) || character == JOINER
            };
            if !characters.peek().is_some_and(extends) {
                let sequence = std::mem::replace(&mut start, index + character.len_utf8())..start;
                sequences.extend(
                    text[sequence.clone()]
                        .contains(SELECTOR)
                        .then_some(sequence),
                );
            }
        }
    }
    sequences
}

/// Inter's contextual alternates rewrite text: "->" becomes an arrow, and the x of "3x9" a times
/// sign. They stay on for other families, and for scripts that need them to join.
fn rewrites_text(style: &TextStyle, text: &str) -> bool {
    let joins = |character| matches!(character, '\u{600}'..='\u{1CFF}' | '\u{A800}'..='\u{ABFF}');
    style.family == FontFamily::Default && !text.contains(joins)
}

fn parley_style<'a>(
    style: &TextStyle,
    text: &str,
    families: &'a [FontFamilyName<'a>],
    wrap: bool,
) -> parley::TextStyle<'a, 'static, Color> {
    let within = |value: f64, low: f64, high: f64| {
        if value.is_nan() {
            0.0
        } else {
            value.clamp(low, high) as f32
        }
    };
    parley::TextStyle {
        font_family: families.into(),
        font_size: within(style.size, 0.0, 16_384.0),
        font_weight: parley::FontWeight::new(style.weight.0.clamp(1, 1000).into()),
        font_style: if style.italic {
            parley::FontStyle::Italic
        } else {
            parley::FontStyle::Normal
        },
        // A slant axis leans forwards at negative angles, but fontique asks it for a positive one.
        font_variations: if style.italic {
            "'slnt' -10".into()
        } else {
            parley::FontVariations::empty()
        },
        font_features: if rewrites_text(style, text) {
            NO_ALTERNATES.into()
        } else {
            parley::FontFeatures::empty()
        },
        brush: style.color,
        has_underline: style.underline,
        has_strikethrough: style.strikethrough,
        line_height: match style.line_height {
            Some(multiple) => LineHeight::FontSizeRelative(within(multiple, 0.0, 1000.0)),
            None => LineHeight::MetricsRelative(1.0),
        },
        letter_spacing: within(style.letter_spacing, -1e4, 1e4),
        word_spacing: within(style.word_spacing, -1e4, 1e4),
        overflow_wrap: parley::OverflowWrap::BreakWord,
        text_wrap_mode: if wrap {
            parley::TextWrapMode::Wrap
        } else {
            parley::TextWrapMode::NoWrap
        },
        ..Default::default()
    }
}
