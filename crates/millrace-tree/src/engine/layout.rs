//! The layout pass.
//!
//! A dirty node is listed with each ancestor up to its relayout boundary. Those ancestors first
//! lay the listed children out again under their old constraints, and run their own layout only
//! if a size changed. So an edit that keeps a row's size costs nothing per sibling.

use std::ops::{Deref, DerefMut};

use millrace_render::{Fonts, Point, Size};

use super::{Child, Children, ElementId, Node, NodeId, Tree, with_stack};
use crate::{Constraints, Intrinsic, ParentData};

/// Layout can build, and building can dirty layout elsewhere. What is left waits a frame.
const MAX_ROUNDS: usize = 16;
const REMEMBERED_INTRINSICS: usize = 8;

/// What a render object may do while it is asked for an intrinsic extent.
pub struct MeasureCx<'a> {
    pub(super) tree: &'a mut Tree,
    pub(super) node: NodeId,
}

impl MeasureCx<'_> {
    /// The element that owns this render object.
    pub fn id(&self) -> ElementId {
        self.tree.nodes[self.node].element
    }

    /// The children, in painting order.
    pub fn children(&self) -> Children {
        self.tree.nodes[self.node].children()
    }

    /// The first child.
    pub fn child(&self) -> Option<Child> {
        self.tree.nodes[self.node]
            .children
            .first()
            .copied()
            .map(Child)
    }

    /// The data attached to a child with [`Widget::parent_data`](crate::Widget::parent_data).
    #[inline]
    pub fn data<T: ParentData>(&self, child: Child) -> Option<&T> {
        self.tree
            .elements
            .get(self.tree.nodes[child.0].data?)?
            .widget
            .downcast_ref()
    }

    /// The extent a child would like. Answers are remembered until the child changes.
    pub fn intrinsic(&mut self, child: Child, query: Intrinsic) -> f64 {
        self.tree.intrinsic(child.0, query)
    }

    /// The fonts to shape text with.
    pub fn fonts(&self) -> &Fonts {
        &self.tree.fonts
    }

    /// Reports a fault, with the widget's path. Say the cause and the remedy.
    pub fn report(&mut self, message: impl Into<String>) {
        self.tree.report(self.id(), message);
    }

    /// Logs a warning, with the widget's path, about something that works but is probably unmeant.
    pub fn warn(&self, message: impl std::fmt::Display) {
        tracing::warn!("{message}\n  in {}", self.tree.path(self.id()));
    }
}

/// What a render object may do during layout. It dereferences to [`MeasureCx`].
pub struct LayoutCx<'a> {
    cx: MeasureCx<'a>,
    baseline: Option<Option<f64>>,
}

impl<'a> Deref for LayoutCx<'a> {
    type Target = MeasureCx<'a>;

    fn deref(&self) -> &Self::Target {
        &self.cx
    }
}

impl DerefMut for LayoutCx<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cx
    }
}

impl LayoutCx<'_> {
    /// Lays a child out and returns its size. It costs nothing if the child is clean and the
    /// constraints are those of last time.
    #[inline]
    pub fn layout(&mut self, child: Child, constraints: Constraints) -> Size {
        self.layout_child(child.0, constraints, true)
    }

    /// Lays out a child whose size does not matter here, which makes it a relayout boundary.
    pub fn layout_ignoring_size(&mut self, child: Child, constraints: Constraints) {
        self.layout_child(child.0, constraints, false);
    }

    #[inline]
    fn layout_child(&mut self, id: NodeId, constraints: Constraints, uses_size: bool) -> Size {
        let MeasureCx { tree, node: parent } = &mut self.cx;
        let constraints = match constraints.fault() {
            None => constraints,
            Some(fault) => tree.reject_constraints(id, constraints, fault),
        };
        let pass = tree.nodes[*parent].layouts;
        let node = &mut tree.nodes[id];
        let again = std::mem::replace(&mut node.parent_pass, pass) == pass;
        node.measured |= again && node.constraints != Some(constraints);
        node.is_layout_boundary = !uses_size || node.sized_by_constraints || constraints.is_tight();
        if node.constraints != Some(constraints) {
            node.constraints = Some(constraints);
            node.needs_layout = true;
        } else if !node.needs_layout && node.dirty_children.is_empty() {
            return node.size;
        }
        tree.relayout(id);
        tree.nodes[id].size
    }

    /// Puts a child's top left corner at `position`. A child that is never placed is at the origin.
    #[inline]
    pub fn place(&mut self, child: Child, position: impl Into<Point>) {
        let offset = position.into().to_vec2();
        let node = &mut self.cx.tree.nodes[child.0];
        if node.offset != offset {
            node.offset = offset;
            if !offset.is_finite() {
                node.offset = Default::default();
                self.report("a child was placed at a position that is NaN or infinite. Check the offsets and alignment");
            }
            self.tree.child_moved(child.0);
        }
    }

    /// Keeps a child and its state, but leaves it out of painting, hit testing, semantics and
    /// focus traversal.
    pub fn set_hidden(&mut self, child: Child, hidden: bool) {
        if std::mem::replace(&mut self.tree.nodes[child.0].hidden, hidden) != hidden {
            self.tree.child_moved(child.0);
        }
    }

    /// The size from a child's latest layout.
    #[inline]
    pub fn child_size(&self, child: Child) -> Size {
        self.tree.nodes[child.0].size
    }

    /// Where a child was last placed.
    pub fn child_position(&self, child: Child) -> Point {
        self.tree.nodes[child.0].offset.to_point()
    }

    /// The distance from a laid-out child's top to its first line of text.
    pub fn child_baseline(&mut self, child: Child) -> Option<f64> {
        let node = &mut self.tree.nodes[child.0];
        node.is_layout_boundary = false;
        node.baseline
    }

    /// Sets this object's baseline. By default it is the first child's.
    pub fn set_baseline(&mut self, baseline: Option<f64>) {
        self.baseline = Some(baseline);
    }

    /// Reports a fault found while laying out `child`, with the child's path.
    pub fn report_child(&mut self, child: Child, message: impl Into<String>) {
        let element = self.tree.nodes[child.0].element;
        self.tree.report(element, message);
    }
}

impl Tree {
    pub(crate) fn mark_needs_layout(&mut self, mut id: NodeId) {
        self.nodes[id].needs_layout = true;
        loop {
            let node = &mut self.nodes[id];
            node.intrinsics.clear();
            let measured = std::mem::take(&mut node.measured);
            let listed = std::mem::replace(&mut node.listed, true);
            let parent = node.parent.filter(|_| measured || !node.is_layout_boundary);
            let Some(parent_id) = parent.filter(|&parent| self.nodes.contains_key(parent)) else {
                if !listed {
                    self.layout_queue.push(id);
                }
                return;
            };
            let parent = &mut self.nodes[parent_id];
            parent.needs_layout |= measured;
            if !listed {
                parent.dirty_children.push(id);
            } else if !measured {
                return;
            }
            id = parent_id;
        }
    }

    pub(crate) fn flush_layout(&mut self, root: NodeId, window: Size) {
        let constraints = Some(Constraints::tight(window));
        if std::mem::replace(&mut self.nodes[root].constraints, constraints) != constraints {
            self.mark_needs_layout(root);
        }
        for _ in 0..MAX_ROUNDS {
            let mut queue = std::mem::take(&mut self.layout_queue);
            queue.retain(|&id| self.nodes.contains_key(id));
            if queue.is_empty() {
                break;
            }
            queue.sort_by_cached_key(|&id| self.elements[self.nodes[id].element].depth);
            for id in queue {
                let node = &mut self.nodes[id];
                node.listed = false;
                let parent = node.parent;
                if self.elements[node.element].active
                    && self.relayout(id)
                    && let Some(parent) = parent.filter(|_| !self.nodes[id].is_layout_boundary)
                {
                    self.mark_needs_layout(parent);
                }
            }
        }
    }

    /// Brings a node up to date under the constraints it has. Returns whether that changed
    /// anything a parent can see.
    fn relayout(&mut self, id: NodeId) -> bool {
        let node = &mut self.nodes[id];
        let Some(constraints) = node.constraints else {
            return false;
        };
        node.listed = false;
        let before = (node.size, node.baseline);
        let mut needed = node.needs_layout;
        with_stack(|| {
            for child in std::mem::take(&mut self.nodes[id].dirty_children) {
                if let Some(node) = self
                    .nodes
                    .get_mut(child)
                    .filter(|node| node.parent == Some(id))
                {
                    node.listed = false;
                    needed = needed || self.relayout_disturbs(child, id);
                }
            }
            if needed {
                self.run_layout(id, constraints);
            }
        });
        let node = &self.nodes[id];
        before != (node.size, node.baseline)
    }

    /// Lays a child out again, and returns whether its parent has to follow.
    fn relayout_disturbs(&mut self, child: NodeId, parent: NodeId) -> bool {
        let Node {
            size,
            baseline,
            offset,
            ..
        } = self.nodes[child];
        if !self.relayout(child) {
            return false;
        }
        let is_only_resized = self.nodes[child].baseline == baseline;
        let node = &mut self.nodes[parent];
        let Some(mut object) = node.object.take_if(|_| is_only_resized) else {
            return true;
        };
        let element = node.element;
        let absorbed = self.guard(element, |tree| {
            let mut cx = LayoutCx {
                cx: MeasureCx { tree, node: parent },
                baseline: None,
            };
            object.absorb_resize(&mut cx, Child(child), size)
        });
        self.nodes[parent].object = Some(object);
        if self.nodes[child].offset != offset {
            self.mark_needs_paint(parent);
        }
        !absorbed.unwrap_or(false)
    }

    fn run_layout(&mut self, id: NodeId, constraints: Constraints) {
        let node = &mut self.nodes[id];
        let Some(mut object) = node.object.take() else {
            return;
        };
        node.layouts = node.layouts.wrapping_add(1);
        let (element, trackers) = (node.element, node.trackers.clone());
        let outcome = self.guard(element, |tree| {
            tree.stats.laid_out += usize::from(tree.is_in_app());
            let mut cx = LayoutCx {
                cx: MeasureCx { tree, node: id },
                baseline: None,
            };
            let size = match &trackers {
                Some(trackers) => trackers
                    .layout
                    .track(|| object.layout(&mut cx, constraints)),
                None => object.layout(&mut cx, constraints),
            };
            let baseline = cx.baseline;
            let node = &mut tree.nodes[id];
            let was_independent = std::mem::replace(
                &mut node.sized_by_constraints,
                object.is_sized_by_constraints(),
            );
            node.is_layout_boundary =
                node.sized_by_constraints || (node.is_layout_boundary && !was_independent);
            (size, baseline)
        });
        self.finish_rows(element);
        let (wanted, baseline) = outcome.unwrap_or((constraints.min, None));
        let mut size = constraints.constrain(wanted);
        if !size.is_finite() {
            size = self.reject_size(element, size, constraints);
        }
        let baseline = baseline.unwrap_or_else(|| {
            let first = &self.nodes[*self.nodes[id].children.first()?];
            Some(first.baseline? + first.offset.y)
        });
        let node = &mut self.nodes[id];
        (node.object, node.size, node.baseline) = (Some(object), size, baseline);
        node.needs_layout = false;
        self.mark_needs_paint(id);
    }

    fn intrinsic(&mut self, id: NodeId, query: Intrinsic) -> f64 {
        let node = &mut self.nodes[id];
        node.measured = true;
        if let Some(&(_, extent)) = node.intrinsics.iter().find(|(asked, _)| *asked == query) {
            return extent;
        }
        let Some(mut object) = node.object.take() else {
            return 0.0;
        };
        let element = node.element;
        let measure = |tree: &mut Self| object.intrinsic(&mut MeasureCx { tree, node: id }, query);
        let extent = with_stack(|| self.guard(element, measure)).unwrap_or(0.0);
        let node = &mut self.nodes[id];
        node.object = Some(object);
        if node.intrinsics.len() == REMEMBERED_INTRINSICS {
            node.intrinsics.remove(0);
        }
        node.intrinsics.push((query, extent));
        extent
    }

    #[cold]
    fn reject_constraints(&mut self, id: NodeId, given: Constraints, fault: &str) -> Constraints {
        let message = format!(
            "impossible constraints, from {} to {}: {fault}",
            given.min, given.max
        );
        self.report(self.nodes[id].element, message);
        given.repaired()
    }

    #[cold]
    fn reject_size(&mut self, element: ElementId, size: Size, allowed: Constraints) -> Size {
        let remedy = if size.is_nan() {
            "Look for a division by zero in its size, padding or ratio"
        } else {
            "It fills the room it is given, and that room is unbounded. Give it a size, or make \
             it expanded if it is in a row or a column"
        };
        self.report(
            element,
            format!("this widget's size came out as {size}. {remedy}"),
        );
        let finite = |extent: f64, min: f64| if extent.is_finite() { extent } else { min };
        Size::new(
            finite(size.width, allowed.min.width),
            finite(size.height, allowed.min.height),
        )
    }
}
