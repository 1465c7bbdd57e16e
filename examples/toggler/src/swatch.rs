//! What the six togglers share: the colour, and how it is shown.

use millrace::ui::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Hue {
    #[default]
    Indigo,
    Coral,
}

impl Hue {
    pub(crate) fn toggle(&mut self) {
        *self = match self {
            Self::Indigo => Self::Coral,
            Self::Coral => Self::Indigo,
        };
    }

    pub(crate) fn color(self) -> Color {
        match self {
            Self::Indigo => Color::hex(0x4A4FB5),
            Self::Coral => Color::hex(0xC2412D),
        }
    }
}

pub(crate) fn swatch(name: &str, hue: Hue, toggle: impl Fn(&mut EventCx) + 'static) -> Widget {
    let label = text(name)
        .size(20.0)
        .color(Color::WHITE)
        .text_align(TextAlign::Center);
    let tile = container(label)
        .alignment(Alignment::CENTER)
        .radius(16.0)
        .color(hue.color());
    let tappable = tile.on_tap(toggle).cursor(Cursor::Pointer);
    semantics(tappable).role(Role::Button).merge().into_widget()
}
