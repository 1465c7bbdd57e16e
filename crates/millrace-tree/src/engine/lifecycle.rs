//! Elements enter the tree, move within it, and leave it.

use std::cmp::Reverse;
use std::rc::Rc;

use super::{Element, ElementId, Tree};
use crate::widget::Kind;
use crate::{Cx, ErrorWidget, GlobalKey, IntoWidget, Key, Widget};

impl Tree {
    /// Finds an element for a widget that has none among `parent`'s children.
    pub(super) fn inflate(&mut self, parent: ElementId, widget: &Widget) -> ElementId {
        let key = self.global_key(parent, widget);
        if let Some((key, &(holder, pass))) = key.and_then(|key| self.globals.get_key_value(&key)) {
            let key = *key;
            let in_use = self.elements[holder].active
                && (pass == self.pass || self.lineage(parent).any(|above| above == holder));
            if in_use {
                let error = self.report_at(parent, used_twice(key), widget.location());
                return self.mount(
                    Some(parent),
                    &ErrorWidget::new(error.to_string()).into_widget(),
                );
            }
            self.take_from_parent(holder, key);
            if self.elements[holder].widget.can_update(widget) {
                self.removed.retain(|&removed| removed != holder);
                self.activate(holder, parent);
                self.update(holder, widget);
                return holder;
            }
        }
        self.mount(Some(parent), widget)
    }

    pub(crate) fn mount(&mut self, parent: Option<ElementId>, widget: &Widget) -> ElementId {
        let offered =
            parent.map_or_else(Rc::default, |parent| self.elements[parent].offered.clone());
        let id = self.elements.insert(Element {
            widget: widget.clone(),
            parent,
            children: Default::default(),
            render_parent: None,
            node: None,
            depth: 0,
            builds: 0,
            active: true,
            dirty: false,
            initialised: false,
            dependencies_changed: false,
            unsynced: false,
            state: None,
            offered,
            tracker: None,
            extras: None,
            #[cfg(feature = "inspect")]
            zone: Default::default(),
        });
        self.inherit_from_parent(id);
        self.assign_zone(id);
        if let Some(key) = self.global_key(id, widget) {
            self.globals.insert(key, (id, self.pass));
        }
        self.rebuild(id, None);
        id
    }

    /// The global key of a widget at or below `place`. A copy of the past leaves it to the present.
    pub(super) fn global_key(&self, place: ElementId, widget: &Widget) -> Option<GlobalKey> {
        let key = widget.get_key().and_then(Key::global);
        key.filter(|_| !self.is_past(place))
    }

    fn inherit_from_parent(&mut self, id: ElementId) {
        let Some(parent_id) = self.elements[id].parent else {
            return;
        };
        let parent = &self.elements[parent_id];
        let render_parent = parent.node.map(|_| parent_id).or(parent.render_parent);
        let (depth, mut offered) = (parent.depth + 1, parent.offered.clone());
        let element = &mut self.elements[id];
        if let Some(provided) = element.widget.view().provides() {
            Rc::make_mut(&mut offered).insert(provided, id);
        }
        (element.depth, element.render_parent, element.offered) = (depth, render_parent, offered);
    }

    /// Deactivates `child`, unless a global key has already taken it elsewhere.
    pub(super) fn remove_child(&mut self, parent: ElementId, child: ElementId) {
        if self.elements[child].parent == Some(parent) {
            self.deactivate(child);
        }
    }

    /// Takes a subtree out of the tree. It is disposed of at the end of the frame.
    pub(crate) fn deactivate(&mut self, root: ElementId) {
        if self.elements[root].active {
            for id in self.subtree(root).collect::<Vec<_>>() {
                self.notify_state(id, |component, state, cx| component.deactivate(state, cx));
                self.drop_dependencies(id);
                self.elements[id].active = false;
            }
        }
        self.elements[root].parent = None;
        if let Some(node) = self.top_node(root) {
            self.detach_node(node);
        }
        self.removed.push(root);
    }

    /// Leaves a stand-in where `id` was. If the old parent does not drop the stand-in within this
    /// frame, it still wants the key.
    fn take_from_parent(&mut self, id: ElementId, key: GlobalKey) {
        let Some(parent) = self.elements[id].parent else {
            return;
        };
        self.deactivate(id);
        if let Some(index) = self.elements[parent]
            .children
            .iter()
            .position(|&child| child == id)
        {
            let stand_in = self.mount(Some(parent), &().key(Key::unique()));
            self.elements[stand_in].active = self.elements[parent].active;
            self.elements[parent].children[index] = stand_in;
            self.children_changed(parent);
            self.vacated.push((stand_in, key));
        }
    }

    fn activate(&mut self, root: ElementId, parent: ElementId) {
        self.elements[root].parent = Some(parent);
        for id in self.subtree(root).collect::<Vec<_>>() {
            self.inherit_from_parent(id);
            self.elements[id].active = true;
            let stateful =
                self.notify_state(id, |component, state, cx| component.activate(state, cx));
            let element = &mut self.elements[id];
            element.dirty |= stateful || element.dependencies_changed;
            if element.dirty {
                self.enqueue(id);
            }
            // Layout may have passed it by while it was out of the tree.
            if let Some(node) = self.elements[id].node
                && (self.nodes[node].needs_layout || !self.nodes[node].dirty_children.is_empty())
            {
                self.layout_queue.push(node);
            }
        }
    }

    /// Calls a lifecycle method, and returns whether the element has state to call it on.
    fn notify_state(
        &mut self,
        id: ElementId,
        method: impl FnOnce(&dyn crate::widget::Component, &mut dyn std::any::Any, Cx),
    ) -> bool {
        let stateful = |kind| matches!(kind, Kind::Component(component) if component.is_stateful());
        if !stateful(self.elements[id].widget.view().kind()) {
            return false;
        }
        let widget = self.elements[id].widget.clone();
        if let Kind::Component(component) = widget.view().kind()
            && let Some(mut state) = self.elements[id].state.take()
        {
            _ = self.guard(id, |tree| method(component, &mut *state, Cx::new(tree, id)));
            self.elements[id].state = Some(state);
        }
        true
    }

    /// Ends a frame: disposes of what was removed, deepest root first and children before parents.
    pub(crate) fn dispose_removed(&mut self) {
        for (stand_in, key) in std::mem::take(&mut self.vacated) {
            if let Some(parent) = self.elements[stand_in]
                .parent
                .filter(|&id| self.is_active(id))
            {
                self.report(parent, used_twice(key));
            }
        }
        let mut roots = std::mem::take(&mut self.removed);
        roots.sort_by_key(|&root| Reverse(self.elements[root].depth));
        let (mut pending, mut parents_first) = (Vec::new(), Vec::new());
        for root in roots {
            pending.push(root);
            while let Some(id) = pending.pop() {
                parents_first.push(id);
                pending.extend_from_slice(&self.elements[id].children);
            }
            while let Some(id) = parents_first.pop() {
                self.dispose(id);
            }
        }
    }

    fn dispose(&mut self, id: ElementId) {
        let widget = self.elements[id].widget.clone();
        _ = self.guard(id, |tree| {
            tree.cancel_jobs_of(id);
            if let Some(node) = tree.elements[id].node.take() {
                tree.remove_node(node);
            }
            match (widget.view().kind(), tree.elements[id].state.take()) {
                (Kind::Component(component), Some(state)) => component.dispose(state),
                (Kind::Proxy(proxy), _) => proxy.dispose(tree, id),
                _ => {}
            }
        });
        if let Some(key) = widget.get_key().and_then(Key::global)
            && self
                .globals
                .get(&key)
                .is_some_and(|&(holder, _)| holder == id)
        {
            self.globals.remove(&key);
        }
        self.kept_alive.remove(&id);
        self.focus.forget_watcher(id);
        self.leave_zone(id);
        self.elements.remove(id);
    }
}

fn used_twice(key: GlobalKey) -> String {
    format!(
        "duplicate key: {key:?} is on two widgets at once, and only one of them can be shown. \
         Give each its own key, or rebuild the old parent in the frame that moves the widget"
    )
}
