use millrace_core::Source;
use millrace_state::Observable;

use super::*;

const SMALL: Rect = Rect::new(0.0, 0.0, 100.0, 100.0);
const LARGE: Rect = Rect::new(400.0, 200.0, 600.0, 400.0);

fn page(at: Rect, label: &'static str) -> Widget {
    let photo = hero("photo", text(label).background(Color::BLACK));
    stack([positioned(photo.key(label)).rect(at)]).into_widget()
}

fn straight(from: Rect, to: Rect, elapsed: f64) -> Rect {
    let t = Curve::FAST_OUT_SLOW_IN.at(elapsed);
    let size = from.size() + (to.size() - from.size()) * t;
    Rect::from_origin_size(from.origin().lerp(to.origin(), t), size)
}

#[track_caller]
fn assert_near(actual: Rect, expected: Rect) {
    let gap = actual.origin().distance(expected.origin())
        + (actual.size() - expected.size()).to_vec2().hypot();
    assert!(gap < 0.5, "{actual:?} is not {expected:?}");
}

fn pushing(destination: Widget) -> Tester {
    let mut tester = Tester::new(navigator(page(SMALL, "small")));
    begin(&mut tester, |cx| cx.push_page(destination));
    tester
}

#[test]
fn a_hero_flies_on_the_routes_clock_with_fast_out_slow_in_and_back() {
    let mut tester = pushing(page(LARGE, "large"));
    assert_near(tester.bounds("large"), SMALL);
    tester.advance(ms(90));
    assert_near(tester.bounds("large"), straight(SMALL, LARGE, 0.3));
    tester.advance(ms(210));
    assert_eq!(
        tester.bounds(by_text("large").within(by_key("large"))),
        LARGE
    );

    begin(&mut tester, |cx| cx.pop());
    tester.advance(ms(90));
    assert_near(tester.bounds("small"), straight(LARGE, SMALL, 0.3));
    tester.settle();
    assert_eq!(
        tester.bounds(by_text("small").within(by_key("small"))),
        SMALL
    );
}

#[test]
fn in_an_app_it_flies_along_an_arc() {
    let mut tester = Tester::new(material_app().home(page(SMALL, "small")));
    begin(&mut tester, |cx| cx.push_page(page(LARGE, "large")));
    tester.advance(ms(100));
    // The circle that leaves (0, 0) level and passes through (400, 200).
    let corner = tester.bounds("large").origin();
    assert!(
        (corner.distance(Point::new(0.0, 500.0)) - 500.0).abs() < 0.01,
        "{corner:?}"
    );
    assert!(corner.y < corner.x / 2.0 - 20.0, "{corner:?}");
}

#[test]
fn both_ends_keep_their_size_and_state_and_the_copy_ignores_the_pointer() {
    let end = |name| column([hero("tag", counter(name)).key(name)]);
    let mut tester = Tester::new(navigator(end("from")).page_transition(PageTransition::Fade));
    tester.tap("from 0");
    let size = tester.size(by_key("from"));
    begin(&mut tester, |cx| cx.push_page(end("to")));
    tester.advance(ms(150));
    assert_eq!(tester.texts(), ["to 0"]);
    assert_eq!(tester.size(by_key("from")), size);
    assert_eq!(tester.size(by_key("to")).height, size.height);
    let middle = tester.bounds("to 0").center();
    tester.tap_at(middle);
    assert_eq!(tester.texts(), ["to 0"]);
    go(&mut tester, |cx| cx.pop());
    assert_eq!(tester.texts(), ["from 1"]);
}

#[test]
fn a_pop_during_a_push_retraces_the_path() {
    let mut tester = Tester::new(material_app().home(page(SMALL, "small")));
    begin(&mut tester, |cx| cx.push_page(page(LARGE, "large")));
    tester.advance(ms(80));
    let on_the_way_out = tester.bounds("large");
    tester.advance(ms(80));
    begin(&mut tester, |cx| cx.pop());
    tester.advance(ms(80));
    assert_near(tester.bounds("large"), on_the_way_out);
    tester.settle();
    assert_eq!(tester.texts(), ["small"]);
}

#[test]
fn a_second_push_turns_the_flight_where_it_is() {
    let mut tester = pushing(page(LARGE, "large"));
    tester.advance(ms(96));
    let turning_point = tester.bounds("large");
    begin(&mut tester, |cx| cx.push_page(page(SMALL, "third")));
    assert_near(tester.bounds("third"), turning_point);
}

#[test]
fn a_flight_follows_a_destination_that_moves() {
    let (at, moved) = (Observable::new(LARGE), LARGE + Vec2::new(100.0, 0.0));
    let read = at.clone();
    let mut tester = pushing(builder(move |_| page(read.get(), "large")));
    at.set(moved);
    tester.advance(ms(150));
    assert_near(tester.bounds("large"), straight(SMALL, moved, 0.5));
}

#[test]
fn if_the_destination_vanishes_the_flight_goes_on_and_fades() {
    let present = Observable::new(true);
    let read = present.clone();
    let mut tester = pushing(builder(move |_| read.get().then(|| page(LARGE, "large"))));
    let lightness = |tester: &Tester| {
        let corner = tester.bounds("large").inset(-4.0);
        tester
            .screenshot()
            .pixel(corner.x1 as u32, corner.y1 as u32)
            .unwrap()
            .luminance()
    };
    tester.advance(ms(60));
    assert_eq!(lightness(&tester), 0.0);
    present.set(false);
    tester.advance(ms(90));
    assert_near(tester.bounds("large"), straight(SMALL, LARGE, 0.5));
    let half_way = lightness(&tester);
    tester.advance(ms(90));
    assert!(0.05 < half_way && half_way < lightness(&tester));
    tester.settle();
    assert!(tester.texts().is_empty());
}

#[test]
fn heroes_fly_only_between_pages_and_with_equal_tags() {
    let other = stack([positioned(hero("other", text("large"))).rect(LARGE)]);
    for route in [Route::<()>::modal(page(LARGE, "large")), Route::page(other)] {
        let mut tester = Tester::new(navigator(page(SMALL, "small")));
        begin(&mut tester, |cx| cx.push(route));
        tester.advance(ms(48));
        assert_eq!(tester.size("large"), LARGE.size());
        assert!(tester.has("small"));
    }
}

#[test]
fn a_repeated_tag_is_reported() {
    let mut tester =
        pushing(column((hero("photo", text("a")), hero("photo", text("b")))).into_widget());
    assert_error(
        &mut tester,
        &["two heroes in one page have the tag \"photo\""],
    );
}

#[test]
fn a_hero_in_a_hero_is_reported() {
    let mut tester = Tester::new(navigator(hero("card", hero("photo", ()))));
    assert_error(
        &mut tester,
        &["the hero \"photo\" is inside the hero \"card\""],
    );
}
