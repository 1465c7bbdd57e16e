use std::fmt;
use std::ops::BitOr;

/// A set of interaction states. Combine them with `|`. Sets are ordered as their variants rank.
///
/// ```
/// # use millrace_style::WidgetStates;
/// let states = WidgetStates::HOVERED | WidgetStates::PRESSED;
/// assert!(states.contains(WidgetStates::PRESSED));
/// assert_eq!(states.with(WidgetStates::DISABLED, true).settled(), WidgetStates::DISABLED);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct WidgetStates(u16);

const NAMES: [&str; WidgetStates::COUNT] = [
    "SELECTED", "ERROR", "HOVERED", "FOCUSED", "PRESSED", "DRAGGED", "DISABLED",
];

impl WidgetStates {
    /// Enabled, and at rest.
    pub const NONE: Self = Self(0);
    /// Chosen, checked or switched on.
    pub const SELECTED: Self = Self(1);
    /// Holding an invalid value.
    pub const ERROR: Self = Self(1 << 1);
    /// Under the mouse.
    pub const HOVERED: Self = Self(1 << 2);
    /// Holding the keyboard.
    pub const FOCUSED: Self = Self(1 << 3);
    /// Held down.
    pub const PRESSED: Self = Self(1 << 4);
    /// Being moved.
    pub const DRAGGED: Self = Self(1 << 5);
    /// Taking no input.
    pub const DISABLED: Self = Self(1 << 6);

    pub(super) const COUNT: usize = 7;
    pub(crate) const INTERACTIVE: Self = Self(Self::HOVERED.0 | Self::FOCUSED.0 | Self::PRESSED.0);

    /// Whether there is no state in the set.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether all of `other` are in the set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether any of `other` is in the set.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// This set with `states` added or, with `false`, removed.
    #[must_use]
    pub const fn with(self, states: Self, present: bool) -> Self {
        Self(if present {
            self.0 | states.0
        } else {
            self.0 & !states.0
        })
    }

    /// The states as they are shown: a disabled widget is never hovered, focused, pressed or dragged.
    #[must_use]
    pub const fn settled(self) -> Self {
        if self.contains(Self::DISABLED) {
            self.with(Self::INTERACTIVE, false)
                .with(Self::DRAGGED, false)
        } else {
            self
        }
    }

    pub(super) fn each() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(|bit| Self(1 << bit))
    }
}

impl BitOr for WidgetStates {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other, true)
    }
}

impl fmt::Debug for WidgetStates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Self::each()
            .zip(NAMES)
            .filter_map(|(state, name)| self.contains(state).then_some(name))
            .collect();
        f.write_str(&if names.is_empty() {
            "NONE".into()
        } else {
            names.join(" | ")
        })
    }
}
