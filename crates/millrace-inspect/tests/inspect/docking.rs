//! Opening the panel, and living beside it.

use std::time::Duration;

use millrace_core::Source;
use millrace_inspect::inspector;
use millrace_material::*;
use millrace_state::Cubit;
use millrace_widgets::*;

use crate::support::*;

fn window_size() -> Widget {
    builder(|cx| text(format!("{:.0}", cx.window().size)))
}

#[test]
fn the_panel_opens_and_closes_and_the_app_keeps_its_state_and_its_focus() {
    let _turn = turn();
    let mut app = Inspected::new(column((taps("taps"), editable_text().autofocus(true))));
    app.tap("taps 0");
    app.type_text("a");
    app.press_key(F12);
    assert!(app.has("Timeline") && app.has("taps 1"));
    app.type_text("x");
    app.press_key(F12);
    app.type_text("b");
    assert!(!app.has("Timeline") && app.has("taps 1") && app.has("ab"));
}

#[test]
fn it_opens_over_a_dialog_of_the_app_shell() {
    let _turn = turn();
    let ask = text("Ask").on_tap(|cx| show_dialog(cx, text("Sure?")));
    let mut app = Inspected::new(material_app().home(ask));
    app.tap("Ask");
    app.settle();
    app.press_key(F12);
    app.press_key(KeyName::Escape);
    app.settle();
    assert!(app.has("Timeline") && app.has("Sure?"));
    app.press_key(KeyName::Function(6));
    app.press_key(KeyName::Escape);
    app.settle();
    assert!(app.has("Timeline") && !app.has("Sure?"));
}

#[test]
fn an_app_with_nothing_focused_still_gets_its_shortcuts() {
    let _turn = turn();
    let pressed = Tally::default();
    let counted = pressed.clone();
    let mut app =
        Inspected::new(shortcuts(text("App")).bind(Modifiers::NONE, 'q', move |_| counted.add()));
    app.press_key('q');
    app.press_key(F12);
    app.press_key('q');
    app.click("App");
    app.press_key('q');
    assert_eq!(pressed.get(), 2);
}

#[test]
fn the_panel_is_at_the_side_of_a_wide_window_and_the_bottom_of_a_narrow_one() {
    let _turn = turn();
    let mut app = Inspected::open(column((window_size(), taps("taps"))));
    app.tap("taps 0");
    assert_eq!(app.size(by_key("app")), Size::new(740.0, 700.0));
    app.resize((400.0, 800.0));
    assert_eq!(app.size(by_key("app")), Size::new(400.0, 400.0));
    assert_eq!(
        app.app_texts(),
        [&format!("{:.0}", Size::new(400.0, 400.0)), "taps 1"]
    );
}

#[test]
fn its_edge_and_the_brackets_resize_the_panel_but_never_hide_the_app() {
    let _turn = turn();
    let mut app = Inspected::open(text("App"));
    app.press_key(']');
    assert_eq!(app.size(by_key("app")).width, 700.0);
    app.press(Contact::MOUSE, (702.0, 300.0));
    app.move_to(Contact::MOUSE, (650.0, 300.0));
    app.move_to(Contact::MOUSE, (600.0, 300.0));
    assert_eq!(app.size(by_key("app")).width, 600.0);
    app.move_to(Contact::MOUSE, (-50.0, 300.0));
    assert_eq!(app.size(by_key("app")).width, 120.0);
}

#[test]
fn every_page_copes_with_any_window() {
    let _turn = turn();
    let count = Cubit::new(0);
    let mut app = Inspected::open(source_builder(&count, |count, _| text(count)));
    (1..5).for_each(|next| count.emit(next));
    app.back();
    for size in [
        (3000.0, 200.0),
        (340.0, 420.0),
        (40.0, 30.0),
        (1.0, 1.0),
        (0.0, 0.0),
        (600.0, 700.0),
    ] {
        app.resize(size);
        "2341".chars().for_each(|page| _ = app.press_key(page));
        assert_eq!(app.take_errors(), [], "at {size:?}");
    }
    assert_eq!(app.app_texts(), ["3"]);
}

#[test]
fn an_idle_app_draws_nothing_on_any_page_or_in_the_past() {
    let _turn = turn();
    let count = Cubit::new(0);
    let mut app = Inspected::open(source_builder(&count, |count, _| text(count)));
    for (key, next) in ['1', '2', '3', '4']
        .map(KeyName::from)
        .into_iter()
        .chain([KeyName::ArrowLeft])
        .zip(1..)
    {
        count.emit(next);
        app.press_key(key);
        app.advance(Duration::from_secs(1));
        let drawn = app.frames();
        app.advance(Duration::from_secs(60));
        assert_eq!(
            (app.frames(), app.ui().next_deadline()),
            (drawn, None),
            "{key:?}"
        );
    }
}

#[test]
fn a_closed_panel_draws_nothing_for_a_source_that_the_app_does_not_show() {
    let _turn = turn();
    let (unseen, mut app) = (Cubit::new(0), Inspected::open(text("App")));
    app.press_key(F12);
    let drawn = app.frames();
    unseen.emit(1);
    app.catch_up();
    assert_eq!(app.frames(), drawn);
    app.press_key(F12);
    app.assert_says("0 -> 1");
    drop(unseen.close());
}

#[test]
fn an_inspector_inside_another_adds_no_panel() {
    let _turn = turn();
    let mut app = Inspected::open(inspector(text("App")));
    assert_eq!(
        (app.find_all("Timeline").len(), app.size("App").width),
        (1, 740.0)
    );
    app.press_key(F12);
    assert!(!app.has("Timeline"));
}

#[test]
fn an_error_in_the_app_names_none_of_the_inspectors_widgets() {
    let _turn = turn();
    let mut app = Inspected::new(builder(|cx| -> Widget { cx.fail("broken") }));
    assert_eq!(app.take_error().path, r#"Padding["app"] > Builder"#);
}

#[test]
fn tab_stays_in_the_panel_and_enter_uses_what_it_reached() {
    let _turn = turn();
    let mut app = Inspected::open(filled_button("App").on_tap(|_| {}));
    let mut reached = Vec::new();
    for _ in 0..9 {
        app.press_key(KeyName::Tab);
        let tree = app.ui().semantics();
        let focused = tree.nodes.into_iter().find(|node| node.id == tree.focus);
        reached.push(focused.unwrap().properties.label);
    }
    let details = "";
    let bar = [
        "Timeline",
        "Sources",
        "Rebuilds",
        "Frames",
        "Copy the recording",
        "Close the inspector",
    ];
    assert_eq!(reached, [&bar[..], &[details], &bar[..2]].concat());
    app.press_key(KeyName::Enter);
    assert!(app.has("No source is open."));
}
