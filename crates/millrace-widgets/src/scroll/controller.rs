use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use millrace_core::extend::Trigger;
use millrace_core::{Computed, Origin, Source};
use millrace_tree::Cx;
use tokio::time::Instant;

use super::row_window::Bookmark;
use crate::animation::progress;
use crate::pacer::{Pacer, lock};
use crate::{Curve, Tween};

/// The seconds in which a fling loses all but 1/e of its speed.
const FLING_DECAY: f64 = 0.325;
/// A fling ends below this many pixels per second.
const RESTING_SPEED: f64 = 15.0;

/// Where a scroll view is, in logical pixels along its axis.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
#[non_exhaustive]
pub struct ScrollMetrics {
    /// How far the content is scrolled from its start.
    pub offset: f64,
    /// The offset at the end. A lazy list estimates it until its last row is built.
    pub max_offset: f64,
    /// The extent of the view.
    pub viewport: f64,
}

impl ScrollMetrics {
    /// How much content lies beyond the end of the view.
    pub fn remaining(self) -> f64 {
        (self.max_offset - self.offset).max(0.0)
    }
}

/// Reads and moves one scroll view or lazy list, and is a [`Source`] of its [`ScrollMetrics`].
///
/// Clones share one position, and any thread may move it. It remembers that position for the next
/// view that is given it. A NaN offset is ignored.
///
/// ```
/// # use millrace_widgets::*;
/// let controller = ScrollController::new();
/// let mut tester = Tester::new(lazy_list(1000, |row, _| text(row).height(20.0)).controller(&controller));
/// controller.jump_to_row(500, 0.0);
/// tester.pump();
/// assert_eq!((controller.offset(), tester.bounds("500").y0), (10_000.0, 0.0));
/// ```
#[derive(Clone)]
pub struct ScrollController {
    shared: Arc<Shared>,
    source: Computed<ScrollMetrics>,
}

#[derive(Default)]
struct Shared {
    position: Mutex<Position>,
    metrics_changed: Trigger,
    layout_needed: Trigger,
}

/// A move that only layout can work out.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Request {
    Offset(f64),
    /// Lines a point of the row up with the same point of the view, then moves the row by `lead`.
    Row {
        index: usize,
        alignment: f64,
        lead: f64,
    },
}

/// What a layout found.
#[derive(Clone, Copy, Default)]
pub(super) struct Measured {
    pub metrics: ScrollMetrics,
    /// Whether the start and the end are only estimates, which a move may pass.
    pub open: (bool, bool),
    /// Only a lazy list has one.
    pub bookmark: Option<Bookmark>,
}

#[derive(Default)]
struct Position {
    measured: Measured,
    request: Option<Request>,
    motion: Option<Motion>,
    pacer: Option<Pacer>,
}

struct Motion {
    path: Path,
    started: Option<Instant>,
}

enum Path {
    Fling {
        velocity: f64,
        travelled: f64,
    },
    Glide {
        from: f64,
        to: f64,
        duration: Duration,
        curve: Curve,
    },
}

impl Position {
    fn metrics(&self) -> ScrollMetrics {
        let metrics = self.measured.metrics;
        ScrollMetrics {
            offset: metrics.offset.clamp(0.0, metrics.max_offset),
            ..metrics
        }
    }

    /// Returns whether there was room to move.
    fn shift(&mut self, delta: f64) -> bool {
        let Measured { metrics, open, .. } = &mut self.measured;
        let least = if open.0 { f64::MIN } else { 0.0 };
        let most = if open.1 { f64::MAX } else { metrics.max_offset };
        let offset = (metrics.offset + delta).clamp(least, most);
        let moves = offset != metrics.offset && !offset.is_nan();
        if moves {
            (metrics.offset, self.request) = (offset, None);
        }
        moves
    }

    fn jump(&mut self, offset: f64) {
        self.request = Some(Request::Offset(offset.max(0.0)));
        self.measured.metrics.offset = offset.clamp(0.0, self.measured.metrics.max_offset);
    }

    fn tick(&mut self, now: Instant) -> ControlFlow<()> {
        let Some(mut motion) = self.motion.take() else {
            return Break(());
        };
        let elapsed = now - *motion.started.get_or_insert(now);
        let goes_on = match &mut motion.path {
            // A fling moves by steps, so that a list may correct its estimates meanwhile.
            Path::Fling {
                velocity,
                travelled,
            } => {
                let left = (-elapsed.as_secs_f64() / FLING_DECAY).exp();
                let before = std::mem::replace(travelled, *velocity * FLING_DECAY * (1.0 - left));
                (elapsed.is_zero() || *travelled == before || self.shift(*travelled - before))
                    && velocity.abs() * left > RESTING_SPEED
            }
            Path::Glide {
                from,
                to,
                duration,
                curve,
            } => {
                let reachable = to.clamp(0.0, self.measured.metrics.max_offset);
                let offset = Tween::new(*from, reachable)
                    .curve(*curve)
                    .at(progress(elapsed, *duration));
                self.jump(if elapsed < *duration { offset } else { *to });
                elapsed < *duration
            }
        };
        self.motion = goes_on.then_some(motion);
        if goes_on { Continue(()) } else { Break(()) }
    }
}

impl Shared {
    fn metrics(&self) -> ScrollMetrics {
        self.metrics_changed.track();
        lock(&self.position).metrics()
    }

    fn change<R>(&self, change: impl FnOnce(&mut Position) -> R) -> R {
        let mut position = lock(&self.position);
        let before = (position.measured.metrics, position.request);
        let result = change(&mut position);
        let moved = before.0 != position.measured.metrics;
        let lays_out =
            before.1 != position.request || (moved && position.measured.bookmark.is_some());
        drop(position);
        if lays_out {
            self.layout_needed.notify();
        }
        if moved {
            self.metrics_changed.notify();
        }
        result
    }
}

impl ScrollController {
    /// A controller at the start. Jump before the first frame to start elsewhere.
    pub fn new() -> Self {
        let shared = Arc::<Shared>::default();
        let read = shared.clone();
        Self {
            shared,
            source: Computed::new(move || read.metrics()),
        }
    }

    /// Where the view is; all zero before its first layout. A build that reads this follows it.
    pub fn metrics(&self) -> ScrollMetrics {
        self.shared.metrics()
    }

    /// The offset of [`metrics`](Self::metrics).
    pub fn offset(&self) -> f64 {
        self.metrics().offset
    }

    /// Goes to `offset`, or as near as the content of the next frame allows.
    pub fn jump_to(&self, offset: f64) {
        if !offset.is_nan() {
            self.interrupt(|position| position.jump(offset));
        }
    }

    /// Goes to the end of the content as it is in the next frame.
    pub fn jump_to_end(&self) {
        self.jump_to(f64::INFINITY);
    }

    /// Shows a row of a lazy list: at the start of the view if `alignment` is 0, in the middle if
    /// it is 0.5 and at the end if it is 1. A plain scroll view has no rows, and stays still.
    pub fn jump_to_row(&self, index: usize, alignment: f64) {
        let alignment = if alignment > 0.0 {
            alignment.min(1.0)
        } else {
            0.0
        };
        self.request(Request::Row {
            index,
            alignment,
            lead: 0.0,
        });
    }

    /// Moves towards the end by `delta`. Returns whether there was room to move at all.
    pub fn scroll_by(&self, delta: f64) -> bool {
        self.interrupt(|position| position.shift(delta))
    }

    /// Glides to `offset`; infinity is the end. Any other move, or a touch, interrupts it.
    pub fn animate_to(&self, offset: f64, duration: Duration, curve: Curve) {
        if !offset.is_nan() {
            self.start(Path::Glide {
                from: self.peek().offset,
                to: offset,
                duration,
                curve,
            });
        }
    }

    /// Stops a glide or a fling where it is.
    pub fn stop(&self) {
        self.interrupt(|_| {});
    }

    pub(super) fn fling(&self, velocity: f64) {
        if velocity.abs() > RESTING_SPEED {
            self.start(Path::Fling {
                velocity,
                travelled: 0.0,
            });
        }
    }

    pub(super) fn is_moving(&self) -> bool {
        lock(&self.shared.position).motion.is_some()
    }

    pub(super) fn request(&self, request: Request) {
        self.interrupt(|position| position.request = Some(request));
    }

    /// The metrics, without subscribing.
    pub(super) fn peek(&self) -> ScrollMetrics {
        lock(&self.shared.position).metrics()
    }

    /// Lets the element of `cx` drive glides and flings.
    pub(super) fn attach(&self, cx: &mut Cx) {
        let shared = Arc::downgrade(&self.shared);
        let pacer = Pacer::new(cx, move |now| {
            shared.upgrade().map_or(Break(()), |shared| {
                shared.change(|position| position.tick(now))
            })
        });
        let mut position = lock(&self.shared.position);
        position.motion.take_if(|motion| motion.started.is_some());
        if position.motion.is_some() {
            pacer.wake();
        }
        position.pacer = Some(pacer);
    }

    pub(super) fn detach(&self, cx: &mut Cx) {
        self.interrupt(|position| position.pacer.clone())
            .inspect(|pacer| pacer.retire(cx));
    }

    /// Goes to where `other` is, unless a jump is already waiting.
    pub(super) fn resume(&self, other: &Self) {
        let measured = lock(&other.shared.position).measured;
        self.shared.change(|position| position.measured = measured);
    }

    /// A controller at the same place, whose moves leave this one alone.
    pub(super) fn detached_copy(&self) -> Self {
        let copy = Self::new();
        copy.resume(self);
        copy
    }

    /// Subscribes the running layout, and gives it the position and the request to meet.
    pub(super) fn begin_layout(&self) -> (Measured, Option<Request>) {
        self.shared.layout_needed.track();
        let mut position = lock(&self.shared.position);
        (position.measured, position.request.take())
    }

    pub(super) fn end_layout(&self, measured: Measured) {
        let before = std::mem::replace(&mut lock(&self.shared.position).measured, measured);
        if before.metrics != measured.metrics {
            self.shared.metrics_changed.notify();
        }
    }

    fn interrupt<R>(&self, change: impl FnOnce(&mut Position) -> R) -> R {
        self.shared.change(|position| {
            position.motion = None;
            change(position)
        })
    }

    fn start(&self, path: Path) {
        let pacer = self.interrupt(|position| {
            position.motion = Some(Motion {
                path,
                started: None,
            });
            position.pacer.clone()
        });
        pacer.inspect(Pacer::wake);
    }
}

impl Default for ScrollController {
    fn default() -> Self {
        Self::new()
    }
}

impl Source for ScrollController {
    type State = ScrollMetrics;

    fn origin(&self) -> Origin<'_, ScrollMetrics> {
        self.source.origin()
    }
}

impl PartialEq for ScrollController {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl fmt::Debug for ScrollController {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ScrollController")
            .field(&self.peek())
            .finish()
    }
}
