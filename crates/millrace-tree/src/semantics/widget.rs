use std::ops::Range;

use super::{Role, SemanticAction, SemanticNumber, SemanticProperties};
use crate::widget::{Proxy, proxy_view};
use crate::{Callback, EventCx, IntoWidget, Widget};

/// Says what `child` is, and what can be done with it.
///
/// ```
/// # use millrace_tree::*;
/// let close = semantics(())
///     .role(Role::Button)
///     .label("Close")
///     .on_action(SemanticAction::Click, |_| println!("closing"));
/// ```
#[track_caller]
#[must_use]
pub fn semantics(child: impl IntoWidget) -> Semantics {
    Semantics {
        child: child.into_widget(),
        ..Semantics::default()
    }
}

/// The widget that [`semantics`] makes.
#[derive(Clone, Default)]
pub struct Semantics {
    child: Widget,
    pub(super) properties: SemanticProperties,
    pub(super) descendants: Descendants,
    pub(super) handlers: Vec<(SemanticAction, Callback<String>)>,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Descendants {
    #[default]
    Kept,
    Merged,
    Excluded,
}

macro_rules! property_setters {
    ($($name:ident: $type:ty => $value:expr;)*) => {$(
        #[doc = concat!("Sets [`SemanticProperties::", stringify!($name), "`].")]
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.properties.$name = $value;
            self
        }
    )*};
}

impl Semantics {
    /// Sets [`SemanticProperties::expanded`]. The name leaves `expanded` to rows and columns.
    #[must_use]
    pub fn disclosed(mut self, is_expanded: bool) -> Self {
        self.properties.expanded = Some(is_expanded);
        self
    }

    property_setters! {
        role: Role => role;
        label: impl Into<String> => label.into();
        value: impl Into<String> => Some(value.into());
        hint: impl Into<String> => Some(hint.into());
        number: SemanticNumber => Some(number);
        text_selection: Range<usize> => Some(text_selection);
        checked: bool => Some(checked);
        selected: bool => Some(selected);
        disabled: bool => disabled;
        invalid: bool => invalid;
        live: bool => live;
    }

    /// Folds the descendants into this node, so that a button and its text are read as one.
    #[must_use]
    pub fn merge(mut self) -> Self {
        self.descendants = Descendants::Merged;
        self
    }

    /// With `true` the descendants say nothing, as for decoration or a page under a dialog.
    #[must_use]
    pub fn exclude_descendants(mut self, exclude: bool) -> Self {
        if exclude {
            self.descendants = Descendants::Excluded;
        }
        self
    }

    /// Offers an action.
    #[must_use]
    pub fn on_action(
        mut self,
        action: SemanticAction,
        callback: impl Fn(&mut EventCx) + 'static,
    ) -> Self {
        self.handlers
            .push((action, Callback::new(move |cx, _| callback(cx))));
        self
    }

    /// Offers to replace the value.
    #[must_use]
    pub fn on_set_value(mut self, callback: impl Fn(&mut EventCx, String) + 'static) -> Self {
        self.handlers
            .push((SemanticAction::SetValue, Callback::new(callback)));
        self
    }
}

impl IntoWidget for Semantics {
    fn into_widget(self) -> Widget {
        Widget::from_view(self)
    }
}

proxy_view!(Semantics);

impl Proxy for Semantics {
    fn child(&self) -> &Widget {
        &self.child
    }
}
