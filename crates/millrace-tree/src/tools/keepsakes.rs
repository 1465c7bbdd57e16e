//! Values that elements leave for the copies that will stand where they stood.

use std::any::Any;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::Tree;
use crate::{Cx, ElementId};

/// How many keepsakes outlast their elements.
const KEPT: usize = 256;

#[derive(Default)]
pub(super) struct Keepsakes {
    live: FxHashMap<ElementId, Keepsake>,
    /// Oldest first.
    retired: VecDeque<Retired>,
}

struct Keepsake {
    owner: ElementId,
    place: u64,
    frame: u64,
    value: Box<dyn Any>,
}

struct Retired {
    keepsake: Keepsake,
    frame: u64,
    step: u64,
}

/// Leaves `value` for [`recall`], in place of what this element left before. Nothing is kept unless
/// an inspector is attached.
pub fn remember(cx: &mut Cx, tag: impl Hash, value: impl Any) {
    let (owner, tree) = (cx.element, &mut *cx.tree);
    if tree.tools.hooks.is_some() {
        tree.retire_keepsake(owner);
        let keepsake = Keepsake {
            owner,
            place: tree.place(owner, tag),
            frame: tree.stats.number,
            value: Box::new(value),
        };
        tree.tools.keepsakes.live.insert(owner, keepsake);
    }
}

/// In a copy: what was left under `tag` by the element that stood here at the step being shown.
pub fn recall<T: Any + Clone>(cx: &mut Cx, tag: impl Hash) -> Option<T> {
    let (place, counterpart) = (
        cx.tree.place(cx.element, tag),
        cx.tree.counterpart(cx.element),
    );
    let tools = &mut cx.tree.tools;
    let (trip, Keepsakes { live, retired }) = (tools.trip.as_mut()?, &tools.keepsakes);
    let current = counterpart.and_then(|present| live.get(&present));
    let current = current.filter(|keepsake| keepsake.place == place);
    let earlier = retired.iter().find(|it| {
        let is_predecessor = current.is_none_or(|current| it.frame <= current.frame);
        (it.keepsake.place == place && it.step > trip.moment.step && is_predecessor)
            && trip.recalled.insert(it.keepsake.owner)
    });
    let elsewhere = || live.values().find(|keepsake| keepsake.place == place);
    let keepsake = earlier
        .map(|it| &it.keepsake)
        .or(current)
        .or_else(elsewhere)?;
    keepsake.value.downcast_ref().cloned()
}

impl Tree {
    /// Names a place by the keys above it that a copy would have too.
    fn place(&self, id: ElementId, tag: impl Hash) -> u64 {
        let above = (self.lineage(id)).take_while(|&above| self.is_on_path_of(above, id));
        let keys = above.filter_map(|above| self.elements[above].widget.get_key());
        FxBuildHasher.hash_one((tag, Vec::from_iter(keys.filter(|key| key.is_by_value()))))
    }

    pub(super) fn retire_keepsake(&mut self, owner: ElementId) {
        let Keepsakes { live, retired } = &mut self.tools.keepsakes;
        if let Some((keepsake, hooks)) = live.remove(&owner).zip(self.tools.hooks.as_ref()) {
            if retired.len() == KEPT {
                retired.pop_front();
            }
            retired.push_back(Retired {
                keepsake,
                frame: self.stats.number,
                step: (hooks.step)(),
            });
        }
    }
}
