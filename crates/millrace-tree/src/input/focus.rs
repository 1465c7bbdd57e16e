//! Which node has the focus.

use millrace_render::Rect;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Focus, FocusId};
use crate::engine::Tree;
use crate::{BuildCx, Cx, ElementId};

/// Focus callbacks may ask for the focus again. What is left waits for the next event or frame.
const MAX_ROUNDS: usize = 8;

#[derive(Default)]
pub(crate) struct FocusState {
    pub primary: Option<ElementId>,
    /// The primary node and the focus nodes above it.
    pub(super) chain: Vec<ElementId>,
    request: Option<Request>,
    pub(super) autofocus: Vec<ElementId>,
    pub(super) named: FxHashMap<FocusId, ElementId>,
    /// For each scope, its nodes and inner scopes that have had the focus, latest last.
    pub(super) history: FxHashMap<ElementId, Vec<ElementId>>,
    pub highlights: bool,
    pub ime_area: Option<(ElementId, Rect)>,
    /// What each element's latest build asked, and what it was told.
    watchers: FxHashMap<ElementId, SmallVec<[(Question, bool); 2]>>,
}

#[derive(Clone, Copy)]
enum Request {
    Named(FocusId),
    Element(ElementId),
    Release,
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Within(FocusId),
    Highlights,
}

impl FocusState {
    pub(super) fn unregister(&mut self, id: Option<FocusId>, element: ElementId) {
        if let Some(id) = id.filter(|id| self.named.get(id) == Some(&element)) {
            self.named.remove(&id);
        }
    }

    pub(crate) fn forget_watcher(&mut self, element: ElementId) {
        if !self.watchers.is_empty() {
            self.watchers.remove(&element);
        }
    }

    pub(crate) fn request_element(&mut self, element: ElementId) {
        self.request = Some(Request::Element(element));
    }

    fn answer(&self, question: Question) -> bool {
        match question {
            Question::Within(id) => self
                .named
                .get(&id)
                .is_some_and(|node| self.chain.contains(node)),
            Question::Highlights => self.highlights,
        }
    }
}

impl Cx<'_> {
    /// Asks for the focus, once the running callback or build is over. The last request wins.
    /// The node may be one that the next frame will mount. If it is wholly out of view, it is
    /// scrolled to.
    pub fn request_focus(&mut self, id: FocusId) {
        self.ask_for(Request::Named(id));
    }

    /// Asks for the focus on behalf of the nearest focusable node at or above this element.
    pub fn focus_enclosing(&mut self) {
        let nearest = self
            .tree
            .lineage(self.id())
            .find(|&id| self.tree.can_focus(id));
        if let Some(nearest) = nearest {
            self.ask_for(Request::Element(nearest));
        }
    }

    /// Asks for the focus to go back to its scope.
    pub fn unfocus(&mut self) {
        self.ask_for(Request::Release);
    }

    fn ask_for(&mut self, request: Request) {
        if !self.is_past() {
            self.tree.focus.request = Some(request);
        }
    }

    /// Whether the node, or a descendant, has the focus. Does not subscribe.
    pub fn has_focus(&self, id: FocusId) -> bool {
        self.tree.focus.answer(Question::Within(id))
    }

    /// The element of the [`Focus`] that has the focus. It is a scope if nothing else does.
    pub fn primary_focus(&self) -> Option<ElementId> {
        self.tree.focus.primary
    }
}

impl BuildCx<'_> {
    /// Whether the node, or a descendant, has the focus. This element rebuilds when that changes.
    pub fn watch_focus(&mut self, id: FocusId) -> bool {
        self.ask(Question::Within(id))
    }

    /// Whether focus highlights should show: a touch hides them, and a key press shows them. This
    /// element rebuilds when that changes.
    pub fn shows_focus_highlights(&mut self) -> bool {
        self.ask(Question::Highlights)
    }

    fn ask(&mut self, question: Question) -> bool {
        if self.is_past() {
            return false;
        }
        let (element, answer) = (self.id(), self.tree.focus.answer(question));
        let asked = self.tree.focus.watchers.entry(element).or_default();
        if !asked.contains(&(question, answer)) {
            asked.push((question, answer));
        }
        answer
    }
}

impl Tree {
    pub(super) fn focus_node(&self, id: ElementId) -> Option<&Focus> {
        self.widget_of(id).filter(|_| !self.is_past(id))
    }

    pub(crate) fn can_focus(&self, id: ElementId) -> bool {
        let blocks = |above| {
            self.focus_node(above)
                .is_some_and(|node| node.blocks_descendants)
        };
        self.focus_node(id).is_some_and(|node| node.can_focus)
            && !self.lineage(id).skip(1).any(blocks)
    }

    pub(super) fn is_scope(&self, id: ElementId) -> bool {
        self.focus_node(id).is_some_and(|node| node.is_scope)
    }

    pub(super) fn scope_of(&self, id: ElementId) -> Option<ElementId> {
        self.lineage(id).skip(1).find(|&above| self.is_scope(above))
    }

    /// The scope's most recently focused child that can still have the focus.
    fn focused_child(&mut self, scope: ElementId) -> Option<ElementId> {
        let mut history = self.focus.history.remove(&scope)?;
        history.retain(|&child| self.can_focus(child) && self.scope_of(child) == Some(scope));
        let latest = history.last().copied();
        self.focus.history.insert(scope, history);
        latest
    }

    fn descend(&mut self, mut target: ElementId) -> ElementId {
        while let Some(child) = self.focused_child(target) {
            target = child;
        }
        target
    }

    /// Carries out requests and autofocus, and moves the focus off a node that cannot keep it.
    pub(crate) fn apply_focus(&mut self, root_scope: ElementId, after_frame: bool) {
        for _ in 0..MAX_ROUNDS {
            let target = self
                .requested_focus(after_frame)
                .or_else(|| self.autofocused());
            if let Some(target) = target.filter(|&target| !self.is_scope(target)) {
                self.reveal_if_unseen(target);
            }
            let target = target.or_else(|| {
                self.focus
                    .primary
                    .filter(|&primary| self.can_focus(primary))
            });
            let target = target.unwrap_or_else(|| {
                let scope = self
                    .focus
                    .chain
                    .iter()
                    .find(|&&id| self.is_scope(id) && self.can_focus(id));
                self.descend(scope.copied().unwrap_or(root_scope))
            });
            if !self.move_focus(target) {
                break;
            }
        }
        let FocusState { watchers, .. } = &self.focus;
        let outdated: Vec<ElementId> = (watchers.iter())
            .filter(|(_, asked)| {
                asked
                    .iter()
                    .any(|&(question, told)| self.focus.answer(question) != told)
            })
            .map(|(&element, _)| element)
            .collect();
        for element in outdated {
            self.mark_needs_build(element);
        }
    }

    fn requested_focus(&mut self, after_frame: bool) -> Option<ElementId> {
        let request = self.focus.request.take()?;
        let wanted = match request {
            Request::Named(id) => self.focus.named.get(&id).copied(),
            Request::Element(element) => Some(element),
            Request::Release => {
                let primary = self.focus.primary?;
                let scope = self.scope_of(primary).filter(|_| !self.is_scope(primary))?;
                self.focus.history.remove(&scope);
                return Some(scope);
            }
        };
        let granted = wanted.filter(|&element| self.can_focus(element));
        if granted.is_none() && !after_frame && self.has_frame_work() {
            // The coming frame may mount or enable the node.
            self.focus.request = Some(request);
        }
        granted.map(|element| self.descend(element))
    }

    fn autofocused(&mut self) -> Option<ElementId> {
        while !self.focus.autofocus.is_empty() {
            let candidate = self.focus.autofocus.remove(0);
            let scope = self
                .scope_of(candidate)
                .filter(|_| self.can_focus(candidate));
            if scope.is_some_and(|scope| self.focused_child(scope).is_none()) {
                return Some(self.descend(candidate));
            }
        }
        None
    }

    /// Returns whether anything changed.
    fn move_focus(&mut self, target: ElementId) -> bool {
        let chain: Vec<ElementId> = self
            .lineage(target)
            .filter(|&id| self.focus_node(id).is_some())
            .collect();
        if chain == self.focus.chain {
            return self.focus.request.is_none() && !self.focus.autofocus.is_empty();
        }
        if self.focus.primary.replace(target) != Some(target) {
            self.focus.ime_area = None;
        }
        let mut child = target;
        while let Some(scope) = self.scope_of(child) {
            let history = self.focus.history.entry(scope).or_default();
            history.retain(|&other| other != child && self.elements.contains_key(other));
            history.push(child);
            child = scope;
        }
        let old = std::mem::replace(&mut self.focus.chain, chain.clone());
        let lost = old
            .iter()
            .filter(|id| !chain.contains(id))
            .map(|&id| (id, false));
        let gained = chain
            .iter()
            .filter(|id| !old.contains(id))
            .map(|&id| (id, true));
        for (id, focused) in lost.chain(gained) {
            if let Some(callback) = self.focus_node(id).map(|node| node.on_focus_change.clone()) {
                self.call(id, |cx| callback.call(cx, focused));
            }
        }
        true
    }
}
