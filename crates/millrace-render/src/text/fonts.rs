use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fontique::{Blob, Collection, CollectionOptions, FontInfoOverride, GenericFamily, SourceCache};
use parley::{BaseDirection, FontContext, FontFamilyName, LayoutContext, LineHeight};

use super::glyphs::Faces;
use super::{FontFamily, Layout, Paragraph, ParagraphStyle, TextDirection, TextSpan, TextStyle};
use crate::Color;

/// Not "Inter", so that an installed Inter never stands in for the embedded one.
const EMBEDDED: &str = "Millrace Inter";

/// The fonts that text is shaped with. Clones are cheap, and share fonts and caches.
///
/// ```
/// use millrace_render::{Fonts, ParagraphStyle, TextStyle};
///
/// let fonts = Fonts::embedded();
/// let mut paragraph = fonts.paragraph("one two", &TextStyle::new(), ParagraphStyle::new());
/// assert_eq!(paragraph.line_count(), 1);
/// paragraph.layout(0.0, 30.0);
/// assert_eq!(paragraph.line_count(), 2);
/// ```
#[derive(Clone)]
pub struct Fonts(Arc<Mutex<Shaper>>);

pub(super) struct Shaper {
    fonts: FontContext,
    layouts: LayoutContext<Color>,
    pub(super) faces: Faces,
}

/// The bytes hold no font.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "cannot register the font {0:?}: its data is not a TrueType or OpenType font or collection"
)]
pub struct FontError(String);

impl Fonts {
    /// The embedded font alone, so that text is the same on every machine.
    /// It covers Latin, Greek and Cyrillic; other characters are drawn as a box.
    pub fn embedded() -> Self {
        Self::new(false)
    }

    /// The embedded font, with the system's fonts for other families, scripts and emoji.
    pub fn system() -> Self {
        Self::new(true)
    }

    fn new(system_fonts: bool) -> Self {
        let collection = Collection::new(CollectionOptions {
            shared: false,
            system_fonts,
        });
        let fonts = Self(Arc::new(Mutex::new(Shaper {
            fonts: FontContext {
                collection,
                source_cache: SourceCache::default(),
            },
            layouts: LayoutContext::new(),
            faces: Faces::default(),
        })));
        fonts
            .register(EMBEDDED, ttf_inter::REGULAR)
            .expect("the embedded font is valid");
        fonts
    }

    /// Adds a font file's contents to the family `name`, such as an icon font.
    /// Register each weight of a family under the same name.
    ///
    /// # Errors
    ///
    /// If the data is not a font.
    pub fn register(
        &self,
        name: &str,
        data: impl Into<Cow<'static, [u8]>>,
    ) -> Result<FontFamily, FontError> {
        let data = Blob::new(Arc::new(data.into()));
        let named = FontInfoOverride {
            family_name: Some(name),
            ..Default::default()
        };
        let added = self
            .lock()
            .fonts
            .collection
            .register_fonts(data, Some(named));
        if added.iter().all(|(_, fonts)| fonts.is_empty()) {
            return Err(FontError(name.to_owned()));
        }
        Ok(name.into())
    }

    /// Whether a family of this name is registered or installed.
    pub fn has_family(&self, name: &str) -> bool {
        self.lock().fonts.collection.family_id(name).is_some()
    }

    /// Shapes text in one style. It starts out laid out with no limit on its width.
    pub fn paragraph(&self, text: &str, style: &TextStyle, options: ParagraphStyle) -> Paragraph {
        Paragraph::new(
            self,
            text.into(),
            [(0..text.len(), style.clone())].into(),
            options,
        )
    }

    /// Shapes spans of differing styles as one paragraph.
    pub fn rich_paragraph(&self, spans: &[TextSpan], options: ParagraphStyle) -> Paragraph {
        let (mut text, mut styles) = (String::new(), Vec::<(Range<usize>, TextStyle)>::new());
        for span in spans.iter().filter(|span| !span.text.is_empty()) {
            let start = text.len();
            text.push_str(&span.text);
            // The shaper numbers styles with 16 bits.
            let full = styles.len() >= 60_000;
            match styles.last_mut() {
                Some((range, style)) if full || *style == span.style => range.end = text.len(),
                _ => styles.push((start..text.len(), span.style.clone())),
            }
        }
        if styles.is_empty() {
            styles.push((
                0..0,
                spans
                    .first()
                    .map(|span| span.style.clone())
                    .unwrap_or_default(),
            ));
        }
        Paragraph::new(self, text.into(), styles.into(), options)
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Shaper> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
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
            let index = builder.push_style(parley_style(style, families, options.wrap));
            builder.push_style_run(index, range.clone());
        }
        builder.build(text)
    }
}

fn parley_style<'a>(
    style: &TextStyle,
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

impl fmt::Debug for Fonts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fonts").finish_non_exhaustive()
    }
}
