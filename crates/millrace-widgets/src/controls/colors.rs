use millrace_tree::{BuildCx, Color};

/// The colours of the plain controls. A theme sets them, or put your own above the controls with
/// [`inherited`](crate::inherited).
///
/// ```
/// # use millrace_widgets::*;
/// let green = ControlColors::with_accent(Color::hex(0x1B7F4B));
/// let app = inherited(green, button("Save").on_tap(|_| {}));
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct ControlColors {
    /// Buttons, ticked boxes, the caret, the selection and focus rings.
    pub accent: Color,
    /// What is drawn on the accent.
    pub on_accent: Color,
    /// The inside of fields and boxes.
    pub surface: Color,
    /// Their edges.
    pub outline: Color,
    /// Placeholders, labels and whatever is disabled.
    pub muted: Color,
    /// What is invalid.
    pub error: Color,
}

impl ControlColors {
    /// Colours for a light background, around a dark accent.
    pub const fn with_accent(accent: Color) -> Self {
        Self {
            accent,
            on_accent: Color::WHITE,
            surface: Color::WHITE,
            outline: Color::hex(0x8A919E),
            muted: Color::hex(0x687080),
            error: Color::hex(0xC0262D),
        }
    }

    /// The inherited colours, or else the default ones.
    pub fn of(cx: &mut BuildCx) -> Self {
        cx.inherited().map_or_else(Self::default, |colors| *colors)
    }
}

impl Default for ControlColors {
    fn default() -> Self {
        Self::with_accent(Color::hex(0x2563EB))
    }
}
