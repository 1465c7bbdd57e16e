use super::*;

fn app() -> MaterialApp {
    material_app()
        .home(text("home"))
        .route("/a", |_| text("listed a"))
        .route("/a/b/c", |_| text("listed c"))
}

/// The pages from the top down, as the back key uncovers them.
fn unwind(tester: &mut Tester) -> Vec<String> {
    let mut pages = tester.texts();
    while tester.press_key(KeyName::Back) {
        tester.settle();
        pages.extend(tester.texts());
    }
    pages
}

#[test]
fn a_name_is_tried_against_home_the_table_the_generator_and_last_the_catch_all() {
    let app = app()
        .on_generate_route(|name| {
            (name != "/lost").then(|| Route::page(text(format!("made {name}"))))
        })
        .on_unknown_route(|name| Route::page(text(format!("unknown {name}"))));
    let mut tester = Tester::new(app);
    for (name, page) in [
        ("/a", "listed a"),
        ("/", "home"),
        ("/x/7", "made /x/7"),
        ("/lost", "unknown /lost"),
    ] {
        go(&mut tester, |cx| cx.push_named(name));
        assert_eq!(tester.texts(), [page]);
    }
}

#[test]
fn an_unknown_name_is_reported_with_the_known_ones_and_changes_nothing() {
    let mut tester = Tester::new(app());
    go(&mut tester, |cx| cx.push_named("/setings"));
    assert_error(
        &mut tester,
        &[
            r#"no route is named "/setings". The named routes are "/", "/a", "/a/b/c""#,
            "on_unknown_route",
            "names.rs",
        ],
    );
    go(&mut tester, |cx| cx.replace_named("/setings"));
    assert_error(&mut tester, &["no route is named"]);
    assert_eq!(unwind(&mut tester), ["home"]);
}

#[test]
fn a_home_page_and_a_route_named_slash_conflict() {
    let mut tester = Tester::new(app().route("/", |_| text("other")));
    assert_error(&mut tester, &["both a home page and a route named \"/\""]);
    assert_eq!(tester.texts(), ["home"]);
}

#[test]
fn an_app_with_no_first_page_says_so() {
    assert_error(
        &mut Tester::new(material_app()),
        &["no route is named \"/\"", ".home(..)"],
    );
}

#[test]
fn the_initial_route_is_stacked_on_those_of_its_parents_that_exist() {
    let app = app().on_unknown_route(|_| Route::page(text("unknown")));
    let mut tester = Tester::new(app.initial_route("/a/b/c"));
    assert_eq!(tester.settle(), Duration::ZERO);
    assert_eq!(unwind(&mut tester), ["listed c", "listed a", "home"]);
}

#[test]
fn a_missing_initial_route_leaves_only_home() {
    let mut tester = Tester::new(app().initial_route("/a/b"));
    assert_error(&mut tester, &["cannot start at \"/a/b\""]);
    assert_eq!(unwind(&mut tester), ["home"]);
}

#[test]
fn a_start_route_other_than_slash_overrides_the_initial_route() {
    let top = |start| Tester::new(app().initial_route("/a").start_route(start)).texts();
    assert_eq!(top("/a/b/c"), ["listed c"]);
    assert_eq!(top("/"), ["listed a"]);
}

#[test]
fn slashes_in_a_query_make_no_parents() {
    let app = material_app().on_generate_route(|name| Some(Route::page(text(name))));
    let mut tester = Tester::new(app.initial_route("/é/find?in=a/b"));
    assert_eq!(unwind(&mut tester), ["/é/find?in=a/b", "/é", "/"]);
}

#[test]
fn open_pages_follow_a_rebuilt_table() {
    let app = |version| {
        let page = move |_: &mut BuildCx| column((text(version), counter("taps")));
        material_app()
            .home(text(version))
            .route("/a", page)
            .initial_route("/a")
    };
    let mut tester = Tester::new(app("old"));
    tester.tap("taps 0");
    tester.set_app(app("new"));
    assert_eq!(unwind(&mut tester), ["new", "taps 1", "new"]);
}

#[test]
fn pop_until_closes_the_routes_above_a_name() {
    let mut tester = Tester::new(app().initial_route("/a/b/c"));
    go(&mut tester, |cx| cx.push_page(text("unnamed")));
    go(&mut tester, |cx| cx.pop_until("/b"));
    assert_error(&mut tester, &["no open route has that name"]);
    assert_eq!(tester.texts(), ["unnamed"]);
    go(&mut tester, |cx| cx.pop_until("/a"));
    assert_eq!(unwind(&mut tester), ["listed a", "home"]);
}

#[test]
fn a_page_knows_its_place() {
    let page = |cx: &mut BuildCx| {
        text(format!(
            "{:?} {} {}",
            cx.route_name(),
            cx.can_pop(),
            cx.is_current_route()
        ))
    };
    assert_eq!(Tester::new(builder(page)).texts(), ["None false true"]);
    let mut tester = Tester::new(navigator(builder(page)));
    go(&mut tester, |cx| cx.push(Route::<()>::modal(builder(page))));
    assert!(tester.has("Some(\"/\") false false") && tester.has("None true true"));
}

#[test]
fn navigating_with_no_navigator_says_what_to_add() {
    let mut tester = Tester::new(text("go").on_tap(|cx| cx.push_named("/a")));
    tester.tap("go");
    assert_error(&mut tester, &["there is no navigator", "material_app()"]);
}

#[test]
fn a_widget_above_the_app_can_navigate() {
    let mut tester = Tester::new(app().padding(1.0).key("outside"));
    tester.call(by_key("outside"), |cx| cx.push_named("/a"));
    tester.settle();
    assert_eq!(tester.texts(), ["listed a"]);
}
