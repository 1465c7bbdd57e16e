use millrace_tree::render::{ParagraphStyle, TextSpan};
use millrace_tree::*;

use crate::text::{ParagraphBox, directed};

/// One paragraph in several styles, which wraps to fit.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(rich_text([span("Only "), span("3").weight(FontWeight::BOLD), span(" left")]));
/// assert!(tester.has("Only 3 left"));
/// ```
#[must_use]
pub fn rich_text(spans: impl IntoIterator<Item = Span>) -> RichText {
    RichText {
        spans: spans.into_iter().collect(),
        style: None,
        options: ParagraphStyle::new(),
    }
}

/// A stretch of a [`rich_text`]. Settings that are not given come from the paragraph's style.
pub fn span(content: impl ToString) -> Span {
    Span {
        content: content.to_string(),
        ..Span::default()
    }
}

/// What [`span`] makes.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Span {
    content: String,
    style: Option<TextStyle>,
    family: Option<FontFamily>,
    size: Option<f64>,
    color: Option<Color>,
    weight: Option<FontWeight>,
    italic: bool,
    underline: bool,
    strikethrough: bool,
}

macro_rules! span_setters {
    ($($(#[$doc:meta])* $name:ident $(: $type:ty)?;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self $(, $name: $type)?) -> Self {
            self.$name = span_setters!(@value $name $($type)?);
            self
        }
    )+};
    (@value $name:ident) => { true };
    (@value $name:ident $type:ty) => { Some($name.into()) };
}

impl Span {
    span_setters! {
        /// Starts from this style in place of the paragraph's.
        style: TextStyle;
        /// Sets the font family.
        family: impl Into<FontFamily>;
        /// Sets the font size, in logical pixels.
        size: f64;
        /// Sets the colour.
        color: Color;
        /// Sets how heavy the strokes are.
        weight: FontWeight;
        /// Leans the letters.
        italic;
        /// Draws a line under the text.
        underline;
        /// Draws a line through the text.
        strikethrough;
    }

    fn resolve(&self, base: &TextStyle) -> TextSpan {
        let mut style = self.style.as_ref().unwrap_or(base).clone();
        style.family = self.family.clone().unwrap_or(style.family);
        style.size = self.size.unwrap_or(style.size);
        style.color = self.color.unwrap_or(style.color);
        style.weight = self.weight.unwrap_or(style.weight);
        style.italic |= self.italic;
        style.underline |= self.underline;
        style.strikethrough |= self.strikethrough;
        TextSpan::new(&self.content, style)
    }
}

/// The widget that [`rich_text`] makes.
#[derive(Clone, Debug)]
pub struct RichText {
    spans: Vec<Span>,
    style: Option<TextStyle>,
    options: ParagraphStyle,
}

impl RichText {
    /// Sets the style that the spans start from, in place of the inherited one.
    #[must_use]
    pub fn style(mut self, style: TextStyle) -> Self {
        self.style = Some(style);
        self
    }

    /// As [`Text::text_align`](crate::Text::text_align).
    #[must_use]
    pub fn text_align(self, align: TextAlign) -> Self {
        Self {
            options: self.options.align(align),
            ..self
        }
    }

    /// As [`Text::max_lines`](crate::Text::max_lines).
    #[must_use]
    pub fn max_lines(self, lines: usize) -> Self {
        Self {
            options: self.options.max_lines(lines),
            ..self
        }
    }

    /// As [`Text::no_wrap`](crate::Text::no_wrap).
    #[must_use]
    pub fn no_wrap(self) -> Self {
        Self {
            options: self.options.wrap(false),
            ..self
        }
    }

    /// As [`Text::ellipsis`](crate::Text::ellipsis).
    #[must_use]
    pub fn ellipsis(self) -> Self {
        Self {
            options: self.options.ellipsis(true),
            ..self
        }
    }
}

impl StatelessWidget for RichText {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let base = (self.style.clone()).unwrap_or_else(|| {
            cx.inherited::<TextStyle>()
                .as_deref()
                .cloned()
                .unwrap_or_default()
        });
        let spans = self.spans.iter().map(|span| span.resolve(&base)).collect();
        // Shaping is the cost here, so it is skipped unless the result would differ.
        memo(
            Shaped {
                spans,
                options: directed(self.options, cx.direction()),
            },
            |shaped, _| shaped.clone(),
        )
    }
}

#[derive(Clone, PartialEq)]
struct Shaped {
    spans: Vec<TextSpan>,
    options: ParagraphStyle,
}

into_widget!(render Shaped);

impl RenderWidget for Shaped {
    type Object = ParagraphBox;

    fn create(&self, cx: &mut BuildCx) -> ParagraphBox {
        ParagraphBox::new(cx.fonts().rich_paragraph(&self.spans, self.options))
    }

    fn update(&self, object: &mut ParagraphBox, cx: &mut BuildCx) -> Dirty {
        *object = self.create(cx);
        Dirty::Layout
    }
}
