//! Sizes that follow the window's width, after Utopia's fluid scales.

use std::fmt;
use std::ops::Range;

use millrace_widgets::lerp_fields;

/// A size that goes in a straight line from one value in a narrow window to another in a wide one,
/// and stays put beyond them. A number converts into a size that never changes.
///
/// ```
/// # use millrace_style::Fluid;
/// let gutter = Fluid::new(16.0, 40.0).between(320.0, 1200.0);
/// assert_eq!([200.0, 760.0, 1600.0].map(|width| gutter.at(width)), [16.0, 28.0, 40.0]);
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Fluid {
    narrow: f64,
    wide: f64,
    narrow_width: f64,
    wide_width: f64,
}

lerp_fields!(Fluid {
    narrow,
    wide,
    narrow_width,
    wide_width
});

impl Fluid {
    /// `narrow` in a window of 360 pixels and `wide` in one of 1240. Either may be the larger.
    pub const fn new(narrow: f64, wide: f64) -> Self {
        Self {
            narrow,
            wide,
            narrow_width: 360.0,
            wide_width: 1240.0,
        }
    }

    /// The same at every width.
    pub const fn fixed(size: f64) -> Self {
        Self::new(size, size)
    }

    /// Sets the two window widths, in either order. If they are equal, the size steps there.
    #[must_use]
    pub const fn between(mut self, narrow_width: f64, wide_width: f64) -> Self {
        self.narrow_width = narrow_width.min(wide_width);
        self.wide_width = narrow_width.max(wide_width);
        self
    }

    /// The size in a narrow window.
    pub const fn narrow(self) -> f64 {
        self.narrow
    }

    /// The size in a wide window.
    pub const fn wide(self) -> f64 {
        self.wide
    }

    /// The size in a window of this width.
    pub fn at(self, width: f64) -> f64 {
        if width >= self.wide_width || self.narrow == self.wide {
            self.wide
        } else if width > self.narrow_width {
            let progress = (width - self.narrow_width) / (self.wide_width - self.narrow_width);
            self.narrow + (self.wide - self.narrow) * progress
        } else {
            self.narrow
        }
    }

    /// The window widths, if any, at which text of this size fails WCAG's criterion 1.4.4: zooming
    /// to 500% narrows the window so much that the text does not even double.
    pub fn zoom_violation(self) -> Option<Range<f64>> {
        const ZOOM: f64 = 5.0;
        let shortfall = |width: f64| 2.0 * self.at(width) - ZOOM * self.at(width / ZOOM);
        // The shortfall is straight between these widths, and below zero outside them.
        let (narrow, wide) = (self.narrow_width, self.wide_width);
        let mut bends = [0.0, narrow, wide, narrow * ZOOM, wide * ZOOM];
        bends.sort_by(f64::total_cmp);
        let mut crossings = bends.windows(2).filter_map(|pair| {
            let (before, after) = (shortfall(pair[0]), shortfall(pair[1]));
            ((before > 0.0) != (after > 0.0))
                .then(|| pair[0] + (pair[1] - pair[0]) * before / (before - after))
        });
        Some(crossings.next()?..crossings.next_back()?)
    }

    const fn with_sizes(self, narrow: f64, wide: f64) -> Self {
        Self {
            narrow,
            wide,
            ..self
        }
    }
}

impl From<f64> for Fluid {
    fn from(size: f64) -> Self {
        Self::fixed(size)
    }
}

/// Font sizes that grow by one ratio in a narrow window and by another in a wide one.
///
/// ```
/// # use millrace_style::*;
/// let scale = TypeScale::new(Fluid::new(16.0, 20.0).between(320.0, 1200.0), 1.2, 1.5);
/// assert_eq!(scale.step(2).at(1200.0), 45.0);
/// let heading = TextStyler::new().size(scale.step(2));
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct TypeScale {
    base: Fluid,
    narrow_ratio: f64,
    wide_ratio: f64,
}

impl TypeScale {
    /// A scale whose step 0 is `base`.
    pub const fn new(base: Fluid, narrow_ratio: f64, wide_ratio: f64) -> Self {
        Self {
            base,
            narrow_ratio,
            wide_ratio,
        }
    }

    /// The size this many steps above the base, or below it if negative.
    pub fn step(&self, step: i32) -> Fluid {
        self.base.with_sizes(
            self.base.narrow * self.narrow_ratio.powi(step),
            self.base.wide * self.wide_ratio.powi(step),
        )
    }
}

/// A place on a [`SpaceScale`], counted from the base. It displays as its label, such as `2xl`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SpaceStep(pub i32);

#[allow(missing_docs, reason = "clothing sizes, with `S` as the base")]
impl SpaceStep {
    pub const XS3: Self = Self(-3);
    pub const XS2: Self = Self(-2);
    pub const XS: Self = Self(-1);
    pub const S: Self = Self(0);
    pub const M: Self = Self(1);
    pub const L: Self = Self(2);
    pub const XL: Self = Self(3);
    pub const XL2: Self = Self(4);
    pub const XL3: Self = Self(5);
}

impl fmt::Display for SpaceStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            step @ ..=-2 => write!(f, "{}xs", step.unsigned_abs()),
            step @ -1..=3 => f.write_str(["xs", "s", "m", "l", "xl"][(step + 1) as usize]),
            step => write!(f, "{}xl", step - 2),
        }
    }
}

/// Spaces that are multiples of one fluid size, rounded to whole pixels at both ends.
/// [`Theme::with_space_scale`](crate::Theme::with_space_scale) makes it supply the
/// [`space`](crate::space) tokens.
///
/// ```
/// # use millrace_style::*;
/// let scale = SpaceScale::new(Fluid::new(16.0, 20.0).between(320.0, 1200.0));
/// assert_eq!(scale.step(SpaceStep::M).at(760.0), 27.0);
/// assert_eq!(scale.pair(SpaceStep::S, SpaceStep::L).at(760.0), 28.0);
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct SpaceScale {
    base: Fluid,
    /// Ascending, with 1 at `base_index`.
    multipliers: Vec<f64>,
    base_index: usize,
}

impl SpaceScale {
    /// Nine steps, from `3xs` to `3xl`: 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4 and 6 times `base`.
    pub fn new(base: impl Into<Fluid>) -> Self {
        Self::with_multipliers(base, [0.25, 0.5, 0.75, 1.5, 2.0, 3.0, 4.0, 6.0])
    }

    /// A step for each multiplier, in order of size, and one for the base itself.
    pub fn with_multipliers(
        base: impl Into<Fluid>,
        multipliers: impl IntoIterator<Item = f64>,
    ) -> Self {
        let mut multipliers: Vec<f64> = multipliers.into_iter().chain([1.0]).collect();
        multipliers.sort_by(f64::total_cmp);
        multipliers.dedup();
        let base_index = multipliers
            .iter()
            .take_while(|&&multiplier| multiplier != 1.0)
            .count();
        Self {
            base: base.into(),
            multipliers,
            base_index,
        }
    }

    /// Every step, smallest first.
    pub fn steps(&self) -> impl Iterator<Item = SpaceStep> + use<> {
        let base = self.base_index as i32;
        (0..self.multipliers.len() as i32).map(move |index| SpaceStep(index - base))
    }

    /// One space. A step past either end of the scale gives that end.
    pub fn step(&self, step: SpaceStep) -> Fluid {
        self.pair(step, step)
    }

    /// A space that is one step in a narrow window and another in a wide one.
    pub fn pair(&self, narrow: SpaceStep, wide: SpaceStep) -> Fluid {
        let multiplier = |step: SpaceStep| {
            let index = self.base_index.saturating_add_signed(step.0 as isize);
            self.multipliers[index.min(self.multipliers.len() - 1)]
        };
        self.base.with_sizes(
            (self.base.narrow * multiplier(narrow)).round(),
            (self.base.wide * multiplier(wide)).round(),
        )
    }
}
