//! Lays out and paints a field's text, selection and placeholder.

use std::cell::RefCell;
use std::rc::Rc;

use millrace_tree::render::Paragraph;
use millrace_tree::*;

use super::caret::{CARET_WIDTH, TEXT_ORIGIN};
use super::editor::Editor;
use super::shown::Format;

const USUAL_WIDTH_IN_EMS: f64 = 12.0;

pub(super) struct TextView {
    pub editor: Rc<RefCell<Editor>>,
    pub look: Look,
    /// The caret, while the field has the focus.
    pub caret: Option<Widget>,
}

/// Everything that the picture depends on.
#[derive(Clone, PartialEq)]
pub(super) struct Look {
    pub revision: u64,
    pub scroll: Vec2,
    pub format: Format,
    pub lines: (usize, usize),
    pub focused: bool,
    pub selection_color: Color,
    pub placeholder: String,
    pub placeholder_color: Color,
}

pub(super) struct TextViewObject {
    editor: Rc<RefCell<Editor>>,
    look: Look,
    placeholder: Paragraph,
    /// The revision and the room for which the caret was last scrolled to.
    revealed: Option<(u64, Size)>,
}

impl TextView {
    fn shape_placeholder(&self, cx: &BuildCx) -> Paragraph {
        let Look {
            format,
            placeholder,
            placeholder_color,
            ..
        } = &self.look;
        let mut paragraph = format.shape(cx.fonts(), placeholder);
        paragraph.set_color(*placeholder_color);
        paragraph
    }
}

into_widget!(render TextView);

impl RenderWidget for TextView {
    type Object = TextViewObject;

    fn create(&self, cx: &mut BuildCx) -> TextViewObject {
        TextViewObject {
            editor: self.editor.clone(),
            look: self.look.clone(),
            placeholder: self.shape_placeholder(cx),
            revealed: None,
        }
    }

    fn update(&self, object: &mut TextViewObject, cx: &mut BuildCx) -> Dirty {
        let (old, new) = (&object.look, &self.look);
        if (&old.format, &old.placeholder, old.placeholder_color)
            != (&new.format, &new.placeholder, new.placeholder_color)
        {
            object.placeholder = self.shape_placeholder(cx);
        }
        Dirty::Layout.set(&mut object.look, &self.look)
    }

    fn children(&self) -> &[Widget] {
        self.caret.as_slice()
    }
}

impl TextViewObject {
    fn natural_width(&self, editor: &mut Editor) -> f64 {
        let text = editor.paragraph().max_intrinsic_width();
        text.max(self.placeholder.max_intrinsic_width()).ceil() + CARET_WIDTH
    }

    /// Also makes `width` the viewport's.
    fn height_at(&self, editor: &mut Editor, width: f64) -> f64 {
        editor.viewport.width = (width - CARET_WIDTH).max(0.0);
        let (line, (least, most)) = (self.look.format.line_height(), self.look.lines);
        let text = editor.paragraph().size().height;
        text.min(line * most as f64).max(line * least as f64)
    }
}

impl RenderObject for TextViewObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let editor = &mut *self.editor.borrow_mut();
        let width = match constraints.max.width {
            bounded if bounded.is_finite() => bounded,
            _ => self.natural_width(editor).max(constraints.min.width),
        };
        let size = constraints.constrain((width, self.height_at(editor, width)));
        editor.viewport.height = size.height;
        editor
            .format
            .fit(&mut self.placeholder, editor.viewport.width);
        cx.set_baseline(Some(editor.paragraph().baseline()));

        let now = self.look.focused.then_some((editor.revision, size));
        if !self.look.focused {
            let from_right = editor.paragraph().direction() == TextDirection::Rtl;
            editor.scroll_to(Vec2::new(
                if from_right { f64::MAX } else { 0.0 },
                editor.scroll.y,
            ));
        } else if self.revealed != now {
            editor.scroll_to_caret();
        }
        (self.revealed, self.look.scroll) = (now, editor.scroll);

        for child in cx.children() {
            let caret = editor.caret_rect() - editor.scroll;
            cx.layout_ignoring_size(child, Constraints::tight((CARET_WIDTH, caret.height())));
            cx.place(
                child,
                (caret.x0.min(editor.viewport.width).max(0.0), caret.y0),
            );
        }
        size
    }

    fn intrinsic(&mut self, _: &mut MeasureCx, query: Intrinsic) -> f64 {
        let editor = &mut *self.editor.borrow_mut();
        let (natural, viewport) = (self.natural_width(editor), editor.viewport);
        match query.axis {
            Axis::Horizontal if query.least => CARET_WIDTH,
            // Not the text's, or a dialog would grow under the caret.
            Axis::Horizontal => USUAL_WIDTH_IN_EMS * self.look.format.style.size,
            Axis::Vertical => {
                let height = self.height_at(editor, query.cross.min(natural));
                editor.viewport = viewport;
                height
            }
        }
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let editor = &mut *self.editor.borrow_mut();
        let (selection, start) = (
            editor.shown_selection().range(),
            editor.value.selection().range().start,
        );
        let composed = editor.composition.as_ref().map_or(0, |it| it.text.len());
        let (area, depth) = (cx.size().to_rect(), cx.depth());
        cx.push_clip(area);
        cx.push_translation(TEXT_ORIGIN);
        if editor.paragraph().text().is_empty() {
            let beyond = self.placeholder.size().width - editor.viewport.width;
            let from_right = self.placeholder.direction() == TextDirection::Rtl;
            cx.draw_paragraph(
                &self.placeholder,
                (if from_right { -beyond } else { 0.0 }, 0.0),
            );
        }
        cx.push_translation(-editor.scroll);
        let paragraph = editor.paragraph();
        if self.look.focused {
            for rect in paragraph.selection_rects(selection) {
                cx.fill(rect, self.look.selection_color);
            }
        }
        cx.draw_paragraph(paragraph, Point::ZERO);
        for rect in paragraph.selection_rects(start..start + composed) {
            let underline = Rect {
                y0: rect.y1 - 2.0,
                y1: rect.y1 - 1.0,
                ..rect
            };
            cx.fill(underline, self.look.format.style.color);
        }
        cx.pop_to(depth);
        cx.paint_children();
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }

    fn is_solid(&self) -> bool {
        true
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}
