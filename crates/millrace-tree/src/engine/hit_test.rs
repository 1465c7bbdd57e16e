//! Finds what lies under the pointer.

use millrace_render::{Point, Size};

use super::{Child, Children, ElementId, NodeId, Tree, with_stack};
use crate::error::Failure;

/// What a render object may do while it is hit tested.
pub struct HitTestCx<'a> {
    tree: &'a Tree,
    node: NodeId,
    hits: &'a mut Hits,
    included: bool,
}

impl HitTestCx<'_> {
    /// This object's size.
    pub fn size(&self) -> Size {
        self.tree.nodes[self.node].size
    }

    /// Whether `position` is within this object's box.
    pub fn contains(&self, position: Point) -> bool {
        self.size().to_rect().contains(position)
    }

    /// The children, in painting order.
    pub fn children(&self) -> Children {
        self.tree.nodes[self.node].children()
    }

    /// Tests the children from front to back, and stops at the first that is hit.
    pub fn hit_children(&mut self, position: Point) -> bool {
        self.inner_position(position).is_some_and(|position| {
            self.children()
                .rev()
                .any(|child| self.tree.hit_node(child.0, position, self.hits))
        })
    }

    /// Tests one child. `position` is in this object's coordinates.
    pub fn hit_child(&mut self, child: Child, position: Point) -> bool {
        (self.inner_position(position))
            .is_some_and(|position| self.tree.hit_node(child.0, position, self.hits))
    }

    /// Counts this object as under the pointer even if its test returns `false`, which lets the
    /// objects behind it be hit too.
    pub fn include(&mut self) {
        self.included = true;
    }

    fn inner_position(&self, position: Point) -> Option<Point> {
        let view = self.tree.nodes[self.node].child_view();
        let inner = view
            .transform
            .map_or(position, |transform| transform.inverse() * position);
        (view.clip.is_none_or(|clip| clip.contains(position)) && inner.is_finite()).then_some(inner)
    }
}

#[derive(Default)]
struct Hits {
    path: Vec<ElementId>,
    /// The tree cannot change during the search, so these are reported after it.
    failures: Vec<(ElementId, Failure)>,
}

impl Tree {
    /// The owners of the render objects at a position in the window, innermost first.
    pub(crate) fn hit_test(&mut self, root: ElementId, position: Point) -> Vec<ElementId> {
        let mut hits = Hits::default();
        if let Some(node) = self.top_node(root) {
            self.hit_node(node, position, &mut hits);
        }
        for (element, Failure { message, location }) in hits.failures {
            self.report_at(element, message, location);
        }
        hits.path
    }

    fn hit_node(&self, id: NodeId, outer: Point, hits: &mut Hits) -> bool {
        let node = &self.nodes[id];
        let Some(object) = node.object.as_ref().filter(|_| node.is_shown()) else {
            return false;
        };
        let mut cx = HitTestCx {
            tree: self,
            node: id,
            hits,
            included: false,
        };
        let hit = with_stack(|| Failure::catch(|| object.hit_test(&mut cx, outer - node.offset)));
        if cx.included || matches!(hit, Ok(true)) {
            hits.path.push(node.element);
        }
        hit.map_err(|failure| hits.failures.push((node.element, failure))) == Ok(true)
    }
}
