//! The build pass: runs widgets' own code, shallowest first.

use std::any::Any;
use std::cmp::Reverse;
use std::panic::Location;

use super::{ElementId, Phase, Stale, Tree, with_stack};
use crate::widget::{Component, Kind, RenderView};
use crate::{BuildCx, Dirty, ErrorWidget, EventCx, IntoWidget, Widget};

impl Tree {
    pub(crate) fn mark_needs_build(&mut self, id: ElementId) {
        if let Some(element) = self.elements.get_mut(id)
            && !std::mem::replace(&mut element.dirty, true)
        {
            self.enqueue(id);
        }
    }

    pub(super) fn enqueue(&mut self, id: ElementId) {
        self.marks += 1;
        self.dirty
            .push(Reverse((self.elements[id].depth, self.marks, id)));
    }

    /// Marks on behalf of user code, which may be in the middle of a build.
    pub(crate) fn request_build(&mut self, id: ElementId, caller: &'static Location<'static>) {
        if !self.is_active(id) {
            return;
        }
        match self.building {
            Some(building) if !self.lineage(id).any(|above| above == building) => {
                let message = format!(
                    "a build asked to rebuild {:?}, which is not below it and may already be \
                     built. Ask from a callback, such as `after_frame`",
                    self.elements[id].widget,
                );
                self.report_at(building, message, Some(caller));
            }
            _ => self.mark_needs_build(id),
        }
    }

    pub(crate) fn update_root(&mut self, root: ElementId, widget: &Widget) {
        self.pass += 1;
        self.update(root, widget);
    }

    /// Builds every dirty element, then brings the render tree in line.
    pub(crate) fn flush_builds(&mut self) {
        while let Some(Reverse((depth, _, id))) = self.dirty.pop() {
            // An element that a global key has moved was queued again at its new depth.
            if (self.elements.get(id)).is_some_and(|e| e.dirty && e.active && e.depth == depth) {
                self.pass += 1;
                self.rebuild(id, None);
            }
        }
        self.sync_render_children();
    }

    /// Runs an element's widget and updates its children. `old` is the widget it just replaced.
    pub(super) fn rebuild(&mut self, id: ElementId, old: Option<&Widget>) {
        self.in_zone_of(id, |tree| tree.run_widget(id, old));
    }

    fn run_widget(&mut self, id: ElementId, old: Option<&Widget>) {
        let element = &mut self.elements[id];
        // While it builds, marking the element again changes nothing.
        element.dirty = true;
        element.builds = element.builds.wrapping_add(1);
        let widget = element.widget.clone();
        self.stats.built += usize::from(self.is_in_app());
        self.focus.forget_watcher(id);
        with_stack(|| match widget.view().kind() {
            Kind::Component(component) => {
                let child = self.run_component(id, component, old);
                self.elements[id].dirty = false;
                self.update_only_child(id, &child);
            }
            Kind::Proxy(proxy) => {
                _ = self.guard(id, |tree| proxy.configure(old, tree, id));
                self.elements[id].dirty = false;
                self.update_only_child(id, proxy.child());
            }
            Kind::Render(render) => {
                self.run_render_widget(id, render);
                let element = &mut self.elements[id];
                element.dirty = false;
                let children = if element.initialised {
                    render.children()
                } else {
                    &[]
                };
                if !self.invalidate_rows(id) {
                    self.update_children(id, children);
                }
            }
        });
    }

    fn run_component(
        &mut self,
        id: ElementId,
        view: &dyn Component,
        old: Option<&Widget>,
    ) -> Widget {
        self.expire_dependencies(id, Phase::Build);
        let mut state = self.elements[id].state.take();
        let lender = self.find_past_state(id, view, &mut state);
        let element = &mut self.elements[id];
        // A borrowed state is only built from.
        let old = old.filter(|_| lender.is_none());
        let mut dependencies_changed =
            std::mem::take(&mut element.dependencies_changed) && lender.is_none();
        let tracker = element.tracker.take();
        let tracker = tracker.unwrap_or_else(|| self.inbox.tracker(Stale::Build(id)));
        let outer = self.building.replace(id);
        let built = self.guard(id, |tree| {
            let state = match &mut state {
                Some(state) => {
                    if let Some(old) = old {
                        view.updated(old, &mut **state, BuildCx::new(tree, id, Phase::Build));
                    }
                    state
                }
                None => {
                    dependencies_changed = true;
                    state.insert(view.init(BuildCx::new(tree, id, Phase::Init)))
                }
            };
            if dependencies_changed {
                let phase = Phase::DependenciesChanged;
                tree.expire_dependencies(id, phase);
                view.dependencies_changed(&mut **state, BuildCx::new(tree, id, phase));
            }
            tracker.track(|| view.build(&mut **state, BuildCx::new(tree, id, Phase::Build)))
        });
        self.building = outer;
        if let Some(lender) = lender {
            self.elements[lender].state = state.take();
        }
        let element = &mut self.elements[id];
        element.initialised = state.is_some();
        element.state = state;
        element.tracker = Some(tracker);
        self.sweep_dependencies(id);
        built.unwrap_or_else(|error| ErrorWidget::new(error.to_string()).into_widget())
    }

    fn run_render_widget(&mut self, id: ElementId, view: &dyn RenderView) {
        self.expire_dependencies(id, Phase::Build);
        let element = &mut self.elements[id];
        element.dependencies_changed = false;
        let working = element.node.filter(|_| element.initialised);
        let outer = self.building.replace(id);
        if let Some(node) = working {
            if let Some(mut object) = self.nodes[node].object.take() {
                let dirty = self.guard(id, |tree| {
                    view.update(&mut *object, BuildCx::new(tree, id, Phase::Build))
                });
                self.nodes[node].object = Some(object);
                self.object_changed(node, dirty.unwrap_or(Dirty::Layout));
            }
        } else {
            let created = self.guard(id, |tree| view.create(BuildCx::new(tree, id, Phase::Build)));
            self.elements[id].initialised = created.is_ok();
            let object =
                created.unwrap_or_else(|error| ErrorWidget::new(error.to_string()).object());
            self.install_object(id, object);
        }
        self.building = outer;
        self.sweep_dependencies(id);
    }

    pub(crate) fn is_lent(&self, id: ElementId) -> bool {
        self.elements
            .get(id)
            .is_some_and(|element| element.initialised && element.state.is_none())
    }

    /// Lends an element's state to a callback. A panic passes through, but the state is kept.
    #[track_caller]
    pub(crate) fn lend_state<R>(
        &mut self,
        id: ElementId,
        borrower: impl FnOnce(&Widget, &mut dyn Any, EventCx) -> R,
    ) -> Option<R> {
        if self.is_lent(id) {
            let message = "this state is already lent to a callback further up the call stack. \
                           Change it there, or use a `handler`, which waits its turn";
            self.report_at(id, message.into(), Some(Location::caller()));
        }
        let element = self.elements.get_mut(id).filter(|element| element.active)?;
        let mut state = element.state.take()?;
        let widget = element.widget.clone();
        let run = || borrower(&widget, &mut *state, EventCx::new(self, id));
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
        self.elements[id].state = Some(state);
        while let Some(index) = self
            .awaiting_state
            .iter()
            .position(|(owner, _)| *owner == id)
        {
            let (_, waiting) = self.awaiting_state.remove(index);
            with_stack(|| self.call(id, waiting));
        }
        Some(result.unwrap_or_else(|panic| {
            self.mark_needs_build(id);
            std::panic::resume_unwind(panic)
        }))
    }

    /// Runs a user's callback for an element, unless the element is gone or shows the past.
    pub(crate) fn call<R>(
        &mut self,
        id: ElementId,
        callback: impl FnOnce(&mut EventCx) -> R,
    ) -> Option<R> {
        if !self.is_active(id) || self.is_past(id) {
            return None;
        }
        self.guard(id, |tree| callback(&mut EventCx::new(tree, id)))
            .ok()
    }
}
