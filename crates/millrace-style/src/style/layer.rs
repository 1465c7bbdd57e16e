//! The contents of a style, and how its variants fold into it.

use std::sync::Arc;
use std::time::Duration;

use millrace_widgets::{BuildCx, Curve, Lerp};

use super::{Properties, take_set};
use crate::modifier::{ModifierList, Wrappers};
use crate::{NamedVariant, Variant, WidgetStates};

#[derive(Clone, PartialEq, Debug, Default)]
pub(crate) struct Layer<P> {
    pub properties: P,
    pub modifiers: ModifierList,
    pub transition: Option<(Duration, Curve)>,
    variants: Vec<(Variant, Arc<Self>)>,
    applied: Vec<NamedVariant>,
}

impl<P: Properties> Layer<P> {
    pub(super) fn merge(&mut self, over: &Self) {
        self.merge_values(over);
        for (variant, layer) in &over.variants {
            self.add_variant(variant, layer);
        }
        for &variant in &over.applied {
            self.apply(variant);
        }
    }

    fn merge_values(&mut self, over: &Self) {
        self.properties.merge(&over.properties);
        self.modifiers.merge(&over.modifiers);
        take_set!(self, over; transition);
    }

    pub(super) fn add_variant(&mut self, variant: &Variant, layer: &Arc<Self>) {
        match self.variants.iter_mut().find(|(known, _)| known == variant) {
            Some((_, first)) => Arc::make_mut(first).merge(layer),
            None => self.variants.push((variant.clone(), layer.clone())),
        }
    }

    pub(super) fn apply(&mut self, variant: NamedVariant) {
        if !self.applied.contains(&variant) {
            self.applied.push(variant);
        }
    }

    pub(super) fn watched(&self) -> WidgetStates {
        self.variants
            .iter()
            .fold(self.modifiers.watched(), |states, (variant, layer)| {
                states | variant.watched() | layer.watched()
            })
    }

    /// Puts this layer, and then each of its active variants with their own, on top of `flat`.
    fn fold_into(
        &self,
        flat: &mut Self,
        cx: &mut BuildCx,
        states: WidgetStates,
        applied: &[NamedVariant],
    ) {
        flat.merge_values(self);
        let applied = [applied, &self.applied].concat();
        let mut active: Vec<_> = (self.variants.iter())
            .filter(|(variant, _)| variant.holds(cx, states, &applied))
            .collect();
        active.sort_by_key(|(variant, _)| variant.rank());
        for (_, layer) in active {
            layer.fold_into(flat, cx, states, &applied);
        }
    }

    /// Gives `flat` an idle stand-in for each modifier and transition that some variant has, so
    /// that the widget's tree keeps its shape, and its gestures, as variants come and go.
    fn reserve_in(&self, flat: &mut Self) {
        flat.modifiers.reserve(&self.modifiers);
        if self.transition.is_some() {
            flat.transition
                .get_or_insert((Duration::ZERO, Curve::LINEAR));
        }
        for (_, layer) in &self.variants {
            layer.reserve_in(flat);
        }
    }

    pub(super) fn look(&self, cx: &mut BuildCx, states: WidgetStates) -> Look<P::Spec> {
        let mut folded;
        let flat = if self.variants.is_empty() {
            self
        } else {
            folded = Self::default();
            self.fold_into(&mut folded, cx, states, &[]);
            self.reserve_in(&mut folded);
            &folded
        };
        Look {
            spec: flat.properties.resolve(cx),
            wrappers: flat.modifiers.resolve(cx, states),
            transition: flat.transition,
        }
    }
}

/// All that a style comes to for one widget at one moment.
#[derive(Clone, PartialEq)]
pub(crate) struct Look<S> {
    pub spec: S,
    pub wrappers: Wrappers,
    pub transition: Option<(Duration, Curve)>,
}

impl<S: Lerp> Lerp for Look<S> {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        Self {
            spec: self.spec.lerp(&other.spec, t),
            wrappers: self.wrappers.lerp(&other.wrappers, t),
            transition: other.transition,
        }
    }
}
