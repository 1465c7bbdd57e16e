//! What stands in for nothing, and for a widget that failed.

use millrace_render::{Color, Paragraph, ParagraphStyle, Size, TextStyle};

use super::render::Render;
use crate::{
    BuildCx, Constraints, Dirty, LayoutCx, PaintCx, RenderObject, RenderWidget, Role,
    SemanticProperties,
};

pub(super) static EMPTY: Render<Empty> = Render(Empty);

pub(super) struct Empty;

impl RenderWidget for Empty {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        Self
    }

    fn update(&self, _: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }
}

impl RenderObject for Empty {}

/// A red box with a message. It takes the place of a widget whose build panicked.
#[derive(Clone, PartialEq, Debug)]
pub struct ErrorWidget {
    message: String,
}

impl ErrorWidget {
    /// Shows `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }

    /// What it shows.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn object(self) -> Box<dyn RenderObject> {
        Box::new(ErrorBox {
            widget: self,
            paragraph: None,
        })
    }
}

impl RenderWidget for ErrorWidget {
    type Object = ErrorBox;

    fn create(&self, _: &mut BuildCx) -> ErrorBox {
        ErrorBox {
            widget: self.clone(),
            paragraph: None,
        }
    }

    fn update(&self, object: &mut ErrorBox, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(&mut object.widget, self)
    }
}

crate::into_widget!(render ErrorWidget);

#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct ErrorBox {
    widget: ErrorWidget,
    paragraph: Option<Paragraph>,
}

const MARGIN: f64 = 8.0;
const WIDEST: f64 = 640.0;

impl RenderObject for ErrorBox {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let style = TextStyle::new().size(12.0).color(Color::WHITE);
        let paragraph = cx
            .fonts()
            .paragraph(&self.widget.message, &style, ParagraphStyle::new());
        let room = constraints.max.width.min(WIDEST) - 2.0 * MARGIN;
        self.paragraph.insert(paragraph).layout(0.0, room) + Size::new(2.0, 2.0) * MARGIN
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let bounds = cx.size().to_rect();
        cx.fill(bounds, Color::hex(0xB3261E));
        if let Some(paragraph) = &self.paragraph {
            cx.push_clip(bounds);
            cx.draw_paragraph(paragraph, (MARGIN, MARGIN));
        }
    }

    fn is_solid(&self) -> bool {
        true
    }

    fn semantics(&self) -> Option<SemanticProperties> {
        Some(SemanticProperties::new(Role::Alert, &self.widget.message))
    }
}
