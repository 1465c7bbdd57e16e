//! One colour toggler, written six ways. Each way is a module, and they all look the same.

mod bloc;
mod inherited_value;
mod local;
mod notifier;
mod observable;
mod store;
mod swatch;

use millrace::ui::prelude::*;

fn app() -> impl IntoWidget {
    let rows = [
        [
            local::toggler(),
            inherited_value::toggler(),
            notifier::toggler(),
        ],
        [bloc::toggler(), store::toggler(), observable::toggler()],
    ];
    let rows = rows.map(|togglers| row(togglers.map(expanded)).spacing(16.0).expanded());
    column(rows).spacing(16.0).padding(16.0)
}

fn main() -> Result<(), millrace::window::AppError> {
    millrace::window::App::new(app()).title("Toggler").run()
}

#[cfg(test)]
mod tests {
    use super::swatch::Hue;
    use super::*;

    const WAYS: [&str; 6] = [
        "Local state",
        "Inherited value",
        "Change notifier",
        "Bloc",
        "Store",
        "Observable",
    ];

    fn colors(tester: &Tester) -> [Option<Color>; 6] {
        let screen = tester.screenshot();
        WAYS.map(|way| {
            let tile = tester.bounds(by_label(way));
            screen.pixel(tile.center().x as u32, tile.y0 as u32 + 10)
        })
    }

    #[test]
    fn each_way_toggles_its_own_colour_and_back() {
        let mut tester = Tester::new(app());
        for way in WAYS {
            tester.click(way);
            let expected = WAYS.map(|other| {
                if other == way {
                    Hue::Coral
                } else {
                    Hue::Indigo
                }
            });
            assert_eq!(
                colors(&tester),
                expected.map(|hue| Some(hue.color())),
                "{way}"
            );
            tester.click(way);
        }
        assert_eq!(colors(&tester), [Some(Hue::Indigo.color()); 6]);
    }
}
