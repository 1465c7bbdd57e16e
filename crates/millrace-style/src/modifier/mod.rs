//! Widgets that a style wraps around its own.

mod built_in;
mod list;
mod setters;

use std::any::TypeId;
use std::fmt::Debug;

use millrace_widgets::{BuildCx, Lerp, Widget};

pub(crate) use list::{ModifierList, Wrappers};

use crate::WidgetStates;

/// A wrapper of your own, for [`Style::modifier`](crate::Style::modifier). It merges, varies and
/// animates like the built-in ones.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// #[derive(Clone, PartialEq, Debug)]
/// struct Frost {
///     sigma: f64,
/// }
///
/// lerp_fields!(Frost { sigma });
///
/// impl StyleModifier for Frost {
///     fn wrap(&self, child: Widget) -> Widget {
///         backdrop_blur(self.sigma, child).into_widget()
///     }
///
///     fn idle() -> Option<Self> {
///         Some(Self { sigma: 0.0 })
///     }
/// }
///
/// let glass = BoxStyler::new().on_hover(BoxStyler::new().modifier(Frost { sigma: 8.0 }));
/// ```
pub trait StyleModifier: Lerp + PartialEq + Debug + Send + Sync + 'static {
    /// Wraps the styled widget.
    fn wrap(&self, child: Widget) -> Widget;

    /// The value that has no effect, if there is one. It stands in while the modifier is absent,
    /// so a transition has somewhere to start from.
    fn idle() -> Option<Self> {
        None
    }

    /// The one modifier that this and a later one of its type make. By default, the later one.
    #[must_use]
    fn merge(&self, over: &Self) -> Self {
        over.clone()
    }
}

/// A modifier as a style holds it, which may have tokens still to look up.
trait Pending: Clone + PartialEq + Debug + Send + Sync + 'static {
    type Resolved: StyleModifier;

    fn stand_in() -> Option<Self>;
    fn merged(&self, over: &Self) -> Self;
    fn resolve(&self, cx: &mut BuildCx, states: WidgetStates) -> Self::Resolved;

    fn watched(&self) -> WidgetStates {
        WidgetStates::NONE
    }
}

impl<M: StyleModifier> Pending for M {
    type Resolved = Self;

    fn stand_in() -> Option<Self> {
        Self::idle()
    }

    fn merged(&self, over: &Self) -> Self {
        self.merge(over)
    }

    fn resolve(&self, _: &mut BuildCx, _: WidgetStates) -> Self {
        self.clone()
    }
}

/// A type of modifier, for [`Style::modifier_order`](crate::Style::modifier_order). The constants
/// are in the default order, outermost first.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ModifierKind(TypeId);

macro_rules! kinds {
    ($($name:ident $type:ident $setter:ident,)+) => {
        impl ModifierKind {
            $(
                #[doc = concat!("What [`Style::", stringify!($setter), "`](crate::Style::", stringify!($setter), ") adds.")]
                pub const $name: Self = Self::of::<built_in::$type>();
            )+

            const DEFAULT_ORDER: &[Self] = &[$(Self::$name),+];
        }
    };
}

kinds! {
    FLEXIBLE Share flexible,
    VISIBILITY Visible visible,
    ICON IconDefaults icon,
    TEXT TextDefaults text,
    SIZE OuterSize outer_width,
    FRACTIONAL_SIZE Fraction width_factor,
    INTRINSIC_HEIGHT IntrinsicHeight intrinsic_height,
    INTRINSIC_WIDTH IntrinsicWidth intrinsic_width,
    ASPECT_RATIO Ratio aspect_ratio,
    QUARTER_TURNS QuarterTurns quarter_turns,
    ALIGN Aligned align_self,
    PADDING OuterPadding outer_padding,
    TRANSFORM Matrix transform,
    SCALE Scale scale,
    ROTATE Rotate rotate,
    TRANSLATE Translate translate,
    SKEW Skew skew,
    CLIP_OVAL ClipOval clip_oval,
    CLIP ClipRounded clip,
    BLUR Blurred blur,
    OPACITY Faded opacity,
    MASK Masked mask,
}

impl ModifierKind {
    /// The kind of your own modifier.
    pub const fn of<M: StyleModifier>() -> Self {
        Self(TypeId::of::<M>())
    }
}
