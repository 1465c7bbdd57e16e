//! Local state: the widget that shows the colour owns it.

use millrace::ui::prelude::*;

use crate::swatch::{Hue, swatch};

pub(crate) fn toggler() -> Widget {
    stateful(Hue::default, |hue, cx| {
        swatch("Local state", *hue, cx.handler(|hue, _| hue.toggle()))
    })
}
