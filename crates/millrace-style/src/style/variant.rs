//! The conditions under which part of a style applies.

use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use millrace_widgets::{BuildCx, Lerp, TextDirection, WindowInfo};

use crate::erased::Closure;
use crate::{Platform, ThemeCx, Token, WidgetStates, nearer};

/// A range of window widths. It includes its start and not its end, so neighbours leave no gap.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Breakpoint {
    start: f64,
    end: f64,
}

impl Breakpoint {
    /// From `start` to just below `end`.
    pub const fn between(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// Every width below `end`.
    pub const fn below(end: f64) -> Self {
        Self::between(0.0, end)
    }

    /// Every width from `start`.
    pub const fn at_least(start: f64) -> Self {
        Self::between(start, f64::INFINITY)
    }

    /// Whether `width` is in the range.
    pub fn contains(self, width: f64) -> bool {
        (self.start..self.end).contains(&width)
    }
}

impl Lerp for Breakpoint {
    fn lerp(&self, other: &Self, t: f64) -> Self {
        *nearer(self, other, t)
    }
}

/// A variant that holds once a style has [applied](crate::Style::apply) it.
///
/// ```
/// # use millrace_style::*;
/// const DANGER: NamedVariant = NamedVariant::new("danger");
///
/// let button = BoxStyler::new().color(colors::PRIMARY).on(DANGER, BoxStyler::new().color(colors::ERROR));
/// let delete = button.apply(DANGER);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct NamedVariant(&'static str);

impl NamedVariant {
    /// Variants with equal names are the same.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }
}

/// A condition for [`Style::on`](crate::Style::on). Combine them with `!`, `&` and `|`.
///
/// A [`NamedVariant`], [`WidgetStates`], a [`Breakpoint`] or its token, a [`TextDirection`] and a
/// [`Platform`] each convert into one.
///
/// ```
/// # use millrace_style::*;
/// let short = Variant::when(|cx| cx.window().size.height < 400.0);
/// let style = BoxStyler::new().on(short & !Variant::DARK, BoxStyler::new().padding(4.0));
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct Variant(Condition);

type Predicate = dyn Fn(&mut BuildCx) -> bool + Send + Sync;

#[derive(Clone, PartialEq, Debug)]
enum Condition {
    States(WidgetStates),
    Enabled,
    Named(NamedVariant),
    Dark(bool),
    Landscape(bool),
    Width(Breakpoint),
    WidthToken(Token<Breakpoint>),
    Direction(TextDirection),
    Platform(Platform),
    When(Closure<Predicate>),
    Not(Arc<Variant>),
    Both(Arc<[Variant; 2]>),
    Either(Arc<[Variant; 2]>),
}

impl Variant {
    /// The mouse is over the widget.
    pub const HOVERED: Self = Self(Condition::States(WidgetStates::HOVERED));
    /// The widget is held down.
    pub const PRESSED: Self = Self(Condition::States(WidgetStates::PRESSED));
    /// The widget has the keyboard.
    pub const FOCUSED: Self = Self(Condition::States(WidgetStates::FOCUSED));
    /// The widget is selected.
    pub const SELECTED: Self = Self(Condition::States(WidgetStates::SELECTED));
    /// The widget is disabled.
    pub const DISABLED: Self = Self(Condition::States(WidgetStates::DISABLED));
    /// The widget is not disabled.
    pub const ENABLED: Self = Self(Condition::Enabled);
    /// The nearest theme is dark, whatever the system prefers.
    pub const DARK: Self = Self(Condition::Dark(true));
    /// The nearest theme is light.
    pub const LIGHT: Self = Self(Condition::Dark(false));
    /// The window is no wider than it is tall.
    pub const PORTRAIT: Self = Self(Condition::Landscape(false));
    /// The window is wider than it is tall.
    pub const LANDSCAPE: Self = Self(Condition::Landscape(true));

    /// The nearest theme follows this platform.
    pub const fn platform(platform: Platform) -> Self {
        Self(Condition::Platform(platform))
    }

    /// Any function of the context. Sources and inherited values that it reads are subscribed to.
    pub fn when<F: Fn(&mut BuildCx) -> bool + Send + Sync + 'static>(condition: F) -> Self {
        Self(Condition::When(Closure::<Predicate>::new::<F>(Arc::new(
            condition,
        ))))
    }

    pub(super) fn holds(
        &self,
        cx: &mut BuildCx,
        states: WidgetStates,
        applied: &[NamedVariant],
    ) -> bool {
        let within = |cx: &mut BuildCx, range: Breakpoint| {
            cx.inherited_part(move |window: &WindowInfo| range.contains(window.size.width))
                == Some(true)
        };
        match &self.0 {
            Condition::States(wanted) => states.contains(*wanted),
            Condition::Enabled => !states.contains(WidgetStates::DISABLED),
            Condition::Named(name) => applied.contains(name),
            Condition::Dark(dark) => cx.theme().is_dark() == *dark,
            Condition::Landscape(landscape) => {
                cx.inherited_part(|window: &WindowInfo| window.size.width > window.size.height)
                    == Some(*landscape)
            }
            Condition::Width(range) => within(cx, *range),
            Condition::WidthToken(token) => {
                let range = cx.token(*token);
                within(cx, range)
            }
            Condition::Direction(direction) => cx.direction() == *direction,
            Condition::Platform(platform) => cx.theme().platform == *platform,
            Condition::When(condition) => (condition.call)(cx),
            Condition::Not(variant) => !variant.holds(cx, states, applied),
            Condition::Both(pair) => pair
                .iter()
                .all(|variant| variant.holds(cx, states, applied)),
            Condition::Either(pair) => pair
                .iter()
                .any(|variant| variant.holds(cx, states, applied)),
        }
    }

    pub(super) fn watched(&self) -> WidgetStates {
        match &self.0 {
            Condition::States(states) => *states,
            Condition::Enabled => WidgetStates::DISABLED,
            Condition::Not(variant) => variant.watched(),
            Condition::Both(pair) | Condition::Either(pair) => {
                pair[0].watched() | pair[1].watched()
            }
            _ => WidgetStates::NONE,
        }
    }

    /// Higher ranks go on top. `None`, the lowest, is for what does not depend on the widget's
    /// state, and the absence of a state ranks below the presence of any.
    pub(super) fn rank(&self) -> Option<WidgetStates> {
        match &self.0 {
            Condition::States(states) => Some(*states),
            Condition::Enabled => Some(WidgetStates::NONE),
            Condition::Not(variant) => variant.rank().map(|_| WidgetStates::NONE),
            Condition::Both(pair) => pair.iter().filter_map(Self::rank).reduce(BitOr::bitor),
            Condition::Either(pair) => pair[0].rank().max(pair[1].rank()),
            _ => None,
        }
    }
}

macro_rules! conversions {
    ($($type:ty => $condition:ident,)+) => {$(
        impl From<$type> for Variant {
            fn from(value: $type) -> Self {
                Self(Condition::$condition(value))
            }
        }
    )+};
}

conversions! {
    WidgetStates => States,
    NamedVariant => Named,
    Breakpoint => Width,
    Token<Breakpoint> => WidthToken,
    TextDirection => Direction,
    Platform => Platform,
}

impl Not for Variant {
    type Output = Self;

    fn not(self) -> Self {
        Self(Condition::Not(Arc::new(self)))
    }
}

impl<V: Into<Self>> BitAnd<V> for Variant {
    type Output = Self;

    fn bitand(self, other: V) -> Self {
        Self(Condition::Both(Arc::new([self, other.into()])))
    }
}

impl<V: Into<Self>> BitOr<V> for Variant {
    type Output = Self;

    fn bitor(self, other: V) -> Self {
        Self(Condition::Either(Arc::new([self, other.into()])))
    }
}
