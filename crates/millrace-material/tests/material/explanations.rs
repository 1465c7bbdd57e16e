//! Errors and the tester's failures speak of what the app placed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

struct Price;

impl StatelessWidget for Price {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        card(text("3 €"))
    }
}

#[test]
fn a_path_leaves_out_what_the_catalogues_widgets_are_made_of() {
    let rows = lazy_list(1, |_, _| list_tile("Tea").trailing(Price));
    let bar = app_bar("Shop").action(text_button("Pay"));
    let tester = app(scaffold(rows).app_bar(bar));
    assert_eq!(
        tester.find("3 €").path(),
        "MaterialApp > Scaffold > LazyList > ListTile > Price > Card > Text"
    );
    assert_eq!(
        tester.find("Pay").path(),
        "MaterialApp > Scaffold > AppBar > MaterialButton > Text"
    );
}

#[test]
fn a_dialog_that_misses_its_pages_provider_is_told_where_to_put_it() {
    let total = || builder(|cx| text(cx.read::<u32>()));
    let open = text_button("Open").on_tap(move |cx| show_dialog(cx, dialog().content(total())));
    let mut tester = app(providers().value(7_u32).child(scaffold(open)));
    tester.tap("Open");
    let error = tester.take_error();
    let remedy = "A dialog, sheet or page is not below the page that opened it: provide above `material_app`";
    assert!(error.message.contains(remedy), "{error}");
    assert!(error.path.ends_with("Dialog > Builder"), "{error}");
}

#[test]
fn a_press_on_a_fields_label_reaches_the_field_wherever_the_label_is() {
    for make in [outlined_field, filled_field] {
        for initial in ["", "1"] {
            let typed = TextController::new(initial);
            let field = make().label("Seconds").leading(icon(Icon::Add));
            let mut tester = app(scaffold(field.controller(&typed).center()));
            tester.tap("Seconds");
            tester.type_text("5");
            assert!(typed.text().contains('5'));
        }
    }
}

#[test]
fn a_press_on_what_a_dialog_covers_says_so() {
    let open = text_button("Open").on_tap(|cx| show_dialog(cx, dialog().title("Sure?")));
    let mut tester = app(scaffold(open.center()));
    tester.tap("Open");
    tester.settle();
    let failure = catch_unwind(AssertUnwindSafe(|| tester.tap("Open"))).unwrap_err();
    let failure = failure.downcast::<String>().unwrap();
    let start =
        "cannot press MaterialApp > Scaffold > Align > MaterialButton > Text: it is covered";
    assert!(
        failure.starts_with(start) && failure.contains("> Dialog >"),
        "{failure}"
    );
}
