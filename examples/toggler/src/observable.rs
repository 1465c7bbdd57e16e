//! An observable: whatever reads it in a build follows it.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use crate::swatch::{Hue, swatch};

pub(crate) fn toggler() -> Widget {
    stateful(
        || Observable::new(Hue::default()),
        |hue, _| {
            let written = hue.clone();
            swatch("Observable", hue.get(), move |_| {
                written.update(Hue::toggle)
            })
        },
    )
}
