use std::sync::Arc;

use millrace_core::{Entry, Scope, Source};
use millrace_state::Cubit;
use millrace_widgets::*;

use crate::support::*;

type Count = Cubit<i32>;

fn created(start: i32) -> Count {
    log("created");
    Count::new(start)
}

fn watcher() -> Widget {
    builder(|cx| text(cx.watch::<Count>()))
}

#[test]
fn a_provider_creates_lazily_and_once() {
    let app = || {
        provide(
            || created(1),
            text("read").on_tap(|cx| log(cx.read::<Count>().get())),
        )
    };
    let mut tester = Tester::new(app());
    assert_eq!(logged(), "");
    tester.tap("read");
    tester.set_app(app());
    tester.tap("read");
    assert_eq!(logged(), "created 1 1");

    assert_eq!(
        change(
            &mut tester,
            center(providers().source(|_| Ok(created(1))).eager().child(()))
        ),
        "created"
    );
}

#[test]
fn a_provider_closes_only_what_it_created() {
    let handed = Cubit::new("handed");
    let mut tester = mounted(
        providers()
            .shared(&handed)
            .source(|_| Ok(Count::new(0)))
            .child(watcher()),
    );
    let made = tester.call("0", |cx| cx.read::<Count>());
    assert!(!made.is_closed());
    tester.set_app(());
    assert!(made.is_closed());
    assert!(!handed.is_closed());
}

#[test]
fn the_nearest_provider_wins() {
    let tester = Tester::new(provide(
        || Count::new(1),
        column((watcher(), provide(|| Count::new(2), watcher()))),
    ));
    assert_eq!(tester.texts(), ["1", "2"]);
}

#[test]
fn reading_does_not_subscribe_and_depending_follows_only_a_replacement() {
    let readers = column((
        builder(|cx| log(format!("read({})", cx.read::<u8>()))),
        builder(|cx| log(format!("depend({})", cx.depend::<u8>()))),
    ))
    .into_widget();
    let app = |value: u8| providers().value(value).value('x').child(&readers);
    let mut tester = mounted(app(1));
    assert_eq!(change(&mut tester, app(1)), "");
    assert_eq!(change(&mut tester, app(2)), "depend(2)");
}

#[test]
fn providers_build_on_those_before_them() {
    struct Api(i32);
    let app = providers()
        .service(|_| Ok(Arc::new(Api(4))))
        .source(|scope| Ok(Count::new(scope.get::<Arc<Api>>()?.0)))
        .derived(|cx| cx.watch::<Count>() % 2 == 0)
        .child(probe("parity").builds(|cx| text(cx.depend::<bool>())));
    let mut tester = mounted(app);
    tester.call("true", |cx| cx.read::<Count>().emit(6));
    assert_eq!(logged(), "");
    tester.call("true", |cx| cx.read::<Count>().emit(7));
    assert_eq!(tester.texts(), ["false"]);
}

#[test]
fn a_test_can_override_what_the_app_provides() {
    let (scope, fake) = (Scope::new(), Count::new(42));
    scope.add(Entry::value(fake.clone()).overriding()).unwrap();
    let tester = Tester::new(provide_scope(&scope, provide(|| created(0), watcher())));
    assert_eq!(tester.texts(), ["42"]);
    drop(tester);
    assert_eq!(logged(), "");
    assert!(!fake.is_closed() && !scope.is_closed());
}

#[test]
fn a_provider_that_a_global_key_moves_keeps_working() {
    let moved = provide(|| Count::new(0), watcher()).key(GlobalKey::new());
    let mut tester = Tester::new(providers().value('a').child(&moved));
    tester.call("0", |cx| cx.read::<Count>().emit(1));
    tester.set_app(providers().value('a').child(center(&moved)));
    assert_eq!(
        tester.texts(),
        ["1"],
        "under the same providers it keeps its source"
    );

    tester.set_app(&moved);
    tester.call("0", |cx| cx.read::<Count>().emit(2));
    assert_eq!(tester.texts(), ["2"]);
}

#[test]
fn a_missing_provider_is_reported_and_the_rest_runs() {
    let line = line!() + 1;
    let lost = builder(|cx| text(cx.watch::<Count>()));
    let button = text("tap").on_tap(|cx| _ = cx.read::<String>());
    let mut tester = Tester::new(column((center(lost), button)));
    let error = tester.take_error();
    assert_error(
        &error,
        "no provider of `Cubit<i32>` is above this widget. Add one with `provide`",
        "Flex > Align > Builder",
    );
    assert_eq!(error.location.unwrap().line(), line);
    tester.tap("tap");
    assert_error(
        &tester.take_error(),
        "no provider of `String`",
        "GestureDetector",
    );
    assert!(tester.call("tap", |cx| cx.try_read::<Count>().is_err()));
}

#[test]
fn a_fault_inside_a_library_widget_points_at_the_app() {
    let mut tester = Tester::new(source_builder(provided::<Count>(), |n, _| text(n)));
    assert_error(&tester.take_error(), "no provider", "Consumer<Cubit<i32>>");
}

#[test]
fn a_provider_that_cannot_create_says_why() {
    let mut tester = Tester::new(
        providers()
            .source::<Count>(|_| Err("the disk is full".into()))
            .child(watcher()),
    );
    assert_error(
        &tester.take_error(),
        "the disk is full",
        "Provider<Cubit<i32>>",
    );
    tester.set_app(center(
        providers()
            .source(|scope| Ok(Count::new(scope.get()?)))
            .child(watcher()),
    ));
    assert_error(
        &tester.take_error(),
        "no provider of `i32` is above the provider of `Cubit<i32>`",
        "Builder",
    );
}

#[test]
fn asking_for_what_a_provided_type_wraps_names_the_provided_type() {
    let lost = builder(|cx| text(cx.read::<i32>()));
    let mut tester = Tester::new(provide(|| Count::new(0), lost).key("keyed"));
    assert_eq!(
        tester.take_error().message,
        "no provider of `i32` is above this widget. There is one of `Cubit<i32>`: name that type"
    );
}
