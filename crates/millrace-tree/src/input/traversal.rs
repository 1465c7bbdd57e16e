//! The order in which Tab visits focus nodes.

use std::collections::VecDeque;

use millrace_render::{Rect, TextDirection};

use crate::engine::{Tree, with_stack};
use crate::{ElementId, ElementRef, EventCx};

impl EventCx<'_> {
    /// Moves the focus as Tab does. Returns whether there was anywhere to go.
    pub fn focus_next(&mut self) -> bool {
        self.tree.traverse(false)
    }

    /// Moves the focus as Shift+Tab does. Returns whether there was anywhere to go.
    pub fn focus_previous(&mut self) -> bool {
        self.tree.traverse(true)
    }
}

impl Tree {
    pub(super) fn traverse(&mut self, backwards: bool) -> bool {
        let Some(primary) = self.focus.primary else {
            return false;
        };
        let Some(scope) = self.lineage(primary).find(|&id| self.is_scope(id)) else {
            return false;
        };
        let mut order = Vec::new();
        self.list_in_order(scope, primary, &mut order);
        if backwards {
            order.reverse();
        }
        let after = order
            .iter()
            .position(|&id| id == primary)
            .map_or(0, |index| index + 1);
        let Some(&target) = order.get(after).or(order.first()) else {
            return false;
        };
        self.focus.request_element(target);
        self.reveal(target, None);
        true
    }

    /// Lists a group's stops. The current node is listed even if it is no stop, to start from.
    fn list_in_order(&self, group: ElementId, current: ElementId, order: &mut Vec<ElementId>) {
        let mut members = Vec::new();
        let mut pending = self.elements[group].children.to_vec();
        while let Some(id) = pending.pop() {
            let node = self.focus_node(id);
            let is_block = node.is_some_and(|node| node.is_group || node.is_scope);
            let is_open = node.is_none_or(|node| !node.blocks_descendants);
            let is_stop = node.is_some_and(|node| node.is_stop() && !node.skip_traversal);
            if (is_block && is_open) || is_stop || id == current {
                let element = ElementRef::new(self, id);
                if element.is_shown() || id == current {
                    members.push((element.bounds(), id, is_block));
                }
            }
            if is_open && !is_block {
                pending.extend(self.elements[id].children.iter().rev());
            }
        }
        let leader = members.first().map_or(group, |&(_, id, _)| id);
        let rtl = self
            .lookup::<TextDirection>(leader)
            .is_some_and(|(_, direction)| **direction == TextDirection::Rtl);
        let start = |bounds: &Rect| if rtl { -bounds.x1 } else { bounds.x0 };

        members.sort_by(|a, b| a.0.y0.total_cmp(&b.0.y0));
        let mut members = VecDeque::from(members);
        while let Some(&(topmost, ..)) = members.front() {
            let band = (members.iter().enumerate())
                .take_while(|(index, (bounds, ..))| *index == 0 || bounds.y0 < topmost.y1);
            let first = band
                .min_by(|a, b| start(&a.1.0).total_cmp(&start(&b.1.0)))
                .map_or(0, |(index, _)| index);
            match members.remove(first) {
                Some((_, id, true)) => with_stack(|| self.list_in_order(id, current, order)),
                member => order.extend(member.map(|(_, id, _)| id)),
            }
        }
    }
}
