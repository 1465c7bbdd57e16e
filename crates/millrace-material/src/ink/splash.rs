//! How a splash grows and fades.

use std::fmt;
use std::time::Duration;

use millrace_widgets::{Curve, Lerp, Point, Size};

/// The radius of a splash or a round highlight that nothing contains.
pub(super) const DEFAULT_RADIUS: f64 = 35.0;
/// How long a held splash takes to reach its full size, in milliseconds.
const HELD_GROWTH: f64 = 1000.0;

/// A press on an ink widget, at one moment.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct Touch {
    /// Where it landed, in the widget's coordinates.
    pub origin: Point,
    /// The widget's size.
    pub size: Size,
    /// Whether the splash is clipped to the widget.
    pub contained: bool,
    /// The radius that the widget asks for, if any.
    pub radius: Option<f64>,
    /// How long it was held, or has been so far.
    pub held: Duration,
    /// How it ended and how long ago, once it has.
    pub release: Option<(Release, Duration)>,
}

/// How a press ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Release {
    /// It was a tap.
    Confirmed,
    /// It slid off, or became another gesture.
    Cancelled,
}

/// The disc that a splash shows at one moment.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct Wave {
    /// Its centre, in the widget's coordinates.
    pub center: Point,
    /// Its radius.
    pub radius: f64,
    /// The part of the splash colour's own opacity that it has.
    pub opacity: f64,
}

impl Wave {
    /// A disc with this part, from 0 to 1, of the splash colour's own opacity.
    pub const fn new(center: Point, radius: f64, opacity: f64) -> Self {
        Self {
            center,
            radius,
            opacity,
        }
    }
}

/// What a press looks like. Set it on one widget with [`InkResponse::splash`](crate::InkResponse::splash),
/// or for all with the token [`styles::SPLASH`](crate::styles::SPLASH).
///
/// ```
/// # use millrace_material::*;
/// const DOT: Splash = Splash::custom("dot", |touch| {
///     let dot = Wave::new(touch.origin, 12.0, 1.0);
///     touch.release.is_none().then_some(dot)
/// });
/// let well = ink_well(()).splash(DOT).on_tap(|_| {});
/// ```
#[derive(Clone, Copy)]
pub struct Splash {
    name: &'static str,
    wave: fn(&Touch) -> Option<Wave>,
}

impl Splash {
    /// Material 3's: it fades in already wide, and eases out towards the centre.
    pub const RIPPLE: Self = Self::custom("ripple", ripple);
    /// The first Material splash: it grows evenly from the point that was touched.
    pub const SPLASH: Self = Self::custom("splash", splash);
    /// Nothing.
    pub const NONE: Self = Self::custom("none", |_| None);

    /// A splash of your own. `wave` returns `None` once it is over, which must follow a release.
    /// After a second of holding, frames stop as soon as the wave stands still. Splashes with the
    /// same name count as equal.
    pub const fn custom(name: &'static str, wave: fn(&Touch) -> Option<Wave>) -> Self {
        Self { name, wave }
    }

    pub(super) fn wave(self, touch: &Touch) -> Option<Wave> {
        (self.wave)(touch)
    }
}

impl PartialEq for Splash {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Splash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Splash({:?})", self.name)
    }
}

impl Lerp for Splash {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        if t < 0.5 { *self } else { *other }
    }
}

fn millis(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

impl Touch {
    fn since_release(&self) -> f64 {
        self.release.map_or(0.0, |(_, since)| millis(since))
    }

    /// From 0 to 1. Once confirmed, it moves at a pace that covers all of that in `hurried` ms.
    fn growth(&self, hurried: f64) -> f64 {
        let pace = match self.release {
            Some((Release::Confirmed, _)) => hurried.max(1.0),
            _ => HELD_GROWTH,
        };
        (millis(self.held) / HELD_GROWTH + self.since_release() / pace).min(1.0)
    }

    fn towards_center(&self, t: f64) -> Point {
        self.origin.lerp(self.size.to_rect().center(), t)
    }
}

fn splash(touch: &Touch) -> Option<Wave> {
    let Touch { origin, size, .. } = *touch;
    let farthest_corner = (origin.x.max(size.width - origin.x))
        .hypot(origin.y.max(size.height - origin.y))
        .ceil();
    let full = touch.radius.unwrap_or(match touch.contained {
        true => farthest_corner,
        false => DEFAULT_RADIUS,
    });
    // A pixel each millisecond.
    let t = touch.growth(full);
    let opacity = 1.0 - touch.since_release() / 200.0;
    (opacity > 0.0).then(|| Wave {
        center: touch.towards_center(if touch.contained { 0.0 } else { t }),
        radius: full * t,
        opacity,
    })
}

fn ripple(touch: &Touch) -> Option<Wave> {
    let half_diagonal = touch.size.to_vec2().hypot() / 2.0;
    let full = touch.radius.unwrap_or(half_diagonal);
    let t = Curve::EASE.at(touch.growth(225.0));
    let (held, since) = (millis(touch.held), touch.since_release());
    let (shown_for, left) = match touch.release {
        None => (held, 1.0),
        Some((Release::Confirmed, _)) => (held + since, ((375.0 - since) / 150.0).min(1.0)),
        Some((Release::Cancelled, _)) => (held, 1.0 - since / 75.0),
    };
    (left > 0.0).then(|| Wave {
        center: touch.towards_center(t),
        radius: (0.3 * full).lerp(&(full + 5.0), t),
        opacity: (shown_for / 75.0).min(1.0) * left,
    })
}
