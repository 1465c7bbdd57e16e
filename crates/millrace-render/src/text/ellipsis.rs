//! Cutting a line short with an ellipsis.

use kurbo::Vec2;

use super::paragraph::{EPSILON, EVERYTHING};
use super::{Glyphs, Layout, Paragraph, ParagraphStyle};
use crate::Color;

impl Paragraph {
    /// Adds as many of the line's graphemes as leave room for an ellipsis, and the ellipsis.
    pub(super) fn add_shortened(&self, glyphs: &mut Glyphs, line: parley::Line<'_, Color>) {
        let width = self.size().width as f32;
        let mut clusters: Vec<_> = line.runs().flat_map(|run| run.visual_clusters()).collect();
        let advance: f32 = clusters.iter().map(parley::Cluster::advance).sum();

        let rtl = self.reads_leftwards(&clusters);
        if rtl {
            clusters.reverse();
        }
        // In a line that reads against its paragraph, a closing mark stands before its start.
        let mut skipped = 0.0;
        if rtl != self.is_rtl() {
            let marks = clusters.iter().take_while(|it| it.is_rtl() != rtl).count();
            skipped = clusters.drain(..marks).map(|mark| mark.advance()).sum();
        }
        // The mark takes the style of the text before it, and its width decides what that text is.
        let (mut length, mut end) = fit(&clusters, rtl, width);
        let ellipsis = loop {
            let ellipsis = self.ellipsis_after(end.unwrap_or(line.text_range().start));
            let shorter = fit(&clusters, rtl, width - ellipsis.width());
            if shorter.0 >= length {
                break ellipsis;
            }
            (length, end) = shorter;
        };
        let Some(mark) = ellipsis.get(0) else { return };
        let mark_width = ellipsis.width();
        let slack = (width - length - mark_width).max(0.0);
        let left = slack * self.share_on_left();
        let (metrics, margin) = (line.metrics(), EPSILON as f32);
        let (start, end) = (metrics.offset + skipped, metrics.offset + advance - skipped);
        let (kept, shift, mark_x) = if rtl {
            (
                end - length - margin..end + margin,
                left + mark_width + length - end,
                left,
            )
        } else {
            (
                start - margin..start + length + margin,
                left - start,
                left + length,
            )
        };
        let faces = &mut self.fonts.lock().faces;
        glyphs.add_line(
            faces,
            line,
            kept,
            Vec2::new(shift.into(), 0.0),
            self.recolor,
        );
        let drop = metrics.baseline - mark.metrics().baseline;
        glyphs.add_line(
            faces,
            mark,
            EVERYTHING,
            Vec2::new(mark_x.into(), drop.into()),
            self.recolor,
        );
    }

    /// A line whose words all run one way is cut at their end, whichever way its paragraph runs.
    fn reads_leftwards(&self, clusters: &[parley::Cluster<'_, Color>]) -> bool {
        let is_letter = |cluster: &&parley::Cluster<'_, Color>| {
            (self.text().get(cluster.text_range()))
                .is_some_and(|text| text.starts_with(char::is_alphanumeric))
        };
        let mut directions = clusters
            .iter()
            .filter(is_letter)
            .map(parley::Cluster::is_rtl);
        match directions.next() {
            Some(first) if directions.all(|other| other == first) => first,
            _ => self.is_rtl(),
        }
    }

    /// An ellipsis in the style of the text that ends at the offset `end`.
    pub(super) fn ellipsis_after(&self, end: usize) -> Layout {
        const MARK: &str = "…";
        let span = self.styles.partition_point(|(range, _)| range.end < end);
        let style = self.styles[span.min(self.styles.len() - 1)].1.clone();
        let mut layout =
            self.fonts
                .lock()
                .shape(MARK, &[(0..MARK.len(), style)], ParagraphStyle::new());
        layout.break_all_lines(None);
        layout
    }
}

/// The length of the leading clusters that fit in `room`, and the offset where the last one ends.
fn fit(clusters: &[parley::Cluster<'_, Color>], rtl: bool, room: f32) -> (f32, Option<usize>) {
    let (mut reached, mut kept) = (0.0, (0.0, None));
    for (index, cluster) in clusters.iter().enumerate() {
        reached += cluster.advance();
        if reached > room + EPSILON as f32 {
            break;
        }
        // A ligature is one glyph, so it is kept or dropped whole.
        let later = if cluster.is_rtl() == rtl {
            clusters.get(index + 1)
        } else {
            Some(cluster)
        };
        let splits = later.is_some_and(|later| later.is_ligature_continuation());
        if !(splits || cluster.is_space_or_nbsp() || cluster.is_hard_line_break()) {
            kept = (reached, Some(cluster.text_range().end));
        }
    }
    kept
}
