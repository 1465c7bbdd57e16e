//! Which widgets the app placed, as opposed to those that the catalogue's widgets are made of.

use std::any::type_name;
use std::panic::Location;

use super::{IntoWidget, Widget};

/// Marks what the app's code returned, which has no line of its own.
static RETURNED_BY_APP: &Location = Location::caller();

impl Widget {
    /// Erases what `author`, a closure or a widget, has built.
    #[doc(hidden)]
    pub fn built_by<A>(_author: &A, built: impl IntoWidget) -> Self {
        let mut widget = Self::from_build(built);
        if !is_millraces_type(type_name::<A>()) {
            widget.location.get_or_insert(RETURNED_BY_APP);
        }
        widget
    }

    pub(crate) fn location(&self) -> Option<&'static Location<'static>> {
        (self.location).filter(|&location| location != RETURNED_BY_APP)
    }

    /// Whether the app's own code placed this widget, or declared its type.
    pub(crate) fn is_apps(&self) -> bool {
        let is_apps = |location| location == RETURNED_BY_APP || !is_millrace(location);
        // The engine's own views have bare names.
        let name = self.view().name();
        self.location.is_some_and(is_apps) || (name.contains("::") && !is_millraces_type(name))
    }
}

#[inline]
fn is_millraces_type(name: &str) -> bool {
    name.starts_with("millrace_") || name.starts_with("<millrace_")
}

/// A place in Millrace's own source tells an app's author nothing.
pub(crate) fn is_millrace(location: &Location) -> bool {
    let mut parts = location
        .file()
        .rsplit(['/', '\\'])
        .skip_while(|&part| part != "src");
    parts
        .nth(1)
        .is_some_and(|package| package.starts_with("millrace-"))
}
