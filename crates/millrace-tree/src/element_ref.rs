//! A read-only view of the tree, for widgets, tests and inspectors.

use std::any::Any;
use std::fmt;
use std::panic::Location;

use millrace_render::{Affine, Rect, Size};

use crate::engine::{Element, Node, Tree};
use crate::widget::is_millrace;
use crate::{ElementId, RenderObject, SemanticProperties, StateHandle, StatefulWidget, Widget};

/// One mounted widget. Its geometry is that of its outermost render object in the latest layout.
///
/// ```
/// # use millrace_tree::*;
/// let tester = Tester::new(semantics(PointerRegion::new(())).label("Page"));
/// let page = tester.find(by_label("Page"));
/// assert_eq!((page.size(), page.builds()), (Size::new(800.0, 600.0), 1));
/// assert!(page.subtree().any(|below| below.widget().downcast_ref::<PointerRegion>().is_some()));
/// ```
#[derive(Clone, Copy)]
pub struct ElementRef<'a> {
    tree: &'a Tree,
    id: ElementId,
}

impl Tree {
    pub(crate) fn element_ref(&self, id: ElementId) -> Option<ElementRef<'_>> {
        self.elements
            .contains_key(id)
            .then(|| ElementRef::new(self, id))
    }
}

impl<'a> ElementRef<'a> {
    pub(crate) fn new(tree: &'a Tree, id: ElementId) -> Self {
        Self { tree, id }
    }

    fn element(self) -> &'a Element {
        &self.tree.elements[self.id]
    }

    fn node(self) -> Option<&'a Node> {
        self.tree.nodes.get(self.tree.top_node(self.id)?)
    }

    /// A name for this element that can be kept.
    pub fn id(self) -> ElementId {
        self.id
    }

    /// The current widget. Its `Debug` form is its type's name and its key.
    pub fn widget(self) -> &'a Widget {
        &self.element().widget
    }

    /// The state, if this is a `W` whose state is not lent out.
    pub fn state<W: StatefulWidget>(self) -> Option<&'a W::State> {
        self.widget().downcast_ref::<W>()?;
        let lent = || {
            self.tree.elements[self.tree.counterpart(self.id)?]
                .state
                .as_ref()
        };
        self.element().state.as_ref().or_else(lent)?.downcast_ref()
    }

    /// A handle that can change the state, if this is a `W`.
    pub fn handle<W: StatefulWidget>(self) -> Option<StateHandle<W>> {
        self.widget()
            .downcast_ref::<W>()
            .map(|_| StateHandle::new(self.id))
    }

    /// The outermost render object, if it is an `R` and is not running.
    pub fn object<R: RenderObject>(self) -> Option<&'a R> {
        (self.node()?.object.as_deref()? as &dyn Any).downcast_ref()
    }

    /// What this widget itself tells assistive technology.
    pub fn semantics(self) -> Option<SemanticProperties> {
        self.tree.own_semantics(self.id)
    }

    /// Where the app's own source placed this widget, or else the nearest ancestor that it placed.
    pub fn location(self) -> Option<&'static Location<'static>> {
        let placed = |id| self.tree.elements[id].widget.location();
        let locations = || self.tree.lineage(self.id).filter_map(placed);
        locations()
            .find(|location| !is_millrace(location))
            .or_else(|| locations().next())
    }

    /// The widgets that the app placed above this one, and then this one, as errors show them.
    pub fn path(self) -> String {
        self.tree.path(self.id)
    }

    /// The parent.
    pub fn parent(self) -> Option<Self> {
        self.ancestors().next()
    }

    /// The ancestors, nearest first.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        self.tree
            .lineage(self.id)
            .skip(1)
            .map(move |id| Self { id, ..self })
    }

    /// The nearest ancestor that is a `W`.
    pub fn ancestor<W: 'static>(self) -> Option<Self> {
        self.ancestors()
            .find(|ancestor| ancestor.widget().downcast_ref::<W>().is_some())
    }

    /// The children, in order.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.element()
            .children
            .iter()
            .map(move |&id| Self { id, ..self })
    }

    /// This element and everything below it, parents before children.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.tree
            .subtree(self.id)
            .map(move |id| Self { id, ..self })
    }

    /// The size, which is zero before the first layout.
    pub fn size(self) -> Size {
        self.node().map_or(Size::ZERO, |node| node.size)
    }

    /// From this element's coordinates to the window's.
    pub fn to_window(self) -> Affine {
        self.tree
            .top_node(self.id)
            .map_or(Affine::IDENTITY, |node| self.tree.to_window(node))
    }

    /// From this element's coordinates to another's.
    pub fn transform_to(self, other: Self) -> Affine {
        other.to_window().inverse() * self.to_window()
    }

    /// The box in the window's coordinates.
    pub fn bounds(self) -> Rect {
        self.to_window().transform_rect_bbox(self.size().to_rect())
    }

    /// The part of the window that the ancestors' clips leave for this element.
    pub fn clip(self) -> Rect {
        let everything = Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX);
        let nodes: Vec<_> = self
            .tree
            .top_node(self.id)
            .into_iter()
            .flat_map(|top| self.tree.node_lineage(top).skip(1))
            .collect();
        let narrow = |(outer, clip): (Affine, Rect), &id| {
            let transform = outer * self.tree.to_parent(id);
            let own = self.tree.nodes[id].child_view().clip;
            (
                transform,
                own.map_or(clip, |own| {
                    clip.intersect(transform.transform_rect_bbox(own))
                }),
            )
        };
        nodes
            .iter()
            .rev()
            .fold((Affine::IDENTITY, everything), narrow)
            .1
    }

    /// Whether it has been laid out, and no ancestor hides it.
    pub fn is_shown(self) -> bool {
        let shown = |top| {
            self.tree
                .node_lineage(top)
                .all(|id| self.tree.nodes[id].is_shown())
        };
        self.element().active && self.tree.top_node(self.id).is_some_and(shown)
    }

    /// How many times it has built.
    pub fn builds(self) -> u32 {
        self.element().builds
    }

    /// How many times its outermost render object has laid out.
    pub fn layouts(self) -> u32 {
        self.node().map_or(0, |node| node.layouts)
    }

    /// How many times its outermost render object has painted.
    pub fn paints(self) -> u32 {
        self.node().map_or(0, |node| node.paints)
    }
}

/// The alternate form, `{:#?}`, is the whole subtree, a line for each element.
impl fmt::Debug for ElementRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !f.alternate() {
            return f.write_str(&self.path());
        }
        for element in self.subtree() {
            let indent = (2 * (element.element().depth - self.element().depth) as usize).min(200);
            write!(f, "{:indent$}{:?}", "", element.widget())?;
            if element.element().node.is_some() {
                let bounds = element.bounds();
                write!(f, " {:.1} at {:.1}", bounds.size(), bounds.origin())?;
            }
            match element
                .semantics()
                .filter(|semantics| !semantics.label.is_empty())
            {
                Some(semantics) => writeln!(f, " {:?}", semantics.label)?,
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}
