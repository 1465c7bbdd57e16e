//! A change notifier: a model that is edited in place.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use crate::swatch::{Hue, swatch};

type Model = ChangeNotifier<Hue>;

pub(crate) fn toggler() -> Widget {
    let toggle = |cx: &mut EventCx| cx.read::<Model>().update(Hue::toggle);
    provide(
        Model::default,
        builder(move |cx| swatch("Change notifier", cx.watch::<Model>(), toggle)),
    )
}
