//! Finds what lies under the pointer.

use millrace_render::{Point, Size};

use super::{Child, Children, ElementId, NodeId, Tree, with_stack};

/// What a render object may do while it is hit tested.
pub struct HitTestCx<'a> {
    tree: &'a Tree,
    node: NodeId,
    path: &'a mut Vec<ElementId>,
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
                .any(|child| self.tree.hit_node(child.0, position, self.path))
        })
    }

    /// Tests one child. `position` is in this object's coordinates.
    pub fn hit_child(&mut self, child: Child, position: Point) -> bool {
        (self.inner_position(position))
            .is_some_and(|position| self.tree.hit_node(child.0, position, self.path))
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

impl Tree {
    /// The owners of the render objects at a position in the window, innermost first.
    pub(crate) fn hit_test(&mut self, root: ElementId, position: Point) -> Vec<ElementId> {
        let mut path = Vec::new();
        if let Some(node) = self.top_node(root) {
            _ = self.guard(root, |tree| tree.hit_node(node, position, &mut path));
        }
        path
    }

    fn hit_node(&self, id: NodeId, outer: Point, path: &mut Vec<ElementId>) -> bool {
        let node = &self.nodes[id];
        let Some(object) = node.object.as_ref().filter(|_| node.is_shown()) else {
            return false;
        };
        let mut cx = HitTestCx {
            tree: self,
            node: id,
            path,
            included: false,
        };
        let hit = with_stack(|| object.hit_test(&mut cx, outer - node.offset));
        if hit || cx.included {
            path.push(node.element);
        }
        hit
    }
}
