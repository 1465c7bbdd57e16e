use super::*;

fn two_pages() -> Tester {
    let app = navigator(text("home")).route("/a", |_| text("a"));
    Tester::new(app.initial_route("/a"))
}

fn dialog_over_home(route: impl FnOnce(Route) -> Route) -> Tester {
    let mut tester = Tester::new(navigator(counter("home")));
    go(&mut tester, |cx| {
        cx.push(route(Route::modal(center(text("dialog")))))
    });
    tester
}

fn press_back_button(tester: &mut Tester) {
    let ui = tester.ui();
    ui.pointer_down(Contact::MOUSE, Point::new(5.0, 5.0), PointerButton::Back);
    ui.pointer_up(Contact::MOUSE, PointerButton::Back);
}

const WAYS_BACK: [fn(&mut Tester); 3] = [
    |tester| _ = tester.press_key(KeyName::Back),
    |tester| _ = tester.press_keys(Modifiers::ALT, KeyName::ArrowLeft),
    press_back_button,
];

#[test]
fn each_way_back_closes_a_page_but_never_the_last() {
    for go_back in WAYS_BACK {
        let mut tester = two_pages();
        for _ in 0..2 {
            go_back(&mut tester);
            tester.settle();
            assert_eq!(tester.texts(), ["home"]);
        }
        go(&mut tester, |cx| cx.pop());
        assert_eq!(tester.texts(), ["home"]);
        assert!(
            !tester.press_key(KeyName::Back),
            "the key is left for the platform"
        );
    }
}

#[test]
fn escape_closes_a_modal_route_and_not_a_page() {
    assert!(!two_pages().press_key(KeyName::Escape));
    let mut tester = dialog_over_home(|route| route);
    tester.press_key(KeyName::Escape);
    tester.settle();
    assert!(!tester.has("dialog"));
}

#[test]
fn the_barrier_takes_a_tap_and_closes_the_route() {
    let mut tester = dialog_over_home(|route| route);
    tester.tap("dialog");
    tester.settle();
    assert!(tester.has("dialog"));
    tester.tap_at((5.0, 5.0));
    tester.settle();
    assert_eq!(tester.texts(), ["home 0"]);
}

#[test]
fn a_screen_reader_sees_only_the_top_route_and_can_dismiss_it() {
    let mut tester = dialog_over_home(|route| route);
    assert!(!tester.has(by_label("home 0")) && tester.has(by_label("dialog")));
    let barrier = tester.find(by_label("Dismiss")).id();
    assert!(tester.ui().perform(barrier, SemanticAction::Click));
    tester.settle();
    assert!(tester.has(by_label("home 0")) && !tester.has("dialog"));
}

#[test]
fn only_the_app_closes_a_route_that_is_not_dismissible() {
    let mut tester = dialog_over_home(|route| route.dismissible(false));
    tester.tap_at((5.0, 5.0));
    tester.press_key(KeyName::Escape);
    WAYS_BACK.iter().for_each(|go_back| go_back(&mut tester));
    assert!(!go(&mut tester, |cx| cx.maybe_pop()));
    assert!(tester.has("dialog"));
    go(&mut tester, |cx| cx.pop());
    assert_eq!(tester.texts(), ["home 0"]);
}

#[test]
fn a_guard_holds_the_user_back_only_while_it_blocks() {
    let editor = stateful(
        || false,
        |warned, cx| {
            pop_guard(!warned, text(warned)).on_blocked(cx.handler(|warned, _| *warned = true))
        },
    );
    let mut tester = two_pages();
    go(&mut tester, |cx| cx.push_page(editor));
    for expected in ["true", "a"] {
        tester.press_key(KeyName::Back);
        tester.settle();
        assert_eq!(tester.texts(), [expected]);
    }
}

#[test]
fn a_guard_in_the_only_route_hears_each_way_back_once() {
    for (go_back, is_nested) in WAYS_BACK
        .into_iter()
        .flat_map(|way| [(way, false), (way, true)])
    {
        let page = stateful(
            || 0,
            |told, cx| pop_guard(true, text(*told)).on_blocked(cx.handler(|told, _| *told += 1)),
        );
        let mut tester = match is_nested {
            true => Tester::new(navigator(navigator(page))),
            false => Tester::new(navigator(page)),
        };
        go_back(&mut tester);
        tester.settle();
        assert_eq!(tester.texts(), ["1"]);
    }
}

#[test]
fn a_nested_navigator_goes_back_first() {
    for go_back in WAYS_BACK {
        let inner = navigator(text("inner home")).route("/b", |_| text("b"));
        let mut tester = two_pages();
        go(&mut tester, |cx| cx.push_page(inner.initial_route("/b")));
        for expected in ["inner home", "a"] {
            go_back(&mut tester);
            tester.settle();
            assert_eq!(tester.texts(), [expected]);
        }
    }
}
