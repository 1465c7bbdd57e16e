use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn opener(open: impl Fn(&mut EventCx) + 'static) -> Scaffold {
    scaffold(text_button("Open").on_tap(open).align(Alignment::TOP_LEFT))
}

fn opened(open: impl Fn(&mut EventCx) + 'static) -> Tester {
    let mut tester = app(opener(open));
    tester.type_text("\t\n");
    tester.settle();
    tester
}

#[test]
fn a_scaffold_places_its_parts_in_either_direction() {
    for (direction, button_x, first_tab_x) in [
        (TextDirection::Ltr, 728.0, 0.0),
        (TextDirection::Rtl, 16.0, 400.0),
    ] {
        let log = Log::default();
        let tabs = navigation_bar(0)
            .destination(Icon::Home, "Home")
            .destination(Icon::Star, "Stars");
        let page = scaffold(container(()).key("body"))
            .app_bar(app_bar("Title"))
            .navigation_bar(tabs.on_select(log.tell("tab")))
            .floating_button(floating_button(Icon::Add, "Add").on_tap(log.say("add")));
        let mut tester = app(directionality(direction, page));
        assert_eq!(
            tester.bounds(by_key("body")),
            Rect::new(0.0, 64.0, 800.0, 520.0)
        );
        assert_eq!(
            node(&mut tester, "Add").bounds.origin(),
            Point::new(button_x, 448.0)
        );
        assert_eq!(node(&mut tester, "Title").properties.role, Role::Heading);
        let home = node(&mut tester, "Home");
        assert_eq!(
            (
                home.bounds.x0,
                home.properties.role,
                home.properties.selected
            ),
            (first_tab_x, Role::Tab, Some(true))
        );
        tester.tap("Stars");
        tester.type_text("\t\n\t\n\t\n");
        assert_eq!(log.take(), ["tab 1", "add", "tab 0", "tab 1"]);
    }
}

#[test]
fn a_centred_title_is_in_the_middle_whatever_is_beside_it() {
    let action = || icon_button(Icon::Search, "Search");
    let tester = app(scaffold(()).app_bar(
        app_bar("Title")
            .centered()
            .action(action())
            .action(action()),
    ));
    assert!((tester.bounds("Title").center().x - 400.0).abs() < 0.01);
}

#[test]
fn the_app_bar_offers_the_way_back() {
    let mut tester =
        opened(|cx| _ = cx.push(Route::<()>::page(scaffold(()).app_bar(app_bar("Second")))));
    tester.tap(by_label("Back"));
    tester.settle();
    assert_eq!(tester.texts(), ["Open"]);
}

#[test]
fn the_menu_button_opens_the_drawer_where_text_begins() {
    for (locale, left) in [("en", 0.0), ("ar", 440.0)] {
        let menu = drawer()
            .heading("Mail")
            .destination(Icon::Inbox, "Inbox", true, |cx| cx.pop());
        let page = scaffold(()).app_bar(app_bar("Title")).drawer(menu);
        let mut tester = Tester::new(
            material_app()
                .supported_locales([locale.parse().unwrap()])
                .home(page),
        );
        tester.type_text("\t\n");
        tester.settle();
        assert_eq!(
            tester.bounds(by_type::<Drawer>()),
            Rect::new(left, 0.0, left + 360.0, 600.0)
        );
        tester.tap("Mail");
        assert_eq!(node(&mut tester, "Inbox").properties.selected, Some(true));
        tester.type_text("\t\n");
        tester.settle();
        assert!(!tester.has("Inbox"));
    }
}

#[test]
fn a_dialog_answers_by_keyboard_and_escape_dismisses_it() {
    let log = Log::default();
    let heard = log.clone();
    let mut tester = opened(move |cx| {
        let answer = |label: &'static str| text_button(label).on_tap(move |cx| cx.pop_with(label));
        let question = dialog()
            .title("Delete?")
            .action(answer("No"))
            .action(answer("Yes"));
        let tell = heard.tell("answer");
        drop(
            cx.push(
                dialog_route::<&str>(question)
                    .on_result(move |cx, answer| tell(cx, answer.unwrap_or("none"))),
            ),
        );
    });
    let asking = node(&mut tester, "Delete?");
    assert_eq!(
        (asking.properties.role, asking.bounds.width()),
        (Role::Dialog, 280.0)
    );
    tester.type_text("\t\t\n");
    tester.settle();
    tester.press_key(KeyName::Enter);
    tester.settle();
    tester.press_key(KeyName::Escape);
    assert_eq!(log.take(), ["answer Yes", "answer none"]);
}

#[test]
fn a_long_dialog_keeps_its_buttons_in_a_small_window() {
    let mut tester = opened(|cx| {
        let long = dialog()
            .title("Terms")
            .content(text("Words and words. ".repeat(200)));
        show_dialog(cx, long.action(text_button("Agree").on_tap(|cx| cx.pop())));
    });
    assert_eq!(tester.size(by_type::<Dialog>()).width, 560.0);
    tester.resize((320.0, 400.0));
    assert_eq!(
        tester.bounds(by_type::<Dialog>()),
        Rect::new(24.0, 24.0, 296.0, 376.0)
    );
    tester.tap("Agree");
    tester.settle();
    assert!(!tester.has("Agree"));
}

#[test]
fn a_bottom_sheet_springs_back_from_a_short_drag_and_closes_after_a_long_one() {
    let mut tester = opened(|cx| show_bottom_sheet(cx, center(text("Share")).height(200.0)));
    let resting = tester.bounds("Share");
    assert_eq!(resting.center(), Point::new(400.0, 500.0));
    tester.drag("Share", (0.0, 60.0));
    tester.settle();
    assert_eq!(tester.bounds("Share"), resting);
    tester.drag("Share", (0.0, 180.0));
    tester.settle();
    assert!(!tester.has("Share"));
}

#[test]
fn a_snackbar_lifts_the_floating_button_and_goes_by_itself_unless_hovered() {
    let page = opener(|cx| show_snackbar(cx, snackbar("Sent")));
    let mut tester = Tester::new(page.floating_button(floating_button(Icon::Add, "Add")));
    tester.click("Open");
    tester.advance(ms(3900));
    let message = node(&mut tester, "Sent");
    assert!(message.properties.live && node(&mut tester, "Add").bounds.y1 < message.bounds.y0);
    tester.advance(ms(400));
    assert!(!tester.has("Sent"));
    assert_eq!(node(&mut tester, "Add").bounds.y1, 584.0);

    tester.click("Open");
    tester.settle();
    tester.hover("Sent");
    tester.advance(ms(9000));
    assert!(tester.has("Sent"));
    tester.hover("Open");
    tester.advance(ms(2300));
    assert!(!tester.has("Sent"));
}

#[test]
fn a_snackbar_replaces_the_last_and_its_action_acts_once() {
    let log = Log::default();
    let heard = log.clone();
    let mut tester =
        opened(move |cx| show_snackbar(cx, snackbar("Deleted").action("Undo", heard.say("undo"))));
    tester.advance(ms(6000));
    tester.press_key(KeyName::Enter);
    tester.advance(ms(6000));
    assert_eq!(tester.texts(), ["Open", "Deleted", "Undo"]);
    let undo = tester.target("Undo");
    tester.type_text("\t\n");
    tester.tap_at(undo);
    tester.settle();
    assert_eq!(
        (log.take(), tester.has("Deleted")),
        (vec!["undo".into()], false)
    );
}

#[test]
fn a_snackbar_outlives_the_page_that_showed_it() {
    let save = text_button("Save").on_tap(|cx| {
        show_snackbar(cx, snackbar("Saved"));
        cx.pop();
    });
    let mut tester =
        opened(move |cx| _ = cx.push(Route::<()>::page(scaffold(center(save.clone())))));
    tester.tap("Save");
    tester.settle();
    assert_eq!(tester.texts(), ["Open", "Saved"]);
}

#[test]
fn a_snackbar_with_no_scaffold_says_so() {
    let mut tester = app(text_button("Open").on_tap(|cx| show_snackbar(cx, snackbar("Lost"))));
    tester.tap("Open");
    assert!(
        tester
            .take_error()
            .to_string()
            .contains("a snackbar needs a `scaffold`")
    );
}

#[test]
fn a_spinner_under_another_page_draws_no_frames_until_it_shows_again() {
    let open = text_button("Open").on_tap(|cx| _ = cx.push(Route::<()>::page(scaffold(()))));
    let mut tester = app(scaffold(column((open, circular_progress(None)))));
    let frames_in_a_second = |tester: &mut Tester| {
        tester.advance(ms(1000));
        let before = tester.frames();
        tester.advance(ms(1000));
        tester.frames() - before
    };
    tester.tap("Open");
    assert_eq!(frames_in_a_second(&mut tester), 0);
    tester.call(by_type::<Scaffold>(), |cx| cx.pop());
    assert!(frames_in_a_second(&mut tester) > 30);
}

#[test]
fn a_drawer_springs_back_from_a_short_swipe_and_closes_after_a_long_one() {
    for (locale, away) in [("en", -1.0), ("ar", 1.0)] {
        let page = opener(|cx| show_drawer(cx, drawer().heading("Mail")));
        let locales = [locale.parse().unwrap()];
        let mut tester = Tester::new(material_app().supported_locales(locales).home(page));
        tester.tap("Open");
        tester.settle();
        let resting = tester.bounds("Mail");
        for distance in [60.0, -300.0] {
            tester.drag("Mail", (distance * away, 0.0));
            tester.settle();
            assert_eq!(tester.bounds("Mail"), resting);
        }
        tester.drag("Mail", (260.0 * away, 0.0));
        tester.settle();
        assert!(!tester.has("Mail"));
    }
}

#[test]
fn a_guarded_sheet_springs_back_however_far_it_is_dragged() {
    let content = || pop_guard(true, center(text("Share")).height(200.0));
    let mut tester = opened(move |cx| show_bottom_sheet(cx, content()));
    let resting = tester.bounds("Share");
    tester.drag("Share", (0.0, 180.0));
    tester.settle();
    assert_eq!(tester.bounds("Share"), resting);
}

#[test]
fn a_click_that_slips_in_a_sheet_is_still_a_click() {
    let mut tester = opened(|cx| show_bottom_sheet(cx, list_tile("Share").on_tap(|cx| cx.pop())));
    let middle = tester.bounds("Share").center();
    tester.press(Contact::MOUSE, middle);
    tester.move_to(Contact::MOUSE, middle + (0.0, 3.0));
    tester.release(Contact::MOUSE);
    tester.settle();
    assert!(!tester.has("Share"));
}
