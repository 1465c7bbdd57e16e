//! The counter counts, and stays short.

#[allow(dead_code, reason = "its `main` opens a window")]
#[path = "../src/main.rs"]
mod app;

use millrace::ui::prelude::*;

#[test]
fn the_button_adds_one_by_mouse_or_by_keyboard() {
    let mut tester = Tester::new(app::counter());
    tester.type_text("\t\n");
    tester.click("Add");
    assert_eq!(tester.texts(), ["2", "Add"]);
}

#[test]
fn the_whole_app_is_twenty_lines_with_no_clone() {
    let source = include_str!("../src/main.rs");
    assert!(source.lines().count() <= 20);
    assert!(!source.contains("clone"));
}
