use std::rc::Rc;

use millrace_core::{Source, untracked};
use millrace_style::*;
use millrace_widgets::*;

use super::field_frame::FieldFrame;
use crate::setters::{forward_setters, setters, style_setter};

type Validator = Rc<dyn Fn(&str) -> Result<(), String>>;

/// A text field in an outline. Its label floats up once it has text or the focus.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let name = outlined_field().label("Name").helper("As on your passport").autofocus(true);
/// let mut tester = Tester::new(center(name.on_submit(|_, name| println!("Hello, {name}"))));
/// tester.type_text("Zoë\n");
/// assert!(tester.has("Zoë"));
/// ```
pub fn outlined_field() -> MaterialField {
    MaterialField {
        editable: editable_text(),
        frame: FieldFrame::default(),
        style: BoxStyler::new(),
        controller: None,
        initial: String::new(),
        focus: None,
        disabled: false,
        validator: None,
    }
}

/// An [`outlined_field`] with a fill and an underline in place of the outline.
pub fn filled_field() -> MaterialField {
    let mut field = outlined_field();
    field.frame.filled = true;
    field
}

/// The widget that [`outlined_field`] and [`filled_field`] make.
#[derive(Clone)]
pub struct MaterialField {
    editable: EditableText,
    frame: FieldFrame,
    style: BoxStyler,
    controller: Option<TextController>,
    initial: String,
    focus: Option<FocusId>,
    disabled: bool,
    validator: Option<Validator>,
}

impl MaterialField {
    setters! {
        /// Names the field.
        label(label: impl Into<String>) => frame.label = label.into();
        /// Sets what an empty field shows, when the label is not in its place.
        placeholder(text: impl Into<String>) => frame.placeholder = text.into();
        /// Adds advice under the field.
        helper(text: impl Into<String>) => frame.helper = Some(text.into());
        /// Marks the field as invalid, and says why in place of the advice.
        error(error: Option<String>) => frame.error = error;
        /// Puts an icon before the text.
        leading(widget: impl IntoWidget) => frame.leading = Some(widget.into_widget());
        /// Puts an icon or a button after the text.
        trailing(widget: impl IntoWidget) => frame.trailing = Some(widget.into_widget());
        /// Keeps the text in `controller`. Without one, the field keeps its own.
        controller(controller: &TextController) => controller = Some(controller.clone());
        /// Sets the text that a field with no controller starts with.
        initial_text(text: impl Into<String>) => initial = text.into();
        /// Names the field's focus node, so that the focus can be asked for and watched.
        focus_id(id: FocusId) => focus = Some(id);
        /// With `false`, the field takes no focus and no input, and is not checked.
        enabled(enabled: bool) => disabled = !enabled;
        /// Checks the text, as a [`form_field`] does.
        validator(check: impl Fn(&str) -> Result<(), String> + 'static) => validator = Some(Rc::new(check));
    }

    forward_setters! { editable:
        /// Takes the focus on first appearing, unless something else has it.
        autofocus(autofocus: bool);
        /// See [`EditableText::lines`].
        lines(least: usize, most: usize);
        /// See [`EditableText::obscured`].
        obscured(obscured: bool);
        /// With `true`, the text can be selected and copied but not changed.
        read_only(read_only: bool);
        /// Cuts short any input that would take the text past this many graphemes.
        max_length(graphemes: usize);
        /// Rewrites whatever is typed or pasted before it goes in.
        filter(filter: impl Fn(&str) -> String + 'static);
        /// Gets the text after each change that the user makes.
        on_change(callback: impl Fn(&mut EventCx, String) + 'static);
        /// Gets the text when Enter is pressed. Without this, Enter submits the enclosing form.
        on_submit(callback: impl Fn(&mut EventCx, String) + 'static);
        /// Told when the field gains and loses the focus.
        on_focus_change(callback: impl Fn(&mut EventCx, bool) + 'static);
    }

    style_setter!();
}

#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct FieldState {
    own_controller: TextController,
    own_focus: FocusId,
    first_text: Rc<str>,
    hovered: bool,
}

impl StatefulWidget for MaterialField {
    type State = FieldState;

    fn init(&self, _: &mut StateCx<Self>) -> FieldState {
        let own_controller = TextController::new(&self.initial);
        let controller = self.controller.as_ref().unwrap_or(&own_controller);
        FieldState {
            first_text: untracked(|| controller.text()).into(),
            own_controller,
            own_focus: FocusId::new(),
            hovered: false,
        }
    }

    fn build(&self, state: &mut FieldState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let controller = (self.controller.as_ref().unwrap_or(&state.own_controller)).clone();
        let id = self.focus.unwrap_or(state.own_focus);
        let is_empty = controller.with(|value| value.text().is_empty());
        let states = WidgetStates::NONE
            .with(WidgetStates::HOVERED, state.hovered)
            .with(WidgetStates::FOCUSED, cx.watch_focus(id))
            .with(WidgetStates::DISABLED, self.disabled);
        let editable = (self.editable.clone())
            .controller(&controller)
            .focus_id(id)
            .enabled(!self.disabled);

        let validator = self.validator.clone().filter(|_| !self.disabled);
        let (checked, first_text) = (controller.clone(), state.first_text.clone());
        let check = move || match &validator {
            Some(validator) => checked.with(|value| validator(value.text())),
            None => Ok(()),
        };
        let (frame, style) = (self.frame.clone(), self.style.clone());
        let field = form_field(check, move |error, cx| {
            let mut frame = frame.clone();
            frame.error = frame.error.or(error);
            frame.around(editable.clone(), style.clone(), states, is_empty, cx)
        });
        let field = field
            .focus_id(id)
            .on_reset(move |_| controller.set_text(&first_text));
        let region = PointerRegion::new(field)
            .on_hover(cx.handler_with(|state, _, over: bool| state.hovered = over));
        match self.disabled {
            true => region,
            false => region.gesture(Tap::new().on_tap(move |cx| cx.request_focus(id))),
        }
    }
}

into_widget!(stateful MaterialField);
