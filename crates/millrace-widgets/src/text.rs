use millrace_tree::render::{Paragraph, ParagraphStyle};
use millrace_tree::*;

/// Text in one style, which wraps to fit. Settings that are not given come from the nearest
/// [`default_text_style`].
///
/// ```
/// # use millrace_widgets::*;
/// let title = text("A title far too long for its box").size(22.0).max_lines(1).ellipsis();
/// let tester = Tester::new(center(title.width(100.0)));
/// assert!(tester.size(by_type::<Text>()).height < 30.0);
/// ```
#[must_use]
pub fn text(content: impl ToString) -> Text {
    Text {
        content: content.to_string(),
        style: None,
        size: None,
        color: None,
        weight: None,
        options: ParagraphStyle::new(),
    }
}

/// Sets the style that text in `child` starts from.
#[track_caller]
#[must_use]
pub fn default_text_style(style: TextStyle, child: impl IntoWidget) -> Inherited<TextStyle> {
    inherited(style, child)
}

/// The widget that [`text`] makes.
#[derive(Clone, Debug)]
pub struct Text {
    content: String,
    style: Option<Box<TextStyle>>,
    size: Option<f64>,
    color: Option<Color>,
    weight: Option<FontWeight>,
    options: ParagraphStyle,
}

impl Text {
    /// Starts from this style in place of the inherited one.
    #[must_use]
    pub fn style(mut self, style: TextStyle) -> Self {
        self.style = Some(Box::new(style));
        self
    }

    /// Sets the font size, in logical pixels.
    #[must_use]
    pub fn size(mut self, size: f64) -> Self {
        self.size = Some(size);
        self
    }

    /// Sets the colour.
    #[must_use]
    pub fn color(mut self, color: Color) -> Self {
        self.color = Some(color);
        self
    }

    /// Sets how heavy the strokes are.
    #[must_use]
    pub fn weight(mut self, weight: FontWeight) -> Self {
        self.weight = Some(weight);
        self
    }

    /// Sets where lines sit in the box.
    #[must_use]
    pub fn text_align(mut self, align: TextAlign) -> Self {
        self.options.align = align;
        self
    }

    /// Shows at most this many lines.
    #[must_use]
    pub fn max_lines(mut self, lines: usize) -> Self {
        self.options.max_lines = Some(lines);
        self
    }

    /// Breaks lines only at newlines.
    #[must_use]
    pub fn no_wrap(mut self) -> Self {
        self.options.wrap = false;
        self
    }

    /// Marks with "…" where the text is cut short.
    #[must_use]
    pub fn ellipsis(mut self) -> Self {
        self.options.ellipsis = true;
        self
    }

    fn resolve(&self, cx: &mut BuildCx) -> (TextStyle, ParagraphStyle) {
        let mut style = match &self.style {
            Some(style) => TextStyle::clone(style),
            None => cx
                .inherited::<TextStyle>()
                .as_deref()
                .cloned()
                .unwrap_or_default(),
        };
        style.size = self.size.unwrap_or(style.size);
        style.color = self.color.unwrap_or(style.color);
        style.weight = self.weight.unwrap_or(style.weight);
        (style, directed(self.options, cx.direction()))
    }
}

/// In a left-to-right interface, right-to-left text still reads its own way, but keeps to the
/// interface's start edge.
pub(crate) fn directed(options: ParagraphStyle, direction: TextDirection) -> ParagraphStyle {
    match (direction, options.align) {
        (TextDirection::Rtl, _) => options.direction(direction),
        (TextDirection::Ltr, TextAlign::Start) => options.align(TextAlign::Left),
        (TextDirection::Ltr, TextAlign::End) => options.align(TextAlign::Right),
        (TextDirection::Ltr, _) => options,
    }
}

into_widget!(render Text);

impl RenderWidget for Text {
    type Object = TextObject;

    fn create(&self, cx: &mut BuildCx) -> TextObject {
        let (style, options) = self.resolve(cx);
        TextObject {
            paragraph: ParagraphBox::new(cx.fonts().paragraph(&self.content, &style, options)),
            style,
            options,
        }
    }

    fn update(&self, object: &mut TextObject, cx: &mut BuildCx) -> Dirty {
        let (style, options) = self.resolve(cx);
        let recolored = Dirty::Paint.set(&mut object.style.color, &style.color);
        if object.style != style
            || object.options != options
            || object.paragraph.paragraph.text() != self.content
        {
            *object = self.create(cx);
            return Dirty::Layout;
        }
        if recolored == Dirty::Paint {
            object.paragraph.paragraph.set_color(style.color);
        }
        recolored
    }
}

pub struct TextObject {
    paragraph: ParagraphBox,
    style: TextStyle,
    options: ParagraphStyle,
}

impl RenderObject for TextObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        self.paragraph.layout(cx, constraints)
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        self.paragraph.intrinsic(cx, query)
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        self.paragraph.paint(cx);
    }

    fn is_solid(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        self.paragraph.semantics()
    }
}

/// The render object of any shaped paragraph.
#[allow(
    unreachable_pub,
    reason = "it serves as an associated type of public widgets"
)]
pub struct ParagraphBox {
    pub(crate) paragraph: Paragraph,
    widths: (f64, f64),
}

impl ParagraphBox {
    pub(crate) fn new(paragraph: Paragraph) -> Self {
        Self {
            paragraph,
            widths: (0.0, f64::INFINITY),
        }
    }
}

impl RenderObject for ParagraphBox {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        self.widths = (constraints.min.width, constraints.max.width);
        let size = self.paragraph.layout(self.widths.0, self.widths.1);
        cx.set_baseline(Some(self.paragraph.baseline()));
        size
    }

    fn intrinsic(&mut self, _: &mut MeasureCx, query: Intrinsic) -> f64 {
        match query.axis {
            Axis::Horizontal if query.least => self.paragraph.min_intrinsic_width(),
            Axis::Horizontal => self.paragraph.max_intrinsic_width(),
            Axis::Vertical => {
                let height = self.paragraph.layout(0.0, query.cross).height;
                // No layout may follow, so the lines go back to how the last one broke them.
                self.paragraph.layout(self.widths.0, self.widths.1);
                height
            }
        }
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let size = cx.size();
        if self.paragraph.overflows() || self.paragraph.size().height > size.height {
            cx.push_clip(size.to_rect());
        }
        cx.draw_paragraph(&self.paragraph, Point::ZERO);
    }

    fn is_solid(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        Some(SemanticProperties::new(Role::Text, self.paragraph.text()))
    }
}
