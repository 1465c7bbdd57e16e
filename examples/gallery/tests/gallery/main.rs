//! The gallery, driven as a user would.

mod flags;
mod pages;
mod remembering;

use gallery::settings::Settings;
use millrace::prelude::*;
use millrace::ui::prelude::*;

fn open(settings: Settings, route: &str) -> Tester {
    let mut tester = Tester::with_fonts(Fonts::embedded());
    tester.resize((1200.0, 1000.0));
    tester.set_app(gallery::app(&Cubit::new(settings), route));
    tester
}

/// Taps what a screen reader calls `label`, and waits for whatever that starts.
#[track_caller]
fn choose(tester: &mut Tester, label: &str) {
    tester.tap(by_label(label));
    tester.settle();
}
