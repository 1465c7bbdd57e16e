use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fontique::{Blob, Collection, CollectionOptions, FontInfoOverride, Script, SourceCache};
use parley::{FontContext, LayoutContext};

use super::glyphs::Faces;
use super::plain::Alphabets;
use super::shaper::{EMBEDDED, Shaper};
use super::{FontFamily, Paragraph, ParagraphStyle, TextSpan, TextStyle};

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
        let mut collection = Collection::new(CollectionOptions {
            shared: false,
            system_fonts,
        });
        prefer_everyday_hebrew(&mut collection);
        let fonts = Self(Arc::new(Mutex::new(Shaper {
            fonts: FontContext {
                collection,
                source_cache: SourceCache::default(),
            },
            layouts: LayoutContext::new(),
            faces: Faces::default(),
            alphabets: Alphabets::default(),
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
            // The shaper numbers styles with 16 bits, and a span may take two.
            let full = styles.len() >= 32_000;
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

/// Where the Noto fonts are installed, fontconfig offers their Rashi script first, which is a
/// style for commentaries that many readers cannot read.
fn prefer_everyday_hebrew(collection: &mut Collection) {
    let hebrew = Script::from_bytes(*b"Hebr");
    if let Some(everyday) = collection.family_id("Noto Sans Hebrew") {
        let others: Vec<_> = collection.fallback_families(hebrew).collect();
        collection.set_fallbacks(hebrew, std::iter::once(everyday).chain(others));
    }
}

impl fmt::Debug for Fonts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fonts").finish_non_exhaustive()
    }
}
