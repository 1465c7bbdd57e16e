//! Icons, drawn from a font.

use millrace_widgets::render::{Paragraph, ParagraphStyle};
use millrace_widgets::*;

/// The names of the Material icons, which Google publishes under the Apache 2.0 licence.
pub use material_icons::Icon;

use crate::style::not_negative;
use crate::{ColorValue, IconSpec, IconStyler, Length, Styled};

const MATERIAL_FAMILY: &str = "Millrace Material Icons";

/// One character of an icon font. An [`Icon`] converts into it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Glyph {
    character: char,
    /// `None` is the embedded Material font.
    family: Option<FontFamily>,
    mirrored: bool,
}

impl Glyph {
    /// A character of a font that has been [registered](Fonts::register).
    pub fn new(character: char, family: impl Into<FontFamily>) -> Self {
        Self {
            character,
            family: Some(family.into()),
            mirrored: false,
        }
    }

    /// Sets whether it is flipped in right-to-left text. Material's arrows for back and forward,
    /// and its other icons that follow the reading direction, are by default.
    #[must_use]
    pub fn mirrored(mut self, mirrored: bool) -> Self {
        self.mirrored = mirrored;
        self
    }
}

impl From<Icon> for Glyph {
    fn from(icon: Icon) -> Self {
        use Icon::*;
        let mirrored = matches!(
            icon,
            ArrowBack
                | ArrowBackIos
                | ArrowBackIosNew
                | ArrowForward
                | ArrowForwardIos
                | ArrowLeft
                | ArrowRight
                | Backspace
                | ChevronLeft
                | ChevronRight
                | FirstPage
                | LastPage
                | Forward
                | List
                | Login
                | Logout
                | MenuOpen
                | NavigateBefore
                | NavigateNext
                | OpenInNew
                | Redo
                | Reply
                | ReplyAll
                | Send
                | Sort
                | Undo
        );
        Self {
            character: icon.into(),
            family: None,
            mirrored,
        }
    }
}

/// An icon, 24 pixels square and in the colour of the text around it unless styled. It says
/// nothing to assistive technology unless it is labelled.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let star = icon(Icon::Star).size(32.0).color(colors::TERTIARY).label("Favourite");
/// assert_eq!(Tester::new(center(star)).size(by_label("Favourite")), Size::new(32.0, 32.0));
/// ```
#[must_use]
pub fn icon(glyph: impl Into<Glyph>) -> StyledIcon {
    StyledIcon {
        glyph: glyph.into(),
        style: IconStyler::new(),
        label: None,
    }
}

/// The widget that [`icon`] makes.
#[derive(Clone, PartialEq, Debug)]
pub struct StyledIcon {
    glyph: Glyph,
    style: IconStyler,
    label: Option<String>,
}

impl StyledIcon {
    /// Merges a style over the settings so far.
    #[must_use]
    pub fn style(mut self, style: IconStyler) -> Self {
        self.style = self.style.merge(style);
        self
    }

    /// Sets the width and height.
    #[must_use]
    pub fn size(mut self, size: impl Into<Length>) -> Self {
        self.style = self.style.size(size);
        self
    }

    /// Sets the colour.
    #[must_use]
    pub fn color(mut self, color: impl Into<ColorValue>) -> Self {
        self.style = self.style.color(color);
        self
    }

    /// Names it for assistive technology.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// What it shows.
    pub fn glyph(&self) -> &Glyph {
        &self.glyph
    }
}

impl StatelessWidget for StyledIcon {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let (glyph, label) = (self.glyph.clone(), self.label.clone());
        Styled::new(self.style.clone(), move |spec: &IconSpec, cx| {
            Widget::render(GlyphBox {
                flipped: glyph.mirrored && cx.direction() == TextDirection::Rtl,
                glyph: glyph.clone(),
                size: not_negative(spec.size),
                color: spec.color(cx),
                label: label.clone(),
            })
        })
    }

    fn unchanged(&self, old: &Self) -> bool {
        self == old
    }
}

#[derive(Clone, PartialEq)]
struct GlyphBox {
    glyph: Glyph,
    size: f64,
    color: Color,
    flipped: bool,
    label: Option<String>,
}

struct GlyphObject {
    settings: GlyphBox,
    paragraph: Paragraph,
}

impl RenderWidget for GlyphBox {
    type Object = GlyphObject;

    fn create(&self, cx: &mut BuildCx) -> GlyphObject {
        let fonts = cx.fonts();
        if self.glyph.family.is_none() && !fonts.has_family(MATERIAL_FAMILY) {
            fonts
                .register(MATERIAL_FAMILY, material_icons::FONT)
                .expect("the embedded font is valid");
        }
        let family = self
            .glyph
            .family
            .clone()
            .unwrap_or_else(|| MATERIAL_FAMILY.into());
        let style = TextStyle::new()
            .family(family)
            .size(self.size)
            .line_height(1.0)
            .color(self.color);
        let character = self.glyph.character.to_string();
        GlyphObject {
            settings: self.clone(),
            paragraph: fonts.paragraph(&character, &style, ParagraphStyle::new()),
        }
    }

    fn update(&self, object: &mut GlyphObject, cx: &mut BuildCx) -> Dirty {
        if (&self.glyph, self.size) != (&object.settings.glyph, object.settings.size) {
            *object = self.create(cx);
            return Dirty::Layout;
        }
        if self.color != object.settings.color {
            object.paragraph.set_color(self.color);
        }
        Dirty::Paint.set(&mut object.settings, self)
    }
}

impl RenderObject for GlyphObject {
    fn layout(&mut self, _: &mut LayoutCx, constraints: Constraints) -> Size {
        constraints.constrain((self.settings.size, self.settings.size))
    }

    fn intrinsic(&mut self, _: &mut MeasureCx, _: Intrinsic) -> f64 {
        self.settings.size
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let size = cx.size();
        if self.settings.flipped {
            cx.push_transform(Affine::new([-1.0, 0.0, 0.0, 1.0, size.width, 0.0]));
        }
        cx.draw_paragraph(
            &self.paragraph,
            ((size - self.paragraph.size()) / 2.0).to_vec2().to_point(),
        );
    }

    fn is_solid(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        Some(SemanticProperties::new(
            Role::Image,
            self.settings.label.as_ref()?,
        ))
    }
}
