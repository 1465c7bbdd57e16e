//! The tester's own checks fail when they should, and say why.

use std::panic::{AssertUnwindSafe, catch_unwind};

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

fn failure(check: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(check))
        .unwrap_err()
        .downcast()
        .unwrap()
}

#[test]
fn finders_pick_by_text_key_type_label_and_place() {
    let tester = Tester::new(column((
        text("a"),
        row([text("a").key(1)]).key("row"),
        semantics(()).label("named"),
    )));
    assert_eq!(tester.find_all("a").len(), 2);
    assert_eq!(tester.find_all(by_type::<Flex>()).len(), 2);
    assert_eq!(
        tester.find(by_text("a").within(by_key("row"))).id(),
        tester.find(by_key(1)).id()
    );
    assert_eq!(
        tester.find(by_text("a").nth(1)).id(),
        tester.find(by_key(1)).id()
    );
    assert!(tester.has(by_label("named")) && !tester.has("named"));
    assert!(failure(|| _ = tester.find("a")).starts_with("2 widgets have text \"a\"; pick one"));
}

#[test]
fn a_finder_that_finds_nothing_says_what_there_is_and_what_would_find_it() {
    let tester = Tester::new(column((
        button("Save").key("save"),
        semantics(()).label("New"),
        semantics(text("Decor")).exclude_descendants(true),
        text("Later").visible(false),
    )));
    assert_eq!(
        failure(|| _ = tester.find("New")),
        "nothing has text \"New\". A widget has the label \"New\": use `by_label`.\n\
         Texts: \"Save\", \"Decor\"\nOther labels: \"New\""
    );
    assert!(failure(|| _ = tester.find(by_label("Decor"))).contains("use `by_text`"));
    assert!(failure(|| _ = tester.find("Later")).contains("`with_hidden` finds it"));
    assert!(failure(|| _ = tester.find("Old")).starts_with("nothing has text \"Old\".\nTexts"));
    assert_eq!(
        failure(|| _ = tester.find(by_key("open"))),
        "nothing has key \"open\".\nThe app's widgets are:\n\
         Flex\n  Button[\"save\"]\n  Semantics\n  Semantics\n    Text\n  Visibility\n    Text"
    );
}

#[test]
fn pressing_what_a_user_could_not_fails() {
    let mut tester = Tester::new(column((
        block(10.0, 700.0),
        text("below").on_tap(logs("tapped")),
    )));
    assert!(failure(|| tester.tap("below")).contains("Scroll it into view"));
    tester.set_app(ignore_pointer(true, text("ignored")));
    assert!(failure(|| tester.tap("ignored")).contains("is covered, or ignores the pointer"));
}

#[test]
fn an_error_that_the_test_did_not_take_fails_it() {
    assert!(
        failure(|| drop(Tester::new(builder(|cx| cx.report("overlooked"))))).contains("overlooked")
    );
}

#[test]
fn a_tree_that_never_rests_fails() {
    let count = Observable::new(0);
    assert!(
        failure(|| drop(Tester::new(builder(move |_| count.set(count.get() + 1)))))
            .contains("still changing")
    );
}

#[test]
fn drags_and_flings_move_as_asked() {
    let drag = Drag::along(Axis::Vertical)
        .on_update(|_, update| log(update.delta.y))
        .on_end(|_, end| log(end.velocity.y.round()));
    let mut tester = mounted(gesture_detector(text("list")).gesture(drag));
    tester.drag("list", (0.0, -50.0));
    assert_eq!(logged(), "-20 -20 -10 0");
    tester.fling("list", (0.0, 200.0), 1500.0);
    assert!(logged().ends_with(" 6 1500"));
}

fn card(label: &str, indent: f64) -> Tester {
    let shadow = render::Shadow::new(Color::BLACK.with_alpha(0.3), (0.0, 2.0), 6.0);
    let sky = BoxGradient::linear(
        Alignment::TOP_LEFT,
        Alignment::BOTTOM_RIGHT,
        &[Color::hex(0x6750A4), Color::hex(0xFFB4A9)],
    );
    let content = row((
        container(()).size(32.0, 32.0).circle().gradient(sky),
        text(label).max_lines(2).ellipsis().expanded(),
    ));
    let card = container(content.spacing(12.0 + indent))
        .margin(12.0)
        .padding(12.0)
        .radius(12.0)
        .color(Color::WHITE);
    let mut tester = Tester::new(card.border(1.0, Color::hex(0xCAC4D0)).shadow(shadow));
    tester.resize((220.0, 90.0));
    tester
}

#[test]
fn a_golden_image_catches_a_changed_letter_or_a_shift_of_one_pixel() {
    const LABEL: &str = "Millrace draws this card the same on every machine";
    let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/goldens/card.png");
    card(LABEL, 0.0).assert_golden(golden);

    let copy = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("golden-copy.png");
    std::fs::copy(golden, &copy).unwrap();
    for wrong in [card(&LABEL.replace('M', "N"), 0.0), card(LABEL, 1.0)] {
        assert!(failure(|| wrong.assert_golden(&copy)).contains("pixels differ"));
        assert!(copy.with_extension("actual.png").exists());
    }
    assert!(
        failure(|| Tester::new(()).assert_golden(&copy))
            .contains("it is 220x90 but the frame is 800x600")
    );
    assert!(
        failure(|| card(LABEL, 0.0).assert_golden(copy.with_file_name("missing.png")))
            .contains("MILLRACE_UPDATE_GOLDENS=1")
    );
}
