//! Which element of the present each element of the copy stands for.

use std::any::{Any, TypeId};
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Moment;
use crate::engine::{Phase, Tree, row_key};
use crate::widget::Component;
use crate::{BuildCx, ElementId, Key, Widget};

/// A parent in the copy, and the type and key of a child.
type Vacancy = (ElementId, TypeId, Option<Key>);

/// One copy of the app.
pub(super) struct Trip {
    pub root: ElementId,
    pub moment: Moment,
    /// The keepsakes of vanished elements that this copy has been given.
    pub recalled: FxHashSet<ElementId>,
    counterparts: FxHashMap<ElementId, ElementId>,
    /// The children of counterparts that no copy stands for yet, in order.
    unpaired: FxHashMap<Vacancy, VecDeque<ElementId>>,
}

impl Trip {
    pub(super) fn new(root: ElementId, moment: Moment) -> Self {
        Self {
            root,
            moment,
            recalled: FxHashSet::default(),
            counterparts: FxHashMap::default(),
            unpaired: FxHashMap::default(),
        }
    }
}

fn vacancy(parent: ElementId, widget: &Widget) -> Vacancy {
    let key = row_key(widget).or_else(|| widget.get_key().cloned());
    (parent, widget.view().identity(), key)
}

impl Tree {
    pub(super) fn pair_with_present(&mut self, id: ElementId) {
        let (elements, globals) = (&self.elements, &self.globals);
        let Some((trip, parent)) = self.tools.trip.as_mut().zip(elements[id].parent) else {
            return;
        };
        let widget = &elements[id].widget;
        let found = if id == trip.root {
            self.tools.present
        } else if let Some(key) = widget.get_key().and_then(Key::global) {
            let holder = globals.get(&key).map(|&(holder, _)| holder);
            holder.filter(|&holder| elements[holder].widget.can_update(widget))
        } else {
            (trip.unpaired.get_mut(&vacancy(parent, widget))).and_then(VecDeque::pop_front)
        };
        let Some(present) = found.filter(|&present| elements.contains_key(present)) else {
            return;
        };
        trip.counterparts.insert(id, present);
        for &child in &elements[present].children {
            let waiting = trip.unpaired.entry(vacancy(id, &elements[child].widget));
            waiting.or_default().push_back(child);
        }
    }

    pub(crate) fn counterpart(&self, id: ElementId) -> Option<ElementId> {
        let present = *self.tools.trip.as_ref()?.counterparts.get(&id)?;
        self.is_active(present).then_some(present)
    }

    /// Gives a copy that has no state one to build from. If that is its counterpart's own, returns
    /// the counterpart, which must get it back.
    pub(crate) fn find_past_state(
        &mut self,
        id: ElementId,
        view: &dyn Component,
        state: &mut Option<Box<dyn Any>>,
    ) -> Option<ElementId> {
        let present = (self.counterpart(id)).filter(|_| state.is_none() && view.is_stateful())?;
        let lent = self.elements[present].state.take()?;
        let widget = self.elements[present].widget.clone();
        let own = self.guard(id, |tree| {
            view.past_state(&widget, &*lent, BuildCx::new(tree, id, Phase::Init))
        });
        if let Ok(None) = own {
            *state = Some(lent);
            return Some(present);
        }
        self.elements[present].state = Some(lent);
        self.elements[id].dependencies_changed = true;
        *state = own.ok().flatten();
        None
    }
}
