//! The style of a box.

use millrace_widgets::render::{RoundedRectRadii, Shadow};
use millrace_widgets::*;

use super::shadow::Shadows;
use super::{Properties, Sides, not_negative, not_negative_edges, take_set};
use crate::{ColorValue, Length, ShadowStyler, Style, Styled, Token};

/// A box's size, spacing and decoration. See [`Style`] for merging, variants and modifiers.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let chip = BoxStyler::new().size(80.0, 32.0).color(colors::SECONDARY_CONTAINER).radius(corners::SMALL);
/// let tester = Tester::new(center(styled_box(chip, text("New"))));
/// assert_eq!(tester.size(by_type::<Container>()), Size::new(80.0, 32.0));
/// ```
pub type BoxStyler = Style<BoxProperties>;

#[derive(Clone, PartialEq, Debug, Default)]
pub struct BoxProperties {
    margin: Sides,
    padding: Sides,
    radius: Sides,
    min_width: Option<Length>,
    max_width: Option<Length>,
    min_height: Option<Length>,
    max_height: Option<Length>,
    alignment: Option<Alignment>,
    color: ColorValue,
    gradient: Option<(Spread, Vec<ColorValue>)>,
    border_widths: Sides,
    border_color: ColorValue,
    circle: Option<bool>,
    shadows: Shadows,
    clip: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Spread {
    Linear(Alignment, Alignment),
    Radial(Alignment, f64),
}

impl Properties for BoxProperties {
    type Spec = BoxSpec;

    fn merge(&mut self, over: &Self) {
        self.margin.merge(&over.margin);
        self.padding.merge(&over.padding);
        self.radius.merge(&over.radius);
        self.color.merge(&over.color);
        self.border_widths.merge(&over.border_widths);
        self.border_color.merge(&over.border_color);
        self.shadows.merge(&over.shadows);
        take_set!(self, over; min_width, max_width, min_height, max_height, alignment, gradient, circle, clip);
    }

    fn resolve(&self, cx: &mut BuildCx) -> BoxSpec {
        let mut length =
            |length: Option<Length>, unset| length.map_or(unset, |length| length.resolve(cx));
        let min = Size::new(length(self.min_width, 0.0), length(self.min_height, 0.0));
        let max = Size::new(
            length(self.max_width, f64::INFINITY),
            length(self.max_height, f64::INFINITY),
        );
        let border_widths = (!self.border_widths.is_unset()).then(|| self.border_widths.edges(cx));

        let mut decoration = Decoration::new();
        decoration.color = self.color.resolve(cx, None);
        decoration.gradient = self.gradient.as_ref().map(|(spread, colors)| {
            let colors: Vec<Color> = colors
                .iter()
                .filter_map(|color| color.resolve(cx, decoration.color))
                .collect();
            match *spread {
                Spread::Linear(from, to) => BoxGradient::linear(from, to, &colors),
                Spread::Radial(center, radius) => BoxGradient::radial(center, radius, &colors),
            }
        });
        let border_color = self
            .border_color
            .resolve(cx, border_widths.map(|_| Color::BLACK));
        decoration.border =
            border_color.map(|color| Border::new(border_widths.unwrap_or(Edges::all(1.0)), color));
        let [top_left, top_right, bottom_right, bottom_left] = self.radius.resolve(cx);
        decoration.radius = RoundedRectRadii::new(top_left, top_right, bottom_right, bottom_left);
        decoration.circle = self.circle.unwrap_or(false);
        decoration.shadows = self.shadows.resolve(cx);

        let mut constraints = Constraints::UNBOUNDED;
        (constraints.min, constraints.max) = (min, max);
        BoxSpec {
            margin: self.margin.edges(cx),
            constraints,
            decoration,
            padding: self.padding.edges(cx),
            alignment: self.alignment,
            clip: self.clip.unwrap_or(false),
        }
    }

    fn take_margin(spec: &mut BoxSpec) -> Option<Edges> {
        Some(not_negative_edges(std::mem::take(&mut spec.margin)))
    }
}

macro_rules! side_setters {
    ($field:ident: $($(#[$doc:meta])* $name:ident => $($places:ident)|+;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, length: impl Into<Length>) -> Self {
            self.set(|style| style.$field.set($(Sides::$places)|+, length.into()))
        }
    )+};
}

macro_rules! length_setters {
    ($($(#[$doc:meta])* $name:ident => $($field:ident),+;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, length: impl Into<Length>) -> Self {
            let length = Some(length.into());
            self.set(|style| { $(style.$field = length;)+ })
        }
    )+};
}

impl BoxStyler {
    side_setters! { padding:
        /// Leaves space inside the border, on every side.
        padding => ALL;
        /// Sets the padding at the left and right.
        padding_x => LEFT | RIGHT;
        /// Sets the padding at the top and bottom.
        padding_y => TOP | BOTTOM;
        /// Sets the padding at the left.
        padding_left => LEFT;
        /// Sets the padding at the top.
        padding_top => TOP;
        /// Sets the padding at the right.
        padding_right => RIGHT;
        /// Sets the padding at the bottom.
        padding_bottom => BOTTOM;
        /// Sets the padding at the side where text begins.
        padding_start => START;
        /// Sets the padding at the side where text ends.
        padding_end => END;
    }

    side_setters! { margin:
        /// Leaves space outside the decoration, on every side.
        margin => ALL;
        /// Sets the margin at the left and right.
        margin_x => LEFT | RIGHT;
        /// Sets the margin at the top and bottom.
        margin_y => TOP | BOTTOM;
        /// Sets the margin at the left.
        margin_left => LEFT;
        /// Sets the margin at the top.
        margin_top => TOP;
        /// Sets the margin at the right.
        margin_right => RIGHT;
        /// Sets the margin at the bottom.
        margin_bottom => BOTTOM;
        /// Sets the margin at the side where text begins.
        margin_start => START;
        /// Sets the margin at the side where text ends.
        margin_end => END;
    }

    side_setters! { border_widths:
        /// Sets the border's width on every side. With no colour it is black.
        border_width => ALL;
        /// Sets the border's width at the left. Once any side is set, those that are not have none.
        border_left => LEFT;
        /// Sets the border's width at the top.
        border_top => TOP;
        /// Sets the border's width at the right.
        border_right => RIGHT;
        /// Sets the border's width at the bottom.
        border_bottom => BOTTOM;
        /// Sets the border's width at the side where text begins.
        border_start => START;
        /// Sets the border's width at the side where text ends.
        border_end => END;
    }

    side_setters! { radius:
        /// Rounds every corner.
        radius => ALL;
        /// Rounds the top corners.
        radius_top => TOP_LEFT | TOP_RIGHT;
        /// Rounds the bottom corners.
        radius_bottom => BOTTOM_LEFT | BOTTOM_RIGHT;
        /// Rounds the corners at the side where text begins.
        radius_start => START_CORNERS;
        /// Rounds the corners at the side where text ends.
        radius_end => END_CORNERS;
        /// Rounds the top left corner.
        radius_top_left => TOP_LEFT;
        /// Rounds the top right corner.
        radius_top_right => TOP_RIGHT;
        /// Rounds the bottom right corner.
        radius_bottom_right => BOTTOM_RIGHT;
        /// Rounds the bottom left corner.
        radius_bottom_left => BOTTOM_LEFT;
    }

    length_setters! {
        /// Sets the width, as far as the parent allows. Infinity fills the room.
        width => min_width, max_width;
        /// Sets the height, as far as the parent allows. Infinity fills the room.
        height => min_height, max_height;
        /// Sets the least width. It wins over a smaller greatest width.
        min_width => min_width;
        /// Sets the greatest width.
        max_width => max_width;
        /// Sets the least height. It wins over a smaller greatest height.
        min_height => min_height;
        /// Sets the greatest height.
        max_height => max_height;
    }

    /// Sets the width and the height.
    #[must_use]
    pub fn size(self, width: impl Into<Length>, height: impl Into<Length>) -> Self {
        self.width(width).height(height)
    }

    /// Fills the room, and puts the child here in it.
    #[must_use]
    pub fn alignment(self, alignment: Alignment) -> Self {
        self.set(|style| style.alignment = Some(alignment))
    }

    /// Fills the box with a colour.
    #[must_use]
    pub fn color(self, color: impl Into<ColorValue>) -> Self {
        self.set(|style| style.color.merge(&color.into()))
    }

    /// Fills the box with colours that blend evenly along a line.
    #[must_use]
    pub fn linear_gradient(
        self,
        from: Alignment,
        to: Alignment,
        colors: impl IntoIterator<Item: Into<ColorValue>>,
    ) -> Self {
        self.gradient(Spread::Linear(from, to), colors)
    }

    /// Fills the box with colours that blend out from a point. `radius` is a part of the box's
    /// shorter side.
    #[must_use]
    pub fn radial_gradient(
        self,
        center: Alignment,
        radius: f64,
        colors: impl IntoIterator<Item: Into<ColorValue>>,
    ) -> Self {
        self.gradient(Spread::Radial(center, radius), colors)
    }

    fn gradient(self, spread: Spread, colors: impl IntoIterator<Item: Into<ColorValue>>) -> Self {
        self.set(|style| {
            style.gradient = Some((spread, colors.into_iter().map(Into::into).collect()))
        })
    }

    /// Draws a line just inside the edge.
    #[must_use]
    pub fn border(self, width: impl Into<Length>, color: impl Into<ColorValue>) -> Self {
        self.border_width(width).border_color(color)
    }

    /// Sets the border's colour. With no width it is one pixel wide.
    #[must_use]
    pub fn border_color(self, color: impl Into<ColorValue>) -> Self {
        self.set(|style| style.border_color.merge(&color.into()))
    }

    /// Sets whether the shape is the largest circle that fits.
    #[must_use]
    pub fn circle(self, circle: bool) -> Self {
        self.set(|style| style.circle = Some(circle))
    }

    /// Sets whether the child is clipped to the shape.
    #[must_use]
    pub fn clip_child(self, clip: bool) -> Self {
        self.set(|style| style.clip = Some(clip))
    }

    /// Merges into the first shadow.
    #[must_use]
    pub fn shadow(self, shadow: impl Into<ShadowStyler>) -> Self {
        self.shadows([shadow])
    }

    /// Merges into the shadows, index by index.
    #[must_use]
    pub fn shadows(self, shadows: impl IntoIterator<Item: Into<ShadowStyler>>) -> Self {
        let edits = shadows.into_iter().map(Into::into).collect();
        self.set(|style| style.shadows.merge(&Shadows { whole: None, edits }))
    }

    /// Replaces all the shadows with a token's, or with none.
    #[must_use]
    pub fn elevation(self, token: impl Into<Option<Token<Vec<Shadow>>>>) -> Self {
        self.set(|style| {
            style.shadows = Shadows {
                whole: Some(token.into()),
                edits: Vec::new(),
            }
        })
    }
}

/// What a [`BoxStyler`] comes to.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct BoxSpec {
    /// The space outside the decoration.
    pub margin: Edges,
    /// The limits on the decorated box's size.
    pub constraints: Constraints,
    /// The fill, border, shape and shadows.
    pub decoration: Decoration,
    /// The space inside the border.
    pub padding: Edges,
    /// Where the child goes, if the box fills its room.
    pub alignment: Option<Alignment>,
    /// Whether the child is clipped to the shape.
    pub clip: bool,
}

lerp_fields!(BoxSpec {
    margin,
    constraints,
    decoration,
    padding,
    alignment
});

impl BoxSpec {
    /// A container that looks like this.
    #[track_caller]
    pub fn container(&self, child: impl IntoWidget) -> Container {
        let mut decoration = self.decoration.clone();
        let radii = &mut decoration.radius;
        let corners = [
            &mut radii.top_left,
            &mut radii.top_right,
            &mut radii.bottom_right,
            &mut radii.bottom_left,
        ];
        let blurs = decoration.shadows.iter_mut().map(|shadow| &mut shadow.blur);
        decoration.border = (decoration.border)
            .map(|border| Border::new(not_negative_edges(border.widths()), border.color()));
        let mut limits = self.constraints;
        for length in corners
            .into_iter()
            .chain(blurs)
            .chain([&mut limits.min.width, &mut limits.min.height])
        {
            *length = not_negative(*length);
        }
        limits.max = limits.max.max(limits.min);

        let mut container = container(child)
            .margin(not_negative_edges(self.margin))
            .constraints(limits)
            .decoration(decoration)
            .padding(not_negative_edges(self.padding));
        if let Some(alignment) = self.alignment {
            container = container.alignment(alignment);
        }
        if self.clip {
            container.clip_child()
        } else {
            container
        }
    }
}

/// The widget that [`styled_box`] makes.
pub type StyledBox = Styled<BoxProperties>;

/// A box around `child`, in a style. With `()` for a child and no size, it fills its room.
#[track_caller]
pub fn styled_box(style: BoxStyler, child: impl IntoWidget) -> StyledBox {
    let child = child.into_widget();
    Styled::new(style, move |spec: &BoxSpec, _| {
        spec.container(&child).into_widget()
    })
    .inheriting()
    .holding_state()
}

/// Puts `style` underneath that of every [`styled_box`] and [`pressable_box`](crate::pressable_box)
/// in `child`, and on top of any defaults from further up.
#[track_caller]
pub fn box_defaults(style: BoxStyler, child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    builder(move |cx| inherited(style.over_inherited(cx), &child))
}
