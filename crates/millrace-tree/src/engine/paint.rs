//! The paint pass.
//!
//! Painting is retained in layers: one for each repaint boundary, and one for each run of
//! children of a very wide node. A dirty layer is recorded again and swapped into its parent's
//! list, so no painter above it runs.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use millrace_render::{Canvas, DisplayList, Fonts, Rect, Size, SublistSlot};
use slotmap::{SlotMap, new_key_type};

use super::{Child, Children, ElementId, NodeId, Tree, with_stack};
use crate::ElementRef;

/// A node with more children than this retains them in runs of this many.
const RUN: usize = 64;

new_key_type! { struct LayerId; }

struct Layer {
    node: NodeId,
    /// Which run of the node's children this holds; `None` for the node itself.
    run: Option<usize>,
    list: DisplayList,
    dirty: bool,
    recordings: u32,
    place: Option<Place>,
    /// The layers drawn in this one that are dirty, or hold one that is.
    stale: Vec<LayerId>,
    listed: bool,
}

/// Where a layer was last drawn. It holds until the parent is recorded again.
#[derive(Clone, Copy)]
struct Place {
    parent: LayerId,
    recording: u32,
    /// `None` if it was drawn there more than once.
    slot: Option<SublistSlot>,
}

#[derive(Default)]
pub(super) struct NodeLayers {
    own: Option<LayerId>,
    painted_in: Option<LayerId>,
    runs: Vec<LayerId>,
}

#[derive(Default)]
pub(super) struct Layers {
    all: SlotMap<LayerId, Layer>,
    root: Option<LayerId>,
}

impl Layers {
    fn create(&mut self, node: NodeId, run: Option<usize>, list: DisplayList) -> LayerId {
        let stale = Vec::new();
        self.all.insert(Layer {
            node,
            run,
            list,
            dirty: true,
            recordings: 0,
            place: None,
            stale,
            listed: false,
        })
    }

    pub(super) fn release(&mut self, layers: &NodeLayers) {
        for &layer in layers.own.iter().chain(&layers.runs) {
            self.all.remove(layer);
        }
    }

    pub(super) fn is_stale(&self) -> bool {
        let root = self.root.and_then(|root| self.all.get(root));
        root.is_some_and(|root| root.dirty || !root.stale.is_empty())
    }

    fn current_place(&self, id: LayerId) -> Option<Place> {
        let place = self.all.get(id)?.place?;
        (self.all.get(place.parent)?.recordings == place.recording).then_some(place)
    }

    fn mark(&mut self, mut id: LayerId) {
        let Some(layer) = self.all.get_mut(id) else {
            return;
        };
        layer.dirty = true;
        while let Some(place) = self.current_place(id)
            && !std::mem::replace(&mut self.all[id].listed, true)
        {
            let parent = &mut self.all[place.parent];
            parent.stale.push(id);
            parent.dirty |= place.slot.is_none();
            id = place.parent;
        }
    }
}

/// What a render object may do while it paints. It dereferences to the [`Canvas`], whose origin is
/// the object's top left corner. Pushes left open are popped when `paint` returns.
pub struct PaintCx<'a> {
    tree: &'a mut Tree,
    canvas: &'a mut Canvas,
    node: NodeId,
    layer: LayerId,
}

impl Deref for PaintCx<'_> {
    type Target = Canvas;

    fn deref(&self) -> &Canvas {
        self.canvas
    }
}

impl DerefMut for PaintCx<'_> {
    fn deref_mut(&mut self) -> &mut Canvas {
        self.canvas
    }
}

impl PaintCx<'_> {
    /// The element that owns this render object.
    pub fn id(&self) -> ElementId {
        self.tree.nodes[self.node].element
    }

    /// This object's size.
    pub fn size(&self) -> Size {
        self.tree.nodes[self.node].size
    }

    /// The fonts to shape text with.
    pub fn fonts(&self) -> &Fonts {
        &self.tree.fonts
    }

    /// Any element, to read its geometry: ink, say, is painted here but placed by a descendant.
    pub fn get(&self, element: ElementId) -> Option<ElementRef<'_>> {
        self.tree.element_ref(element)
    }

    /// Has this object paint again in the frame in which `element` moves against it, changes size,
    /// or is clipped, hidden or removed. That holds until it next paints.
    pub fn follow(&mut self, element: ElementId) {
        self.tree.follow(self.node, element);
    }

    /// Tells the input method where the caret is. Call it only while holding the focus.
    pub fn set_ime_area(&mut self, area: Rect) {
        if !self.tree.is_past(self.id()) {
            self.tree.focus.ime_area = Some((self.id(), area));
        }
    }

    /// The children, in painting order.
    pub fn children(&self) -> Children {
        self.tree.nodes[self.node].children()
    }

    /// Paints one child where it was placed.
    pub fn paint_child(&mut self, child: Child) {
        let depth = self.push_child_view();
        self.tree.paint_placed(child.0, self.canvas, self.layer);
        self.canvas.pop_to(depth);
    }

    /// Paints every child where it was placed.
    pub fn paint_children(&mut self) {
        let count = self.tree.nodes[self.node].children.len();
        if count == 0 {
            return;
        }
        let depth = self.push_child_view();
        if count <= RUN {
            self.tree.paint_run(self.node, 0, self.canvas, self.layer);
        } else {
            for run in 0..count.div_ceil(RUN) {
                let runs = &mut self.tree.nodes[self.node].layers.runs;
                if run == runs.len() {
                    runs.push(self.tree.layers.create(
                        self.node,
                        Some(run),
                        self.tree.blank.clone(),
                    ));
                }
                let layer = runs[run];
                self.tree.draw_layer(layer, self.canvas, self.layer);
            }
        }
        self.canvas.pop_to(depth);
    }

    fn push_child_view(&mut self) -> usize {
        let (depth, view) = (self.canvas.depth(), self.tree.nodes[self.node].child_view());
        if let Some(clip) = view.clip {
            self.canvas.push_clip(clip);
        }
        if let Some(transform) = view.transform {
            self.canvas.push_transform(transform);
        }
        depth
    }
}

impl Tree {
    pub(super) fn make_repaint_boundary(&mut self, id: NodeId) {
        let own = &mut self.nodes[id].layers.own;
        own.get_or_insert_with(|| self.layers.create(id, None, self.blank.clone()));
    }

    pub(crate) fn mark_needs_paint(&mut self, id: NodeId) {
        self.refresh_child_view(id);
        let NodeLayers {
            own, painted_in, ..
        } = self.nodes[id].layers;
        if let Some(layer) = own.or(painted_in) {
            self.layers.mark(layer);
        }
        if painted_in.is_none() {
            self.child_moved(id);
        }
    }

    /// The parent is laying out, so it will paint again; only the child's run needs telling.
    pub(super) fn child_moved(&mut self, id: NodeId) {
        let node = &self.nodes[id];
        let parent = node.parent.and_then(|parent| self.nodes.get(parent));
        if let Some(&run) =
            parent.and_then(|parent| parent.layers.runs.get(node.index as usize / RUN))
        {
            self.layers.mark(run);
        }
    }

    pub(super) fn set_painted_children(&mut self, id: NodeId, children: Rc<[NodeId]>) {
        let node = &mut self.nodes[id];
        let runs = &mut node.layers.runs;
        for run in runs.drain(children.len().div_ceil(RUN).min(runs.len())..) {
            self.layers.all.remove(run);
        }
        let mut old = node.children.chunks(RUN);
        for (&run, new) in runs.iter().zip(children.chunks(RUN)) {
            if old.next() != Some(new) {
                self.layers.mark(run);
            }
        }
        node.children = children;
    }

    pub(crate) fn flush_paint(&mut self, root: NodeId) -> DisplayList {
        let layer = self.nodes[root]
            .layers
            .own
            .expect("the root is a repaint boundary");
        self.layers.root = Some(layer);
        self.repaint_followers();
        self.refresh(layer);
        self.layers.all[layer].list.clone()
    }

    fn refresh(&mut self, id: LayerId) {
        let layer = &mut self.layers.all[id];
        layer.listed = false;
        let stale = std::mem::take(&mut layer.stale);
        if std::mem::take(&mut layer.dirty) {
            layer.recordings = layer.recordings.wrapping_add(1);
            let mut canvas = Canvas::new();
            match (layer.node, layer.run) {
                (node, Some(run)) => self.paint_run(node, run, &mut canvas, id),
                (node, None) => self.run_paint(node, &mut canvas, id),
            }
            self.layers.all[id].list = canvas.finish();
        } else if !stale.is_empty() {
            let changes: Vec<_> = (stale.into_iter())
                .filter_map(|child| {
                    let slot = self
                        .layers
                        .current_place(child)
                        .filter(|place| place.parent == id)?
                        .slot?;
                    with_stack(|| self.refresh(child));
                    Some((slot, self.layers.all[child].list.clone()))
                })
                .collect();
            let list = &mut self.layers.all[id].list;
            *list = list.with_sublists(changes);
        }
    }

    fn draw_layer(&mut self, id: LayerId, canvas: &mut Canvas, parent: LayerId) {
        self.refresh(id);
        let slot = canvas.draw_list(&self.layers.all[id].list, (0.0, 0.0));
        let repeated = self
            .layers
            .current_place(id)
            .is_some_and(|place| place.parent == parent);
        let recording = self.layers.all[parent].recordings;
        self.layers.all[id].place = Some(Place {
            parent,
            recording,
            slot: (!repeated).then_some(slot),
        });
    }

    fn paint_run(&mut self, parent: NodeId, run: usize, canvas: &mut Canvas, layer: LayerId) {
        let children = self.nodes[parent].children.clone();
        for &child in children.chunks(RUN).nth(run).unwrap_or_default() {
            self.paint_placed(child, canvas, layer);
        }
    }

    fn paint_placed(&mut self, id: NodeId, canvas: &mut Canvas, layer: LayerId) {
        let Some(node) = self.nodes.get_mut(id).filter(|node| node.is_shown()) else {
            return;
        };
        node.layers.painted_in = Some(layer);
        canvas.push_translation(node.offset);
        match node.layers.own {
            Some(own) => self.draw_layer(own, canvas, layer),
            None => self.run_paint(id, canvas, layer),
        }
        canvas.pop();
    }

    fn run_paint(&mut self, id: NodeId, canvas: &mut Canvas, layer: LayerId) {
        let node = &mut self.nodes[id];
        let Some(mut object) = node.object.take() else {
            return;
        };
        node.paints = node.paints.wrapping_add(1);
        if !self.followers.is_empty() {
            self.followers.remove(&id);
        }
        let (element, trackers, depth) = (node.element, node.trackers.clone(), canvas.depth());
        let mut paint = |tree: &mut Self| match &trackers {
            None => object.paint(&mut PaintCx {
                tree,
                canvas,
                node: id,
                layer,
            }),
            Some(trackers) => trackers.paint.track(|| {
                // The transform and the clip may read sources too.
                tree.nodes[id].read_child_view(&*object);
                object.paint(&mut PaintCx {
                    tree,
                    canvas,
                    node: id,
                    layer,
                });
            }),
        };
        _ = with_stack(|| {
            self.guard(element, |tree| {
                tree.stats.painted += usize::from(tree.is_in_app());
                paint(tree);
            })
        });
        canvas.pop_to(depth);
        self.nodes[id].object = Some(object);
    }
}
