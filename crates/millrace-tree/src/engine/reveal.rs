//! Scrolling an element into view. It waits for layout, so that it works from true positions.

use millrace_render::{Rect, Vec2};

use super::{ElementId, Tree};
use crate::ElementRef;

pub(crate) struct Reveal {
    element: ElementId,
    area: Option<Rect>,
    only_if_unseen: bool,
}

impl Tree {
    pub(crate) fn reveal(&mut self, element: ElementId, area: Option<Rect>) {
        self.reveals.retain(|older| older.element != element);
        self.reveals.push(Reveal {
            element,
            area,
            only_if_unseen: false,
        });
    }

    /// Leaves an element that shows in part where it is, so that clicking it scrolls nothing.
    pub(crate) fn reveal_if_unseen(&mut self, element: ElementId) {
        if self.has_changes() || self.is_unseen(element) {
            self.reveals.push(Reveal {
                element,
                area: None,
                only_if_unseen: true,
            });
        }
    }

    fn is_unseen(&self, element: ElementId) -> bool {
        let element = ElementRef::new(self, element);
        let bounds = element.bounds();
        !bounds.is_zero_area() && bounds.intersect(element.clip()).is_zero_area()
    }

    pub(crate) fn carry_out(
        &mut self,
        Reveal {
            element,
            area,
            only_if_unseen,
        }: Reveal,
    ) {
        if !self.is_active(element) || (only_if_unseen && !self.is_unseen(element)) {
            return;
        }
        let Some(mut id) = self.top_node(element) else {
            return;
        };
        let mut target = area.unwrap_or(self.nodes[id].size.to_rect());
        while let Some(parent) = self.nodes[id].parent {
            target = self.to_parent(id).transform_rect_bbox(target);
            let shift = self.guard(self.nodes[parent].element, |tree| {
                let node = &mut tree.nodes[parent];
                node.object
                    .as_mut()
                    .map_or(Vec2::ZERO, |object| object.reveal(target, node.size))
            });
            if let Some(shift) = shift.ok().filter(|&shift| shift != Vec2::ZERO) {
                target = target + shift;
                self.mark_needs_layout(parent);
            }
            id = parent;
        }
    }
}
