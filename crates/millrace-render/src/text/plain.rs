//! A short cut past the shaper for the commonest text: one line of ASCII in the embedded font.
//!
//! With its contextual alternates off, that font sets such a line from single letters and the
//! kerning of each pair. Both are learnt from the shaper, once for each style, so the result is the
//! shaper's own at a small part of the cost. A test holds the two together.

use std::sync::Arc;

use parley::PositionedLayoutItem;
use rustc_hash::FxHashMap;

use super::glyphs::{Face, Glyph};
use super::shaper::Shaper;
use super::{FontFamily, ParagraphStyle, TextAlign, TextDirection, TextStyle};
use crate::Color;

/// Longer text is likely to wrap, which needs the shaper anyway.
const LONGEST: usize = 120;
/// Learning costs more than shaping, so it waits until a style has been used this often. A size
/// that changes in every frame of an animation never is.
const USES_BEFORE_LEARNING: u32 = 32;
const MOST_STYLES: usize = 64;

/// One unwrapped line, starting at the left edge.
#[derive(Clone)]
pub(super) struct PlainLine {
    pub(super) face: Arc<Face>,
    pub(super) font_size: f32,
    pub(super) glyphs: Vec<Glyph>,
    pub(super) width: f32,
    pub(super) height: f32,
    pub(super) baseline: f32,
}

/// What has been learnt, for each style without its colour.
#[derive(Default)]
pub(super) struct Alphabets(Vec<Alphabet>);

struct Alphabet {
    style: TextStyle,
    uses: u32,
    /// An empty line.
    line: Option<PlainLine>,
    /// A letter's glyph and advance before another letter, or before [`END`]. `None` if the two do
    /// more to each other than that.
    pairs: FxHashMap<[u8; 2], Option<(u32, f32)>>,
}

const END: u8 = 0;

impl Shaper {
    pub(super) fn plain_line(
        &mut self,
        text: &str,
        style: &TextStyle,
        options: ParagraphStyle,
    ) -> Option<PlainLine> {
        let is_plain = (1..=LONGEST).contains(&text.len())
            && text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
            && !text.ends_with(' ')
            && style.family == FontFamily::Default
            && !(style.underline || style.strikethrough)
            && matches!(options.align, TextAlign::Start | TextAlign::Left)
            && options.direction != Some(TextDirection::Rtl);
        if !is_plain {
            return None;
        }
        let mut alphabets = std::mem::take(&mut self.alphabets);
        let line = alphabets.of(style).and_then(|it| it.set(self, text));
        self.alphabets = alphabets;
        line
    }

    /// Shapes a letter or two, with each glyph's advance, if they come out as one run.
    fn sample(&mut self, letters: &[u8], style: &TextStyle) -> Option<(PlainLine, Vec<f32>)> {
        let text = std::str::from_utf8(letters).ok()?;
        let styles = [(0..text.len(), style.clone())];
        let mut layout = self.shape(text, &styles, ParagraphStyle::new());
        layout.break_all_lines(None);
        let line = layout.get(0)?;
        let [PositionedLayoutItem::GlyphRun(run)] = &Vec::from_iter(line.items())[..] else {
            return None;
        };
        let glyphs = run.positioned_glyphs();
        let (glyphs, advances) = glyphs
            .map(
                |parley::Glyph {
                     id, x, y, advance, ..
                 }| (Glyph { id, x, y }, advance),
            )
            .unzip();
        let sample = PlainLine {
            face: self.faces.get(run.run()),
            font_size: run.run().font_size(),
            glyphs,
            width: 0.0,
            height: line.metrics().line_height,
            baseline: line.metrics().baseline,
        };
        Some((sample, advances))
    }
}

impl Alphabets {
    fn of(&mut self, style: &TextStyle) -> Option<&mut Alphabet> {
        let style = style.clone().color(Color::BLACK);
        let known = self.0.iter().rposition(|alphabet| alphabet.style == style);
        let index = known.unwrap_or_else(|| {
            if self.0.len() == MOST_STYLES {
                let least_used = (0..MOST_STYLES).min_by_key(|index| self.0[*index].uses);
                self.0.remove(least_used.unwrap_or(0));
            }
            self.0.push(Alphabet {
                style,
                uses: 0,
                line: None,
                pairs: FxHashMap::default(),
            });
            self.0.len() - 1
        });
        let alphabet = &mut self.0[index];
        alphabet.uses = alphabet.uses.saturating_add(1);
        (alphabet.uses > USES_BEFORE_LEARNING).then_some(alphabet)
    }
}

impl Alphabet {
    fn set(&mut self, shaper: &mut Shaper, text: &str) -> Option<PlainLine> {
        if self.line.is_none() {
            self.line = shaper.sample(b"x", &self.style).map(|(line, _)| line);
        }
        let (mut x, y) = (0.0, self.line.as_ref()?.baseline);
        let mut glyphs = Vec::with_capacity(text.len());
        for (letter, next) in text.bytes().zip(text.bytes().skip(1).chain([END])) {
            let (id, advance) = self.pair(shaper, [letter, next])?;
            glyphs.push(Glyph { id, x, y });
            x += advance;
        }
        let line = self.line.as_ref()?;
        Some(PlainLine {
            face: line.face.clone(),
            glyphs,
            width: x,
            ..*line
        })
    }

    fn pair(&mut self, shaper: &mut Shaper, pair: [u8; 2]) -> Option<(u32, f32)> {
        if let Some(known) = self.pairs.get(&pair) {
            return *known;
        }
        let learnt = self.learn(shaper, pair);
        self.pairs.insert(pair, learnt);
        learnt
    }

    fn learn(&mut self, shaper: &mut Shaper, pair: [u8; 2]) -> Option<(u32, f32)> {
        let letters = &pair[..if pair[1] == END { 1 } else { 2 }];
        let (sample, advances) = shaper.sample(letters, &self.style)?;
        let (line, first) = (self.line.as_ref()?, *sample.glyphs.first()?);
        let mut is_simple = sample.face.id == line.face.id
            && sample.glyphs.len() == letters.len()
            && (first.x, first.y) == (0.0, line.baseline);
        if let [_, second] = sample.glyphs[..] {
            is_simple &= (second.x, second.y) == (advances[0], first.y)
                && self.pair(shaper, [pair[0], END])?.0 == first.id
                && self.pair(shaper, [pair[1], END])? == (second.id, advances[1]);
        }
        is_simple.then_some((first.id, advances[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FontWeight, Fonts, Paragraph};

    /// Sets each text both ways, and returns how many took the short cut.
    fn compare(style: &TextStyle, texts: impl IntoIterator<Item = String>) -> usize {
        let (practised, fresh, options) =
            (Fonts::embedded(), Fonts::embedded(), ParagraphStyle::new());
        (0..USES_BEFORE_LEARNING).for_each(|_| drop(practised.paragraph("x", style, options)));
        let numbers = |paragraph: &Paragraph| {
            let (size, glyphs) = (paragraph.size(), paragraph.glyphs());
            let bounds = glyphs.bounds;
            let mut numbers = vec![size.width, size.height, paragraph.baseline()];
            numbers.extend([bounds.x0, bounds.y0, bounds.x1, bounds.y1]);
            for run in &glyphs.runs {
                numbers.extend([f64::from(run.size), run.color.to_argb().into()]);
                let each = run.glyphs.iter().flat_map(|it| [it.id as f32, it.x, it.y]);
                numbers.extend(each.map(f64::from));
            }
            numbers
        };
        let mut short_cuts = 0;
        for text in texts {
            fresh.lock().alphabets = Alphabets::default();
            let [plain, shaped] =
                [&practised, &fresh].map(|it| it.paragraph(&text, style, options));
            short_cuts += usize::from(plain.plain.is_some());
            let (plain, shaped) = (numbers(&plain), numbers(&shaped));
            let agree = plain
                .iter()
                .zip(&shaped)
                .all(|(a, b)| (a - b).abs() < 0.005);
            assert!(
                agree && plain.len() == shaped.len(),
                "{text:?}: {plain:?} and {shaped:?}"
            );
        }
        short_cuts
    }

    #[test]
    fn random_lines_are_set_as_the_shaper_sets_them() {
        let plain = TextStyle::new();
        let styles = [
            plain.clone().size(14.0).color(Color::hex(0x123456)),
            plain
                .clone()
                .size(12.5)
                .weight(FontWeight::BOLD)
                .line_height(1.4),
            TextStyle {
                italic: true,
                letter_spacing: 0.5,
                word_spacing: 2.0,
                ..plain
            },
        ];
        for (seed, style) in (0..).zip(&styles) {
            let mut random = fastrand::Rng::with_seed(seed);
            let line = |_| {
                let letters = (0..random.usize(..40)).map(|_| random.char(' '..='~'));
                letters.chain(['.']).collect()
            };
            assert!(compare(style, (0..500).map(line)) > 450);
        }
    }

    #[test]
    fn no_three_letters_do_more_to_each_other_than_their_pairs_do() {
        let letters = || ' '..='~';
        let triples =
            letters().flat_map(|a| letters().flat_map(move |b| letters().map(move |c| [a, b, c])));
        let triples: Vec<_> = triples.collect();
        let lines = triples
            .chunks(38)
            .map(|line| line.iter().flatten().chain(&['.']).collect());
        assert_eq!(
            compare(&TextStyle::new(), lines),
            triples.len().div_ceil(38)
        );
    }

    #[test]
    fn a_plain_line_wraps_and_places_carets_like_any_other() {
        let (fonts, style) = (Fonts::embedded(), TextStyle::new());
        let make = || fonts.paragraph("AVAST ye, 42 mills", &style, ParagraphStyle::new());
        let mut shaped = make();
        let mut plain = (0..USES_BEFORE_LEARNING).fold(make(), |_, _| make());
        assert!(shaped.plain.is_none() && plain.plain.is_some());
        for width in [500.0, 60.0, 500.0] {
            let [plain, shaped] = [&mut plain, &mut shaped].map(|it| {
                let size = it.layout(20.0, width).round();
                (size, it.line_count(), it.caret_rect(12), it.overflows())
            });
            assert_eq!(plain, shaped);
        }
    }
}
