//! The style of an icon.

use millrace_widgets::*;

use super::text::inherited_text_style;
use super::{Properties, take_set};
use crate::{ColorValue, Length, Style, Styled};

/// An icon's size and colour. See [`Style`] for merging, variants and modifiers.
///
/// ```
/// # use millrace_style::*;
/// let spin = IconStyler::new().size(32.0).on_hover(IconStyler::new().rotate(0.5));
/// let settings = icon(Icon::Settings).style(spin);
/// ```
pub type IconStyler = Style<IconProperties>;

#[derive(Clone, PartialEq, Debug, Default)]
pub struct IconProperties {
    size: Option<Length>,
    color: ColorValue,
}

impl Properties for IconProperties {
    type Spec = IconSpec;

    fn merge(&mut self, over: &Self) {
        take_set!(self, over; size);
        self.color.merge(&over.color);
    }

    fn resolve(&self, cx: &mut BuildCx) -> IconSpec {
        let mut spec = cx
            .inherited::<IconSpec>()
            .map_or_else(IconSpec::default, |spec| *spec);
        spec.size = self.size.map_or(spec.size, |size| size.resolve(cx));
        spec.shown = spec.color(cx);
        if !self.color.is_unset() {
            spec.shown = self
                .color
                .resolve(cx, Some(spec.shown))
                .unwrap_or(spec.shown);
            spec.follows_text = false;
        }
        spec
    }
}

impl IconStyler {
    /// Sets the width and height, which are 24 unless inherited.
    #[must_use]
    pub fn size(self, size: impl Into<Length>) -> Self {
        self.set(|style| style.size = Some(size.into()))
    }

    /// Sets the colour, which is that of the surrounding text unless inherited.
    #[must_use]
    pub fn color(self, color: impl Into<ColorValue>) -> Self {
        self.set(|style| style.color.merge(&color.into()))
    }
}

/// What an [`IconStyler`] comes to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct IconSpec {
    /// The width and height.
    pub size: f64,
    /// Kept even while following the text, so that a transition has a colour at both ends.
    shown: Color,
    follows_text: bool,
}

impl IconSpec {
    /// The colour of an icon that is built here.
    pub fn color(&self, cx: &mut BuildCx) -> Color {
        if self.follows_text {
            inherited_text_style(cx).color
        } else {
            self.shown
        }
    }
}

impl Default for IconSpec {
    fn default() -> Self {
        Self {
            size: 24.0,
            shown: Color::BLACK,
            follows_text: true,
        }
    }
}

impl Lerp for IconSpec {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        Self {
            size: self.size.lerp(&other.size, t),
            shown: self.shown.lerp(other.shown, t),
            follows_text: self.follows_text && other.follows_text,
        }
    }
}

/// Sets the size and colour that icons in `child` start from.
#[track_caller]
pub fn icon_defaults(style: IconStyler, child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    Styled::new(style, move |spec: &IconSpec, _| {
        inherited(*spec, &child).into_widget()
    })
    .holding_state()
    .into_widget()
}
