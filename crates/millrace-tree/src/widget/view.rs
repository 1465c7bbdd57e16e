//! What the engine sees of a widget once its type is erased.

use std::any::{Any, TypeId};

use super::{Dirty, RenderObject, Widget};
use crate::engine::Tree;
use crate::{BuildCx, Cx, ElementId};

pub(crate) trait View: Any {
    /// The user's value.
    fn widget(&self) -> &dyn Any;
    fn name(&self) -> &'static str;
    fn kind(&self) -> Kind<'_>;

    /// Views with equal identities can update one another's elements.
    fn identity(&self) -> TypeId {
        TypeId::of::<Self>()
    }

    fn unchanged(&self, _old: &Widget) -> bool {
        false
    }

    /// The type under which descendants look this widget up.
    fn provides(&self) -> Option<TypeId> {
        None
    }

    /// For parent data: the type and name of the render object that reads it.
    fn parent_data(&self) -> Option<(TypeId, &'static str)> {
        None
    }
}

pub(crate) enum Kind<'a> {
    Component(&'a dyn Component),
    Proxy(&'a dyn Proxy),
    Render(&'a dyn RenderView),
}

/// A widget that builds one child.
pub(crate) trait Component {
    fn build(&self, state: &mut dyn Any, cx: BuildCx) -> Widget;

    fn is_stateful(&self) -> bool {
        false
    }

    fn init(&self, _cx: BuildCx) -> Box<dyn Any> {
        Box::new(())
    }

    #[cfg(feature = "inspect")]
    fn past_state(
        &self,
        _present: &Widget,
        _state: &dyn Any,
        _cx: BuildCx,
    ) -> Option<Box<dyn Any>> {
        None
    }

    fn dependencies_changed(&self, _state: &mut dyn Any, _cx: BuildCx) {}
    fn updated(&self, _old: &Widget, _state: &mut dyn Any, _cx: BuildCx) {}
    fn deactivate(&self, _state: &mut dyn Any, _cx: Cx) {}
    fn activate(&self, _state: &mut dyn Any, _cx: Cx) {}
    fn dispose(&self, _state: Box<dyn Any>) {}
}

/// A widget that says something about the one child it was given.
pub(crate) trait Proxy {
    fn child(&self) -> &Widget;

    /// Runs before the child is updated. There is no `old` widget on mounting.
    fn configure(&self, _old: Option<&Widget>, _tree: &mut Tree, _element: ElementId) {}
    fn dispose(&self, _tree: &mut Tree, _element: ElementId) {}
}

/// A widget that owns a render object.
pub(crate) trait RenderView {
    fn create(&self, cx: BuildCx) -> Box<dyn RenderObject>;
    fn update(&self, object: &mut dyn RenderObject, cx: BuildCx) -> Dirty;
    fn children(&self) -> &[Widget];
}

/// Implements [`View`] for a [`Proxy`] that is its own widget.
macro_rules! proxy_view {
    ($type:ident) => {
        impl $crate::widget::View for $type {
            fn widget(&self) -> &dyn std::any::Any {
                self
            }

            fn name(&self) -> &'static str {
                stringify!($type)
            }

            fn kind(&self) -> $crate::widget::Kind<'_> {
                $crate::widget::Kind::Proxy(self)
            }
        }
    };
}

pub(crate) use proxy_view;
