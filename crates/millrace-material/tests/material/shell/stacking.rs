use millrace_style::Theme;

use super::*;

fn stop(name: &'static str) -> Widget {
    focus(text(name)).key(name)
}

#[track_caller]
fn assert_focused(tester: &mut Tester, name: &'static str) {
    let focused = begin(tester, |cx| cx.primary_focus());
    assert_eq!(
        focused,
        Some(tester.find(by_key(name)).id()),
        "{name} should have the focus"
    );
}

#[test]
fn a_covered_page_keeps_its_state_and_a_popped_one_is_dropped() {
    let mut tester = Tester::new(navigator(counter("home")));
    tester.tap("home 0");
    go(&mut tester, |cx| cx.push_page(center(counter("page"))));
    tester.tap_at((2.0, 2.0));
    assert_eq!(tester.texts(), ["page 0"]);
    go(&mut tester, |cx| cx.pop());
    assert_eq!(tester.texts(), ["home 1"]);
    assert!(!tester.has(by_text("page 0").with_hidden()));
}

#[test]
fn a_transition_neither_rebuilds_nor_repaints_the_pages() {
    let mut tester = Tester::new(navigator(counter("home")));
    begin(&mut tester, |cx| cx.push_page(counter("page")));
    tester.advance(ms(32));
    let work = |tester: &Tester| {
        let pages = ["home 0", "page 0"].map(|page| tester.find(page));
        pages.map(|page| (page.builds(), page.layouts(), page.paints()))
    };
    let before = work(&tester);
    tester.advance(ms(200));
    assert_eq!(work(&tester), before);
}

#[test]
fn a_page_takes_300_ms_and_its_transition_is_mirrored() {
    for (direction, side) in [(TextDirection::Ltr, 1.0), (TextDirection::Rtl, -1.0)] {
        let app = navigator(text("home")).page_transition(PageTransition::Slide);
        let mut tester = Tester::new(directionality(direction, app));
        begin(&mut tester, |cx| cx.push_page(text("page")));
        assert_eq!(tester.bounds("page").x0, side * 800.0);
        tester.advance(ms(150));
        let eased = Curve::FAST_OUT_SLOW_IN.at(0.5);
        assert!((tester.bounds("page").x0 - side * 800.0 * (1.0 - eased)).abs() < 0.01);
        assert!((tester.bounds("home").x0 + side * 240.0 * eased).abs() < 0.01);
        tester.advance(ms(150));
        assert_eq!(tester.texts(), ["page"]);
        assert_eq!(tester.settle(), Duration::ZERO);
    }
}

#[test]
fn the_fading_transitions_blend_one_page_into_the_next() {
    for kind in [
        PageTransition::FadeForward,
        PageTransition::Zoom,
        PageTransition::Fade,
    ] {
        let mut tester = Tester::new(navigator(().background(Color::BLACK)).page_transition(kind));
        tester.resize((40.0, 40.0));
        begin(&mut tester, |cx| cx.push_page(()));
        let middle = |tester: &Tester| tester.screenshot().pixel(20, 20).unwrap();
        assert_eq!(middle(&tester), Color::BLACK);
        tester.advance(ms(64));
        assert!(
            (0.05..0.8).contains(&middle(&tester).luminance()),
            "{kind:?}"
        );
        tester.settle();
        assert_eq!(middle(&tester), Theme::default().colors.surface);
    }
}

#[test]
fn a_route_has_its_own_pace_and_keeps_its_state_whatever_its_transition_builds() {
    let route = Route::<()>::modal(counter("sheet")).durations(ms(100), ms(400));
    let route = route.transition(|t, child| match t < 1.0 {
        true => translate((100.0 * (1.0 - t), 0.0), child).into_widget(),
        false => child,
    });
    let mut tester = Tester::new(navigator(()));
    go(&mut tester, |cx| cx.push(route));
    tester.tap("sheet 0");
    begin(&mut tester, |cx| cx.pop());
    tester.advance(ms(100));
    assert_eq!(tester.bounds("sheet 1").x0, 25.0);
}

#[test]
fn a_leaving_route_takes_no_input() {
    let mut tester = Tester::new(navigator(counter("home")));
    go(&mut tester, |cx| cx.push_page(counter("page")));
    begin(&mut tester, |cx| cx.pop());
    tester.tap_at((100.0, 100.0));
    assert!(tester.has("page 0") && tester.has("home 1"));
}

#[test]
fn a_replaced_page_shows_until_it_is_covered_and_is_then_gone() {
    let page = builder(|cx| text(cx.can_pop()));
    let mut tester = Tester::new(navigator(text("sign in")));
    begin(&mut tester, |cx| cx.replace(Route::<()>::page(page)));
    tester.advance(ms(100));
    assert!(tester.has("sign in") && tester.has("false"));
    tester.settle();
    assert!(!tester.has(by_text("sign in").with_hidden()));
}

#[test]
fn the_barrier_dims_what_is_below() {
    let mut tester = Tester::new(navigator(().background(Color::WHITE)));
    tester.resize((20.0, 20.0));
    go(&mut tester, |cx| cx.push(Route::<()>::modal(())));
    assert_eq!(tester.screenshot().pixel(5, 5), Some(Color::hex(0xADADAD)));
}

#[test]
fn the_focus_is_trapped_in_the_top_route_and_then_restored() {
    let mut tester = Tester::new(navigator(column((stop("a"), stop("b")))));
    tester.press_key(KeyName::Tab);
    tester.press_key(KeyName::Tab);
    let dialog = column((stop("no"), focus(text("yes")).autofocus(true).key("yes")));
    go(&mut tester, |cx| cx.push(Route::<()>::modal(dialog)));
    for expected in ["yes", "no", "yes", "no"] {
        assert_focused(&mut tester, expected);
        tester.press_key(KeyName::Tab);
    }
    go(&mut tester, |cx| cx.pop());
    assert_focused(&mut tester, "b");
}

#[test]
fn the_first_page_can_autofocus() {
    let mut tester = Tester::new(material_app().home(focus(()).autofocus(true).key("field")));
    assert_focused(&mut tester, "field");
}

#[test]
fn a_page_that_is_opened_again_is_scrolled_as_it_was() {
    let list =
        |_: &mut BuildCx| lazy_list(100, |row, _| text(row).height(50.0)).storage_key("rows");
    let mut tester = Tester::new(navigator(()).route("/rows", list).initial_route("/rows"));
    tester.wheel("0", (0.0, 500.0));
    tester.settle();
    go(&mut tester, |cx| cx.pop());
    go(&mut tester, |cx| cx.push_named("/rows"));
    assert_eq!(tester.bounds("10").y0, 0.0);
}

#[test]
fn any_run_of_hasty_navigation_ends_on_the_right_page() {
    for seed in 0..30 {
        let mut random = fastrand::Rng::with_seed(seed);
        let page = |number: u32| center(hero("shared", text(number)));
        let (mut tester, mut open) = (Tester::new(material_app().home(page(0))), vec![0]);
        for number in 1..25 {
            match random.u8(..5) {
                0 | 1 => {
                    begin(&mut tester, |cx| cx.push_page(page(number)));
                    open.push(number);
                }
                2 => {
                    begin(&mut tester, |cx| {
                        cx.replace(Route::<()>::page(page(number)))
                    });
                    *open.last_mut().unwrap() = number;
                }
                _ => {
                    tester.press_key(KeyName::Back);
                    open.truncate((open.len() - 1).max(1));
                }
            }
            tester.advance(ms(random.u64(..4) * 60));
        }
        tester.settle();
        assert_eq!(
            tester.texts(),
            [open.last().unwrap().to_string()],
            "seed {seed}"
        );
        assert_eq!(
            tester.find_all(by_type::<Hero>().with_hidden()).len(),
            open.len(),
            "seed {seed}"
        );
    }
}
