//! The render tree's nodes, and how they follow the elements.

use std::any::Any;
use std::rc::Rc;

use millrace_core::Tracker;
use millrace_core::extend::short_type_name;
use millrace_render::{Affine, Rect, Size, Vec2};
use slotmap::new_key_type;

use super::paint::NodeLayers;
use super::{ElementId, Stale, Tree};
use crate::{Constraints, Dirty, Intrinsic, RenderObject};

new_key_type! { pub(crate) struct NodeId; }

/// A child of the render object that is laying out, painting or being hit.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Child(pub(crate) NodeId);

/// A render object's children, in painting order. It does not borrow the context it came from.
#[derive(Clone, Debug)]
pub struct Children {
    nodes: Rc<[NodeId]>,
    range: std::ops::Range<usize>,
}

impl Iterator for Children {
    type Item = Child;

    #[inline]
    fn next(&mut self) -> Option<Child> {
        self.range.next().map(|index| Child(self.nodes[index]))
    }

    fn nth(&mut self, n: usize) -> Option<Child> {
        self.range.nth(n).map(|index| Child(self.nodes[index]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.range.size_hint()
    }
}

impl DoubleEndedIterator for Children {
    fn next_back(&mut self) -> Option<Child> {
        self.range.next_back().map(|index| Child(self.nodes[index]))
    }
}

impl ExactSizeIterator for Children {}

/// What a parent's layout reads of a clean child comes first, to share two cache lines.
#[repr(C)]
pub(crate) struct Node {
    pub constraints: Option<Constraints>,
    pub size: Size,
    pub offset: Vec2,
    /// The element that holds this node's parent data.
    pub data: Option<ElementId>,
    /// The parent's layout count when it last laid this node out.
    pub parent_pass: u32,
    pub needs_layout: bool,
    pub is_layout_boundary: bool,
    pub sized_by_constraints: bool,
    /// Whether the parent's layout rests on more than this node's latest size.
    pub measured: bool,
    /// The children that need layout, or have a descendant that does.
    pub dirty_children: Vec<NodeId>,

    pub element: ElementId,
    /// Absent while it runs.
    pub object: Option<Box<dyn RenderObject>>,
    pub parent: Option<NodeId>,
    pub children: Rc<[NodeId]>,
    pub index: u32,
    pub hidden: bool,
    /// Whether this node is in its parent's `dirty_children` or in the layout queue.
    pub listed: bool,
    pub baseline: Option<f64>,
    /// A copy of what the object does to its children, readable while the object runs.
    pub child_view: Option<Box<ChildView>>,
    pub intrinsics: Vec<(Intrinsic, f64)>,
    pub layouts: u32,
    pub paints: u32,
    pub(super) layers: NodeLayers,
    pub trackers: Option<Rc<Trackers>>,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct ChildView {
    pub transform: Option<Affine>,
    pub clip: Option<Rect>,
}

pub(crate) struct Trackers {
    pub layout: Tracker,
    pub paint: Tracker,
}

impl Node {
    pub(crate) fn children(&self) -> Children {
        Children {
            nodes: self.children.clone(),
            range: 0..self.children.len(),
        }
    }

    pub(crate) fn child_view(&self) -> ChildView {
        self.child_view.as_deref().copied().unwrap_or_default()
    }

    pub(super) fn read_child_view(&mut self, object: &dyn RenderObject) {
        let (transform, clip) = (
            object.child_transform(self.size),
            object.child_clip(self.size),
        );
        let view = ChildView { transform, clip };
        if view != self.child_view() {
            **self.child_view.get_or_insert_default() = view;
        }
    }

    pub(crate) fn is_shown(&self) -> bool {
        !self.hidden && self.constraints.is_some()
    }
}

impl Tree {
    pub(super) fn install_object(&mut self, element: ElementId, object: Box<dyn RenderObject>) {
        let (is_boundary, tracks) = (object.is_repaint_boundary(), object.tracks_sources());
        let fresh = || Node {
            element,
            object: None,
            parent: None,
            index: 0,
            children: self.no_children.clone(),
            data: None,
            constraints: None,
            size: Size::ZERO,
            offset: Vec2::ZERO,
            baseline: None,
            hidden: false,
            child_view: None,
            needs_layout: true,
            dirty_children: Vec::new(),
            listed: false,
            is_layout_boundary: false,
            sized_by_constraints: false,
            measured: false,
            intrinsics: Vec::new(),
            parent_pass: 0,
            layouts: 0,
            paints: 0,
            layers: NodeLayers::default(),
            trackers: None,
        };
        let existing = self.elements[element].node;
        let id = existing.unwrap_or_else(|| self.nodes.insert(fresh()));
        self.elements[element].node = Some(id);
        let node = &mut self.nodes[id];
        node.object = Some(object);
        node.trackers = tracks.then(|| {
            let tracker = |stale| self.inbox.tracker(stale);
            Rc::new(Trackers {
                layout: tracker(Stale::Layout(id)),
                paint: tracker(Stale::Paint(id)),
            })
        });
        if is_boundary {
            self.make_repaint_boundary(id);
        }
        if existing.is_some() {
            self.mark_needs_layout(id);
        }
    }

    pub(super) fn remove_node(&mut self, id: NodeId) {
        if let Some(node) = self.nodes.remove(id) {
            self.layers.release(&node.layers);
        }
    }

    pub(super) fn detach_node(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        (node.parent, node.data, node.listed, node.hidden) = (None, None, false, false);
        node.offset = Vec2::ZERO;
        node.parent_pass = 0;
    }

    pub(crate) fn object_changed(&mut self, id: NodeId, dirty: Dirty) {
        match dirty {
            Dirty::Clean => {}
            Dirty::Paint => self.mark_needs_paint(id),
            Dirty::Layout => self.mark_needs_layout(id),
        }
    }

    pub(super) fn refresh_child_view(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if let Some(object) = node.object.take_if(|_| !node.children.is_empty()) {
            let element = node.element;
            _ = self.guard(element, |tree| tree.nodes[id].read_child_view(&*object));
            self.nodes[id].object = Some(object);
        }
    }

    /// Lends a render object to a callback, if it is an `R`.
    pub(crate) fn change_object<R: RenderObject>(
        &mut self,
        id: NodeId,
        change: impl FnOnce(&mut R) -> Dirty,
    ) -> Option<()> {
        let object: &mut dyn Any = self.nodes.get_mut(id)?.object.as_deref_mut()?;
        let dirty = change(object.downcast_mut()?);
        self.object_changed(id, dirty);
        Some(())
    }

    fn render_owner(&self, id: ElementId) -> Option<ElementId> {
        let element = &self.elements[id];
        element.node.map(|_| id).or(element.render_parent)
    }

    /// Notes that the render objects directly below `parent` may be different ones now.
    pub(super) fn children_changed(&mut self, parent: ElementId) {
        if let Some(owner) = self.render_owner(parent)
            && !std::mem::replace(&mut self.elements[owner].unsynced, true)
        {
            self.unsynced.push(owner);
        }
    }

    pub(crate) fn parent_data_changed(&mut self, id: ElementId) {
        if let Some(node) = self
            .render_owner(id)
            .and_then(|owner| self.elements[owner].node)
        {
            self.mark_needs_layout(node);
        }
    }

    /// Follows a change from `old` children. Those that kept their place are not visited.
    pub(super) fn children_replaced(&mut self, owner: ElementId, old: &[ElementId]) {
        let element = &self.elements[owner];
        let in_step =
            |&node: &NodeId| !element.unsynced && self.nodes[node].children.len() == old.len();
        let Some(parent) = element.node.filter(in_step) else {
            return self.children_changed(owner);
        };
        let (new, nodes) = (
            element.children.clone(),
            self.nodes[parent].children.clone(),
        );
        let children = (new.iter().enumerate())
            .map(|(index, child)| match old.get(index) == Some(child) {
                true => nodes[index],
                false => self.adopt(parent, *child, index),
            })
            .collect();
        self.set_painted_children(parent, children);
        if self.nodes[parent].constraints.is_some() {
            self.mark_needs_layout(parent);
        }
    }

    pub(super) fn sync_render_children(&mut self) {
        while let Some(owner) = self.unsynced.pop() {
            let Some(element) = self.elements.get_mut(owner) else {
                continue;
            };
            element.unsynced = false;
            let Some(parent) = element.node else { continue };
            let count = element.children.len();
            let children: Rc<[NodeId]> = (0..count)
                .map(|index| self.adopt(parent, self.elements[owner].children[index], index))
                .collect();
            self.set_painted_children(parent, children);
            self.mark_needs_layout(parent);
        }
    }

    /// Attaches the outermost render object of `child` to `parent`.
    pub(super) fn adopt(&mut self, parent: NodeId, mut child: ElementId, index: usize) -> NodeId {
        let mut data = None;
        let id = loop {
            let element = &self.elements[child];
            if let Some(node) = element.node {
                break node;
            }
            let below = element.children[0];
            if let Some((reader, name)) = element.widget.view().parent_data() {
                let owner = &self.elements[self.nodes[parent].element].widget;
                if owner.view().widget().type_id() == reader {
                    data = data.or(Some(child));
                } else {
                    let (data, reader) = (&element.widget, short_type_name(name));
                    let message = format!(
                        "{data:?} works only on a child of {reader}, but this is a child of \
                         {owner:?}. Make it the outermost wrapper of a child of {reader}"
                    );
                    self.report(child, message);
                }
            }
            child = below;
        };
        let node = &mut self.nodes[id];
        (node.parent, node.index, node.data) = (Some(parent), index as u32, data);
        id
    }

    /// From a node's coordinates to its parent's.
    pub(crate) fn to_parent(&self, id: NodeId) -> Affine {
        let node = &self.nodes[id];
        let parent = node.parent.and_then(|parent| self.nodes.get(parent));
        let shift = Affine::translate(node.offset);
        parent
            .and_then(|parent| parent.child_view().transform)
            .map_or(shift, |outer| outer * shift)
    }

    /// The node, then each of its ancestors.
    pub(crate) fn node_lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let exists = |id: &NodeId| self.nodes.contains_key(*id);
        std::iter::successors(Some(id).filter(exists), move |&id| {
            self.nodes[id].parent.filter(exists)
        })
    }

    /// From a node's coordinates to the window's.
    pub(crate) fn to_window(&self, id: NodeId) -> Affine {
        self.node_lineage(id)
            .fold(Affine::IDENTITY, |below, id| self.to_parent(id) * below)
    }
}
