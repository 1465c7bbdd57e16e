//! An inherited value: an ancestor owns the colour, and offers it to whoever is below.

use millrace::ui::prelude::*;
use millrace::ui::{InlineState, StateHandle};

use crate::swatch::{Hue, swatch};

#[derive(PartialEq)]
struct Palette {
    hue: Hue,
    owner: StateHandle<InlineState<Hue>>,
}

pub(crate) fn toggler() -> Widget {
    let reader = builder(|cx| {
        let palette = cx.inherited::<Palette>()?;
        Some(swatch(
            "Inherited value",
            palette.hue,
            palette.owner.handler(|hue, _| hue.toggle()),
        ))
    });
    stateful(Hue::default, move |&hue, cx| {
        inherited(
            Palette {
                hue,
                owner: cx.handle(),
            },
            &reader,
        )
    })
}
