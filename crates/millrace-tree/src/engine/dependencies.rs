//! Who depends on which inherited value.

use std::any::Any;
use std::panic::Location;

use super::{ElementId, Tree};
use crate::BuildCx;

/// Whether the change from the first value to the second concerns a dependent.
pub(crate) type Filter = Box<dyn Fn(&dyn Any, &dyn Any) -> bool>;

/// The user code that is running. What it subscribes to lasts until it runs again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    Init,
    DependenciesChanged,
    Build,
    Row(usize),
}

pub(super) struct Dependency {
    /// `None` for a lookup that found nothing, which a move to another parent may change.
    provider: Option<ElementId>,
    filter: Option<Filter>,
    phase: Phase,
    current: bool,
}

pub(super) struct Kept {
    _value: Box<dyn Any>,
    phase: Phase,
    current: bool,
}

impl BuildCx<'_> {
    /// Keeps `value` alive for as long as this build's subscriptions last: until the next build,
    /// or the element's removal. A computed value made during a build needs that.
    pub fn keep(&mut self, value: impl Any) {
        let (element, phase) = (self.id(), self.phase);
        let kept = Kept {
            _value: Box::new(value),
            phase,
            current: true,
        };
        self.tree.elements[element].extras().kept.push(kept);
    }

    #[track_caller]
    pub(crate) fn depend_on(&mut self, provider: Option<ElementId>, filter: Option<Filter>) {
        let (element, phase) = (self.id(), self.phase);
        if phase == Phase::Init {
            let message = "`init` runs once, so it cannot subscribe to an inherited value. Read \
                           it in `build` or `dependencies_changed`, or use `find` or `read`, \
                           which do not subscribe";
            self.tree
                .report_at(element, message.into(), Some(Location::caller()));
            return;
        }
        let dependencies = &mut self.tree.elements[element].extras().dependencies;
        let same = |old: &&mut Dependency| {
            old.provider == provider && old.phase == phase && old.filter.is_none()
        };
        if filter.is_none()
            && let Some(old) = dependencies.iter_mut().find(same)
        {
            old.current = true;
            return;
        }
        dependencies.push(Dependency {
            provider,
            filter,
            phase,
            current: true,
        });
        if let Some(provider) = provider {
            self.tree.elements[provider]
                .extras()
                .dependents
                .insert(element);
        }
    }
}

impl Tree {
    /// Lets the next sweep drop the dependencies of `phase`, unless they are renewed first.
    pub(super) fn expire_dependencies(&mut self, element: ElementId, phase: Phase) {
        if let Some(extras) = &mut self.elements[element].extras {
            for dependency in &mut extras.dependencies {
                dependency.current &= dependency.phase != phase;
            }
            for kept in &mut extras.kept {
                kept.current &= kept.phase != phase;
            }
        }
    }

    pub(super) fn sweep_dependencies(&mut self, element: ElementId) {
        if let Some(extras) = &mut self.elements[element].extras {
            extras.kept.retain(|kept| kept.current);
        }
        while let Some(extras) = &mut self.elements[element].extras
            && let Some(index) = extras.dependencies.iter().position(|old| !old.current)
        {
            let provider = extras.dependencies.swap_remove(index).provider;
            if !extras
                .dependencies
                .iter()
                .any(|other| other.provider == provider)
            {
                self.unsubscribe(element, provider);
            }
        }
    }

    /// Ends every dependency, and notes whether there were any, in case the element comes back.
    pub(super) fn drop_dependencies(&mut self, id: ElementId) {
        let element = &mut self.elements[id];
        let Some(extras) = &mut element.extras else {
            return;
        };
        element.dependencies_changed |= !extras.dependencies.is_empty();
        for dependency in std::mem::take(&mut extras.dependencies) {
            self.unsubscribe(id, dependency.provider);
        }
    }

    fn unsubscribe(&mut self, element: ElementId, provider: Option<ElementId>) {
        if let Some(provider) = provider.and_then(|provider| self.elements.get_mut(provider)) {
            provider.extras().dependents.remove(&element);
        }
    }

    pub(crate) fn notify_dependents(&mut self, provider: ElementId, old: &dyn Any, new: &dyn Any) {
        let Some(extras) = &self.elements[provider].extras else {
            return;
        };
        let mut dependents: Vec<ElementId> = extras.dependents.iter().copied().collect();
        dependents.sort_unstable();
        for dependent in dependents {
            let concerned = self.guard(dependent, |tree| {
                tree.elements[dependent]
                    .extras()
                    .dependencies
                    .iter()
                    .any(|dependency| {
                        dependency.provider == Some(provider)
                            && dependency
                                .filter
                                .as_ref()
                                .is_none_or(|concerns| concerns(old, new))
                    })
            });
            if concerned.unwrap_or(true) {
                self.elements[dependent].dependencies_changed = true;
                self.mark_needs_build(dependent);
            }
        }
    }
}
