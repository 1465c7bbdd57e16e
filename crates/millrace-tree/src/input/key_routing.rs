//! Sends keys and composed text to the focused node.

use super::{ImeEvent, KeyEvent, KeyName, Modifiers};
use crate::ElementId;
use crate::engine::Tree;

impl Tree {
    pub(crate) fn key(&mut self, event: &KeyEvent) -> bool {
        self.pointers.modifiers = event.modifiers;
        self.focus.highlights |= event.pressed;
        let Some(mut start) = self.focus.primary else {
            return false;
        };
        if self.is_scope(start) {
            // With nothing focused, the nodes that wrap the scope's whole content get the keys.
            while let [only] = self.elements[start].children[..] {
                start = only;
            }
        }
        let listeners: Vec<_> = (self.lineage(start))
            .filter_map(|id| Some((id, self.focus_node(id)?)))
            .filter(|&(id, node)| !node.is_stop() || self.focus.chain.contains(&id))
            .map(|(id, node)| (id, node.on_key.clone()))
            .collect();
        let mut offer = |(id, on_key): (_, crate::Callback<_, _>)| {
            self.call(id, |cx| on_key.call(cx, event.clone()))
        };
        if listeners
            .into_iter()
            .any(|listener| offer(listener) == Some(true))
        {
            return true;
        }
        let backwards = event.is_press(Modifiers::SHIFT, KeyName::Tab);
        (backwards || event.is_press(Modifiers::NONE, KeyName::Tab)) && self.traverse(backwards)
    }

    pub(crate) fn ime_target(&self) -> Option<ElementId> {
        self.focus
            .primary
            .filter(|&id| self.focus_node(id).is_some_and(|node| node.on_ime.is_set()))
    }

    pub(crate) fn ime(&mut self, event: ImeEvent) {
        if let Some(id) = self.ime_target()
            && let Some(callback) = self.focus_node(id).map(|node| node.on_ime.clone())
        {
            self.call(id, |cx| callback.call(cx, event));
        }
    }
}
