//! The element and render trees, with a file for each pass over them.

mod build;
mod dependencies;
mod follow;
mod hit_test;
mod inbox;
mod jobs;
mod layout;
mod lazy;
mod lifecycle;
mod node;
mod paint;
mod reconcile;
mod reveal;

use std::any::{Any, TypeId};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use millrace_core::Tracker;
use millrace_render::{DisplayList, Fonts};
use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::{SlotMap, new_key_type};
use smallvec::SmallVec;

pub(crate) use dependencies::{Filter, Phase};
pub use hit_test::HitTestCx;
pub(crate) use inbox::{Inbox, Stale};
pub use jobs::{Job, UiSender};
pub use layout::{LayoutCx, MeasureCx};
pub use lazy::KeptChild;
#[cfg(feature = "inspect")]
pub(crate) use lazy::row_key;
pub use node::{Child, Children};
pub(crate) use node::{Node, NodeId};
pub use paint::PaintCx;

use crate::gesture::Arenas;
use crate::input::{FocusState, Pointers};
use crate::{Clipboard, EventCx, FrameStats, GlobalKey, MemoryClipboard, UiError, Widget};

new_key_type! {
    /// Names one mounted widget. Once that element is gone, the id names nothing, for good.
    pub struct ElementId;
}

/// Makes sure that recursion can go on however deep the tree is. User code runs in the margin.
#[inline]
pub(crate) fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(512 * 1024, 8 * 1024 * 1024, work)
}

/// A widget's place in the tree.
pub(crate) struct Element {
    pub widget: Widget,
    pub parent: Option<ElementId>,
    pub children: SmallVec<[ElementId; 2]>,
    /// The nearest ancestor that owns a render object.
    pub render_parent: Option<ElementId>,
    pub node: Option<NodeId>,
    pub depth: u32,
    pub builds: u32,
    /// False from removal until the end of that frame.
    pub active: bool,
    pub dirty: bool,
    /// Whether `init` or `create` has succeeded.
    pub initialised: bool,
    pub dependencies_changed: bool,
    /// Whether the render object's children lag behind the element's.
    pub unsynced: bool,
    /// Absent while it is lent to user code.
    pub state: Option<Box<dyn Any>>,
    /// The providers of the inherited values that children can see.
    pub offered: Rc<FxHashMap<TypeId, ElementId>>,
    pub tracker: Option<Tracker>,
    pub extras: Option<Box<Extras>>,
    #[cfg(feature = "inspect")]
    pub zone: crate::tools::Zone,
}

/// What only a minority of elements need.
#[derive(Default)]
pub(crate) struct Extras {
    dependencies: SmallVec<[dependencies::Dependency; 2]>,
    dependents: FxHashSet<ElementId>,
    kept: Vec<dependencies::Kept>,
    jobs: Vec<Job>,
    rows: Option<Box<lazy::Rows>>,
}

impl Element {
    fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }
}

pub(crate) type Deferred = Box<dyn FnOnce(&mut EventCx)>;

pub(crate) struct Tree {
    pub elements: SlotMap<ElementId, Element>,
    pub nodes: SlotMap<NodeId, Node>,
    /// The depth below the engine's own wrappers, where the app begins.
    pub app_depth: u32,

    dirty: BinaryHeap<Reverse<(u32, u64, ElementId)>>,
    marks: u64,
    /// Counts the rebuilds started from the top, to notice a global key placed twice in one.
    pass: u64,
    building: Option<ElementId>,
    removed: Vec<ElementId>,
    unsynced: Vec<ElementId>,
    pub globals: FxHashMap<GlobalKey, (ElementId, u64)>,
    /// The stand-ins left where a global key took an element away.
    vacated: Vec<(ElementId, GlobalKey)>,
    pub kept_alive: FxHashSet<ElementId>,
    pub awaiting_state: Vec<(ElementId, Deferred)>,

    no_children: Rc<[NodeId]>,
    layout_queue: Vec<NodeId>,
    pub reveals: Vec<reveal::Reveal>,
    layers: paint::Layers,
    followers: follow::Followers,
    pub blank: DisplayList,

    pub inbox: Arc<Inbox>,
    jobs: jobs::Jobs,
    pub pointers: Pointers,
    pub arenas: Arenas,
    pub focus: FocusState,
    pub clipboard: Box<dyn Clipboard>,
    pub fonts: Fonts,
    pub errors: Vec<UiError>,
    pub stats: FrameStats,
    pub history: VecDeque<FrameStats>,
    #[cfg(feature = "inspect")]
    pub tools: crate::tools::Tools,
}

impl Tree {
    pub(crate) fn new(fonts: Fonts, app_depth: u32) -> Self {
        Self {
            elements: SlotMap::with_key(),
            nodes: SlotMap::with_key(),
            app_depth,
            dirty: BinaryHeap::new(),
            marks: 0,
            pass: 0,
            building: None,
            removed: Vec::new(),
            unsynced: Vec::new(),
            globals: FxHashMap::default(),
            vacated: Vec::new(),
            kept_alive: FxHashSet::default(),
            awaiting_state: Vec::new(),
            no_children: Rc::default(),
            layout_queue: Vec::new(),
            reveals: Vec::new(),
            layers: paint::Layers::default(),
            followers: follow::Followers::new(),
            blank: DisplayList::default(),
            inbox: Arc::default(),
            jobs: jobs::Jobs::default(),
            pointers: Pointers::default(),
            arenas: Arenas::default(),
            focus: FocusState::default(),
            clipboard: Box::new(MemoryClipboard::default()),
            fonts,
            errors: Vec::new(),
            stats: FrameStats::default(),
            history: VecDeque::new(),
            #[cfg(feature = "inspect")]
            tools: crate::tools::Tools::default(),
        }
    }

    pub(crate) fn is_active(&self, element: ElementId) -> bool {
        self.elements
            .get(element)
            .is_some_and(|element| element.active)
    }

    /// The element, then each of its ancestors.
    pub(crate) fn lineage(&self, element: ElementId) -> impl Iterator<Item = ElementId> {
        let exists = |id: &ElementId| self.elements.contains_key(*id);
        let parent = move |&id: &ElementId| self.elements[id].parent.filter(exists);
        std::iter::successors(Some(element).filter(exists), parent)
    }

    /// The element and its descendants: parents before children, siblings in order.
    pub(crate) fn subtree(&self, root: ElementId) -> impl Iterator<Item = ElementId> {
        let mut pending: SmallVec<[ElementId; 16]> = SmallVec::from_slice(&[root]);
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.elements.get(next)?.children.iter().rev().copied());
            Some(next)
        })
    }

    /// The outermost render object in the element's subtree.
    pub(crate) fn top_node(&self, mut element: ElementId) -> Option<NodeId> {
        loop {
            let current = self.elements.get(element)?;
            match current.node {
                Some(node) => return Some(node),
                None => element = *current.children.first()?,
            }
        }
    }

    /// The element's widget, if it is still in the tree and is a `W`.
    pub(crate) fn widget_of<W: 'static>(&self, element: ElementId) -> Option<&W> {
        self.elements
            .get(element)
            .filter(|element| element.active)?
            .widget
            .downcast_ref()
    }

    pub(crate) fn has_frame_work(&self) -> bool {
        self.has_changes() || self.is_ticking()
    }

    /// Whether a frame would have anything to do even if no time had passed.
    pub(crate) fn has_changes(&self) -> bool {
        let is_built = self.dirty.is_empty() && self.unsynced.is_empty();
        let is_laid_out = self.layout_queue.is_empty() && self.reveals.is_empty();
        !(is_built && is_laid_out) || self.layers.is_stale() || self.jobs.awaits_frame()
    }
}
