//! Children that a render object builds while it lays out.

use millrace_core::Tracker;
use rustc_hash::FxHashMap;

use super::{Child, ElementId, LayoutCx, Phase, Stale, Tree};
use crate::widget::{Proxy, proxy_view};
use crate::{BuildCx, ErrorWidget, IntoWidget, Key, Widget};

#[derive(Default)]
pub(super) struct Rows {
    slots: FxHashMap<Name, Slot>,
    /// The indices whose builder need not run again.
    built: FxHashMap<usize, (Name, Tracker)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Name {
    Key(Key),
    Index(usize),
}

struct Slot {
    element: ElementId,
    index: usize,
    /// Whether the layout in progress has asked for it.
    wanted: bool,
}

/// Holds a slot's place, whatever becomes of the widget in it.
struct Item {
    child: Widget,
    #[cfg(feature = "inspect")]
    index: usize,
}

proxy_view!(Item);

impl Proxy for Item {
    fn child(&self) -> &Widget {
        &self.child
    }
}

/// What tells a slot from its siblings, if `widget` holds one.
#[cfg(feature = "inspect")]
pub(crate) fn row_key(widget: &Widget) -> Option<Key> {
    let Item { child, index } = widget.downcast_ref()?;
    Some((child.get_key().cloned()).unwrap_or_else(|| Key::new(("row", *index))))
}

/// A child from [`LayoutCx::build_child`] that should outlive being scrolled away.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct KeptChild {
    /// The index it was last built at.
    pub index: usize,
    /// Its key, by which a list can find its new index.
    pub key: Option<Key>,
}

impl LayoutCx<'_> {
    /// Builds the child at `index`, for lazy lists and layout builders.
    ///
    /// `build` runs only if the index is new, if a source or inherited value it read has changed,
    /// if this widget was updated, or after [`rebuild_children`](Self::rebuild_children). A keyed
    /// child keeps its state at a new index. Children not asked for in a layout are removed at the
    /// end of it, and the rest are painted in order of index.
    pub fn build_child<W: IntoWidget>(
        &mut self,
        index: usize,
        build: impl FnOnce(&mut BuildCx) -> W,
    ) -> Child {
        let (owner, node) = (self.id(), self.node);
        let tree = &mut *self.tree;
        let rows = tree.rows(owner);
        let built = rows
            .built
            .get(&index)
            .and_then(|(name, _)| rows.slots.get_mut(name));
        let element = match built.filter(|slot| slot.index == index) {
            Some(slot) => {
                slot.wanted = true;
                slot.element
            }
            None => tree.build_row(owner, index, |cx| Widget::from_build(build(cx))),
        };
        let position = tree
            .top_node(element)
            .map_or(0, |top| tree.nodes[top].index);
        Child(tree.adopt(node, element, position as usize))
    }

    /// Takes back a [`build_child`](Self::build_child) of this layout, for a child that was needed
    /// only to be measured.
    pub fn release_child(&mut self, index: usize) {
        let owner = self.id();
        let rows = self.tree.rows(owner);
        if let Some(slot) = rows
            .built
            .get(&index)
            .and_then(|(name, _)| rows.slots.get_mut(name))
        {
            slot.wanted = false;
        }
    }

    /// Makes [`build_child`](Self::build_child) run its closure again for every index.
    pub fn rebuild_children(&mut self) {
        let owner = self.id();
        self.tree.forget_built_rows(owner);
    }

    /// The built children that hold the focus or called [`Cx::keep_alive`](crate::Cx::keep_alive).
    /// A list keeps one by building it in each layout, for as long as its item exists.
    pub fn kept_children(&mut self) -> Vec<KeptChild> {
        let owner = self.id();
        let tree = &*self.tree;
        let holders: Vec<ElementId> = (tree.kept_alive.iter().copied().chain(tree.focus.primary))
            .filter_map(|id| {
                tree.lineage(id)
                    .find(|&id| tree.elements[id].parent == Some(owner))
            })
            .collect();
        let mut kept: Vec<KeptChild> = (self.tree.rows(owner).slots.iter())
            .filter(|(_, slot)| holders.contains(&slot.element))
            .map(|(name, slot)| KeptChild {
                index: slot.index,
                key: match name {
                    Name::Key(key) => Some(key.clone()),
                    Name::Index(_) => None,
                },
            })
            .collect();
        kept.sort_by_key(|child| child.index);
        kept
    }
}

impl Tree {
    fn rows(&mut self, owner: ElementId) -> &mut Rows {
        self.elements[owner].extras().rows.get_or_insert_default()
    }

    fn existing_rows(&self, owner: ElementId) -> Option<&Rows> {
        self.elements.get(owner)?.extras.as_ref()?.rows.as_deref()
    }

    fn build_row(
        &mut self,
        owner: ElementId,
        index: usize,
        build: impl FnOnce(&mut BuildCx) -> Widget,
    ) -> ElementId {
        let phase = Phase::Row(index);
        let tracker = self.inbox.tracker(Stale::Row(owner, index));
        self.expire_dependencies(owner, phase);
        let outer = self.building.replace(owner);
        let built = self.guard(owner, |tree| {
            tracker.track(|| build(&mut BuildCx::new(tree, owner, phase)))
        });
        self.building = outer;
        let widget =
            built.unwrap_or_else(|error| ErrorWidget::new(error.to_string()).into_widget());
        // The rows' reads belong to the rows, not to a layout that tracks sources.
        millrace_core::untracked(|| self.place_row(owner, index, widget, tracker))
    }

    fn place_row(
        &mut self,
        owner: ElementId,
        index: usize,
        widget: Widget,
        tracker: Tracker,
    ) -> ElementId {
        let mut name = widget
            .get_key()
            .cloned()
            .map_or(Name::Index(index), Name::Key);
        if (self.rows(owner).slots.get(&name))
            .is_some_and(|slot| slot.wanted && slot.index != index)
        {
            self.report_duplicate_key(owner, &widget);
            name = Name::Index(index);
        }
        let mut row = Widget::from_view(Item {
            child: widget,
            #[cfg(feature = "inspect")]
            index,
        });
        row.forget_location();
        self.pass += 1;
        let element = match self.rows(owner).slots.get(&name).map(|slot| slot.element) {
            Some(element) => {
                self.update(element, &row);
                element
            }
            None => self.mount(Some(owner), &row),
        };
        let rows = self.rows(owner);
        rows.slots.insert(
            name.clone(),
            Slot {
                element,
                index,
                wanted: true,
            },
        );
        rows.built.insert(index, (name, tracker));
        self.flush_builds();
        element
    }

    /// Ends a layout: drops the rows it did not ask for and puts the others in order.
    pub(super) fn finish_rows(&mut self, owner: ElementId) {
        if self.existing_rows(owner).is_none() {
            return;
        }
        let Rows { slots, built } = self.rows(owner);
        let in_order = |slot: &Slot| (slot.index, slot.element);
        let mut dropped: Vec<_> = slots
            .extract_if(|_, slot| !slot.wanted)
            .map(|(_, slot)| in_order(&slot))
            .collect();
        let is_live =
            |index: usize, name: &Name| slots.get(name).is_some_and(|slot| slot.index == index);
        let forgotten: Vec<usize> = built
            .extract_if(|&index, (name, _)| !is_live(index, name))
            .map(|(index, _)| index)
            .collect();
        let mut kept: Vec<_> = slots.values().map(in_order).collect();
        slots.values_mut().for_each(|slot| slot.wanted = false);
        kept.sort_unstable();
        dropped.sort_unstable();

        for index in forgotten {
            self.expire_dependencies(owner, Phase::Row(index));
        }
        self.sweep_dependencies(owner);
        for (_, element) in dropped {
            self.remove_child(owner, element);
        }
        let children = kept.into_iter().map(|(_, element)| element).collect();
        if self.elements[owner].children != children {
            self.elements[owner].children = children;
            self.children_changed(owner);
            self.sync_render_children();
        }
    }

    fn forget_built_rows(&mut self, owner: ElementId) {
        for index in std::mem::take(&mut self.rows(owner).built).into_keys() {
            self.expire_dependencies(owner, Phase::Row(index));
        }
    }

    /// Has every row built again at the next layout. Returns whether the element has such rows.
    pub(super) fn invalidate_rows(&mut self, owner: ElementId) -> bool {
        let is_lazy = self.existing_rows(owner).is_some();
        if let Some(node) = self.elements[owner].node.filter(|_| is_lazy) {
            self.forget_built_rows(owner);
            self.mark_needs_layout(node);
        }
        is_lazy
    }

    pub(super) fn invalidate_row(&mut self, owner: ElementId, index: usize) {
        self.rows(owner).built.remove(&index);
        self.expire_dependencies(owner, Phase::Row(index));
        if let Some(node) = self.elements[owner].node {
            self.mark_needs_layout(node);
        }
    }

    pub(super) fn row_tracker(&self, owner: ElementId, index: usize) -> Option<&Tracker> {
        Some(&self.existing_rows(owner)?.built.get(&index)?.1)
    }
}
