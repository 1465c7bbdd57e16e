//! Widgets: cheap, immutable descriptions of a part of the interface.

mod children;
mod fallback;
mod inherited;
mod inline;
mod placement;
mod render;
mod state_cx;
mod stateful;
mod stateless;
mod view;

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::panic::Location;
use std::rc::Rc;

pub use children::IntoChildren;
pub use fallback::ErrorWidget;
pub use inherited::{Inherited, InheritedModel, inherited};
pub use inline::{InlineState, builder, memo, stateful};
pub(crate) use placement::is_millrace;
pub use render::{Dirty, ParentData, RenderObject, RenderWidget};
pub use state_cx::{StateCx, StateHandle, UpdateCx};
pub use stateful::StatefulWidget;
pub use stateless::StatelessWidget;
pub(crate) use view::{Component, Kind, Proxy, RenderView, View, proxy_view};

use crate::Key;
use crate::engine::with_stack;

/// Any widget, with its type erased. Cloning is cheap, and passing a clone where the original
/// stood skips that part of the tree.
///
/// ```
/// # use millrace_tree::*;
/// fn status(failure: Option<&str>) -> Widget {
///     match failure {
///         Some(message) => ErrorWidget::new(message).into_widget(),
///         None => Widget::empty(),
///     }
/// }
///
/// assert!(!status(None).can_update(&status(Some("no route"))));
/// ```
#[derive(Clone, Default)]
#[must_use = "a widget shows only if it is returned, or given to a parent"]
pub struct Widget {
    view: Option<Rc<dyn View>>,
    key: Option<Key>,
    location: Option<&'static Location<'static>>,
}

impl Widget {
    /// A widget that shows nothing and is as small as its parent allows.
    pub fn empty() -> Self {
        Self::default()
    }

    /// Whether this is [`Widget::empty`].
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.view.is_none()
    }

    /// The key given with [`IntoWidget::key`].
    pub fn get_key(&self) -> Option<&Key> {
        self.key.as_ref()
    }

    /// The widget as its own type, if it is a `W`.
    pub fn downcast_ref<W: 'static>(&self) -> Option<&W> {
        self.view().widget().downcast_ref()
    }

    /// Whether an element that shows this widget keeps its state when given `other`: they have
    /// the same type and equal keys.
    #[inline]
    pub fn can_update(&self, other: &Self) -> bool {
        self.key == other.key && self.view().identity() == other.view().identity()
    }

    /// Has errors name the caller as the place of this widget, when it was made elsewhere.
    #[track_caller]
    pub fn placed_here(mut self) -> Self {
        self.location = Some(Location::caller());
        self
    }

    #[track_caller]
    pub(crate) fn from_view(view: impl View) -> Self {
        Self {
            view: Some(Rc::new(view)),
            key: None,
            location: Some(Location::caller()),
        }
    }

    /// Erases what a `build` returned. The engine's own source is no useful location.
    pub(crate) fn from_build(built: impl IntoWidget) -> Self {
        let mut widget = built.into_widget();
        widget
            .location
            .take_if(|location| location.file() == file!());
        widget
    }

    pub(crate) fn forget_location(&mut self) {
        self.location = None;
    }

    pub(crate) fn view(&self) -> &dyn View {
        self.view.as_deref().unwrap_or(&fallback::EMPTY)
    }

    pub(crate) fn is_same_instance(&self, other: &Self) -> bool {
        match (&self.view, &other.view) {
            (Some(own), Some(other)) => Rc::ptr_eq(own, other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

impl Drop for Widget {
    fn drop(&mut self) {
        // Widgets own their children, so a deep tree is dropped by deep recursion.
        if let Some(last) = self.view.take().filter(|view| Rc::strong_count(view) == 1) {
            with_stack(|| drop(last));
        }
    }
}

impl Debug for Widget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&millrace_core::extend::short_type_name(self.view().name()))?;
        self.key
            .as_ref()
            .map_or(Ok(()), |key| write!(f, "[{key:?}]"))
    }
}

/// Anything that can stand where a widget is wanted.
///
/// Every [`StatelessWidget`] implements this. For the other kinds, use
/// [`into_widget!`](crate::into_widget). `None` and `()` show nothing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a widget",
    label = "a widget is wanted here",
    note = "to show a string or a number, wrap it: `text(value)`",
    note = "to show several widgets, lay them out: `column((a, b))`",
    note = "to put a list among other children, add it: `column((header,)).extend(rows)`",
    note = "a type of your own needs `impl StatelessWidget`; a `StatefulWidget` or a `RenderWidget` \
            needs `into_widget!(stateful Name)` or `into_widget!(render Name)` as well"
)]
#[must_use = "a widget shows only if it is returned, or given to a parent"]
pub trait IntoWidget: Sized {
    /// Erases the type, which also lets the branches of an `if` or a `match` agree.
    #[track_caller]
    fn into_widget(self) -> Widget;

    /// Gives the widget an identity; see [`Key::new`]. In a list, key the outermost widget of
    /// each child.
    #[track_caller]
    fn key(self, key: impl Hash + Eq + Debug + 'static) -> Widget {
        let mut widget = self.into_widget();
        widget.key = Some(Key::new(key));
        widget
    }
}

impl IntoWidget for Widget {
    fn into_widget(self) -> Widget {
        self
    }
}

impl IntoWidget for &Widget {
    fn into_widget(self) -> Widget {
        self.clone()
    }
}

impl IntoWidget for () {
    fn into_widget(self) -> Widget {
        Widget::empty()
    }
}

impl<W: IntoWidget> IntoWidget for Option<W> {
    fn into_widget(self) -> Widget {
        match self {
            Some(widget) => widget.into_widget(),
            None => Widget::empty(),
        }
    }
}

/// Implements [`IntoWidget`] for stateful or render widgets: `into_widget!(stateful Counter)`,
/// `into_widget!(render Padding, Align)` or, with generics,
/// `into_widget!(stateful<T: Clone> Picker<T>)`.
#[macro_export]
macro_rules! into_widget {
    ($kind:ident <$($name:ident $(: $bound:path)?),+> $type:ty) => {
        impl<$($name: 'static $(+ $bound)?),+> $crate::IntoWidget for $type {
            fn into_widget(self) -> $crate::Widget {
                $crate::Widget::$kind(self)
            }
        }
    };
    ($kind:ident $($type:ty),+) => {$(
        impl $crate::IntoWidget for $type {
            fn into_widget(self) -> $crate::Widget {
                $crate::Widget::$kind(self)
            }
        }
    )+};
}
