use millrace_tree::render::{RoundedRectRadii, Shadow};
use millrace_tree::*;

use crate::{Alignment, Border, BoxGradient, Curve, Decoration, Edges};

/// A value that can blend into another. [`lerp_fields!`](crate::lerp_fields) implements it for a
/// struct, and a tuple blends member by member.
///
/// ```
/// # use millrace_widgets::*;
/// #[derive(Clone, PartialEq, Debug)]
/// struct Look {
///     width: f64,
///     color: Color,
/// }
///
/// lerp_fields!(Look { width, color });
///
/// let (thin, wide) = (Look { width: 0.0, color: Color::BLACK }, Look { width: 8.0, color: Color::WHITE });
/// assert_eq!(thin.lerp(&wide, 0.25).width, 2.0);
/// ```
pub trait Lerp: Clone {
    /// This value at `t` = 0 and `other` at 1. A curve that overshoots takes `t` beyond both.
    #[must_use]
    fn lerp(&self, other: &Self, t: f64) -> Self;
}

/// Implements [`Lerp`] for a struct by blending the fields that are named. Any others take the
/// target's value at once.
#[macro_export]
macro_rules! lerp_fields {
    ($($type:ty { $($field:tt),+ $(,)? })+) => {$(
        impl $crate::Lerp for $type {
            fn lerp(&self, other: &Self, t: f64) -> Self {
                let mut blend = ::std::clone::Clone::clone(other);
                $(blend.$field = $crate::Lerp::lerp(&self.$field, &other.$field, t);)+
                blend
            }
        }
    )+};
}

/// There is nothing between a number and infinity, so that change jumps.
impl Lerp for f64 {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        let distance = other - self;
        match t {
            0.0 => *self,
            _ if t == 1.0 || !distance.is_finite() => *other,
            _ => self + distance * t,
        }
    }
}

macro_rules! through_f64 {
    ($($type:ty $(=> $round:ident)?),+) => {$(
        impl Lerp for $type {
            fn lerp(&self, other: &Self, t: f64) -> Self {
                match t {
                    0.0 => *self,
                    1.0 => *other,
                    _ => Lerp::lerp(&(*self as f64), &(*other as f64), t)$(.$round())? as Self,
                }
            }
        }
    )+};
}

through_f64!(f32, u8 => round, i32 => round, u32 => round, i64 => round, u64 => round, usize => round);

impl Lerp for Color {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        Color::lerp(*self, *other, t)
    }
}

impl Lerp for Shadow {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        Shadow::lerp(*self, *other, t)
    }
}

impl Lerp for TextStyle {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        TextStyle::lerp(self, other, t)
    }
}

lerp_fields! {
Point { x, y }
Vec2 { x, y }
Size { width, height }
Rect { x0, y0, x1, y1 }
Insets { x0, y0, x1, y1 }
RoundedRectRadii { top_left, top_right, bottom_right, bottom_left }
Constraints { min, max }
Alignment { x, inline, y }
Edges { left, top, right, bottom, start, end }
}

/// Blends translation, rotation, scale and skew apart, so that a turning box keeps its size.
impl Lerp for Affine {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        use std::f64::consts::{PI, TAU};
        let split = |transform: &Self| {
            let [a, b, ..] = transform.as_coeffs();
            let angle = b.atan2(a);
            let unturned = Self::rotate(-angle) * transform.with_translation(Vec2::ZERO);
            (angle, unturned.as_coeffs(), transform.translation())
        };
        match t {
            0.0 => *self,
            1.0 => *other,
            _ => {
                let (from, to) = (split(self), split(other));
                let shortest_turn = (to.0 - from.0 + PI).rem_euclid(TAU) - PI;
                (Self::rotate(from.0 + shortest_turn * t) * Self::new(from.1.lerp(&to.1, t)))
                    .with_translation(Lerp::lerp(&from.2, &to.2, t))
            }
        }
    }
}

/// Gradients of one kind with equally many stops blend. Others switch half way.
impl Lerp for BoxGradient {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        match (self, other) {
            (
                Self::Linear { from, to, stops },
                Self::Linear {
                    from: new_from,
                    to: new_to,
                    stops: new_stops,
                },
            ) if stops.len() == new_stops.len() => Self::Linear {
                from: from.lerp(new_from, t),
                to: to.lerp(new_to, t),
                stops: stops.lerp(new_stops, t),
            },
            (
                Self::Radial {
                    center,
                    radius,
                    stops,
                },
                Self::Radial {
                    center: new_center,
                    radius: new_radius,
                    stops: new_stops,
                },
            ) if stops.len() == new_stops.len() => Self::Radial {
                center: center.lerp(new_center, t),
                radius: Lerp::lerp(radius, new_radius, t),
                stops: stops.lerp(new_stops, t),
            },
            _ => if t < 0.5 { self } else { other }.clone(),
        }
    }
}

/// A colour, border or shadow that only one side has fades in or out.
impl Lerp for Decoration {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        fn fading<T: Lerp>(
            from: Option<T>,
            to: Option<T>,
            t: f64,
            faded: fn(&T) -> T,
        ) -> Option<T> {
            match (from, to) {
                (Some(from), Some(to)) => Some(from.lerp(&to, t)),
                (Some(from), None) => (t < 1.0).then(|| from.lerp(&faded(&from), t)),
                (None, Some(to)) => (t > 0.0).then(|| faded(&to).lerp(&to, t)),
                (None, None) => None,
            }
        }
        let shadow = |index| {
            let [from, to] = [self, other].map(|side| side.shadows.get(index).copied());
            fading(from, to, t, |shadow: &Shadow| {
                Shadow::new(shadow.color.with_alpha(0.0), Vec2::ZERO, 0.0)
            })
        };
        Self {
            color: fading(self.color, other.color, t, |color| color.with_alpha(0.0)),
            gradient: self.gradient.lerp(&other.gradient, t),
            border: fading(self.border, other.border, t, |border| {
                Border::new(0.0, border.color())
            }),
            radius: self.radius.lerp(&other.radius, t),
            circle: if t < 0.5 { self } else { other }.circle,
            shadows: (0..self.shadows.len().max(other.shadows.len()))
                .filter_map(shadow)
                .collect(),
        }
    }
}

/// A change to or from `None` jumps.
impl<T: Lerp> Lerp for Option<T> {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        match (self, other) {
            (Some(from), Some(to)) => Some(from.lerp(to, t)),
            _ => other.clone(),
        }
    }
}

/// Blends index by index. The length jumps to the target's.
impl<T: Lerp> Lerp for Vec<T> {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        (other.iter().enumerate())
            .map(|(index, to)| self.get(index).unwrap_or(to).lerp(to, t))
            .collect()
    }
}

impl<T: Lerp, const N: usize> Lerp for [T; N] {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        std::array::from_fn(|index| self[index].lerp(&other[index], t))
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt),+))+) => {$(
        impl<$($name: Lerp),+> Lerp for ($($name,)+) {
            fn lerp(&self, other: &Self, t: f64) -> Self {
                ($(self.$index.lerp(&other.$index, t),)+)
            }
        }
    )+};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}

/// Maps an animation's progress to a value between two others.
///
/// ```
/// # use millrace_widgets::*;
/// assert_eq!(Tween::new(100.0, 200.0).curve(Curve::DECELERATE).at(0.5), 175.0);
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Tween<T> {
    begin: T,
    end: T,
    curve: Curve,
}

impl<T: Lerp> Tween<T> {
    /// Goes from `begin` to `end` at a steady pace.
    pub fn new(begin: T, end: T) -> Self {
        Self {
            begin,
            end,
            curve: Curve::LINEAR,
        }
    }

    /// Sets the pace.
    #[must_use]
    pub fn curve(mut self, curve: Curve) -> Self {
        self.curve = curve;
        self
    }

    /// The value at time `t`, from 0 to 1.
    pub fn at(&self, t: f64) -> T {
        if t >= 1.0 {
            return self.end.clone();
        }
        self.begin.lerp(&self.end, self.curve.at(t))
    }
}
