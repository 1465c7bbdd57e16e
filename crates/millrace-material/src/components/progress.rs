use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::ControlFlow;

use millrace_style::*;
use millrace_widgets::render::kurbo::{Arc, Shape as _};
use millrace_widgets::render::{Cap, Stroke};
use millrace_widgets::*;

use crate::setters::setters;
use crate::styles;

const THICKNESS: f64 = 4.0;

/// A bar that is filled as far as `value`, from 0 to 1. With `None` it keeps moving, to show work
/// of unknown length.
///
/// ```
/// # use millrace_material::*;
/// let upload = linear_progress(0.4).label("Uploading");
/// ```
#[must_use]
pub fn linear_progress(value: impl Into<Option<f64>>) -> ProgressIndicator {
    ProgressIndicator {
        // Nought out of nought is no progress.
        value: value
            .into()
            .map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 }),
        diameter: None,
        label: String::new(),
    }
}

/// A [`linear_progress`] bent into a ring, 40 pixels across.
#[must_use]
pub fn circular_progress(value: impl Into<Option<f64>>) -> ProgressIndicator {
    linear_progress(value).diameter(40.0)
}

/// The widget that [`linear_progress`] and [`circular_progress`] make.
#[derive(Clone, PartialEq, Debug)]
pub struct ProgressIndicator {
    value: Option<f64>,
    diameter: Option<f64>,
    label: String,
}

impl ProgressIndicator {
    setters! {
        /// Says what is in progress, for assistive technology.
        label(label: impl Into<String>) => label = label.into();
        /// Makes it a ring of this size.
        diameter(diameter: f64) => diameter = Some(diameter);
    }
}

/// The stretches of a bar that are filled, `seconds` into work of unknown length.
fn sweeping_bars(seconds: f64) -> Vec<(f64, f64)> {
    let t = (seconds / 1.8).fract();
    let at = |begin, end| Curve::FAST_OUT_SLOW_IN.interval(begin, end).at(t);
    vec![
        (at(0.18, 0.6), at(0.0, 0.42)),
        (at(0.7, 1.0), at(0.55, 0.87)),
    ]
}

/// The same for a ring, in turns: the head runs ahead, and then the tail catches up.
fn sweeping_arc(seconds: f64) -> (f64, f64) {
    let cycles = seconds / 1.333;
    let at = |begin, end| {
        Curve::FAST_OUT_SLOW_IN
            .interval(begin, end)
            .at(cycles.fract())
    };
    let turned = seconds / 2.222 + cycles.floor() * 0.72;
    (
        turned + 0.72 * at(0.5, 1.0),
        turned + 0.72 * at(0.0, 0.5) + 0.03,
    )
}

fn paint_bar(canvas: &mut Canvas, size: Size, (from, to): (f64, f64), color: Color) {
    let bar = Rect::new(from * size.width, 0.0, to * size.width, size.height);
    canvas.fill(bar.to_rounded_rect(size.height / 2.0), color);
}

fn paint_arc(canvas: &mut Canvas, size: Size, (from, to): (f64, f64), color: Color) {
    let radius = ((size.min_side() - THICKNESS) / 2.0).max(0.0);
    let (start, sweep) = (from.fract() * TAU - FRAC_PI_2, (to - from) * TAU);
    let arc = Arc::new(size.to_rect().center(), (radius, radius), start, sweep, 0.0);
    canvas.stroke(
        arc.to_path(0.05),
        &Stroke::new(THICKNESS).with_caps(Cap::Round),
        color,
    );
}

#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct Sweep {
    seconds: f64,
    ticker: Option<Job>,
}

impl Sweep {
    fn start(&mut self, handle: StateHandle<ProgressIndicator>, cx: &mut Cx) {
        let began = self.seconds;
        self.ticker = Some(cx.ticker(move |cx, elapsed| {
            handle.update(cx, |sweep, _| sweep.seconds = began + elapsed.as_secs_f64());
            ControlFlow::Continue(())
        }));
    }

    fn stop(&mut self, cx: &mut Cx) {
        if let Some(job) = self.ticker.take() {
            cx.cancel(job);
        }
    }
}

impl StatefulWidget for ProgressIndicator {
    type State = Sweep;

    fn init(&self, _: &mut StateCx<Self>) -> Sweep {
        Sweep::default()
    }

    fn past_state(&self, _: &Self, _: &Sweep, cx: &mut StateCx<Self>) -> Option<Sweep> {
        Some(self.init(cx))
    }

    fn build(&self, sweep: &mut Sweep, cx: &mut StateCx<Self>) -> impl IntoWidget {
        if self.value.is_some() {
            sweep.stop(cx);
        } else if sweep.ticker.is_none() {
            sweep.start(cx.handle(), cx);
        }
        // Starting part of the way in gives the first frame something to show.
        let (is_ring, seconds) = (self.diameter.is_some(), sweep.seconds + 0.3);
        let mut filled = match self.value {
            Some(value) => vec![(0.0, value)],
            None if is_ring => vec![sweeping_arc(seconds)],
            None => sweeping_bars(seconds),
        };
        filled.retain(|(from, to)| to > from);
        if !is_ring && cx.direction() == TextDirection::Rtl {
            (filled.iter_mut()).for_each(|part| *part = (1.0 - part.1, 1.0 - part.0));
        }
        let track = (!is_ring || self.value.is_some()).then(|| cx.token(styles::PROGRESS_TRACK));
        let color = cx.token(styles::PROGRESS);
        let paint = if is_ring { paint_arc } else { paint_bar };
        let room = match self.diameter {
            Some(diameter) => container(()).width(diameter).height(diameter),
            None => container(()).height(THICKNESS),
        };
        let painted = custom_paint(move |canvas, size| {
            track
                .into_iter()
                .for_each(|track| paint(canvas, size, (0.0, 1.0), track));
            filled
                .iter()
                .for_each(|&part| paint(canvas, size, part, color));
        });
        let node = semantics(repaint_boundary(painted.behind(room)))
            .role(Role::ProgressIndicator)
            .label(&self.label);
        self.value.into_iter().fold(node, |node, value| {
            node.number(SemanticNumber::new(value, 0.0, 1.0))
        })
    }
}

into_widget!(stateful ProgressIndicator);
