/// Writes chained setters, each of which assigns one field.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) => $($field:ident).+ = $value:expr;)+) => {$(
        $(#[$doc])*
        #[must_use]
        #[track_caller]
        pub fn $name(mut self, $($argument: $type),*) -> Self {
            self.$($field).+ = $value;
            self
        }
    )+};
}

/// Writes chained setters that pass their arguments to the same setter of a field.
macro_rules! forward_setters {
    ($field:ident: $($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*);)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $($argument: $type),*) -> Self {
            self.$field = self.$field.$name($($argument),*);
            self
        }
    )+};
}

/// Writes the setter of a component's `style` field.
macro_rules! style_setter {
    () => {
        /// Merges a style over the theme's, for this widget alone.
        #[must_use]
        pub fn style(mut self, style: millrace_style::BoxStyler) -> Self {
            self.style = self.style.merge(style);
            self
        }
    };
}

/// Writes the setters that every control has, for one that keeps an `InkResponse` in `ink`.
macro_rules! control_setters {
    () => {
        $crate::setters::style_setter!();
        $crate::setters::forward_setters! { ink:
            /// With `false` it is disabled, as it is when it has no callback.
            enabled(enabled: bool);
            /// Takes the focus on first appearing, unless something in its scope has it.
            autofocus(autofocus: bool);
            /// Names its focus node, so that the focus can be sent to it.
            focus_id(id: millrace_widgets::FocusId);
        }
    };
}

pub(crate) use {control_setters, forward_setters, setters, style_setter};
