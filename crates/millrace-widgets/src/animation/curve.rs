/// Maps an animation's time to its progress. Every curve gives exactly 0 at 0 and 1 at 1.
///
/// ```
/// # use millrace_widgets::Curve;
/// assert_eq!(Curve::DECELERATE.at(0.5), 0.75);
/// assert_eq!(Curve::LINEAR.interval(0.5, 1.0).at(0.75), 0.5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    shape: Shape,
    flipped: bool,
    begin: f64,
    end: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(
    unpredictable_function_pointer_comparisons,
    reason = "at worst, two equal curves count as different"
)]
enum Shape {
    Linear,
    Decelerate,
    Cubic([f64; 4]),
    Function(fn(f64) -> f64),
}

impl Curve {
    /// A steady pace.
    pub const LINEAR: Self = Self::of(Shape::Linear);
    /// Slows steadily to a stop.
    pub const DECELERATE: Self = Self::of(Shape::Decelerate);
    /// Speeds up quickly and ends slowly.
    pub const EASE: Self = Self::cubic(0.25, 0.1, 0.25, 1.0);
    /// Starts slowly.
    pub const EASE_IN: Self = Self::cubic(0.42, 0.0, 1.0, 1.0);
    /// Ends slowly.
    pub const EASE_OUT: Self = Self::cubic(0.0, 0.0, 0.58, 1.0);
    /// Starts and ends slowly.
    pub const EASE_IN_OUT: Self = Self::cubic(0.42, 0.0, 0.58, 1.0);
    /// Material's standard easing.
    pub const FAST_OUT_SLOW_IN: Self = Self::cubic(0.4, 0.0, 0.2, 1.0);
    /// A stronger [`EASE_IN`](Self::EASE_IN).
    pub const EASE_IN_CUBIC: Self = Self::cubic(0.55, 0.055, 0.675, 0.19);
    /// A stronger [`EASE_OUT`](Self::EASE_OUT).
    pub const EASE_OUT_CUBIC: Self = Self::cubic(0.215, 0.61, 0.355, 1.0);
    /// A stronger [`EASE_IN_OUT`](Self::EASE_IN_OUT).
    pub const EASE_IN_OUT_CUBIC: Self = Self::cubic(0.645, 0.045, 0.355, 1.0);
    /// Overshoots, then comes back.
    pub const EASE_OUT_BACK: Self = Self::cubic(0.175, 0.885, 0.32, 1.275);

    const fn of(shape: Shape) -> Self {
        Self {
            shape,
            flipped: false,
            begin: 0.0,
            end: 1.0,
        }
    }

    /// A cubic Bézier curve with two control points, as in CSS. Each `x` is kept within 0 to 1.
    pub const fn cubic(x1: f64, y1: f64, x2: f64, y2: f64) -> Self {
        Self::of(Shape::Cubic([
            x1.clamp(0.0, 1.0),
            y1,
            x2.clamp(0.0, 1.0),
            y2,
        ]))
    }

    /// Any function. It is asked only about times strictly between 0 and 1.
    pub const fn function(function: fn(f64) -> f64) -> Self {
        Self::of(Shape::Function(function))
    }

    /// This curve run backwards: `1 - f(1 - t)`.
    #[must_use]
    pub const fn flipped(self) -> Self {
        Self {
            flipped: !self.flipped,
            begin: 1.0 - self.end,
            end: 1.0 - self.begin,
            ..self
        }
    }

    /// This curve squeezed into a part of the time, to stagger animations on one controller.
    #[must_use]
    pub const fn interval(self, begin: f64, end: f64) -> Self {
        let span = end - begin;
        Self {
            begin: begin + self.begin * span,
            end: begin + self.end * span,
            ..self
        }
    }

    /// The progress at time `t`. A time outside 0 to 1 counts as the nearer end, and NaN as 0.
    pub fn at(self, t: f64) -> f64 {
        if t > 0.0 && t >= self.end.min(1.0) {
            1.0
        } else if t > self.begin.max(0.0) {
            let t = (t - self.begin) / (self.end - self.begin);
            if self.flipped {
                1.0 - self.shape.at(1.0 - t)
            } else {
                self.shape.at(t)
            }
        } else {
            0.0
        }
    }
}

impl Default for Curve {
    fn default() -> Self {
        Self::LINEAR
    }
}

impl Shape {
    fn at(self, t: f64) -> f64 {
        match self {
            Self::Linear => t,
            Self::Decelerate => 1.0 - (1.0 - t) * (1.0 - t),
            Self::Function(function) => function(t),
            Self::Cubic([x1, y1, x2, y2]) => {
                // Enough halvings that a long, slow movement shows no steps.
                let (mut low, mut high) = (0.0, 1.0);
                for _ in 0..24 {
                    let middle = f64::midpoint(low, high);
                    if bezier(x1, x2, middle) < t {
                        low = middle;
                    } else {
                        high = middle;
                    }
                }
                bezier(y1, y2, f64::midpoint(low, high))
            }
        }
    }
}

fn bezier(first: f64, second: f64, s: f64) -> f64 {
    3.0 * (1.0 - s) * s * (first * (1.0 - s) + second * s) + s * s * s
}
