use futures::FutureExt;

use super::*;

fn app() -> Tester {
    Tester::new(navigator(text("home")).route("/pick", |_| text("picker")))
}

#[test]
fn a_result_reaches_both_the_callback_and_the_future_as_the_pop_begins() {
    let (mut tester, log) = (app(), Log::default());
    let route = Route::<u8>::page(text("page")).on_result(note(&log));
    let mut popped = go(&mut tester, |cx| cx.push(route));
    assert_eq!((&mut popped).now_or_never(), None);
    begin(&mut tester, |cx| cx.pop_with(7_u8));
    assert_eq!(popped.now_or_never(), Some(Some(7)));
    assert_eq!(*log.borrow(), [Some(7)]);
    assert!(tester.has("page"));
}

#[test]
fn a_dismissed_route_has_no_result() {
    let mut tester = app();
    let popped = go(&mut tester, |cx| cx.push(Route::<u8>::page(())));
    tester.press_key(KeyName::Back);
    assert_eq!(popped.now_or_never(), Some(None));
}

#[test]
fn a_named_route_can_be_awaited_for_a_type() {
    let mut tester = app();
    let popped = go(&mut tester, |cx| cx.push_named_for::<&str>("/pick"));
    go(&mut tester, |cx| cx.pop_with("pear"));
    assert_eq!(popped.now_or_never(), Some(Some("pear")));
}

#[test]
fn a_result_of_the_wrong_type_is_reported_and_the_route_stays() {
    let mut tester = app();
    let popped = go(&mut tester, |cx| cx.push_named_for::<u8>("/pick"));
    go(&mut tester, |cx| cx.pop_with(7_i32));
    assert_error(&mut tester, &["pushed for a `u8`", "popped with a `i32`"]);
    assert_eq!(tester.texts(), ["picker"]);
    go(&mut tester, |cx| cx.pop_with(7_u8));
    assert_eq!(popped.now_or_never(), Some(Some(7)));
}

#[test]
fn an_exit_closes_its_own_route_once_even_from_below() {
    let (mut tester, mut kept) = (app(), None);
    let route = Route::page_with(|exit| kept = Some(exit));
    let (popped, exit) = (go(&mut tester, |cx| cx.push(route)), kept.unwrap());
    go(&mut tester, |cx| cx.push_page(text("above")));
    go(&mut tester, |cx| exit.pop(cx, 1));
    go(&mut tester, |cx| exit.pop(cx, 2));
    assert_eq!(popped.now_or_never(), Some(Some(1)));
    assert_eq!(tester.texts(), ["above"]);
    go(&mut tester, |cx| cx.pop());
    assert_eq!(tester.texts(), ["home"]);
}

#[test]
fn a_result_outlives_the_widget_that_asked_and_may_navigate() {
    let mut tester = app();
    let menu = text("menu").on_tap(|cx| {
        cx.pop();
        let dialog = Route::<&str>::modal(text("dialog"));
        cx.push(dialog.on_result(|cx, answer| cx.push_page(answer.map(text))));
    });
    go(&mut tester, |cx| cx.push(Route::<()>::modal(menu)));
    tester.tap("menu");
    tester.settle();
    assert!(!tester.has("menu"));
    go(&mut tester, |cx| cx.pop_with("answer"));
    assert_eq!(tester.texts(), ["answer"]);
}

#[test]
fn a_result_is_delivered_in_the_context_that_pushed() {
    let log = Log::default();
    let seen = note(&log);
    let opener = text("open").on_tap(move |cx| {
        let seen = seen.clone();
        cx.push(Route::<()>::page(()).on_result(move |cx, _| {
            let found = cx.find::<u8>().map(|number| *number);
            seen(cx, found);
        }));
    });
    let mut tester = Tester::new(navigator(inherited(5_u8, opener)));
    tester.tap("open");
    go(&mut tester, |cx| cx.pop());
    assert_eq!(*log.borrow(), [Some(5)]);
}

#[test]
fn a_result_that_can_never_come_is_none() {
    let mut tester = app();
    let unknown = go(&mut tester, |cx| cx.push_named_for::<u8>("/nowhere"));
    tester.take_error();
    let replaced = go(&mut tester, |cx| cx.push_named_for::<u8>("/pick"));
    let orphan = go(&mut tester, |cx| cx.replace(Route::<u8>::page(())));
    assert_eq!(replaced.now_or_never(), Some(None));
    tester.set_app(());
    assert_eq!(
        [unknown, orphan].map(FutureExt::now_or_never),
        [Some(None); 2]
    );
}
