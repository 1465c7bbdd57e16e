//! The row that is being dragged to a new place, and the gap that the others open for it.

use std::cell::RefCell;
use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::time::Duration;

use millrace_core::extend::Trigger;
use millrace_tree::*;
use tokio::time::Instant;

use super::row_window::{RowWindow, Span, View};
use crate::animation::progress;
use crate::pacer::Pacer;
use crate::{Curve, ScrollController, Tween};

/// How long a dropped row takes to reach its place.
pub(super) const LANDING: Duration = Duration::from_millis(200);
/// The seconds in which the gap covers all but 1/e of its way.
const GAP_LAG: f64 = 0.05;
/// The list scrolls while the row is within this distance of an end of the view.
const EDGE: f64 = 24.0;
/// Pixels per second, for each pixel that the row is pushed into the edge.
const EDGE_SPEED: f64 = 12.0;
const DEEPEST_PUSH: f64 = 150.0;

/// Shared by a reorderable list's rows, which move the lift, and its layout, which shows it.
#[derive(Clone)]
pub(super) struct Lifter {
    shared: Rc<Shared>,
    pacer: Pacer,
}

#[derive(Default)]
struct Shared {
    lift: RefCell<Option<Lift>>,
    viewport: std::cell::Cell<Option<ElementId>>,
    changed: Trigger,
}

struct Lift {
    row: ElementId,
    controller: ScrollController,
    from: usize,
    to: usize,
    /// The index at which the gap is shown, on its way to `to`.
    gap: f64,
    /// The row's distance from the start of the view when it was picked up.
    origin: Option<f64>,
    travel: f64,
    extent: f64,
    /// When it was dropped, and how far it has come since.
    landing: Option<(Instant, f64)>,
    ticked: Option<Instant>,
}

/// Where the rows go in one layout.
#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    pub index: usize,
    lead: f64,
    extent: f64,
    gap: f64,
}

impl Arrangement {
    pub(super) fn lead_of(self, span: Span, view: View) -> f64 {
        let (index, lead) = (span.index as f64, span.start - view.top);
        match span.index.cmp(&self.index) {
            std::cmp::Ordering::Equal => self.lead,
            std::cmp::Ordering::Greater => {
                lead - self.extent * (self.gap - index + 1.0).clamp(0.0, 1.0)
            }
            std::cmp::Ordering::Less => {
                lead + self.extent * (index + 1.0 - self.gap).clamp(0.0, 1.0)
            }
        }
    }
}

impl Lift {
    /// How far the row is pushed into the end of the view that it was dragged towards.
    fn push(&self) -> f64 {
        let lead = self.origin.unwrap_or(0.0) + self.travel;
        if self.landing.is_some() || self.travel.abs() < EDGE / 2.0 {
            0.0
        } else if self.travel < 0.0 {
            (lead - EDGE).clamp(-DEEPEST_PUSH, 0.0)
        } else {
            (lead + self.extent + EDGE - self.controller.peek().viewport).clamp(0.0, DEEPEST_PUSH)
        }
    }

    /// Returns whether anything is still moving.
    fn tick(&mut self, now: Instant) -> bool {
        let seconds = (now - self.ticked.unwrap_or(now)).as_secs_f64();
        let left = (self.to as f64 - self.gap) * (-seconds / GAP_LAG).exp();
        self.gap = self.to as f64 - if left.abs() < 0.005 { 0.0 } else { left };
        if let Some((dropped, done)) = &mut self.landing {
            *done = progress(now - *dropped, LANDING);
        }
        let (push, metrics) = (self.push(), self.controller.peek());
        let scrolls =
            (push < 0.0 && metrics.offset > 0.0) || (push > 0.0 && metrics.remaining() > 0.0);
        if scrolls {
            self.controller.scroll_by(push * EDGE_SPEED * seconds);
        }
        let moves = scrolls || self.gap != self.to as f64 || self.landing.is_some();
        self.ticked = moves.then_some(now);
        moves
    }
}

impl Shared {
    fn tick(&self, now: Instant) -> ControlFlow<()> {
        let Some(mut lift) = self.lift.take() else {
            return Break(());
        };
        let moves = lift.tick(now);
        self.lift.replace(Some(lift));
        self.changed.notify();
        if moves { Continue(()) } else { Break(()) }
    }
}

impl Lifter {
    pub(super) fn new(cx: &mut Cx) -> Self {
        let shared = Rc::<Shared>::default();
        let ticked = shared.clone();
        Self {
            shared,
            pacer: Pacer::new(cx, move |now| ticked.tick(now)),
        }
    }

    /// Lifts `row`, unless another is up. Returns whether it did.
    pub(super) fn pick_up(
        &self,
        row: ElementId,
        index: usize,
        controller: ScrollController,
    ) -> bool {
        let mut lift = self.shared.lift.borrow_mut();
        if lift.as_ref().is_some_and(|lift| lift.landing.is_none()) {
            return false;
        }
        let (from, to, gap) = (index, index, index as f64);
        *lift = Some(Lift {
            row,
            controller,
            from,
            to,
            gap,
            origin: None,
            travel: 0.0,
            extent: 0.0,
            landing: None,
            ticked: None,
        });
        self.pacer.wake();
        true
    }

    /// From the window's coordinates to the list's.
    pub(super) fn to_list(&self, cx: &Cx) -> Affine {
        let viewport = self
            .shared
            .viewport
            .get()
            .and_then(|viewport| cx.get(viewport));
        viewport.map_or(Affine::IDENTITY, |viewport| viewport.to_window().inverse())
    }

    pub(super) fn carry(&self, row: ElementId, travel: f64) {
        self.change(row, |lift| {
            lift.travel = if lift.landing.is_none() {
                travel
            } else {
                lift.travel
            }
        });
    }

    /// Lets the row land, at its new place or back at its old one. Returns both indices.
    pub(super) fn put_down(
        &self,
        row: ElementId,
        now: Instant,
        moves: bool,
    ) -> Option<(usize, usize)> {
        self.change(row, |lift| {
            lift.landing.is_none().then(|| {
                lift.to = if moves { lift.to } else { lift.from };
                lift.landing = Some((now, 0.0));
                (lift.from, lift.to)
            })
        })?
    }

    /// Follows the row to the index that the app has given it.
    pub(super) fn renumber(&self, row: ElementId, index: usize) {
        self.change(row, |lift| {
            (lift.from, lift.to, lift.gap) = (index, index, index as f64)
        });
    }

    pub(super) fn forget(&self, row: ElementId) {
        if self
            .shared
            .lift
            .borrow_mut()
            .take_if(|lift| lift.row == row)
            .is_some()
        {
            self.shared.changed.notify();
        }
    }

    fn change<R>(&self, row: ElementId, change: impl FnOnce(&mut Lift) -> R) -> Option<R> {
        let result = self
            .shared
            .lift
            .borrow_mut()
            .as_mut()
            .filter(|lift| lift.row == row)
            .map(change)?;
        self.pacer.wake();
        Some(result)
    }

    /// The extent of the lifted row, by which the others may be shifted into view.
    pub(super) fn extent(&self) -> f64 {
        self.shared
            .lift
            .borrow()
            .as_ref()
            .map_or(0.0, |lift| lift.extent)
    }

    /// Subscribes the running layout, and works out where the lifted row is and would land.
    pub(super) fn arrange(
        &self,
        viewport: ElementId,
        window: &RowWindow,
        strays: &[Span],
        view: View,
    ) -> Option<Arrangement> {
        self.shared.changed.track();
        self.shared.viewport.set(Some(viewport));
        let mut lift = self.shared.lift.borrow_mut();
        let lift = lift.as_mut()?;
        let span = |index| {
            window
                .get(index)
                .or_else(|| strays.iter().copied().find(|span| span.index == index))
        };
        let own = span(lift.from)?;
        lift.extent = own.extent;
        let origin = *lift.origin.get_or_insert(own.start - view.top);
        let held = (origin + lift.travel)
            .min((view.extent - own.extent).max(origin))
            .max(origin.min(0.0));
        let lead = if let Some((_, done)) = lift.landing {
            let place = span(lift.to).unwrap_or(own);
            let start = if place.index > own.index {
                place.end() - own.extent
            } else {
                place.start
            };
            Tween::new(held, start - view.top)
                .curve(Curve::EASE_OUT)
                .at(done)
        } else {
            // It takes the place of the furthest row whose middle it has passed.
            let (start, middle) = (view.top + held, |span: &Span| {
                span.start + span.extent / 2.0
            });
            let earlier = window
                .spans
                .iter()
                .find(|span| span.index < own.index && start < middle(span));
            let later = window
                .spans
                .iter()
                .rfind(|span| span.index > own.index && start + own.extent > middle(span));
            let to = earlier.or(later).unwrap_or(&own).index;
            if std::mem::replace(&mut lift.to, to) != to {
                self.pacer.wake();
            }
            held
        };
        Some(Arrangement {
            index: own.index,
            lead,
            extent: own.extent,
            gap: lift.gap,
        })
    }
}
