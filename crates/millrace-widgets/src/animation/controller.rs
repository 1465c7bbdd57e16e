use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::channel::oneshot;
use millrace_core::extend::Trigger;
use millrace_core::{Computed, Origin, Source};
use millrace_tree::Cx;
use tokio::time::Instant;

use super::progress;
use crate::pacer::{Pacer, lock};
use crate::{Curve, Tween};

/// Where an [`AnimationController`] is, or is heading.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum AnimationStatus {
    /// At rest at 0.
    #[default]
    Dismissed,
    /// On its way up, or stopped on that way.
    Forward,
    /// On its way down, or stopped on that way.
    Reverse,
    /// At rest at 1.
    Completed,
}

/// A number from 0 to 1 that moves with time, and a [`Source`] of that number.
///
/// It belongs to the element that made it, and stops for good when that is gone. Clones share one
/// value, and any thread may drive it. It asks for frames only while it moves.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_widgets::*;
/// struct Grow;
///
/// impl StatefulWidget for Grow {
///     type State = AnimationController;
///
///     fn init(&self, cx: &mut StateCx<Self>) -> AnimationController {
///         let controller = AnimationController::new(cx, Duration::from_secs(1));
///         controller.forward();
///         controller
///     }
///
///     fn build(&self, grown: &mut AnimationController, _: &mut StateCx<Self>) -> impl IntoWidget {
///         sized_box(()).width(200.0 * grown.value())
///     }
/// }
///
/// into_widget!(stateful Grow);
///
/// let mut tester = Tester::new(center(Grow));
/// tester.advance(Duration::from_millis(500));
/// assert_eq!(tester.size(by_type::<Grow>()).width, 100.0);
/// ```
#[derive(Clone)]
pub struct AnimationController {
    shared: Arc<Shared>,
    source: Computed<f64>,
    pacer: Pacer,
}

#[derive(Default)]
struct Shared {
    state: Mutex<Timeline>,
    value_changed: Trigger,
    status_changed: Trigger,
}

#[derive(Default)]
struct Timeline {
    value: f64,
    falling: bool,
    duration: Duration,
    reverse_duration: Option<Duration>,
    run: Option<Run>,
    orphaned: bool,
}

struct Run {
    tween: Tween<f64>,
    duration: Duration,
    started: Option<Instant>,
    repeat: Option<Repeat>,
    waiting: Vec<oneshot::Sender<()>>,
}

#[derive(Clone, Copy)]
struct Repeat {
    bounces: bool,
    /// How many periods count as past at the start, so that the value does not jump.
    phase: f64,
}

/// Lives in the element's jobs, and so tells the controller when the element is gone.
struct Owner(Arc<Shared>);

impl Drop for Owner {
    fn drop(&mut self) {
        self.0
            .change(|timeline| (timeline.run, timeline.orphaned) = (None, true));
    }
}

impl Timeline {
    fn status(&self) -> AnimationStatus {
        match (self.run.is_some(), self.falling) {
            (false, _) if self.value <= 0.0 => AnimationStatus::Dismissed,
            (false, _) if self.value >= 1.0 => AnimationStatus::Completed,
            (_, false) => AnimationStatus::Forward,
            (_, true) => AnimationStatus::Reverse,
        }
    }

    fn start(&mut self, target: f64, duration: Duration, curve: Curve, repeat: Option<Repeat>) {
        self.falling = target < self.value;
        let tween = Tween::new(self.value, target).curve(curve);
        self.run = Some(Run {
            tween,
            duration,
            started: None,
            repeat,
            waiting: Vec::new(),
        });
        if repeat.is_none() && (duration.is_zero() || target == self.value) {
            (self.value, self.run) = (target, None);
        }
    }

    fn tick(&mut self, now: Instant) -> ControlFlow<()> {
        let Some(run) = &mut self.run else {
            return Break(());
        };
        let elapsed = now - *run.started.get_or_insert(now);
        if let Some(Repeat { bounces, phase }) = run.repeat {
            let periods = phase + elapsed.div_duration_f64(run.duration);
            self.falling = bounces && periods % 2.0 >= 1.0;
            self.value = if self.falling {
                1.0 - periods.fract()
            } else {
                periods.fract()
            };
            return Continue(());
        }
        self.value = run
            .tween
            .at(progress(elapsed, run.duration))
            .clamp(0.0, 1.0);
        let Some(run) = self.run.take_if(|run| elapsed >= run.duration) else {
            return Continue(());
        };
        run.waiting
            .into_iter()
            .for_each(|waiter| _ = waiter.send(()));
        Break(())
    }
}

impl Shared {
    fn value(&self) -> f64 {
        self.value_changed.track();
        lock(&self.state).value
    }

    /// Returns `None`, and changes nothing, once the element is gone.
    fn change<R>(&self, change: impl FnOnce(&mut Timeline) -> R) -> Option<R> {
        let mut timeline = lock(&self.state);
        let seen =
            |timeline: &Timeline| (timeline.value, (timeline.status(), timeline.run.is_some()));
        let before = seen(&timeline);
        let result = (!timeline.orphaned).then(|| change(&mut timeline));
        let after = seen(&timeline);
        drop(timeline);
        if before.0 != after.0 {
            self.value_changed.notify();
        }
        if before.1 != after.1 {
            self.status_changed.notify();
        }
        result
    }
}

impl AnimationController {
    /// A controller at 0 that takes `duration` to reach 1. Create it once, in `init`.
    pub fn new(cx: &mut Cx, duration: Duration) -> Self {
        let shared = Arc::<Shared>::default();
        lock(&shared.state).duration = duration;
        let (owner, read) = (std::rc::Rc::new(Owner(shared.clone())), shared.clone());
        let tick = move |now| {
            owner
                .0
                .change(|timeline| timeline.tick(now))
                .unwrap_or(Break(()))
        };
        Self {
            shared,
            source: Computed::new(move || read.value()),
            pacer: Pacer::new(cx, tick),
        }
    }

    /// Sets how long later runs take from 0 to 1.
    pub fn set_duration(&self, duration: Duration) {
        lock(&self.shared.state).duration = duration;
    }

    /// Sets how long later runs take from 1 to 0. By default it is the same as the way up.
    pub fn set_reverse_duration(&self, duration: Duration) {
        lock(&self.shared.state).reverse_duration = Some(duration);
    }

    /// The value. A build or a painter that reads it runs again in each frame that changes it.
    pub fn value(&self) -> f64 {
        self.shared.value()
    }

    /// The status. A build that reads it, and not the value, runs again only on a start or a stop.
    pub fn status(&self) -> AnimationStatus {
        self.shared.status_changed.track();
        lock(&self.shared.state).status()
    }

    /// Whether the value is moving. It is tracked as [`status`](Self::status) is.
    pub fn is_animating(&self) -> bool {
        self.shared.status_changed.track();
        lock(&self.shared.state).run.is_some()
    }

    /// Stops, and jumps to `value`, kept within 0 to 1. NaN counts as 0.
    pub fn set_value(&self, value: f64) {
        self.animate_to(value, Duration::ZERO, Curve::LINEAR);
    }

    /// Moves to 1. From part of the way there, it takes that part of the duration.
    pub fn forward(&self) {
        self.drive(|timeline| {
            let duration = timeline.duration.mul_f64(1.0 - timeline.value);
            timeline.start(1.0, duration, Curve::LINEAR, None);
        });
    }

    /// Moves to 0. From part of the way there, it takes that part of the duration.
    pub fn reverse(&self) {
        self.drive(|timeline| {
            let whole = timeline.reverse_duration.unwrap_or(timeline.duration);
            timeline.start(0.0, whole.mul_f64(timeline.value), Curve::LINEAR, None);
        });
    }

    /// Moves to `target`, kept within 0 to 1, in exactly `duration`. NaN counts as 0.
    pub fn animate_to(&self, target: f64, duration: Duration, curve: Curve) {
        let target = if target > 0.0 { target.min(1.0) } else { 0.0 };
        self.drive(|timeline| timeline.start(target, duration, curve, None));
    }

    /// Runs from 0 to 1 again and again, until it is stopped.
    pub fn repeat(&self) {
        self.run_for_ever(false);
    }

    /// Runs up and down again and again, until it is stopped.
    pub fn bounce(&self) {
        self.run_for_ever(true);
    }

    /// Stops where it is.
    pub fn stop(&self) {
        self.shared.change(|timeline| timeline.run = None);
    }

    /// Waits for the current run: `true` if it arrives or there is none, and `false` if it is
    /// stopped or replaced, or its element is gone. Give this to `cx.spawn` to act on the end.
    pub fn finished(&self) -> impl Future<Output = bool> + Send + use<> {
        let (arrived, arrival) = oneshot::channel();
        self.shared.change(|timeline| match &mut timeline.run {
            Some(run) => run.waiting.push(arrived),
            None => _ = arrived.send(()),
        });
        async { arrival.await.is_ok() }
    }

    fn run_for_ever(&self, bounces: bool) {
        self.drive(|timeline| {
            let repeat = Repeat {
                bounces,
                phase: timeline.value,
            };
            let period = timeline.duration.max(Duration::from_millis(1));
            timeline.start(1.0, period, Curve::LINEAR, Some(repeat));
        });
    }

    fn drive(&self, start: impl FnOnce(&mut Timeline)) {
        let runs = self.shared.change(|timeline| {
            start(timeline);
            timeline.run.is_some()
        });
        if runs == Some(true) {
            self.pacer.wake();
        }
    }
}

impl Source for AnimationController {
    type State = f64;

    fn origin(&self) -> Origin<'_, f64> {
        self.source.origin()
    }
}

impl PartialEq for AnimationController {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl fmt::Debug for AnimationController {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let timeline = lock(&self.shared.state);
        write!(
            f,
            "AnimationController({}, {:?})",
            timeline.value,
            timeline.status()
        )
    }
}
