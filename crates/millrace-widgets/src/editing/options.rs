//! The settings that every kind of text field has.

use std::rc::Rc;

use millrace_tree::*;

use super::TextController;

pub(super) type Filter = Rc<dyn Fn(&str) -> String>;

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub controller: Option<TextController>,
    pub initial: String,
    pub focus_id: Option<FocusId>,
    pub autofocus: bool,
    pub label: String,
    pub placeholder: String,
    pub error: Option<String>,
    pub style: Option<TextStyle>,
    pub align: TextAlign,
    /// The least and the most lines of a field that takes several.
    pub lines: Option<(usize, usize)>,
    pub obscured: bool,
    pub read_only: bool,
    pub disabled: bool,
    pub max_length: Option<usize>,
    pub filter: Option<Filter>,
    pub on_change: Callback<String>,
    pub on_submit: Callback<String>,
    pub on_focus_change: Callback<bool>,
}

impl Options {
    pub(super) fn is_multiline(&self) -> bool {
        self.lines.is_some() && !self.obscured
    }
}

/// Writes the setters of a widget that has an `options` field.
macro_rules! editing_setters {
    () => {
        $crate::editing::editing_setters! {
            /// Keeps the text in `controller`. Without one, the field keeps its own.
            controller(controller: &$crate::TextController) => controller = Some(controller.clone());
            /// Sets the text that a field with no controller starts with.
            initial_text(text: impl Into<String>) => initial = text.into();
            /// Names the field's focus node, so that the focus can be asked for and watched.
            focus_id(id: FocusId) => focus_id = Some(id);
            /// Takes the focus on first appearing, unless something else has it.
            autofocus(autofocus: bool) => autofocus = autofocus;
            /// Names the field. Screen readers fall back on the placeholder.
            label(label: impl Into<String>) => label = label.into();
            /// Sets what an empty field shows.
            placeholder(text: impl Into<String>) => placeholder = text.into();
            /// Marks the field as invalid, and says why.
            error(error: Option<String>) => error = error;
            /// Uses this style in place of the inherited one.
            style(style: TextStyle) => style = Some(style);
            /// Sets where lines sit in the field.
            text_align(align: TextAlign) => align = align;
            /// Takes several lines. The field is `least` lines tall, grows to `most`, and then
            /// scrolls. Enter breaks the line, and Control+Enter submits.
            lines(least: usize, most: usize) => lines = Some((least.max(1), most.max(least).max(1)));
            /// With `true`, shows a bullet for each grapheme on one line, refuses to copy, and
            /// turns the input method off.
            obscured(obscured: bool) => obscured = obscured;
            /// With `true`, the text can be selected and copied but not changed.
            read_only(read_only: bool) => read_only = read_only;
            /// With `false`, the field takes no focus and no input.
            enabled(enabled: bool) => disabled = !enabled;
            /// Cuts short any input that would take the text past this many graphemes.
            max_length(graphemes: usize) => max_length = Some(graphemes);
            /// Rewrites whatever is typed or pasted before it goes in. Return nothing to refuse it.
            filter(filter: impl Fn(&str) -> String + 'static) => filter = Some(std::rc::Rc::new(filter));
            /// Gets the text after each change that the user makes.
            on_change(callback: impl Fn(&mut EventCx, String) + 'static) => on_change = Callback::new(callback);
            /// Gets the text when Enter is pressed. Without this, Enter submits the enclosing form.
            on_submit(callback: impl Fn(&mut EventCx, String) + 'static) => on_submit = Callback::new(callback);
            /// Told when the field gains and loses the focus.
            on_focus_change(callback: impl Fn(&mut EventCx, bool) + 'static) => on_focus_change = Callback::new(callback);
        }
    };
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) => $field:ident = $value:expr;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $($argument: $type),*) -> Self {
            self.options.$field = $value;
            self
        }
    )+};
}

pub(crate) use editing_setters;
