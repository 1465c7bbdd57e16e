use std::rc::Rc;

use millrace_core::{Source, untracked};
use millrace_tree::*;

use super::Footnote;
use crate::editing::{Options, editing_setters};
use crate::{
    ControlColors, CrossAlign, Decoration, EditableText, TextController, WidgetExt, column,
    form_field, text,
};

type Validator = Rc<dyn Fn(&str) -> Result<(), String>>;

type Decorate = dyn Fn(EditableText, FieldStatus, &mut BuildCx) -> Widget;

/// What a field's [decoration](TextField::decorate) has to show.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct FieldStatus {
    /// The error that was set, or else the validator's once that is due.
    pub error: Option<String>,
    /// Whether the field has the focus.
    pub focused: bool,
    /// Whether it has no text.
    pub is_empty: bool,
    /// Its focus node, for a press on the decoration to ask for.
    pub focus_id: FocusId,
}

/// A plain text field: [`editable_text`](crate::editable_text) in a box, with its label above and
/// its error below. It is as wide as it is allowed.
///
/// ```
/// # use millrace_widgets::*;
/// let field = text_field()
///     .label("Name")
///     .autofocus(true)
///     .on_submit(|_, name| println!("Hello, {name}"));
/// let mut tester = Tester::new(field);
/// tester.type_text("Zoë\n");
/// assert!(tester.has("Zoë"));
/// ```
#[must_use]
pub fn text_field() -> TextField {
    TextField {
        options: Options::default(),
        validator: None,
        decorate: None,
    }
}

/// The widget that [`text_field`] makes.
#[derive(Clone)]
pub struct TextField {
    options: Options,
    validator: Option<Validator>,
    decorate: Option<Rc<Decorate>>,
}

impl TextField {
    editing_setters!();

    /// Checks the text, as a [`form_field`] does. A disabled field is not checked.
    #[must_use]
    pub fn validator(mut self, check: impl Fn(&str) -> Result<(), String> + 'static) -> Self {
        self.validator = Some(Rc::new(check));
        self
    }

    /// Replaces the box, the label and the error with whatever you put around the text.
    ///
    /// ```
    /// # use millrace_widgets::*;
    /// let field = text_field().error(Some("Taken".into())).decorate(|editable, status, _| {
    ///     row((editable.expanded(), status.error.map(|error| text(error.to_uppercase()))))
    /// });
    /// assert!(Tester::new(field).has("TAKEN"));
    /// ```
    #[must_use]
    pub fn decorate<W: IntoWidget>(
        mut self,
        build: impl Fn(EditableText, FieldStatus, &mut BuildCx) -> W + 'static,
    ) -> Self {
        self.decorate = Some(Rc::new(move |editable, status, cx| {
            Widget::built_by(&build, build(editable, status, cx))
        }));
        self
    }
}

fn look(options: Options, focused: bool, colors: ControlColors) -> impl IntoWidget {
    let edge = match &options.error {
        Some(_) => colors.error,
        None if focused => colors.accent,
        None if options.disabled => colors.outline.with_alpha(0.4),
        None => colors.outline,
    };
    let frame = Decoration::new().color(colors.surface).radius(8.0);
    // The field itself says its label to a screen reader.
    let label = (!options.label.is_empty()).then(|| {
        let label = text(&options.label)
            .size(13.0)
            .weight(FontWeight::MEDIUM)
            .color(colors.muted);
        semantics(label.padding(Insets::new(0.0, 0.0, 0.0, 6.0))).exclude_descendants(true)
    });
    let error = options.error.as_ref().map(|error| {
        let message = text(error).size(13.0).color(colors.error);
        let alert = semantics(message.padding(Insets::new(0.0, 6.0, 0.0, 0.0))).role(Role::Alert);
        Footnote(alert.live(true).merge().into_widget())
    });
    let field = (EditableText::with(options).inset((12.0, 9.0)))
        .background(frame.border(if focused { 2.0 } else { 1.0 }, edge));
    column((label, field.key("field"), error))
        .cross_align(CrossAlign::Start)
        .shrink()
}

pub struct TextFieldState {
    own_controller: TextController,
    own_focus: FocusId,
    first_text: Rc<str>,
}

into_widget!(stateful TextField);

impl StatefulWidget for TextField {
    type State = TextFieldState;

    fn init(&self, _: &mut StateCx<Self>) -> TextFieldState {
        let own_controller = TextController::new(&self.options.initial);
        let controller = self.options.controller.as_ref().unwrap_or(&own_controller);
        TextFieldState {
            first_text: untracked(|| controller.text()).into(),
            own_controller,
            own_focus: FocusId::new(),
        }
    }

    fn build(&self, state: &mut TextFieldState, _: &mut StateCx<Self>) -> impl IntoWidget {
        let mut options = self.options.clone();
        let controller = options
            .controller
            .get_or_insert_with(|| state.own_controller.clone())
            .clone();
        let id = *options.focus_id.get_or_insert(state.own_focus);
        let validator = self.validator.clone().filter(|_| !options.disabled);
        let (checked, first_text) = (controller.clone(), state.first_text.clone());
        let check = move || match &validator {
            Some(validator) => checked.with(|value| validator(value.text())),
            None => Ok(()),
        };
        let (decorate, shown) = (self.decorate.clone(), controller.clone());
        form_field(check, move |error, cx| {
            let mut options = options.clone();
            options.error = options.error.or(error);
            let focused = cx.watch_focus(id);
            let Some(decorate) = &decorate else {
                return look(options, focused, ControlColors::of(cx)).into_widget();
            };
            let status = FieldStatus {
                error: options.error.clone(),
                focused,
                is_empty: shown.with(|value| value.text().is_empty()),
                focus_id: id,
            };
            decorate(EditableText::with(options), status, cx)
        })
        .focus_id(id)
        .on_reset(move |_| controller.set_text(&first_text))
    }
}
