use gallery::settings::Language;
use gallery::{Page, TRANSLATIONS};
use millrace::ui::Drawer;

use super::*;

#[test]
fn every_message_is_in_every_language() {
    assert_eq!(TRANSLATIONS.missing(), []);
}

#[test]
fn every_page_builds_in_every_language_narrow_and_wide_and_then_rests() {
    for language in Language::ALL.map(Some) {
        for page in Page::ALL {
            let mut tester = open(
                Settings {
                    language,
                    ..Settings::default()
                },
                &page.route(),
            );
            tester.resize((320.0, 640.0));
            assert!(tester.settle().as_secs() < 1);
            assert!(tester.has(by_key(page)));
            assert!(tester.take_errors().is_empty(), "{page:?} in {language:?}");
        }
    }
}

#[test]
fn a_narrow_window_changes_page_through_the_drawer() {
    let mut tester = open(Settings::default(), "/");
    tester.resize((400.0, 800.0));
    choose(&mut tester, "Open the menu");
    choose(&mut tester, "Ink");
    assert!(tester.has("Splashes") && !tester.has(by_type::<Drawer>()));
}

#[test]
fn widening_the_window_keeps_the_page_as_it_was() {
    let mut tester = open(Settings::default(), "/navigation");
    choose(&mut tester, "Choose a number");
    choose(&mut tester, "11 photos");
    for width in [400.0, 1200.0] {
        tester.resize((width, 1000.0));
        assert!(tester.has("11 photos") && tester.has("Hero flights"));
    }
}

#[test]
fn listed_generated_and_unknown_routes_open_and_close() {
    let mut tester = open(Settings::default(), "/navigation");
    for (link, shown) in [
        ("/about", "This page is listed by name in the routes table."),
        ("/albums/2", "Album 2"),
        ("/nowhere", "There is no page at /nowhere."),
    ] {
        choose(&mut tester, link);
        assert!(tester.has(shown) && !tester.has("Hero flights"));
        choose(&mut tester, "Back");
    }
}

#[test]
fn the_dialogs_answer_decides_whether_the_snackbar_shows() {
    let mut tester = open(Settings::default(), "/surfaces");
    for (answer, is_deleted) in [("Cancel", false), ("Delete", true)] {
        choose(&mut tester, "Dialog");
        choose(&mut tester, answer);
        assert_eq!(tester.has("Message deleted"), is_deleted);
    }
}

#[test]
fn a_typed_seed_is_taken_only_if_it_is_a_colour() {
    let mut tester = open(Settings::default(), "/settings");
    tester.tap(by_label("Another colour"));
    tester.type_text("#12345");
    tester.press_key(KeyName::Enter);
    assert!(tester.has("Write # and six hexadecimal digits"));
    tester.type_text("6");
    tester.press_key(KeyName::Enter);
    assert!(tester.has("Type one like #123456 and press Enter"));
}

#[test]
fn typed_text_survives_a_change_in_the_number_of_columns() {
    let mut tester = open(Settings::default(), "/inputs");
    tester.tap(by_label("Search"));
    tester.type_text("weir");
    tester.resize((400.0, 1000.0));
    assert!(tester.has("weir"));
}
