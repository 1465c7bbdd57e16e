//! Matches new widgets with existing elements.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{ElementId, Tree};
use crate::{Key, Widget};

impl Tree {
    /// Gives an element a widget that [`Widget::can_update`] it.
    pub(super) fn update(&mut self, id: ElementId, widget: &Widget) {
        if let Some(key) = self.global_key(id, widget) {
            self.globals.insert(key, (id, self.pass));
        }
        let current = &self.elements[id].widget;
        if current.is_same_instance(widget) {
            return;
        }
        let unchanged = |tree: &mut Self| widget.view().unchanged(&tree.elements[id].widget);
        if !self.guard(id, unchanged).unwrap_or(false) {
            let old = std::mem::replace(&mut self.elements[id].widget, widget.clone());
            self.rebuild(id, Some(&old));
        }
    }

    pub(super) fn update_only_child(&mut self, parent: ElementId, widget: &Widget) {
        let old = self.elements[parent].children.first().copied();
        let new = match old {
            Some(old) if self.elements[old].widget.can_update(widget) => {
                return self.update(old, widget);
            }
            Some(old) => {
                self.remove_child(parent, old);
                self.elements[parent].children.clear();
                self.inflate(parent, widget)
            }
            None => self.inflate(parent, widget),
        };
        self.elements[parent].children.push(new);
        self.children_changed(parent);
    }

    /// Matches a common prefix, then a common suffix, then what lies between by key.
    pub(super) fn update_children(&mut self, parent: ElementId, widgets: &[Widget]) {
        if widgets.is_empty() && self.elements[parent].children.is_empty() {
            return;
        }
        let old = std::mem::take(&mut self.elements[parent].children);
        let mut new = SmallVec::with_capacity(widgets.len());

        for (&child, widget) in old.iter().zip(widgets) {
            if !self.can_reuse(parent, child, widget) {
                break;
            }
            self.update(child, widget);
            new.push(child);
        }
        let (old_rest, widgets_rest) = (&old[new.len()..], &widgets[new.len()..]);
        let suffix = (old_rest.iter().rev().zip(widgets_rest.iter().rev()))
            .take_while(|&(&child, widget)| self.can_reuse(parent, child, widget))
            .count();
        let (old_middle, old_suffix) = old_rest.split_at(old_rest.len() - suffix);
        let (widgets_middle, widgets_suffix) = widgets_rest.split_at(widgets_rest.len() - suffix);

        let (matches, dropped) = self.match_by_key(parent, old_middle, widgets_middle);
        // Keys that all found an old child are as distinct as they were last time.
        let has_new_key =
            |(found, widget): (&Option<_>, &Widget)| found.is_none() && widget.get_key().is_some();
        if matches.iter().zip(widgets_middle).any(has_new_key) {
            self.report_duplicate_keys(parent, widgets);
        }
        let candidates = matches
            .into_iter()
            .chain(old_suffix.iter().copied().map(Some));
        for (candidate, widget) in candidates.zip(widgets_middle.iter().chain(widgets_suffix)) {
            // A global key in an earlier sibling may have taken the candidate away meanwhile.
            match candidate.filter(|&child| self.elements[child].parent == Some(parent)) {
                Some(child) => {
                    self.update(child, widget);
                    new.push(child);
                }
                None => new.push(self.inflate(parent, widget)),
            }
        }
        for child in dropped {
            self.remove_child(parent, child);
        }
        let is_changed = new != old;
        self.elements[parent].children = new;
        if is_changed {
            self.children_replaced(parent, &old);
        }
    }

    #[inline]
    fn can_reuse(&self, parent: ElementId, child: ElementId, widget: &Widget) -> bool {
        let child = &self.elements[child];
        child.parent == Some(parent) && child.widget.can_update(widget)
    }

    /// Removes the unkeyed children. Returns each widget's old child, if it has one, and the keyed
    /// children that no widget wants.
    fn match_by_key(
        &mut self,
        parent: ElementId,
        old: &[ElementId],
        widgets: &[Widget],
    ) -> (Vec<Option<ElementId>>, Vec<ElementId>) {
        let mut matches = vec![None; widgets.len()];
        let mut unmatched = Vec::new();
        for (index, &child) in old.iter().enumerate() {
            if self.elements[child].widget.get_key().is_none() {
                self.remove_child(parent, child);
            } else if widgets
                .get(index)
                .is_some_and(|widget| self.can_reuse(parent, child, widget))
            {
                // Children that kept their place need no hashing.
                matches[index] = Some(child);
            } else {
                unmatched.push(Some(child));
            }
        }
        if !unmatched.is_empty() {
            let by_key: FxHashMap<&Key, usize> = (unmatched.iter().enumerate().rev())
                .filter_map(|(index, &child)| {
                    Some((self.elements[child?].widget.get_key()?, index))
                })
                .collect();
            for (found, widget) in matches.iter_mut().zip(widgets) {
                if found.is_none()
                    && let Some(&index) = widget.get_key().and_then(|key| by_key.get(key))
                {
                    *found =
                        unmatched[index].take_if(|child| self.can_reuse(parent, *child, widget));
                }
            }
        }
        (matches, unmatched.into_iter().flatten().collect())
    }

    fn report_duplicate_keys(&mut self, parent: ElementId, widgets: &[Widget]) {
        let mut seen = FxHashSet::with_capacity_and_hasher(widgets.len(), Default::default());
        let local_key = |widget| Widget::get_key(widget).filter(|key| key.global().is_none());
        let repeated = widgets
            .iter()
            .find(|widget| local_key(widget).is_some_and(|key| !seen.insert(key)));
        if let Some(widget) = repeated {
            self.report_duplicate_key(parent, widget);
        }
    }

    pub(super) fn report_duplicate_key(&mut self, parent: ElementId, widget: &Widget) {
        let message = format!(
            "duplicate key: {widget:?} has the same key as an earlier sibling, so state cannot \
             follow it. Key each child by something unique, such as its id"
        );
        self.report_at(parent, message, widget.location());
    }
}
