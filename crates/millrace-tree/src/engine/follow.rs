//! Repainting an object when an element whose geometry it painted has moved.

use std::collections::HashMap;

use millrace_render::{Affine, Rect, Size};

use super::{ElementId, NodeId, Tree};

/// For each object, what it followed in its latest painting, and where that was.
pub(super) type Followers = HashMap<NodeId, Vec<(ElementId, Option<Placement>)>>;

/// An element's geometry, as its follower sees it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Placement {
    transform: Affine,
    size: Size,
    /// `None` if nothing clips it that does not clip the follower too.
    clip: Option<Rect>,
}

impl Tree {
    fn placement(&self, follower: NodeId, element: ElementId) -> Option<Placement> {
        let follower = self.element_ref(self.nodes.get(follower)?.element)?;
        let element = self.element_ref(element).filter(|it| it.is_shown())?;
        let clip = Some(element.clip()).filter(|&clip| clip != follower.clip());
        Some(Placement {
            transform: element.transform_to(follower),
            size: element.size(),
            clip: clip.map(|clip| follower.to_window().inverse().transform_rect_bbox(clip)),
        })
    }

    pub(super) fn follow(&mut self, follower: NodeId, element: ElementId) {
        let seen = (element, self.placement(follower, element));
        self.followers.entry(follower).or_default().push(seen);
    }

    pub(super) fn repaint_followers(&mut self) {
        for (follower, followed) in std::mem::take(&mut self.followers) {
            if !self.nodes.contains_key(follower) {
                continue;
            }
            if (followed.iter()).all(|&(element, seen)| self.placement(follower, element) == seen) {
                self.followers.insert(follower, followed);
            } else {
                self.mark_needs_paint(follower);
            }
        }
    }
}
