//! A bloc: events go in, and states come out.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use crate::swatch::{Hue, swatch};

#[derive(Debug)]
struct Tapped;

struct Toggler;

impl Bloc for Toggler {
    type Event = Tapped;
    type State = Hue;

    async fn handle(&self, _: Tapped, out: &Emitter<Hue>) -> HandlerResult {
        out.update(Hue::toggle);
        Ok(())
    }
}

pub(crate) fn toggler() -> Widget {
    let view = source_builder(provided::<BlocHandle<Toggler>>(), |&hue, _| {
        swatch("Bloc", hue, |cx| {
            cx.read::<BlocHandle<Toggler>>().add(Tapped)
        })
    });
    provide(|| Toggler.start(Hue::default()), view)
}
