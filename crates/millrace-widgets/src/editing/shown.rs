//! The text as it is shown: with a composition in it, or as bullets.

use std::ops::Range;

use millrace_tree::render::{Paragraph, ParagraphStyle};
use millrace_tree::{Fonts, TextStyle};
use unicode_segmentation::UnicodeSegmentation;

use super::TextValue;

const BULLET: &str = "\u{2022}";

/// An input method's unfinished text, which is shown in place of the selection.
#[derive(Clone, PartialEq)]
pub(super) struct Composition {
    pub text: String,
    pub cursor: Option<Range<usize>>,
}

/// All that decides how text is shown and shaped, besides the text.
#[derive(Clone, PartialEq, Default)]
pub(super) struct Format {
    pub style: TextStyle,
    pub paragraph: ParagraphStyle,
    pub obscured: bool,
}

impl Format {
    pub(super) fn is_multiline(&self) -> bool {
        self.paragraph.wrap
    }

    pub(super) fn line_height(&self) -> f64 {
        self.style.size * self.style.line_height.unwrap_or(1.0)
    }

    pub(super) fn shown_text(
        &self,
        value: &TextValue,
        composition: Option<&Composition>,
    ) -> String {
        if self.obscured {
            return BULLET.repeat(value.text().graphemes(true).count());
        }
        let mut text = value.text().to_owned();
        if let Some(composition) = composition {
            text.replace_range(value.selection().range(), &composition.text);
        }
        if !self.is_multiline() {
            // Code can put line breaks in any field. Each stand-in has as many bytes.
            text = text
                .replace("\r\n", "\u{A0}")
                .replace(['\n', '\r'], " ")
                .replace(['\u{2028}', '\u{2029}'], "\u{2002}");
        }
        text
    }

    /// From an offset in `text` to one in what is shown, with no composition.
    pub(super) fn to_shown(&self, text: &str, offset: usize) -> usize {
        match self.obscured {
            true => text[..offset].graphemes(true).count() * BULLET.len(),
            false => offset,
        }
    }

    /// The reverse of `to_shown`.
    pub(super) fn to_text(&self, text: &str, shown: usize) -> usize {
        if !self.obscured {
            return shown;
        }
        let grapheme = text.grapheme_indices(true).nth(shown / BULLET.len());
        grapheme.map_or(text.len(), |(offset, _)| offset)
    }

    pub(super) fn shape(&self, fonts: &Fonts, text: &str) -> Paragraph {
        fonts.paragraph(text, &self.style, self.paragraph)
    }

    /// Lays out for a box this wide. A single line may come out wider, and is scrolled.
    pub(super) fn fit(&self, paragraph: &mut Paragraph, width: f64) {
        paragraph.layout(
            width,
            if self.is_multiline() {
                width
            } else {
                f64::INFINITY
            },
        );
    }

    /// What may go in the field, out of what was typed or pasted.
    pub(super) fn clean(&self, input: &str) -> String {
        let input = input.replace("\r\n", "\n").replace('\r', "\n");
        let input = match self.is_multiline() {
            true => input,
            false => input.trim_matches('\n').replace('\n', " "),
        };
        input.replace(|it: char| it.is_control() && !matches!(it, '\n' | '\t'), "")
    }
}
