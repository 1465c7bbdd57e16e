//! The setters that add modifiers to a style.

use millrace_widgets::{Affine, Alignment, BoxGradient};

use super::built_in::*;
use super::{ModifierKind, Pending, StyleModifier};
use crate::style::{Properties, Sides};
use crate::{ColorValue, IconStyler, Length, Style, TextStyler};

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) => $modifier:expr;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self $(, $argument: $type)*) -> Self {
            self.add($modifier)
        }
    )+};
}

/// Modifiers wrap the styled widget in the order of [`ModifierKind`]'s constants, whatever order
/// they are added in. Two of one kind merge into one.
impl<P: Properties> Style<P> {
    setters! {
        /// Adds a modifier of your own. Unless it is given a place in the order, it goes innermost.
        modifier(modifier: impl StyleModifier) => modifier;
        /// In a row or column, takes up to this share of the free space.
        flexible(factor: u32) => Share((factor, false));
        /// In a row or column, fills this share of the free space.
        expanded(factor: u32) => Share((factor, true));
        /// With `false`, hides the widget and keeps its state.
        visible(visible: bool) => Visible(visible);
        /// Sets the size and colour that the icons inside start from.
        icon(style: IconStyler) => PendingIcon(style);
        /// Sets the font and colour that the text inside starts from.
        text(style: impl Into<TextStyler>) => PendingText(style.into());
        /// Puts the widget in a box of this width.
        outer_width(width: impl Into<Length>) => PendingSize((Some(width.into()), None));
        /// Puts the widget in a box of this height.
        outer_height(height: impl Into<Length>) => PendingSize((None, Some(height.into())));
        /// Takes this part of the width on offer.
        width_factor(factor: f64) => Fraction((Some(factor), None));
        /// Takes this part of the height on offer.
        height_factor(factor: f64) => Fraction((None, Some(factor)));
        /// Takes the height that the content would like.
        intrinsic_height() => IntrinsicHeight(());
        /// Takes the width that the content would like.
        intrinsic_width() => IntrinsicWidth(());
        /// Keeps the width at `ratio` times the height.
        aspect_ratio(ratio: f64) => Ratio(ratio);
        /// Turns the widget clockwise, and lays it out turned.
        quarter_turns(turns: i32) => QuarterTurns(turns);
        /// Fills the room, and puts the widget here in it.
        align_self(alignment: Alignment) => Aligned(alignment);
        /// Transforms the painting about its centre.
        transform(matrix: Affine) => Matrix(matrix);
        /// Scales the painting about its centre.
        scale(factor: f64) => Scale((factor, factor));
        /// Scales the painting's width and height apart.
        scale_xy(x: f64, y: f64) => Scale((x, y));
        /// Turns the painting clockwise about its centre.
        rotate(radians: f64) => Rotate(radians);
        /// Moves the painting.
        translate(x: f64, y: f64) => Translate((x, y));
        /// Slants the painting by an angle along each axis, in radians.
        skew(x: f64, y: f64) => Skew((x, y));
        /// Clips the painting to the oval that fills its box.
        clip_oval() => ClipOval(());
        /// Clips the painting to its box, with corners of this radius.
        clip(radius: impl Into<Length>) => PendingClip(radius.into());
        /// Blurs the painting. `sigma` is the Gaussian's standard deviation.
        blur(sigma: f64) => Blurred(sigma);
        /// Fades the painting, from 1 down to 0.
        opacity(opacity: f64) => Faded(opacity);
        /// Multiplies the painting by a gradient, as to fade out an edge.
        mask(gradient: BoxGradient) => Masked(gradient);
    }

    /// Leaves space around the widget.
    #[must_use]
    pub fn outer_padding(self, horizontal: impl Into<Length>, vertical: impl Into<Length>) -> Self {
        let mut sides = Sides::default();
        sides.set(Sides::LEFT | Sides::RIGHT, horizontal.into());
        sides.set(Sides::TOP | Sides::BOTTOM, vertical.into());
        self.add(PendingPadding(sides))
    }

    /// Sets the colour of both the text and the icons inside.
    #[must_use]
    pub fn foreground(self, color: impl Into<ColorValue>) -> Self {
        let color = color.into();
        self.text(TextStyler::new().color(color.clone()))
            .icon(IconStyler::new().color(color))
    }

    /// Wraps with these kinds first, outermost first, and then with the rest in the default order.
    #[must_use]
    pub fn modifier_order(self, order: impl IntoIterator<Item = ModifierKind>) -> Self {
        self.edit(|layer| layer.modifiers.set_order(order.into_iter().collect()))
    }

    /// Discards the modifiers so far, and those of any style that this one is merged over.
    #[must_use]
    pub fn reset_modifiers(self) -> Self {
        self.edit(|layer| layer.modifiers.reset())
    }

    fn add(self, modifier: impl Pending) -> Self {
        self.edit(|layer| layer.modifiers.add(modifier))
    }
}
