use std::collections::VecDeque;
use std::time::Duration;

use millrace_render::{Point, Vec2};
use tokio::time::Instant;

/// Only this much of the past says how fast a pointer is going now.
const HORIZON: Duration = Duration::from_millis(100);
/// A pointer that has not moved for this long has stopped.
const STOPPED_AFTER: Duration = Duration::from_millis(40);
const MOST_SAMPLES: usize = 128;

/// A pointer's recent path.
#[derive(Default)]
pub(super) struct Trail(VecDeque<(Instant, Point)>);

impl Trail {
    pub(super) fn add(&mut self, time: Instant, position: Point) {
        if self
            .0
            .back()
            .is_some_and(|&(latest, _)| time - latest > STOPPED_AFTER)
        {
            self.0.clear();
        }
        self.0.push_back((time, position));
        while self.0.len() > MOST_SAMPLES || time - self.0[0].0 > HORIZON {
            self.0.pop_front();
        }
    }

    /// The least-squares velocity in pixels per second, and the travel it was measured over.
    pub(super) fn estimate(&self, now: Instant) -> Option<(Vec2, Vec2)> {
        let (&(first, from), &(latest, to)) = self.0.front().zip(self.0.back())?;
        if now - latest > STOPPED_AFTER || first == latest {
            return None;
        }
        let samples = || {
            self.0
                .iter()
                .map(|&(time, at)| ((time - first).as_secs_f64(), at - from))
        };
        let mean_time = samples().map(|(time, _)| time).sum::<f64>() / self.0.len() as f64;
        let (covariance, variance) =
            samples().fold((Vec2::ZERO, 0.0), |(covariance, variance), (time, at)| {
                let spread = time - mean_time;
                (covariance + at * spread, variance + spread * spread)
            });
        Some((covariance / variance, to - from))
    }
}
