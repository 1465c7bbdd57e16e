//! Merging, ordering and blending a style's modifiers.

use std::sync::Arc;

use millrace_widgets::{BuildCx, Lerp, Widget};

use super::{ModifierKind, Pending, StyleModifier};
use crate::erased::{Erased, erased_object};
use crate::style::take_set;
use crate::{WidgetStates, nearer};

/// At most one modifier of each kind, in the order they were first added.
#[derive(Clone, PartialEq, Debug, Default)]
pub(crate) struct ModifierList {
    /// Whether the modifiers of the styles underneath are discarded.
    resets: bool,
    entries: Vec<Arc<dyn Entry>>,
    order: Option<Arc<[ModifierKind]>>,
}

impl ModifierList {
    pub(super) fn add(&mut self, modifier: impl Pending) {
        self.add_entry(Arc::new(modifier));
    }

    fn add_entry(&mut self, entry: Arc<dyn Entry>) {
        match self
            .entries
            .iter_mut()
            .find(|known| known.kind() == entry.kind())
        {
            Some(known) => *known = known.merge_entry(&*entry),
            None => self.entries.push(entry),
        }
    }

    pub(super) fn reset(&mut self) {
        self.resets = true;
        self.entries.clear();
    }

    pub(super) fn set_order(&mut self, order: Arc<[ModifierKind]>) {
        self.order = Some(order);
    }

    pub(crate) fn merge(&mut self, over: &Self) {
        if over.resets {
            self.reset();
        }
        for entry in &over.entries {
            self.add_entry(entry.clone());
        }
        take_set!(self, over; order);
    }

    /// Adds an idle stand-in for each kind that only `other` has.
    pub(crate) fn reserve(&mut self, other: &Self) {
        for entry in &other.entries {
            if self
                .entries
                .iter()
                .all(|known| known.kind() != entry.kind())
            {
                self.entries.extend(entry.idle_entry());
            }
        }
    }

    pub(crate) fn watched(&self) -> WidgetStates {
        self.entries
            .iter()
            .fold(WidgetStates::NONE, |states, entry| {
                states | entry.watched_states()
            })
    }

    pub(crate) fn resolve(&self, cx: &mut BuildCx, states: WidgetStates) -> Wrappers {
        let wrappers = self
            .entries
            .iter()
            .map(|entry| (entry.kind(), entry.resolve_entry(cx, states)));
        Wrappers::sorted(wrappers.collect(), self.order.clone())
    }
}

/// Resolved modifiers, outermost first.
#[derive(Clone, PartialEq)]
pub(crate) struct Wrappers {
    wrappers: Vec<(ModifierKind, Arc<dyn Wrapper>)>,
    order: Option<Arc<[ModifierKind]>>,
}

impl Wrappers {
    fn sorted(
        mut wrappers: Vec<(ModifierKind, Arc<dyn Wrapper>)>,
        order: Option<Arc<[ModifierKind]>>,
    ) -> Self {
        let listed = order
            .as_deref()
            .unwrap_or_default()
            .iter()
            .chain(ModifierKind::DEFAULT_ORDER);
        wrappers.sort_by_key(|(kind, _)| {
            listed
                .clone()
                .position(|listed| listed == kind)
                .unwrap_or(usize::MAX)
        });
        Self { wrappers, order }
    }

    fn get(&self, kind: ModifierKind) -> Option<&dyn Wrapper> {
        self.wrappers
            .iter()
            .find(|(known, _)| *known == kind)
            .map(|(_, wrapper)| &**wrapper)
    }

    pub(crate) fn wrap(&self, child: Widget) -> Widget {
        self.wrappers
            .iter()
            .rev()
            .fold(child, |child, (_, wrapper)| wrapper.wrap_child(child))
    }
}

impl Lerp for Wrappers {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        let leaving = self
            .wrappers
            .iter()
            .filter(|(kind, _)| other.get(*kind).is_none());
        let blended = other
            .wrappers
            .iter()
            .chain(leaving)
            .filter_map(|(kind, wrapper)| {
                Some((*kind, wrapper.blend(self.get(*kind), other.get(*kind), t)?))
            });
        Self::sorted(blended.collect(), other.order.clone())
    }
}

trait Entry: Erased {
    fn kind(&self) -> ModifierKind;
    fn idle_entry(&self) -> Option<Arc<dyn Entry>>;
    fn merge_entry(&self, over: &dyn Entry) -> Arc<dyn Entry>;
    fn watched_states(&self) -> WidgetStates;
    fn resolve_entry(&self, cx: &mut BuildCx, states: WidgetStates) -> Arc<dyn Wrapper>;
}

erased_object!(Entry);

impl<M: Pending> Entry for M {
    fn kind(&self) -> ModifierKind {
        ModifierKind::of::<M::Resolved>()
    }

    fn idle_entry(&self) -> Option<Arc<dyn Entry>> {
        Some(Arc::new(M::stand_in()?))
    }

    fn merge_entry(&self, over: &dyn Entry) -> Arc<dyn Entry> {
        Arc::new(self.merged(over.get().expect("modifiers of one kind have one type")))
    }

    fn watched_states(&self) -> WidgetStates {
        self.watched()
    }

    fn resolve_entry(&self, cx: &mut BuildCx, states: WidgetStates) -> Arc<dyn Wrapper> {
        Arc::new(self.resolve(cx, states))
    }
}

trait Wrapper: Erased {
    fn wrap_child(&self, child: Widget) -> Widget;

    /// Blends two of this wrapper's type, either of which may be absent.
    fn blend(
        &self,
        from: Option<&dyn Wrapper>,
        to: Option<&dyn Wrapper>,
        t: f64,
    ) -> Option<Arc<dyn Wrapper>>;
}

erased_object!(Wrapper);

impl<M: StyleModifier> Wrapper for M {
    fn wrap_child(&self, child: Widget) -> Widget {
        self.wrap(child)
    }

    fn blend(
        &self,
        from: Option<&dyn Wrapper>,
        to: Option<&dyn Wrapper>,
        t: f64,
    ) -> Option<Arc<dyn Wrapper>> {
        let [from, to] = [from, to].map(|side| {
            side.and_then(|side| side.get::<M>())
                .cloned()
                .or_else(M::idle)
        });
        Some(Arc::new(match (from, to) {
            (Some(from), Some(to)) => from.lerp(&to, t),
            (from, to) => nearer(from, to, t)?,
        }))
    }
}
