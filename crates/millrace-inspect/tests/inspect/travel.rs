//! What the past looks like.

use std::time::Duration;

use millrace_core::*;
use millrace_material::*;
use millrace_state::*;
use millrace_widgets::*;

use crate::support::*;

#[test]
fn the_arrows_visit_every_earlier_state_and_end_in_the_present() {
    let _turn = turn();
    let (price, quantity) = (Observable::new(2), Cubit::new(1));
    let (each, count) = (price.clone(), quantity.clone());
    let total = Computed::new(move || each.get() * count.get());
    let mut app = Inspected::open(source_builder(&total, |total, _| text(total)));
    price.set(3);
    app.pump();
    quantity.emit(5);
    app.pump();
    let mut seen = app.app_texts();
    for key in [[KeyName::ArrowLeft; 3], [KeyName::ArrowRight; 3]].concat() {
        app.press_key(key);
        seen.extend(app.app_texts());
        assert_eq!(total.get(), 15);
    }
    assert_eq!(seen, ["15", "3", "2", "2", "3", "15", "15"]);
    assert!(app.has("The present"));
}

#[test]
fn the_mouse_chooses_a_step_shows_it_and_returns() {
    let _turn = turn();
    let count = Cubit::new(0);
    let mut app = Inspected::open(source_builder(&count, |count, _| text(count)));
    (1..=3).for_each(|next| count.emit(next));
    app.catch_up();
    app.click("0 -> 1");
    assert_eq!(app.app_texts(), ["3"]);
    app.click("Show in app");
    assert!(app.app_texts() == ["1"] && app.has("The past: 2 changes ago"));
    app.click("1 -> 2");
    assert_eq!(app.app_texts(), ["2"]);
    app.click("Return (Esc)");
    assert_eq!(app.app_texts(), ["3"]);
}

#[test]
fn the_past_stands_still_while_the_app_runs_on_and_its_step_is_forgotten() {
    let _turn = turn();
    let (count, other) = (Cubit::new(0), Cubit::new(0));
    let (first, second) = (count.clone(), other.clone());
    let mut app = Inspected::open(builder(move |_| {
        text(format!("{} {}", first.get(), second.get()))
    }));
    count.emit(1);
    app.back();
    (1..=5000).for_each(|next| other.emit(next));
    app.catch_up();
    app.resize((1000.0, 600.0));
    assert_eq!(app.app_texts(), ["0 0"]);
    app.press_key(KeyName::Home);
    assert_eq!(app.app_texts(), ["1 1000"]);
    app.press_key(F12);
    assert_eq!(app.app_texts(), ["1 5000"]);
}

#[test]
fn selections_conditions_derived_values_and_animations_show_the_past() {
    let _turn = turn();
    let count = Cubit::new(1);
    let parts = column((
        builder(|cx| text(cx.select::<Cubit<i32>, _>(|count| count * 10))),
        source_builder(&count, |count, _| text(count)).build_when(|_, _| true),
        builder(|cx| text(cx.depend::<String>())),
        source_builder(&count, |&count, _| {
            animated(f64::from(count), Duration::from_secs(1), |at, _| text(at))
        }),
        source_builder(&count, |&count, _| {
            switcher(Duration::from_secs(1), text(count).key(count))
        }),
    ));
    let provided = providers()
        .shared(&count)
        .derived(|cx| format!("#{}", cx.watch::<Cubit<i32>>()));
    let mut app = Inspected::open(provided.child(parts));
    count.emit(2);
    app.settle();
    app.back();
    assert_eq!(app.app_texts(), ["10", "1", "#1", "1", "1"]);
}

#[test]
fn a_source_in_local_state_travels_and_other_local_state_stays() {
    let _turn = turn();
    let own = stateful(
        || Cubit::new(0),
        |count, _| {
            let raised = count.clone();
            text(format!("count {}", count.get())).on_tap(move |_| raised.update(|n| *n += 1))
        },
    );
    let mut app = Inspected::new(column((own, taps("a"), taps("b"))));
    app.tap("count 0");
    app.tap("b 0");
    app.press_key(F12);
    app.back();
    assert_eq!(app.app_texts(), ["count 0", "a 0", "b 1"]);
}

#[test]
fn the_open_route_shows_its_past_and_so_does_a_home_built_from_the_state() {
    let _turn = turn();
    let count = Cubit::new(0);
    let watched = count.clone();
    let mut app = Inspected::new(builder(move |_| {
        let followed = watched.clone();
        let open = move |cx: &mut EventCx| {
            cx.push_page(source_builder(&followed, |n, _| text(format!("page {n}"))))
        };
        material_app().home(text(format!("home {}", watched.get())).on_tap(open))
    }));
    count.emit(1);
    app.press_key(F12);
    app.back();
    assert_eq!(app.app_texts(), ["home 0"]);
    app.come_back();

    app.tap("home 1");
    app.settle();
    app.press_key(KeyName::Function(6));
    app.back();
    assert_eq!(app.app_texts(), ["page 0"]);
}

#[test]
fn a_vanished_provider_offers_the_closed_source_that_it_had_at_the_time() {
    let _turn = turn();
    let (is_shown, made) = (Cubit::new(true), Tally::default());
    let counted = made.clone();
    let mut app = Inspected::new(source_builder(&is_shown, move |&is_shown, _| {
        let counted = counted.clone();
        let create = move || {
            counted.add();
            Cubit::new(counted.get() * 100)
        };
        let raise = |cx: &mut EventCx| cx.read::<Cubit<usize>>().update(|n| *n += 1);
        is_shown.then(|| {
            provide(
                create,
                builder(move |cx| text(cx.watch::<Cubit<usize>>()).on_tap(raise)),
            )
        })
    }));
    for shown in ["100", "200"] {
        app.tap(shown);
        for next in [false, true] {
            is_shown.emit(next);
            app.pump();
        }
    }
    app.press_key(F12);
    let mut seen = vec![app.app_texts().concat()];
    for _ in 0..6 {
        app.back();
        seen.push(app.app_texts().concat());
    }
    assert_eq!(seen, ["300", "", "201", "200", "", "101", "100"]);
    assert_eq!(made.get(), 3);
}

#[test]
fn a_provider_that_never_made_its_source_says_so_in_place_of_making_it() {
    let _turn = turn();
    let (is_shown, made) = (Cubit::new(false), Tally::default());
    let counted = made.clone();
    let create = move || {
        counted.add();
        Cubit::new(1_u8)
    };
    let reader = source_builder(&is_shown, |&is_shown, cx| {
        is_shown.then(|| text(cx.watch::<Cubit<u8>>()))
    });
    let mut app = Inspected::open(provide(create, reader));
    is_shown.emit(true);
    is_shown.emit(false);
    app.pump();
    app.back();
    app.assert_says("nothing is created while the past is shown");
    assert_eq!((made.get(), app.take_errors()), (0, vec![]));
}

#[test]
fn the_past_has_no_snackbar_and_the_present_keeps_its_own() {
    let _turn = turn();
    let count = Cubit::new(0);
    let shown = source_builder(&count, |count, _| text(count));
    let mut app = Inspected::new(material_app().home(scaffold(shown)));
    count.emit(1);
    app.pump();
    app.call("1", |cx| show_snackbar(cx, snackbar("Raised")));
    app.settle();
    app.press_key(F12);
    app.back();
    assert_eq!(app.app_texts(), ["0"]);
    app.come_back();
    assert_eq!(app.app_texts(), ["1", "Raised"]);
}
