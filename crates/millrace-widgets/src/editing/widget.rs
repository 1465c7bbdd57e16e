use std::cell::RefCell;
use std::rc::Rc;

use millrace_tree::render::ParagraphStyle;
use millrace_tree::*;

use super::caret::{Caret, TEXT_ORIGIN};
use super::editor::Editor;
use super::field::Field;
use super::pointer::Select;
use super::shown::Format;
use super::view::{Look, TextView};
use super::{Options, TextController, editing_setters};
use crate::text::directed;
use crate::{ControlColors, Edges, padding};

/// A fixed height keeps the field still when a fallback font joins the line.
const LINE_HEIGHT: f64 = 1.4;

/// Editable text with no decoration, as wide as it is allowed. [`text_field`](crate::text_field)
/// puts a box around it, and a design system can put its own.
///
/// ```
/// # use millrace_widgets::*;
/// let field = editable_text().placeholder("Search").inset(12.0).autofocus(true);
/// let mut tester = Tester::new(center(field.background(Color::hex(0xEEEEEE))));
/// tester.type_text("milk");
/// assert!(tester.has("milk"));
/// ```
#[must_use]
pub fn editable_text() -> EditableText {
    EditableText::with(Options::default())
}

/// The widget that [`editable_text`] makes.
#[derive(Clone)]
pub struct EditableText {
    options: Options,
    inset: Edges,
    colors: Option<ControlColors>,
}

impl EditableText {
    pub(crate) fn with(options: Options) -> Self {
        Self {
            options,
            inset: Edges::ZERO,
            colors: None,
        }
    }

    editing_setters!();

    /// Adds space around the text in which a press still counts as one on the field.
    #[must_use]
    pub fn inset(mut self, inset: impl Into<Edges>) -> Self {
        self.inset = inset.into();
        self
    }

    /// Uses these colours in place of the inherited ones: `accent` for the caret and the
    /// selection, and `muted` for the placeholder and for disabled text.
    #[must_use]
    pub fn colors(mut self, colors: ControlColors) -> Self {
        self.colors = Some(colors);
        self
    }

    fn format(&self, colors: &ControlColors, cx: &mut BuildCx) -> Format {
        let options = &self.options;
        let inherited = || cx.inherited::<TextStyle>().as_deref().cloned();
        let mut style = options.style.clone().or_else(inherited).unwrap_or_default();
        style.line_height = style.line_height.or(Some(LINE_HEIGHT));
        if options.disabled {
            style.color = colors.muted;
        }
        let paragraph = ParagraphStyle::new()
            .align(options.align)
            .wrap(options.is_multiline());
        Format {
            style,
            paragraph: directed(paragraph, cx.direction()),
            obscured: options.obscured,
        }
    }

    fn view(&self, field: &Field, cx: &mut BuildCx) -> TextView {
        let colors = self.colors.unwrap_or_else(|| ControlColors::of(cx));
        let (format, focused) = (self.format(&colors, cx), cx.watch_focus(field.focus));
        let mut editor = field.editor.borrow_mut();
        editor.follow(&field.controller);
        #[cfg(feature = "inspect")]
        let format = self.concealing(format, editor.value.text(), cx);
        editor.set_format(format.clone());
        if !self.options.takes_composition() {
            editor.compose(None);
        }
        let caret = focused.then(|| {
            let hidden = editor
                .composition
                .as_ref()
                .is_some_and(|it| it.cursor.is_none());
            let in_front = cx.inherited_part(|window: &WindowInfo| window.focused) != Some(false);
            Caret {
                color: colors.accent,
                visible: in_front && !hidden && editor.shown_selection().is_empty(),
                revision: editor.revision,
            }
        });
        TextView {
            editor: field.editor.clone(),
            caret: caret.map(IntoWidget::into_widget),
            look: Look {
                revision: editor.revision,
                scroll: editor.scroll,
                lines: self
                    .options
                    .lines
                    .filter(|_| format.is_multiline())
                    .unwrap_or((1, 1)),
                format,
                focused,
                selection_color: colors.accent.with_alpha(0.25),
                placeholder: self.options.placeholder.clone(),
                placeholder_color: colors.muted,
            },
        }
    }

    /// A password stays obscured in a past in which its field showed an earlier text.
    #[cfg(feature = "inspect")]
    fn concealing(&self, mut format: Format, text: &str, cx: &Cx) -> Format {
        if self.options.obscured {
            tools::conceal(cx, text);
        }
        format.obscured |= cx.is_past() && tools::is_concealed(cx, text);
        format
    }

    fn describe(&self, field: &Field, child: impl IntoWidget) -> Semantics {
        let (options, editor) = (&self.options, field.editor.borrow());
        let role = match options.obscured {
            true => Role::PasswordInput,
            false if options.is_multiline() => Role::MultilineTextInput,
            false => Role::TextInput,
        };
        let selection = editor.shown_selection();
        let mut node = semantics(child)
            .role(role)
            .label(if options.label.is_empty() {
                &options.placeholder
            } else {
                &options.label
            })
            .value(
                editor
                    .format
                    .shown_text(&editor.value, editor.composition.as_ref()),
            )
            .text_selection(selection.anchor..selection.caret)
            .disabled(options.disabled);
        if let Some(error) = &options.error {
            node = node.invalid(true).hint(error);
        }
        if !options.read_only {
            node = node.on_set_value(
                field.handler(|field, cx, text: String| field.replace_all(cx, &text)),
            );
        }
        let id = field.focus;
        node.on_action(SemanticAction::Click, move |cx| cx.request_focus(id))
    }
}

impl Options {
    fn takes_composition(&self) -> bool {
        !(self.obscured || self.read_only || self.disabled)
    }
}

impl Field {
    fn handler<E, R>(
        &self,
        act: fn(&Self, &mut EventCx, E) -> R,
    ) -> impl Fn(&mut EventCx, E) -> R + use<E, R> {
        let field = self.clone();
        move |cx, event| act(&field, cx, event)
    }
}

pub struct EditableState {
    editor: Rc<RefCell<Editor>>,
    own_controller: TextController,
    own_focus: FocusId,
}

into_widget!(stateful EditableText);

impl StatefulWidget for EditableText {
    type State = EditableState;

    fn init(&self, cx: &mut StateCx<Self>) -> EditableState {
        EditableState {
            editor: Rc::new(RefCell::new(Editor::new(cx.fonts().clone()))),
            own_controller: TextController::new(&self.options.initial),
            own_focus: FocusId::new(),
        }
    }

    fn past_state(
        &self,
        _: &Self,
        state: &EditableState,
        cx: &mut StateCx<Self>,
    ) -> Option<EditableState> {
        Some(EditableState {
            own_controller: state.own_controller.clone(),
            ..self.init(cx)
        })
    }

    fn build(&self, state: &mut EditableState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let options = &self.options;
        let field = Field {
            editor: state.editor.clone(),
            options: Rc::new(options.clone()),
            controller: options
                .controller
                .as_ref()
                .unwrap_or(&state.own_controller)
                .clone(),
            focus: options.focus_id.unwrap_or(state.own_focus),
            element: cx.id(),
        };
        let mut region = PointerRegion::new(padding(self.inset, self.view(&field, cx)))
            .on_wheel(field.handler(|field, cx, wheel: WheelEvent| field.wheel(cx, wheel.delta)));
        if !options.disabled {
            let inset = self.inset.resolve(cx.direction());
            region = region.cursor(Cursor::Text).gesture(Select {
                field: field.clone(),
                origin: Vec2::new(inset.x0, inset.y0) + TEXT_ORIGIN,
            });
        }
        let node = focus(self.describe(&field, region))
            .id(field.focus)
            .can_focus(!options.disabled)
            .autofocus(options.autofocus)
            .on_key(field.handler(|field, cx, event| field.key(cx, &event)))
            .on_focus_change(field.handler(Field::focus_changed));
        match options.takes_composition() {
            true => node.on_ime(field.handler(Field::ime)),
            false => node,
        }
    }
}
