//! Widgets that lay out and paint.

use std::any::{Any, TypeId, type_name};

use millrace_render::{Affine, Point, Rect, Size, Vec2};

use super::view::RenderView;
use super::{IntoWidget, Kind, Proxy, View, Widget};
use crate::engine::Tree;
use crate::{
    BuildCx, Child, Constraints, ElementId, HitTestCx, Intrinsic, LayoutCx, MeasureCx, PaintCx,
    SemanticProperties,
};

/// What a change to a render object makes necessary. Combine values with `|`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub enum Dirty {
    /// Nothing.
    #[default]
    Clean,
    /// Painting.
    Paint,
    /// Layout, then painting.
    Layout,
}

impl Dirty {
    /// Stores `value` in `field`. Returns `self` if that changed it, and `Clean` if not.
    pub fn set<T: PartialEq + Clone>(self, field: &mut T, value: &T) -> Self {
        if field == value {
            return Self::Clean;
        }
        field.clone_from(value);
        self
    }
}

impl std::ops::BitOr for Dirty {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.max(other)
    }
}

/// A widget that configures a [`RenderObject`].
///
/// `create` and `update` may read inherited values; `update` runs again when one changes. Sources
/// are not tracked here: read them in a parent's `build`, or see
/// [`RenderObject::tracks_sources`].
///
/// ```
/// # use millrace_tree::*;
/// #[derive(Clone, PartialEq)]
/// struct Square(f64);
///
/// impl RenderWidget for Square {
///     type Object = Self;
///
///     fn create(&self, _: &mut BuildCx) -> Self {
///         self.clone()
///     }
///
///     fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
///         Dirty::Layout.set(object, self)
///     }
/// }
///
/// impl RenderObject for Square {
///     fn layout(&mut self, _: &mut LayoutCx, constraints: Constraints) -> Size {
///         constraints.constrain((self.0, self.0))
///     }
/// }
///
/// into_widget!(render Square);
/// ```
pub trait RenderWidget: Sized + 'static {
    /// The object that lasts from build to build.
    type Object: RenderObject;

    /// Makes the object.
    fn create(&self, cx: &mut BuildCx) -> Self::Object;

    /// Brings the object up to date with this widget.
    fn update(&self, object: &mut Self::Object, cx: &mut BuildCx) -> Dirty;

    /// The children, in painting order. An object that calls [`LayoutCx::build_child`] has none.
    fn children(&self) -> &[Widget] {
        &[]
    }
}

/// Lays out, paints and is hit. The defaults suit a wrapper that is as large as its child.
///
/// Every position is in the object's own coordinates, with the origin at its top left.
#[allow(unused_variables)]
pub trait RenderObject: Any {
    /// Lays out and places the children, and returns a finite size within `constraints`.
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        cx.children().fold(constraints.min, |size, child| {
            let child = cx.layout(child, constraints);
            Size::new(size.width.max(child.width), size.height.max(child.height))
        })
    }

    /// A chance to skip `layout` when all that has changed is one child's size, which was `before`.
    /// Return `true` if this object's size, baseline and own painting, and the other children, stay
    /// as they are. The child may be placed again.
    fn absorb_resize(&mut self, cx: &mut LayoutCx, child: Child, before: Size) -> bool {
        false
    }

    /// The extent this object would like.
    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        cx.children()
            .fold(0.0, |most, child| cx.intrinsic(child, query).max(most))
    }

    /// Records this object and its children.
    fn paint(&mut self, cx: &mut PaintCx) {
        cx.paint_children();
    }

    /// Whether `position` hits this object, which hides whatever is behind it from the pointer.
    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.contains(position) && (cx.hit_children(position) || self.is_solid())
    }

    /// Whether the default hit test hits this object where it hits no child.
    fn is_solid(&self) -> bool {
        false
    }

    /// Moves, scales or turns all the children, for painting, hit testing and geometry alike.
    /// A change needs only [`Dirty::Paint`].
    fn child_transform(&self, size: Size) -> Option<Affine> {
        None
    }

    /// Clips all the children, for painting, hit testing and geometry alike.
    fn child_clip(&self, size: Size) -> Option<Rect> {
        None
    }

    /// Whether this object's painting is retained apart from its parent's, so that neither
    /// repaints the other. Asked once.
    fn is_repaint_boundary(&self) -> bool {
        false
    }

    /// Whether the size depends on the constraints alone, so that no change in here can disturb
    /// the parent's layout.
    fn is_sized_by_constraints(&self) -> bool {
        false
    }

    /// Whether sources read in `layout` and `paint` repeat that pass, with no rebuild, when they
    /// change. Asked once.
    fn tracks_sources(&self) -> bool {
        false
    }

    /// What assistive technology and the tester are told about this object.
    fn semantics(&self) -> Option<SemanticProperties> {
        None
    }

    /// Scrolls to bring `target` into view, and returns how far the content moves. Layout follows
    /// unless that is zero.
    fn reveal(&mut self, target: Rect, size: Size) -> Vec2 {
        Vec2::ZERO
    }
}

impl Widget {
    /// Erases a render widget. [`into_widget!`](crate::into_widget) calls this.
    #[track_caller]
    pub fn render(widget: impl RenderWidget) -> Self {
        Self::from_view(Render(widget))
    }

    /// Attaches `data` to `child` for the nearest render object above, which reads it with
    /// [`MeasureCx::data`].
    #[track_caller]
    pub fn parent_data(data: impl ParentData, child: impl IntoWidget) -> Self {
        Self::from_view(WithData {
            data,
            child: child.into_widget(),
        })
    }
}

pub(super) struct Render<W>(pub W);

impl<W: RenderWidget> View for Render<W> {
    fn widget(&self) -> &dyn Any {
        &self.0
    }

    fn name(&self) -> &'static str {
        type_name::<W>()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Render(self)
    }
}

impl<W: RenderWidget> RenderView for Render<W> {
    fn create(&self, mut cx: BuildCx) -> Box<dyn RenderObject> {
        Box::new(self.0.create(&mut cx))
    }

    fn update(&self, object: &mut dyn RenderObject, mut cx: BuildCx) -> Dirty {
        let object = (object as &mut dyn Any).downcast_mut();
        self.0.update(
            object.expect("an element keeps the type of its render object"),
            &mut cx,
        )
    }

    fn children(&self) -> &[Widget] {
        self.0.children()
    }
}

/// What a child tells its parent's layout, such as a flex factor; see [`Widget::parent_data`].
pub trait ParentData: PartialEq + 'static {
    /// The widget that reads this. Under any other, the data is reported as misplaced.
    type Parent: RenderWidget;
}

struct WithData<T> {
    data: T,
    child: Widget,
}

impl<T: ParentData> View for WithData<T> {
    fn widget(&self) -> &dyn Any {
        &self.data
    }

    fn name(&self) -> &'static str {
        type_name::<T>()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Proxy(self)
    }

    fn parent_data(&self) -> Option<(TypeId, &'static str)> {
        Some((TypeId::of::<T::Parent>(), type_name::<T::Parent>()))
    }
}

impl<T: ParentData> Proxy for WithData<T> {
    fn child(&self) -> &Widget {
        &self.child
    }

    fn configure(&self, old: Option<&Widget>, tree: &mut Tree, element: ElementId) {
        if old.is_some_and(|old| old.downcast_ref() != Some(&self.data)) {
            tree.parent_data_changed(element);
        }
    }
}
