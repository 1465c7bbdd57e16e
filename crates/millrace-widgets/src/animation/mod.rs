//! Values that change over time.

mod controller;
mod curve;
mod implicit;
mod lerp;
mod switcher;

use std::time::Duration;

pub use controller::{AnimationController, AnimationStatus};
pub use curve::Curve;
pub use implicit::{Animated, animated};
pub use lerp::{Lerp, Tween};
pub use switcher::{Switcher, switcher};

/// How much of `duration` has passed, from 0 to 1. No duration is over at once.
pub(crate) fn progress(elapsed: Duration, duration: Duration) -> f64 {
    if elapsed >= duration {
        1.0
    } else {
        elapsed.div_duration_f64(duration)
    }
}
