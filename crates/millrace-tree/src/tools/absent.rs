//! The engine's calls to the inspector, without the `inspect` feature. They compile to nothing.

use std::any::Any;
use std::time::Duration;

use crate::ElementId;
use crate::engine::Tree;
use crate::widget::Component;

impl Tree {
    #[inline(always)]
    pub(crate) fn assign_zone(&mut self, _: ElementId) {}

    #[inline(always)]
    pub(crate) fn in_zone_of<R>(&mut self, _: ElementId, work: impl FnOnce(&mut Self) -> R) -> R {
        work(self)
    }

    #[inline(always)]
    pub(crate) fn is_past(&self, _: ElementId) -> bool {
        false
    }

    #[inline(always)]
    pub(crate) fn is_in_app(&self) -> bool {
        true
    }

    #[inline(always)]
    pub(crate) fn is_on_path_of(&self, _: ElementId, _: ElementId) -> bool {
        true
    }

    #[inline(always)]
    pub(crate) fn take_time_aside(&mut self) -> Duration {
        Duration::ZERO
    }

    #[inline(always)]
    pub(crate) fn note_frame(&self) -> bool {
        true
    }

    #[inline(always)]
    pub(crate) fn counterpart(&self, _: ElementId) -> Option<ElementId> {
        None
    }

    #[inline(always)]
    pub(crate) fn find_past_state(
        &mut self,
        _: ElementId,
        _: &dyn Component,
        _: &mut Option<Box<dyn Any>>,
    ) -> Option<ElementId> {
        None
    }

    #[inline(always)]
    pub(crate) fn leave_zone(&mut self, _: ElementId) {}
}
