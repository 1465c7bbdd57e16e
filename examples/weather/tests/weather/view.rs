use millrace::prelude::*;
use millrace::ui::prelude::*;
use millrace_test::{ms, secs};
use weather::favourites::Favourites;
use weather::view::{DISCLAIMER, app};

use crate::support::*;

const WIDE: (f64, f64) = (920.0, 700.0);
const NARROW: (f64, f64) = (340.0, 480.0);

fn start(server: &Server, size: (f64, f64)) -> (Tester, Scope) {
    // The tester comes first, as it brings the clock that the storage runs on.
    let mut tester = Tester::new(());
    let scope = wired(server);
    tester.resize(size);
    tester.set_app(app(&scope));
    (tester, scope)
}

fn wait(tester: &mut Tester) {
    tester.advance(ms(1_200));
}

#[test]
fn a_place_is_found_starred_and_listed_with_its_weather() {
    let server = server();
    let (mut tester, scope) = start(&server, WIDE);
    assert!(tester.has(DISCLAIMER) && tester.has("No favourites yet"));
    tester.type_text("norway");
    wait(&mut tester);
    tester.click(by_label("Star Tromsø"));
    tester.click(by_label("Clear"));
    wait(&mut tester);

    assert_eq!(scope.get::<Favourites>().unwrap().get(), [place("troms")]);
    assert!(tester.has("Favourites") && tester.has("Mon") && !tester.has("Oslo"));
    // The list and the forecast share one query.
    assert_eq!(server.call_count(), 2);
}

#[test]
fn a_failed_search_shows_a_snackbar_that_retries() {
    let server = server().then(down()).then(down()).then(down());
    let (mut tester, _scope) = start(&server, WIDE);
    tester.type_text("lima");
    wait(&mut tester);
    assert!(tester.has("The weather service cannot be reached."));
    tester.click("Retry");
    wait(&mut tester);
    assert!(tester.has("Peru") && !tester.has("Retry"));
}

#[test]
fn what_is_typed_stays_text_on_its_way_to_the_service() {
    let server = server();
    let (mut tester, _scope) = start(&server, WIDE);
    tester.type_text("a&q=é #\n");
    wait(&mut tester);
    assert_eq!(server.calls(), ["/places?q=a%26q%3D%C3%A9+%23"]);
    assert!(tester.has("No such place"));
}

#[test]
fn in_a_narrow_window_the_forecast_covers_the_search_and_back_returns_to_it() {
    let (mut tester, _scope) = start(&server(), NARROW);
    tester.type_text("norway");
    wait(&mut tester);
    tester.click("Oslo");
    wait(&mut tester);
    assert!(tester.has("Mon") && !tester.has("Tromsø"));
    tester.press_keys(Modifiers::ALT, KeyName::ArrowLeft);
    assert!(tester.has("Tromsø") && !tester.has("Mon"));
    tester.press_key(KeyName::Escape);
    tester.type_text("sweden");
    wait(&mut tester);

    tester.click("Stockholm");
    tester.resize(WIDE);
    assert!(tester.has("Results") && !tester.has(by_label("Back")));
}

#[test]
fn an_old_forecast_says_how_old_it_is_until_the_service_is_back() {
    let server = server();
    let (mut tester, scope) = start(&server, WIDE);
    scope.get::<Favourites>().unwrap().set(&place("Oslo"), true);
    wait(&mut tester);
    server.always(down());
    tester.advance(secs(7_200));
    tester.click(by_label("Refresh"));
    wait(&mut tester);
    let banner = "The weather service cannot be reached. This forecast is from 2 hours ago.";
    assert!(tester.has(banner) && tester.has("Mon"));

    server.always(truth());
    tester.click("Try again");
    wait(&mut tester);
    assert!(!tester.has(banner) && tester.has("Mon"));
}
