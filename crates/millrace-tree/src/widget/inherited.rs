//! Values that flow down the tree to whoever asks for them.

use std::any::{Any, TypeId, type_name};
use std::rc::Rc;

use super::{IntoWidget, Kind, Proxy, View, Widget};
use crate::engine::Tree;
use crate::{BuildCx, Cx, ElementId};

/// Offers `value` to every descendant of `child`. Those that read it with [`BuildCx::inherited`]
/// rebuild when it becomes unequal.
///
/// ```
/// # use millrace_tree::*;
/// #[derive(PartialEq)]
/// struct User(String);
///
/// let greeting = builder(|cx| {
///     let user = cx.inherited::<User>()?;
///     Some(semantics(()).label(format!("Hello, {}", user.0)))
/// });
/// let app = inherited(User("world".into()), greeting);
/// ```
#[track_caller]
#[must_use]
pub fn inherited<T: PartialEq + 'static>(value: T, child: impl IntoWidget) -> Inherited<T> {
    Inherited::new(Rc::new(value), |old, new| old != new, child)
}

/// The widget that [`inherited`] makes.
pub struct Inherited<T> {
    value: Rc<T>,
    notifies: fn(&T, &T) -> bool,
    child: Widget,
}

impl<T: 'static> Inherited<T> {
    /// Offers a shared value. Dependents rebuild when `notifies(old, new)` is true.
    #[track_caller]
    pub fn new(value: Rc<T>, notifies: fn(&T, &T) -> bool, child: impl IntoWidget) -> Self {
        Self {
            value,
            notifies,
            child: child.into_widget(),
        }
    }
}

impl<T: 'static> IntoWidget for Inherited<T> {
    fn into_widget(self) -> Widget {
        Widget::from_view(self)
    }
}

impl<T: 'static> View for Inherited<T> {
    fn widget(&self) -> &dyn Any {
        self
    }

    fn name(&self) -> &'static str {
        type_name::<Self>()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Proxy(self)
    }

    fn provides(&self) -> Option<TypeId> {
        Some(TypeId::of::<T>())
    }
}

impl<T: 'static> Proxy for Inherited<T> {
    fn child(&self) -> &Widget {
        &self.child
    }

    fn configure(&self, old: Option<&Widget>, tree: &mut Tree, element: ElementId) {
        if let Some(old) = old.and_then(Widget::downcast_ref::<Self>)
            && (self.notifies)(&old.value, &self.value)
        {
            tree.notify_dependents(element, &*old.value, &*self.value);
        }
    }
}

/// An inherited value whose readers can depend on one aspect of it, with
/// [`BuildCx::inherited_aspect`].
pub trait InheritedModel: 'static {
    /// Names a part of the value.
    type Aspect: 'static;

    /// Whether `aspect` differs between `old` and this value.
    fn aspect_changed(&self, old: &Self, aspect: &Self::Aspect) -> bool;

    /// Return `false` to leave `aspect` to a model further up.
    fn supports(&self, aspect: &Self::Aspect) -> bool {
        let _ = aspect;
        true
    }
}

impl Tree {
    /// The nearest `T` above `element`, and the element that offers it.
    pub(crate) fn lookup<T: 'static>(&self, element: ElementId) -> Option<(ElementId, &Rc<T>)> {
        let parent = self.elements.get(self.elements.get(element)?.parent?)?;
        let provider = *parent.offered.get(&TypeId::of::<T>())?;
        let widget = self
            .elements
            .get(provider)?
            .widget
            .downcast_ref::<Inherited<T>>()?;
        Some((provider, &widget.value))
    }
}

impl Cx<'_> {
    /// The nearest inherited value of exactly type `T`, without subscribing to it.
    pub fn find<T: 'static>(&self) -> Option<Rc<T>> {
        self.tree
            .lookup::<T>(self.element)
            .map(|(_, value)| value.clone())
    }
}

impl BuildCx<'_> {
    /// The nearest inherited value of exactly type `T`. This element rebuilds when it changes.
    #[track_caller]
    pub fn inherited<T: 'static>(&mut self) -> Option<Rc<T>> {
        let (provider, value) = self.nearest(self.id()).unzip();
        self.depend_on(provider, None);
        value
    }

    /// A part of the nearest inherited `T`. This element rebuilds only when that part changes.
    #[track_caller]
    pub fn inherited_part<T: 'static, P: PartialEq>(
        &mut self,
        part: impl Fn(&T) -> P + 'static,
    ) -> Option<P> {
        let (provider, value) = self.nearest::<T>(self.id()).unzip();
        let selected = value.map(|value| part(&value));
        self.depend_on(provider, filter(move |old, new| part(old) != part(new)));
        selected
    }

    /// The nearest model that supports `aspect`, or else the outermost. This element rebuilds
    /// when that aspect changes in any model that the search passed.
    #[track_caller]
    pub fn inherited_aspect<M: InheritedModel>(&mut self, aspect: M::Aspect) -> Option<Rc<M>> {
        let aspect = Rc::new(aspect);
        let (mut below, mut found) = (self.id(), None);
        while let Some((provider, model)) = self.nearest::<M>(below) {
            let watched = aspect.clone();
            let changed = move |old: &M, new: &M| {
                old.supports(&watched) != new.supports(&watched)
                    || new.aspect_changed(old, &watched)
            };
            self.depend_on(Some(provider), filter(changed));
            if model.supports(&aspect) {
                return Some(model);
            }
            (below, found) = (provider, Some(model));
        }
        self.depend_on(None, None);
        found
    }

    fn nearest<T: 'static>(&self, below: ElementId) -> Option<(ElementId, Rc<T>)> {
        self.tree
            .lookup::<T>(below)
            .map(|(provider, value)| (provider, value.clone()))
    }
}

fn filter<T: 'static>(changed: impl Fn(&T, &T) -> bool + 'static) -> Option<crate::engine::Filter> {
    Some(Box::new(move |old, new| {
        old.downcast_ref()
            .zip(new.downcast_ref())
            .is_none_or(|(old, new)| changed(old, new))
    }))
}
