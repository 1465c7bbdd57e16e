//! The modifiers that [`Style`](crate::Style) has setters for.

use millrace_widgets::*;

use super::{Pending, StyleModifier};
use crate::style::{Sides, not_negative, not_negative_edges};
use crate::{IconSpec, IconStyler, Length, TextStyler, WidgetStates, nearer};

/// Declares a modifier around one value: how it blends, its idle value, and what it wraps with.
macro_rules! modifiers {
    ($($name:ident($type:ty), $blend:expr, $idle:expr, |$value:pat_param, $child:ident| $wrap:expr $(, merge $merge:expr)?;)+) => {$(
        #[derive(Clone, PartialEq, Debug)]
        pub(super) struct $name(pub $type);

        impl Lerp for $name {
            fn lerp(&self, other: &Self, t: f64) -> Self {
                Self($blend(&self.0, &other.0, t))
            }
        }

        impl StyleModifier for $name {
            fn wrap(&self, $child: Widget) -> Widget {
                let $value = Clone::clone(&self.0);
                $wrap.into_widget()
            }

            fn idle() -> Option<Self> {
                Option::map($idle, Self)
            }

            $(fn merge(&self, over: &Self) -> Self {
                Self($merge(self.0, over.0))
            })?
        }
    )+};
}

fn switch<T: Copy>(from: &T, to: &T, t: f64) -> T {
    *nearer(from, to, t)
}

/// Shown for the whole of a transition, so that it can fade or slide away.
fn shown_between(from: &bool, to: &bool, t: f64) -> bool {
    (*from && t < 1.0) || (*to && t > 0.0)
}

type Extents<T> = (Option<T>, Option<T>);

fn each_set<T>(under: Extents<T>, over: Extents<T>) -> Extents<T> {
    (over.0.or(under.0), over.1.or(under.1))
}

fn with_extents<W>(widget: W, (width, height): Extents<f64>, set: [fn(W, f64) -> W; 2]) -> W {
    [width, height]
        .into_iter()
        .zip(set)
        .fold(widget, |widget, (extent, set)| match extent {
            Some(extent) => set(widget, not_negative(extent)),
            None => widget,
        })
}

modifiers! {
    Share((u32, bool)), switch, None, |(factor, fills), child| if fills { expanded(child) } else { flexible(child) }.flex(factor);
    Visible(bool), shown_between, Some(true), |visible, child| visibility(visible, child);
    IconDefaults(IconSpec), Lerp::lerp, None, |spec, child| inherited(spec, child);
    TextDefaults(TextStyle), Lerp::lerp, None, |style, child| default_text_style(style, child);
    OuterSize(Extents<f64>), Lerp::lerp, Some((None, None)),
        |extents, child| with_extents(sized_box(child), extents, [ConstrainedBox::width, ConstrainedBox::height]);
    Fraction(Extents<f64>), Lerp::lerp, None,
        |factors, child| with_extents(fractional_box(child), factors, [FractionalBox::width_factor, FractionalBox::height_factor]),
        merge each_set;
    IntrinsicHeight(()), switch, None, |(), child| intrinsic_height(child);
    IntrinsicWidth(()), switch, None, |(), child| intrinsic_width(child);
    Ratio(f64), Lerp::lerp, None, |ratio, child| aspect_ratio(ratio, child);
    QuarterTurns(i32), switch, Some(0), |turns, child| rotated_box(turns, child);
    Aligned(Alignment), Lerp::lerp, None, |alignment, child| align(alignment, child);
    OuterPadding(Edges), Lerp::lerp, Some(Edges::ZERO), |edges, child| padding(not_negative_edges(edges), child);
    Matrix(Affine), Lerp::lerp, Some(Affine::IDENTITY), |matrix, child| transform(matrix, child);
    Scale((f64, f64)), Lerp::lerp, Some((1.0, 1.0)), |(x, y), child| transform(Affine::scale_non_uniform(x, y), child);
    Rotate(f64), Lerp::lerp, Some(0.0), |radians, child| rotate(radians, child);
    Translate((f64, f64)), Lerp::lerp, Some((0.0, 0.0)), |offset, child| translate(offset, child);
    Skew((f64, f64)), Lerp::lerp, Some((0.0, 0.0)), |(x, y), child| transform(Affine::skew(x.tan(), y.tan()), child);
    ClipOval(()), switch, None, |(), child| clip(child).oval();
    ClipRounded(f64), Lerp::lerp, None, |radius, child| clip(child).radius(not_negative(radius));
    Blurred(f64), Lerp::lerp, Some(0.0), |sigma, child| blur(not_negative(sigma), child);
    Faded(f64), Lerp::lerp, Some(1.0), |alpha, child| opacity(alpha.clamp(0.0, 1.0), child);
    Masked(BoxGradient), Lerp::lerp, None, |gradient, child| mask(gradient, child);
}

/// Declares what a style holds for a modifier that has tokens or variants inside it.
macro_rules! pending {
    ($($name:ident($type:ty) => $resolved:ident, $stand_in:expr, $merge:expr,
        |$value:pat_param, $cx:ident, $states:pat_param| $resolve:expr $(, watching $watched:expr)?;)+) => {$(
        #[derive(Clone, PartialEq, Debug)]
        pub(super) struct $name(pub $type);

        impl Pending for $name {
            type Resolved = $resolved;

            fn stand_in() -> Option<Self> {
                Option::map($stand_in, Self)
            }

            fn merged(&self, over: &Self) -> Self {
                Self($merge(Clone::clone(&self.0), Clone::clone(&over.0)))
            }

            fn resolve(&self, $cx: &mut BuildCx, $states: WidgetStates) -> $resolved {
                let $value = &self.0;
                $resolved($resolve)
            }

            $(fn watched(&self) -> WidgetStates {
                $watched(&self.0)
            })?
        }
    )+};
}

fn later<T>(_: T, over: T) -> T {
    over
}

fn merged_sides(mut under: Sides, over: Sides) -> Sides {
    under.merge(&over);
    under
}

pending! {
    PendingIcon(IconStyler) => IconDefaults, Some(IconStyler::new()), IconStyler::merge,
        |style, cx, states| style.resolve(cx, states), watching IconStyler::watched;
    PendingText(TextStyler) => TextDefaults, Some(TextStyler::new()), TextStyler::merge,
        |style, cx, states| style.resolve(cx, states).style, watching TextStyler::watched;
    PendingSize(Extents<Length>) => OuterSize, Some((None, None)), each_set,
        |(width, height), cx, _| (width.map(|width| width.resolve(cx)), height.map(|height| height.resolve(cx)));
    PendingPadding(Sides) => OuterPadding, Some(Sides::default()), merged_sides, |sides, cx, _| sides.edges(cx);
    PendingClip(Length) => ClipRounded, None, later, |radius, cx, _| radius.resolve(cx);
}
