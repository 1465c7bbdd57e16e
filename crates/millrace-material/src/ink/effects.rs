//! The highlights and splashes of one ink widget, as time passes.

use std::time::Duration;

use millrace_style::WidgetStates;
use millrace_widgets::Point;
use tokio::time::Instant;

use super::Release;

/// The states that have a highlight, in painting order, and how long each takes to fade.
pub(super) const HIGHLIGHTS: [(WidgetStates, Duration); 3] = [
    (WidgetStates::HOVERED, Duration::from_millis(50)),
    (WidgetStates::FOCUSED, Duration::from_millis(50)),
    (WidgetStates::PRESSED, Duration::from_millis(200)),
];

#[derive(Default)]
pub(super) struct Effects {
    now: Option<Instant>,
    shown: WidgetStates,
    /// How far each highlight has faded in.
    faded_in: [Duration; 3],
    pub presses: Vec<Press>,
}

pub(super) struct Press {
    /// `None` is the centre.
    pub origin: Option<Point>,
    pub held: Duration,
    pub release: Option<(Release, Duration)>,
}

impl Effects {
    pub(super) fn advance(&mut self, now: Instant) {
        let step = now - self.now.replace(now).unwrap_or(now);
        for ((state, full), faded_in) in HIGHLIGHTS.into_iter().zip(&mut self.faded_in) {
            *faded_in = match self.shown.contains(state) {
                true => (*faded_in + step).min(full),
                false => faded_in.saturating_sub(step),
            };
        }
        for press in &mut self.presses {
            match &mut press.release {
                Some((_, since)) => *since += step,
                None => press.held += step,
            }
        }
    }

    /// Fades the highlights towards `states`.
    pub(super) fn show(&mut self, states: WidgetStates, now: Instant) {
        self.advance(now);
        self.shown = states;
    }

    /// Shows the highlights of `states` with no fade.
    pub(super) fn jump_to(&mut self, states: WidgetStates) {
        self.shown = states;
        self.faded_in = self.targets();
    }

    pub(super) fn press(&mut self, origin: Option<Point>, now: Instant) {
        self.release(Release::Cancelled, now);
        self.presses.push(Press {
            origin,
            held: Duration::ZERO,
            release: None,
        });
    }

    pub(super) fn release(&mut self, how: Release, now: Instant) {
        self.advance(now);
        for press in &mut self.presses {
            press.release.get_or_insert((how, Duration::ZERO));
        }
    }

    pub(super) fn opacity(&self, highlight: usize) -> f64 {
        self.faded_in[highlight].div_duration_f64(HIGHLIGHTS[highlight].1)
    }

    pub(super) fn is_fading(&self) -> bool {
        self.faded_in != self.targets()
    }

    pub(super) fn is_blank(&self) -> bool {
        self.presses.is_empty() && !self.is_fading() && self.faded_in == [Duration::ZERO; 3]
    }

    fn targets(&self) -> [Duration; 3] {
        HIGHLIGHTS.map(|(state, full)| full * u32::from(self.shown.contains(state)))
    }
}
