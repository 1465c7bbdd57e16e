use millrace_style::*;
use millrace_widgets::*;

use super::field_frame::FieldFrame;
use crate::setters::{forward_setters, setters, style_setter};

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
#[must_use]
pub fn outlined_field() -> MaterialField {
    MaterialField {
        field: text_field(),
        frame: FieldFrame::default(),
        style: BoxStyler::new(),
        disabled: false,
    }
}

/// An [`outlined_field`] with a fill and an underline in place of the outline.
#[must_use]
pub fn filled_field() -> MaterialField {
    let mut field = outlined_field();
    field.frame.filled = true;
    field
}

/// The widget that [`outlined_field`] and [`filled_field`] make.
#[derive(Clone)]
pub struct MaterialField {
    field: TextField,
    frame: FieldFrame,
    style: BoxStyler,
    disabled: bool,
}

impl MaterialField {
    setters! {
        /// Names the field.
        label(label: impl Into<String>) => frame.label = label.into();
        /// Sets what an empty field shows, when the label is not in its place.
        placeholder(text: impl Into<String>) => frame.placeholder = text.into();
        /// Adds advice under the field.
        helper(text: impl Into<String>) => frame.helper = Some(text.into());
        /// Puts an icon before the text.
        leading(widget: impl IntoWidget) => frame.leading = Some(widget.into_widget());
        /// Puts an icon or a button after the text.
        trailing(widget: impl IntoWidget) => frame.trailing = Some(widget.into_widget());
        /// With `false`, the field takes no focus and no input, and is not checked.
        enabled(enabled: bool) => disabled = !enabled;
    }

    forward_setters! { field:
        /// Marks the field as invalid, and says why in place of the advice.
        error(error: Option<String>);
        /// Keeps the text in `controller`. Without one, the field keeps its own.
        controller(controller: &TextController);
        /// Sets the text that a field with no controller starts with.
        initial_text(text: impl Into<String>);
        /// Names the field's focus node, so that the focus can be asked for and watched.
        focus_id(id: FocusId);
        /// Checks the text, as a [`form_field`] does.
        validator(check: impl Fn(&str) -> Result<(), String> + 'static);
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

impl StatelessWidget for MaterialField {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let this = self.clone();
        stateful(
            || false,
            move |&hovered, cx| {
                let on_hover = cx.handler_with(|hovered, _, over| *hovered = over);
                let Self {
                    field,
                    frame,
                    style,
                    disabled,
                } = this.clone();
                let field = field
                    .enabled(!disabled)
                    .decorate(move |editable, status, cx| {
                        let states = WidgetStates::NONE
                            .with(WidgetStates::HOVERED, hovered)
                            .with(WidgetStates::FOCUSED, status.focused)
                            .with(WidgetStates::DISABLED, disabled);
                        let mut frame = frame.clone();
                        frame.error = status.error;
                        let region = PointerRegion::new(frame.around(
                            editable,
                            style.clone(),
                            states,
                            status.is_empty,
                            cx,
                        ));
                        match disabled {
                            true => region,
                            false => region.gesture(
                                Tap::new().on_tap(move |cx| cx.request_focus(status.focus_id)),
                            ),
                        }
                    });
                PointerRegion::new(field).on_hover(on_hover)
            },
        )
    }
}
