//! Fonts, shaping, paragraphs, and the queries that an editor needs.

mod caret;
mod ellipsis;
mod fonts;
mod glyphs;
mod paragraph;
mod plain;
mod shaper;
mod strike;
mod style;

pub use caret::{Affinity, TextPosition};
pub use fonts::{FontError, Fonts};
pub(crate) use glyphs::{GlyphRun, Glyphs};
pub use paragraph::{LineMetrics, Paragraph};
#[cfg(feature = "gpu")]
pub(crate) use strike::Origin;
pub(crate) use strike::Strike;
pub use style::{
    FontFamily, FontWeight, ParagraphStyle, TextAlign, TextDirection, TextSpan, TextStyle,
};

/// Each run's brush is its colour.
type Layout = parley::Layout<crate::Color>;
