//! A Redux store: actions go through a reducer, and a connector picks what the view needs.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use crate::swatch::{Hue, swatch};

#[derive(Clone, Debug, Default, PartialEq)]
struct App {
    hue: Hue,
}

#[derive(Debug)]
enum Action {
    Toggle,
}

fn reduce(app: &mut App, action: &Action) {
    match action {
        Action::Toggle => app.hue.toggle(),
    }
}

pub(crate) fn toggler() -> Widget {
    let view = store_connector(
        provided::<Store<App, Action>>(),
        |app| app.hue,
        |hue, store, _| swatch("Store", hue, move |_| store.dispatch(Action::Toggle)),
    );
    provide(|| Store::new(App::default(), reduce), view)
}
