//! The lists that a list draws, stored so that replacing one of thousands is cheap.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{DisplayList, Extent, Op};

/// A copy shares every chunk that it does not change.
const CHUNK: usize = 32;

/// A list, with enough about it that a walk can cull or reuse it without visiting its memory.
#[derive(Clone)]
pub(super) struct Sublist {
    pub(super) list: DisplayList,
    pub(super) extent: Extent,
    /// The content's id, if the list is nothing but one run of draws.
    pub(super) sole_run: Option<u64>,
}

impl Sublist {
    fn new(list: DisplayList) -> Self {
        let content = &list.0.content;
        let sole_run = matches!(content.ops[..], [Op::Draws { .. }]).then_some(content.id);
        Self {
            extent: list.0.extent,
            sole_run,
            list,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Sublists(SmallVec<[Arc<Vec<Sublist>>; 1]>);

impl Sublists {
    pub(super) fn new(lists: Vec<DisplayList>) -> Self {
        let chunks = lists.len().div_ceil(CHUNK);
        let mut lists = lists.into_iter().map(Sublist::new);
        Self(
            (0..chunks)
                .map(|_| Arc::new(lists.by_ref().take(CHUNK).collect()))
                .collect(),
        )
    }

    pub(super) fn get(&self, slot: usize) -> &Sublist {
        &self.0[slot / CHUNK][slot % CHUNK]
    }

    pub(super) fn set(&mut self, slot: usize, list: DisplayList) {
        Arc::make_mut(&mut self.0[slot / CHUNK])[slot % CHUNK] = Sublist::new(list);
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = &DisplayList> {
        self.0
            .iter()
            .flat_map(|chunk| chunk.iter().map(|sublist| &sublist.list))
    }
}

/// Drops without recursion, as lists may nest thousands deep.
impl Drop for Sublists {
    fn drop(&mut self) {
        while let Some(chunk) = self.0.pop() {
            for sublist in Arc::into_inner(chunk).into_iter().flatten() {
                if let Some(mut node) = Arc::into_inner(sublist.list.0) {
                    self.0.append(&mut node.sublists.0);
                }
            }
        }
    }
}
