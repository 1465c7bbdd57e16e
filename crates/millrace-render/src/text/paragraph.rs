use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use kurbo::{Rect, Size, Vec2};
use parley::{Alignment, AlignmentOptions};

use super::plain::PlainLine;
use super::{Fonts, GlyphRun, Glyphs, Layout, ParagraphStyle, TextAlign, TextDirection, TextStyle};
use crate::Color;

/// Absorbs rounding, so that text laid out at its own width does not wrap.
pub(super) const EPSILON: f64 = 0.01;
pub(super) const EVERYTHING: Range<f32> = f32::MIN..f32::MAX;

/// Shaped text, broken into lines. Made by [`Fonts::paragraph`] or [`Fonts::rich_paragraph`].
///
/// Shaping happens once; [`layout`](Self::layout) at a new width only breaks lines again.
/// Offsets are bytes of [`text`](Self::text), and positions are from the top left corner.
///
/// ```
/// use millrace_render::{Fonts, ParagraphStyle, TextStyle};
///
/// let mut paragraph = Fonts::embedded().paragraph("one two", &TextStyle::new(), ParagraphStyle::new());
/// paragraph.layout(0.0, 30.0);
/// let caret = paragraph.caret_rect(5);
/// assert_eq!((paragraph.line_index(5), paragraph.position_at(caret.center()).offset), (1, 5));
/// ```
#[derive(Clone)]
pub struct Paragraph {
    pub(super) fonts: Fonts,
    text: Box<str>,
    pub(super) styles: Box<[(Range<usize>, TextStyle)]>,
    options: ParagraphStyle,
    /// Set while the text is one line that needed no shaping. That is then done only if asked for.
    pub(super) plain: Option<PlainLine>,
    shaped: OnceLock<Box<Layout>>,
    widths: (f64, f64),
    /// The width that the text wants, if no line had to wrap for the last layout.
    unwrapped_width: Option<f64>,
    size: Size,
    pub(super) recolor: Option<Color>,
    glyphs: OnceLock<Arc<Glyphs>>,
}

/// One line of a [`Paragraph`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineMetrics {
    /// Its bytes, with any newline that ends it.
    pub range: Range<usize>,
    /// Its box, without trailing spaces.
    pub rect: Rect,
    /// The distance from the paragraph's top to its baseline.
    pub baseline: f64,
}

impl Paragraph {
    pub(super) fn new(
        fonts: &Fonts,
        text: Box<str>,
        styles: Box<[(Range<usize>, TextStyle)]>,
        options: ParagraphStyle,
    ) -> Self {
        let plain = match &styles[..] {
            [(_, style)] => fonts.lock().plain_line(&text, style, options),
            _ => None,
        };
        let size = plain
            .as_ref()
            .map(|line| Size::new(line.width.into(), line.height.into()));
        let mut paragraph = Self {
            fonts: fonts.clone(),
            text,
            styles,
            options,
            plain,
            shaped: OnceLock::new(),
            widths: (f64::NAN, f64::NAN),
            unwrapped_width: size.map(|size| size.width),
            size: size.unwrap_or_default(),
            recolor: None,
            glyphs: OnceLock::new(),
        };
        paragraph.layout(0.0, f64::INFINITY);
        paragraph
    }

    pub(super) fn shaped(&self) -> &Layout {
        self.shaped.get_or_init(|| {
            let mut layout = self
                .fonts
                .lock()
                .shape(&self.text, &self.styles, self.options);
            if self.plain.is_some() {
                layout.break_all_lines(None);
            }
            Box::new(layout)
        })
    }

    fn shaped_mut(&mut self) -> &mut Layout {
        self.plain = None;
        self.shaped();
        self.shaped.get_mut().expect("it was just shaped")
    }

    pub(super) fn is_rtl(&self) -> bool {
        self.plain.is_none() && self.shaped().is_rtl()
    }

    /// Breaks lines to fit `max_width`, which may be infinite, and returns the size.
    ///
    /// The width is the longest line's, kept between the two limits; lines are aligned within it.
    pub fn layout(&mut self, min_width: f64, max_width: f64) -> Size {
        let max = if max_width.is_nan() {
            f64::INFINITY
        } else {
            max_width.max(0.0)
        };
        let min = if min_width.is_finite() {
            min_width.clamp(0.0, max)
        } else {
            0.0
        };
        if self.widths == (min, max) {
            return self.size;
        }
        self.widths = (min, max);
        let alignment = self.alignment();
        let flush_left = alignment == Alignment::Left && !self.is_rtl();
        if let Some(wanted) = self
            .unwrapped_width
            .filter(|wanted| flush_left && *wanted <= max)
        {
            self.size.width = wanted.max(min);
            return self.size;
        }

        self.glyphs = OnceLock::new();
        self.shaped_mut()
            .break_all_lines(max.is_finite().then_some((max + EPSILON) as f32));
        // Empty text is shaped as a space, to give it a height.
        let longest = if self.text.is_empty() {
            0.0
        } else {
            f64::from(self.shaped().width())
        };
        let wrapped = self.shaped().lines().any(|line| is_wrapped(&line));
        self.unwrapped_width = (!wrapped && longest <= max).then_some(longest);
        let width = if wrapped && (alignment == Alignment::Justify || self.has_hidden_lines()) {
            max
        } else {
            longest.clamp(min, max)
        };
        if !flush_left {
            if width < max {
                self.shaped_mut()
                    .break_all_lines(Some((width + EPSILON) as f32));
            }
            self.shaped_mut()
                .align(alignment, AlignmentOptions::default());
        }
        let height = self
            .shown_lines()
            .map(|line| f64::from(line.metrics().line_height))
            .sum();
        self.size = Size::new(width, height);
        if self.options.ellipsis && self.has_hidden_lines() {
            let (last, end) = self
                .line(self.line_count() - 1)
                .map_or((0.0, 0), |line| (line.rect.width(), line.range.end));
            let wanted = last + f64::from(self.ellipsis_after(end).width());
            if wanted > width && width < max {
                self.size.width = wanted.min(max);
                let room = (self.size.width + EPSILON) as f32;
                self.shaped_mut().break_all_lines(Some(room));
                self.shaped_mut()
                    .align(alignment, AlignmentOptions::default());
            }
            self.unwrapped_width = None;
        }
        self.size
    }

    /// Draws all of the text in `color` from now on, without shaping it again.
    pub fn set_color(&mut self, color: Color) {
        if self.recolor.replace(color) != Some(color) {
            self.glyphs = OnceLock::new();
        }
    }

    /// The whole text, shown or not.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The size from the last layout.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The distance from the top to the first line's baseline.
    pub fn baseline(&self) -> f64 {
        match &self.plain {
            Some(line) => line.baseline.into(),
            None => self.line(0).map_or(0.0, |line| line.baseline),
        }
    }

    /// The base direction: the one asked for, or else the one found in the text.
    pub fn direction(&self) -> TextDirection {
        if self.is_rtl() {
            TextDirection::Rtl
        } else {
            TextDirection::Ltr
        }
    }

    /// The width of the longest stretch that cannot wrap.
    pub fn min_intrinsic_width(&self) -> f64 {
        if self.text.is_empty() {
            0.0
        } else {
            self.shaped().calculate_content_widths().min.into()
        }
    }

    /// The width at which no line wraps.
    pub fn max_intrinsic_width(&self) -> f64 {
        if self.text.is_empty() {
            0.0
        } else {
            self.shaped().calculate_content_widths().max.into()
        }
    }

    /// Whether some text does not fit: lines past the limit, or a line wider than the paragraph.
    pub fn overflows(&self) -> bool {
        if self.plain.is_some() {
            return false;
        }
        let too_wide = f64::from(self.shaped().width()) > self.size.width + 2.0 * EPSILON;
        self.has_hidden_lines() || (too_wide && !self.text.is_empty())
    }

    /// How many lines are shown. Empty text has one.
    pub fn line_count(&self) -> usize {
        self.shaped()
            .len()
            .min(self.options.max_lines.unwrap_or(usize::MAX).max(1))
    }

    /// A shown line, counted from 0.
    pub fn line(&self, index: usize) -> Option<LineMetrics> {
        let line = self
            .shaped()
            .get(index)
            .filter(|_| index < self.line_count())?;
        let (metrics, across) = (line.metrics(), self.extent(&line));
        let (range, length) = (line.text_range(), self.text.len());
        Some(LineMetrics {
            range: range.start.min(length)..range.end.min(length),
            rect: Rect::new(
                across.start.into(),
                metrics.block_min_coord.into(),
                across.end.into(),
                metrics.block_max_coord.into(),
            ),
            baseline: metrics.baseline.into(),
        })
    }

    pub(crate) fn glyphs(&self) -> &Arc<Glyphs> {
        self.glyphs.get_or_init(|| {
            let mut glyphs = Glyphs::default();
            if let Some(line) = self.plain.clone() {
                let color = self.recolor.unwrap_or(self.styles[0].1.color);
                if color.a > 0 {
                    glyphs.add_run(GlyphRun {
                        face: line.face,
                        size: line.font_size,
                        color,
                        glyphs: line.glyphs,
                    });
                }
                return Arc::new(glyphs);
            }
            for (index, line) in self.shown_lines().enumerate() {
                let across = self.extent(&line);
                let too_wide =
                    f64::from(across.end - across.start) > self.size.width + 2.0 * EPSILON;
                let continues = index + 1 == self.line_count() && self.has_hidden_lines();
                if self.options.ellipsis && (too_wide || continues) && !self.text.is_empty() {
                    self.add_shortened(&mut glyphs, line);
                } else {
                    let (shift, earlier) = (self.realignment(&line), glyphs.decorations.len());
                    let (faces, shift) =
                        (&mut self.fonts.lock().faces, Vec2::new(shift.into(), 0.0));
                    glyphs.add_line(faces, line, EVERYTHING, shift, self.recolor);
                    // Trailing spaces are neither underlined nor struck through.
                    for (rule, _) in &mut glyphs.decorations[earlier..] {
                        rule.x0 = rule.x0.max(across.start.into());
                        rule.x1 = rule.x1.min(across.end.into()).max(rule.x0);
                    }
                }
            }
            Arc::new(glyphs)
        })
    }

    pub(super) fn empty_line_x(&self) -> f64 {
        self.size.width * f64::from(self.share_on_left())
    }

    /// How much of a line's free space goes on its left.
    pub(super) fn share_on_left(&self) -> f32 {
        match self.alignment() {
            Alignment::Center => 0.5,
            Alignment::Right => 1.0,
            Alignment::Justify if self.is_rtl() => 1.0,
            _ => 0.0,
        }
    }

    fn alignment(&self) -> Alignment {
        match (self.options.align, self.is_rtl()) {
            (TextAlign::Center, _) => Alignment::Center,
            (TextAlign::Justify, _) => Alignment::Justify,
            (TextAlign::Left, _) | (TextAlign::Start, false) | (TextAlign::End, true) => {
                Alignment::Left
            }
            (TextAlign::Right, _) | (TextAlign::Start, true) | (TextAlign::End, false) => {
                Alignment::Right
            }
        }
    }

    /// Where a line starts and ends across the paragraph, without its trailing spaces.
    fn extent(&self, line: &parley::Line<'_, Color>) -> Range<f32> {
        let metrics = line.metrics();
        if self.text.is_empty() {
            return self.empty_line_x() as f32..self.empty_line_x() as f32;
        }
        if self.options.align == TextAlign::Justify
            && line.break_reason() == parley::BreakReason::Regular
        {
            return 0.0..self.size.width as f32;
        }
        let (left, right) = self.unhung_spaces(line);
        let start = metrics.offset
            + self.realignment(line)
            + if self.is_rtl() {
                metrics.hanging_advance
            } else {
                0.0
            };
        start + left..start + metrics.advance - metrics.hanging_advance - right
    }

    /// The width, at a wrapped line's left and right, of trailing spaces that parley has not hung.
    /// It does not hang those that follow text of the other direction than the paragraph's.
    fn unhung_spaces(&self, line: &parley::Line<'_, Color>) -> (f32, f32) {
        let is_justified = self.options.align == TextAlign::Justify;
        if line.metrics().hanging_advance != 0.0 || !is_wrapped(line) || is_justified {
            return (0.0, 0.0);
        }
        let rtl = self.is_rtl();
        let Some(outermost) = (if rtl {
            line.runs().last()
        } else {
            line.runs().next()
        }) else {
            return (0.0, 0.0);
        };
        if outermost.is_rtl() == rtl || outermost.text_range().end != line.text_range().end {
            return (0.0, 0.0);
        }
        let width =
            outermost
                .clusters()
                .fold(0.0, |width, cluster| match cluster.is_space_or_nbsp() {
                    true => width + cluster.advance(),
                    false => 0.0,
                });
        if rtl { (0.0, width) } else { (width, 0.0) }
    }

    /// How far right a line must move for its letters, not those spaces, to be aligned.
    pub(super) fn realignment(&self, line: &parley::Line<'_, Color>) -> f32 {
        let ((left, right), share) = (self.unhung_spaces(line), self.share_on_left());
        right * share - left * (1.0 - share)
    }

    fn shown_lines(&self) -> impl Iterator<Item = parley::Line<'_, Color>> {
        self.shaped().lines().take(self.line_count())
    }

    fn has_hidden_lines(&self) -> bool {
        self.line_count() < self.shaped().len()
    }
}

fn is_wrapped(line: &parley::Line<'_, Color>) -> bool {
    matches!(
        line.break_reason(),
        parley::BreakReason::Regular | parley::BreakReason::Emergency
    )
}

impl fmt::Debug for Paragraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paragraph")
            .field("text", &self.text)
            .field("size", &self.size)
            .finish()
    }
}
