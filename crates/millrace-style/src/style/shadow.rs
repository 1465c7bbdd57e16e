//! Shadows in a style.

use millrace_widgets::render::Shadow;
use millrace_widgets::{BuildCx, Color, Vec2};

use super::take_set;
use crate::{ColorValue, ThemeCx, Token};

/// Some or all of one shadow. A whole [`Shadow`] converts into it.
///
/// ```
/// # use millrace_style::*;
/// let glow = ShadowStyler::new().color(colors::PRIMARY.with_alpha(0.4)).blur(8.0);
/// let style = BoxStyler::new().shadow(glow).on_hover(BoxStyler::new().shadow(ShadowStyler::new().blur(24.0)));
/// ```
#[derive(Clone, PartialEq, Debug, Default)]
pub struct ShadowStyler {
    color: ColorValue,
    offset: Option<Vec2>,
    blur: Option<f64>,
    spread: Option<f64>,
}

impl ShadowStyler {
    /// Sets nothing. What stays unset is black, or zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the colour where the shadow is densest.
    #[must_use]
    pub fn color(mut self, color: impl Into<ColorValue>) -> Self {
        self.color.merge(&color.into());
        self
    }

    /// Moves the shadow from its box.
    #[must_use]
    pub fn offset(mut self, x: f64, y: f64) -> Self {
        self.offset = Some(Vec2::new(x, y));
        self
    }

    /// Sets the blur radius.
    #[must_use]
    pub fn blur(mut self, radius: f64) -> Self {
        self.blur = Some(radius);
        self
    }

    /// Grows the box before it is blurred.
    #[must_use]
    pub fn spread(mut self, spread: f64) -> Self {
        self.spread = Some(spread);
        self
    }
}

impl From<Shadow> for ShadowStyler {
    fn from(shadow: Shadow) -> Self {
        Self::new()
            .color(shadow.color)
            .offset(shadow.offset.x, shadow.offset.y)
            .blur(shadow.blur)
            .spread(shadow.spread)
    }
}

#[derive(Clone, PartialEq, Debug, Default)]
pub(super) struct Shadows {
    /// Replaces the whole list, with a token's or with nothing.
    pub whole: Option<Option<Token<Vec<Shadow>>>>,
    pub edits: Vec<ShadowStyler>,
}

impl Shadows {
    pub(super) fn merge(&mut self, over: &Self) {
        if over.whole.is_some() {
            return self.clone_from(over);
        }
        self.edits
            .resize_with(self.edits.len().max(over.edits.len()), ShadowStyler::new);
        for (under, over) in self.edits.iter_mut().zip(&over.edits) {
            under.color.merge(&over.color);
            take_set!(under, over; offset, blur, spread);
        }
    }

    pub(super) fn resolve(&self, cx: &mut BuildCx) -> Vec<Shadow> {
        let mut shadows = self
            .whole
            .flatten()
            .map_or_else(Vec::new, |token| cx.token(token));
        shadows.resize(
            shadows.len().max(self.edits.len()),
            Shadow::new(Color::BLACK, Vec2::ZERO, 0.0),
        );
        for (shadow, edit) in shadows.iter_mut().zip(&self.edits) {
            shadow.color = edit
                .color
                .resolve(cx, Some(shadow.color))
                .unwrap_or(shadow.color);
            shadow.offset = edit.offset.unwrap_or(shadow.offset);
            shadow.blur = edit.blur.unwrap_or(shadow.blur);
            shadow.spread = edit.spread.unwrap_or(shadow.spread);
        }
        shadows
    }
}
