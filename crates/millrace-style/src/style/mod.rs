//! Styles: partial descriptions of a look, which merge, vary and refer to tokens.

mod boxes;
mod color;
mod icons;
mod layer;
mod length;
mod shadow;
mod styled;
mod text;
mod variant;

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use millrace_widgets::{BuildCx, Curve, Edges, Lerp, TextDirection};

pub use boxes::{BoxSpec, BoxStyler, StyledBox, box_defaults, styled_box};
pub use color::{ColorExt, ColorValue};
pub use icons::{IconSpec, IconStyler, icon_defaults};
pub(crate) use layer::{Layer, Look};
pub use length::Length;
pub(crate) use length::{Sides, not_negative, not_negative_edges};
pub use shadow::ShadowStyler;
pub use styled::{Styled, style_builder};
pub use text::{StyledText, TextBase, TextSpec, TextStyler, styled_text, text_defaults};
pub use variant::{Breakpoint, NamedVariant, Variant};

use crate::{Platform, WidgetStates, breakpoints, nearer};

/// What one kind of style can set.
pub trait Properties: Clone + Default + PartialEq + Debug + Send + Sync + 'static {
    /// The plain values that they come to.
    type Spec: Lerp + PartialEq + 'static;

    /// Takes whatever `over` sets.
    fn merge(&mut self, over: &Self);

    /// Looks up the tokens.
    fn resolve(&self, cx: &mut BuildCx) -> Self::Spec;

    /// Removes the space around the widget, which is no part of what the pointer can hit.
    fn take_margin(_: &mut Self::Spec) -> Option<Edges> {
        None
    }
}

/// Lets each of these optional fields of `$over` replace the same one of `$under`.
macro_rules! take_set {
    ($under:expr, $over:expr; $($field:ident),+) => {$(
        if $over.$field.is_some() {
            $under.$field.clone_from(&$over.$field);
        }
    )+};
}

pub(crate) use take_set;

/// What [`BoxStyler`], [`TextStyler`] and [`IconStyler`] share: merging, variants, modifiers and
/// transitions. A style is cheap to clone, and can be kept in a `static`.
///
/// Each setter is a small merge: it replaces what it names and leaves the rest.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let card = BoxStyler::new().color(colors::SURFACE_CONTAINER).padding(space::S);
/// let lively = card
///     .merge(BoxStyler::new().radius(corners::LARGE))
///     .on_hover(BoxStyler::new().elevation(shadows::LEVEL_2).scale(1.02))
///     .transition(Duration::from_millis(150), Curve::EASE_OUT);
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct Style<P>(Form<P>);

#[derive(Clone, PartialEq, Debug)]
enum Form<P> {
    Plain(Arc<Layer<P>>),
    /// Tokens and variants have no values to blend until a widget resolves them, so both sides
    /// are kept.
    Blend(Arc<(Style<P>, Style<P>, f64)>),
}

/// How many interrupted blends a style remembers. Each doubles the work of resolving at worst.
const BLEND_DEPTH: usize = 3;

impl<P: Properties> Default for Style<P> {
    fn default() -> Self {
        Self(Form::Plain(Arc::default()))
    }
}

macro_rules! variant_setters {
    ($($(#[$doc:meta])* $name:ident => $variant:expr;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, style: Self) -> Self {
            self.on($variant, style)
        }
    )+};
}

impl<P: Properties> Style<P> {
    /// A style that sets nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// This style with `over` on top. What `over` sets wins, field by field, and the rest stays.
    /// Active variants of either still go on top of both.
    #[must_use]
    pub fn merge(self, over: Self) -> Self {
        match (self.0, over.0) {
            (Form::Plain(mut under), Form::Plain(over)) => {
                Arc::make_mut(&mut under).merge(&over);
                Self(Form::Plain(under))
            }
            (Form::Blend(blend), over) => {
                Self::map_sides(&blend, |side| side.clone().merge(Self(over.clone())))
            }
            (under, Form::Blend(blend)) => {
                Self::map_sides(&blend, |side| Self(under.clone()).merge(side.clone()))
            }
        }
    }

    /// Puts `style` on top while `variant` holds. Its own variants need this one to hold too.
    ///
    /// Named and context variants apply in the order they were added, and then those of the
    /// widget's state: enabled, selected, error, hovered, focused, pressed, dragged, disabled.
    /// A variant that is added twice merges into its first place.
    #[must_use]
    pub fn on(self, variant: impl Into<Variant>, style: Self) -> Self {
        self.edit(|layer| layer.add_variant(&variant.into(), style.nearest_layer()))
    }

    variant_setters! {
        /// While the mouse is over the widget.
        on_hover => Variant::HOVERED;
        /// While the widget is held down.
        on_press => Variant::PRESSED;
        /// While the widget has the keyboard.
        on_focus => Variant::FOCUSED;
        /// While the widget is disabled.
        on_disabled => Variant::DISABLED;
        /// While the widget is not disabled.
        on_enabled => Variant::ENABLED;
        /// While the widget is selected.
        on_selected => Variant::SELECTED;
        /// While the nearest theme is dark.
        on_dark => Variant::DARK;
        /// While the nearest theme is light.
        on_light => Variant::LIGHT;
        /// While the window is no wider than it is tall.
        on_portrait => Variant::PORTRAIT;
        /// While the window is wider than it is tall.
        on_landscape => Variant::LANDSCAPE;
        /// Within [`breakpoints::MOBILE`].
        on_mobile => breakpoints::MOBILE;
        /// Within [`breakpoints::TABLET`].
        on_tablet => breakpoints::TABLET;
        /// Within [`breakpoints::DESKTOP`].
        on_desktop => breakpoints::DESKTOP;
        /// Where text runs from left to right.
        on_ltr => TextDirection::Ltr;
        /// Where text runs from right to left.
        on_rtl => TextDirection::Rtl;
    }

    /// Where the theme follows this platform.
    #[must_use]
    pub fn on_platform(self, platform: Platform, style: Self) -> Self {
        self.on(platform, style)
    }

    /// Switches a named variant on, whether it is added before or after.
    #[must_use]
    pub fn apply(self, variant: NamedVariant) -> Self {
        self.edit(|layer| layer.apply(variant))
    }

    /// Animates every change to the resolved style, whether from a variant, a token or a rebuild.
    /// A variant's own transition is used on the way into that variant.
    #[must_use]
    pub fn transition(self, duration: Duration, curve: Curve) -> Self {
        self.edit(|layer| layer.transition = Some((duration, curve)))
    }

    /// The plain values for a widget in these states, with no modifiers or transition.
    /// [`style_builder`] has those too.
    pub fn resolve(&self, cx: &mut BuildCx, states: WidgetStates) -> P::Spec {
        self.look(cx, states).spec
    }

    pub(crate) fn look(&self, cx: &mut BuildCx, states: WidgetStates) -> Look<P::Spec> {
        match &self.0 {
            Form::Plain(layer) => layer.look(cx, states.settled()),
            Form::Blend(blend) => blend
                .0
                .look(cx, states)
                .lerp(&blend.1.look(cx, states), blend.2),
        }
    }

    /// The states that any variant, however deep, depends on.
    pub(crate) fn watched(&self) -> WidgetStates {
        match &self.0 {
            Form::Plain(layer) => layer.watched(),
            Form::Blend(blend) => blend.0.watched() | blend.1.watched(),
        }
    }

    pub(crate) fn edit(mut self, change: impl FnOnce(&mut Layer<P>)) -> Self {
        match &mut self.0 {
            Form::Plain(layer) => {
                change(Arc::make_mut(layer));
                self
            }
            Form::Blend(_) => self.merge(Self::new().edit(change)),
        }
    }

    fn set(self, change: impl FnOnce(&mut P)) -> Self {
        self.edit(|layer| change(&mut layer.properties))
    }

    fn map_sides((from, to, t): &(Self, Self, f64), change: impl Fn(&Self) -> Self) -> Self {
        Self(Form::Blend(Arc::new((change(from), change(to), *t))))
    }

    fn nearest_layer(&self) -> &Arc<Layer<P>> {
        match &self.0 {
            Form::Plain(layer) => layer,
            Form::Blend(blend) => nearer(&blend.0, &blend.1, blend.2).nearest_layer(),
        }
    }

    fn limited(&self, depth: usize) -> Self {
        match &self.0 {
            Form::Blend(blend) if depth > 0 => {
                Self::map_sides(blend, |side| side.limited(depth - 1))
            }
            _ => Self(Form::Plain(self.nearest_layer().clone())),
        }
    }
}

/// The blend resolves to a blend of what the two styles resolve to, whatever either leaves unset.
impl<P: Properties> Lerp for Style<P> {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        if t >= 1.0 || self == other {
            other.clone()
        } else if t > 0.0 {
            Self(Form::Blend(Arc::new((
                self.limited(BLEND_DEPTH),
                other.limited(BLEND_DEPTH),
                t,
            ))))
        } else {
            self.clone()
        }
    }
}
