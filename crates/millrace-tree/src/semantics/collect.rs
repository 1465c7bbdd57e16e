//! The semantics pass. It runs only when someone asks, so it costs nothing without a listener.

use millrace_render::Affine;

use super::widget::Descendants;
use super::{Role, SemanticAction, SemanticProperties, Semantics, SemanticsNode, SemanticsTree};
use crate::engine::Tree;
use crate::{ElementId, ElementRef, Focus};

struct Visit {
    element: ElementId,
    /// The index of the node that this element's meaning goes under, or into.
    parent: usize,
    merging: bool,
    /// From the render parent's coordinates to the window's.
    transform: Affine,
}

/// For each action a node offers, the element that performs it.
type Performers = Vec<(ElementId, SemanticAction, ElementId)>;

impl Tree {
    pub(crate) fn own_semantics(&self, id: ElementId) -> Option<SemanticProperties> {
        let element = self.elements.get(id)?;
        match element.node {
            Some(node) => self.nodes[node].object.as_ref()?.semantics(),
            None => Some(
                element
                    .widget
                    .downcast_ref::<Semantics>()?
                    .properties
                    .clone(),
            ),
        }
    }

    pub(crate) fn collect_semantics(&self, root: ElementId) -> (SemanticsTree, Performers) {
        let node_for = |id, properties, bounds| SemanticsNode {
            id,
            properties,
            bounds,
            actions: Vec::new(),
            children: Vec::new(),
        };
        let window = SemanticProperties::new(Role::Window, "");
        let mut nodes = vec![node_for(root, window, ElementRef::new(self, root).bounds())];
        let mut performers = Performers::new();
        let mut offer = |node: &mut SemanticsNode, action, performer| {
            if !node.actions.contains(&action) {
                node.actions.push(action);
                performers.push((node.id, action, performer));
            }
        };
        let mut focus = root;
        // A focus node that waits for the first meaningful descendant to stand for it.
        let mut unclaimed: Option<ElementId> = None;
        let mut pending = vec![Visit {
            element: root,
            parent: 0,
            merging: false,
            transform: Affine::IDENTITY,
        }];

        while let Some(Visit {
            element: id,
            mut parent,
            mut merging,
            mut transform,
        }) = pending.pop()
        {
            let element = &self.elements[id];
            unclaimed.take_if(|waiting| self.elements[*waiting].depth >= element.depth);
            let widget = element.widget.downcast_ref::<Semantics>();
            let is_stop = element.widget.downcast_ref().is_some_and(Focus::is_stop);
            if element.node.is_some() || widget.is_some() || is_stop {
                let Some(top) = self.top_node(id).filter(|&top| self.nodes[top].is_shown()) else {
                    continue;
                };
                let own_transform = transform * self.to_parent(top);
                if element.node.is_some() {
                    transform = own_transform;
                }
                let properties = self.own_semantics(id);
                let stands_for_focus = properties.is_some()
                    || (is_stop
                        && (merging
                            || (parent > 0 && self.top_node(nodes[parent].id) == Some(top))));
                match properties {
                    Some(properties) if merging => nodes[parent].properties.absorb(properties),
                    Some(properties) => {
                        let bounds =
                            own_transform.transform_rect_bbox(self.nodes[top].size.to_rect());
                        nodes[parent].children.push(id);
                        parent = nodes.len();
                        nodes.push(node_for(id, properties, bounds));
                    }
                    None => {}
                }
                unclaimed = is_stop.then_some(id).or(unclaimed);
                if let Some(stop) = unclaimed
                    .take_if(|_| stands_for_focus)
                    .filter(|&stop| self.can_focus(stop))
                {
                    offer(&mut nodes[parent], SemanticAction::Focus, stop);
                    if self.focus.primary == Some(stop) {
                        focus = nodes[parent].id;
                    }
                }
            }
            if let Some(widget) = widget {
                for &(action, _) in widget
                    .handlers
                    .iter()
                    .filter(|_| !widget.properties.disabled)
                {
                    offer(&mut nodes[parent], action, id);
                }
                match widget.descendants {
                    Descendants::Kept => {}
                    Descendants::Merged => merging = true,
                    Descendants::Excluded => continue,
                }
            }
            let visit = |&element| Visit {
                element,
                parent,
                merging,
                transform,
            };
            pending.extend(element.children.iter().rev().map(visit));
        }
        (SemanticsTree { nodes, focus }, performers)
    }

    pub(crate) fn perform(
        &mut self,
        root: ElementId,
        node: ElementId,
        action: SemanticAction,
        value: String,
    ) -> bool {
        if action == SemanticAction::ScrollIntoView {
            self.reveal(node, None);
            return self.is_active(node);
        }
        let (_, performers) = self.collect_semantics(root);
        let Some(&(.., performer)) = performers
            .iter()
            .find(|offer| (offer.0, offer.1) == (node, action))
        else {
            return false;
        };
        let handlers = self
            .widget_of::<Semantics>(performer)
            .map(|widget| &widget.handlers[..]);
        match handlers
            .unwrap_or_default()
            .iter()
            .find(|(offered, _)| *offered == action)
        {
            Some((_, callback)) => {
                let callback = callback.clone();
                self.call(performer, |cx| callback.call(cx, value));
            }
            None => self.focus.request_element(performer),
        }
        true
    }
}
