//! A trip leaves the present as it would have been without it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_core::*;
use millrace_hydrate::{Hydrate, MemoryBackend, Storage};
use millrace_material::*;
use millrace_state::*;
use millrace_widgets::*;

use crate::support::*;

/// An app that has gone from `past` to `present`, with the panel open.
fn switched(past: impl IntoWidget, present: impl IntoWidget) -> (Inspected, Cubit<bool>) {
    let (is_present, past, present) = (Cubit::new(false), past.key("past"), present.key("present"));
    let shown =
        move |&now: &bool, _: &mut BuildCx| if now { present.clone() } else { past.clone() };
    let mut app = Inspected::open(source_builder(&is_present, shown));
    is_present.emit(true);
    app.pump();
    (app, is_present)
}

#[test]
fn what_the_past_lacks_keeps_its_state_its_source_and_its_task() {
    let _turn = turn();
    let (made, fetched) = (Tally::default(), Tally::default());
    let (counted, started) = (made.clone(), fetched.clone());
    let create = move || {
        counted.add();
        Cubit::new(7)
    };
    let fetch = move |_: &(), _: &mut Cx| {
        started.add();
        tokio::time::sleep(Duration::from_secs(5))
    };
    let present = column((
        taps("taps"),
        builder(|cx| text(cx.read::<Cubit<i32>>().is_closed())),
        future_builder((), fetch, |fetch, _| text(format!("{:?}", fetch.phase))),
    ));
    let (mut app, _) = switched(text("Before"), provide(create, present));
    app.tap("taps 0");
    app.press_key(KeyName::Function(6));
    app.back();
    assert_eq!(app.app_texts(), ["Before"]);
    app.advance(Duration::from_secs(6));
    app.come_back();
    assert_eq!(app.app_texts(), ["taps 1", "false", "Done"]);
    assert_eq!((made.get(), fetched.get()), (1, 1));
}

#[test]
fn a_shorter_list_in_the_past_does_not_move_the_present_one() {
    let _turn = turn();
    for is_lazy in [true, false] {
        let (rows, scroll) = (Cubit::new(3), ScrollController::new());
        let given = scroll.clone();
        let mut app = Inspected::open(source_builder(&rows, move |&rows, _| {
            let line = |row: usize| text(row).height(50.0);
            match is_lazy {
                true => lazy_list(rows, move |row, _| line(row))
                    .controller(&given)
                    .into_widget(),
                false => scroll_view(column((0..rows).map(line)))
                    .controller(&given)
                    .into_widget(),
            }
        }));
        rows.emit(80);
        rows.emit(100);
        app.pump();
        scroll.jump_to(2000.0);
        app.pump();
        let before = scroll.metrics();
        app.back();
        assert_eq!(app.bounds(by_text("40").within(by_key("app"))).y0, 0.0);
        app.back();
        assert_eq!(app.app_texts(), ["0", "1", "2"]);
        app.come_back();
        assert_eq!(
            (
                scroll.metrics(),
                app.bounds(by_text("40").within(by_key("app"))).y0
            ),
            (before, 0.0)
        );
        scroll.animate_to(0.0, Duration::from_millis(100), Curve::LINEAR);
        app.settle();
        assert_eq!(scroll.offset(), 0.0);
    }
}

#[test]
fn what_only_the_past_has_starts_nothing_and_is_gone_on_return() {
    struct Busy(Tally, Cubit<i32>);

    into_widget!(stateful Busy);

    impl StatefulWidget for Busy {
        type State = ();

        fn init(&self, cx: &mut StateCx<Self>) {
            let [task, timer, frame] = std::array::from_fn(|_| self.0.clone());
            cx.spawn(async move { task.add() }, |_, _, ()| {});
            cx.after(Duration::ZERO, move |_, _| timer.add());
            cx.after_frame(move |_, _| frame.add());
            self.1.update(|mounts| *mounts += 1);
        }

        fn build(&self, _: &mut (), _: &mut StateCx<Self>) -> impl IntoWidget {
            text("Busy")
        }
    }

    let _turn = turn();
    let (ran, mounts) = (Tally::default(), Cubit::new(0));
    let (fetched, heard) = (ran.clone(), ran.clone());
    let fetch = move |_: &(), _: &mut Cx| {
        fetched.add();
        async {}
    };
    let past = column((
        Busy(ran.clone(), mounts.clone()),
        future_builder((), fetch, |_, _| ()),
        source_listener(&mounts, move |_, _| heard.add(), ()),
    ));
    let (mut app, _) = switched(past, text("Now"));
    let (ran_before, elements) = (ran.get(), app.ui().root().subtree().count());
    app.back();
    assert_eq!((app.app_texts(), mounts.get()), (vec!["Busy".into()], 1));
    mounts.emit(5);
    app.advance(Duration::from_secs(1));
    app.press_key(F12);
    assert_eq!(ran.get(), ran_before);
    assert!(!app.has(by_type::<Busy>().with_hidden()));
    assert!(app.ui().root().subtree().count() < elements);
}

#[test]
fn listeners_and_effects_of_the_trip_are_heard_once_each_in_the_present() {
    let _turn = turn();
    let (count, heard) = (Cubit::new(0), Rc::new(RefCell::new(Vec::new())));
    let ([states, effects], read) = (std::array::from_fn(|_| heard.clone()), count.clone());
    let on_state = move |_: &mut EventCx, state: &i32| {
        states
            .borrow_mut()
            .push(format!("{state} of {}", read.get()))
    };
    let on_effect =
        move |_: &mut EventCx, effect: &'static str| effects.borrow_mut().push(effect.into());
    let shown = source_builder(&count, |count, _| text(count));
    let mut app = Inspected::open(source_listener(
        &count,
        on_state,
        effect_listener(&count, on_effect, shown),
    ));
    count.emit(1);
    app.back();
    count.emit(2);
    count.send_effect("saved");
    app.catch_up();
    assert_eq!(app.app_texts(), ["0"]);
    app.press_key(KeyName::ArrowRight);
    app.come_back();
    assert_eq!(*heard.borrow(), ["1 of 1", "2 of 2", "saved"]);
}

#[test]
fn a_listener_that_only_the_past_has_takes_no_waiting_effect() {
    let _turn = turn();
    let (source, heard) = (Cubit::new(0), Tally::default());
    let counted = heard.clone();
    let listener = effect_listener(&source, move |_, _: char| counted.add(), text("Before"));
    let (mut app, is_present) = switched(listener, text("Now"));
    source.send_effect('!');
    app.back();
    assert_eq!((app.app_texts(), heard.get()), (vec!["Before".into()], 0));
    app.come_back();
    is_present.emit(false);
    app.pump();
    assert_eq!(heard.get(), 1);
}

#[test]
fn neither_the_past_nor_the_hidden_present_takes_input() {
    let _turn = turn();
    let (count, tapped, field) = (Cubit::new(0), Tally::default(), FocusId::new());
    let counted = tapped.clone();
    let button = filled_button("Go").on_tap(move |_| counted.add());
    let content = column((button, editable_text().focus_id(field)));
    let mut app = Inspected::open(source_listener(
        &count,
        move |cx, _| cx.request_focus(field),
        content,
    ));
    count.emit(1);
    app.pump();
    app.press_key(KeyName::Function(6));
    app.back();

    let button = app.bounds("Go").center();
    app.click_at(button);
    let node = app.find(by_label("Go").nth(0)).id();
    app.ui().perform(node, SemanticAction::Click);
    count.emit(2);
    app.pump();
    app.press_key(KeyName::Function(6));
    app.type_text("lost");
    assert_eq!((tapped.get(), app.ui().text_input()), (0, None));

    app.press_key(F12);
    app.type_text("kept");
    app.click("Go");
    assert!(app.has("kept") && tapped.get() == 1);
}

#[test]
fn a_trip_runs_no_handler_and_stores_nothing() {
    let _turn = turn();
    let (disk, reduced) = (MemoryBackend::new(), Tally::default());
    let storage = Storage::options().open_with(disk.clone()).unwrap();
    let counted = reduced.clone();
    let store = Store::new(0, move |total: &mut i32, amount: &i32| {
        counted.add();
        *total += amount;
    });
    let store = store.hydrate(&storage, "total").unwrap();
    let mut app = Inspected::open(source_builder(&store, |total, _| text(total)));
    store.dispatch(1);
    store.dispatch(2);
    storage.flush_blocking().unwrap();
    let commits = disk.commits();
    app.back();
    app.back();
    assert_eq!(app.app_texts(), ["0"]);
    storage.flush_blocking().unwrap();
    assert_eq!(
        (reduced.get(), store.get(), disk.commits()),
        (2, 3, commits)
    );
}

#[test]
fn a_material_app_looks_the_same_after_a_trip_and_builds_nothing_for_it() {
    let _turn = turn();
    let (done, key) = (Cubit::new(false), GlobalKey::new());
    let page = source_builder(&done, move |&done, _| {
        scaffold(column((
            list_tile("Milk").checkbox(done).on_tap(|_| {}),
            outlined_field().initial_text("Eggs"),
            filled_button("Save").enabled(done).on_tap(|_| {}),
            circular_progress(Some(f64::from(u8::from(done)))),
            taps("taps").key(key),
        )))
    });
    let mut app = Inspected::open(material_app().home(page));
    let picture = |app: &mut Inspected| {
        app.settle();
        let whole = app.screenshot();
        Vec::from_iter(
            (4..690)
                .flat_map(|y| (4..730).map(move |x| (x, y)))
                .map(|(x, y)| whole.pixel(x, y)),
        )
    };
    let builds = |app: &Inspected| {
        Vec::from_iter(
            app.find(by_key("app"))
                .subtree()
                .map(|it| (it.id(), it.builds())),
        )
    };
    let then = picture(&mut app);
    done.emit(true);
    let (now, built) = (picture(&mut app), builds(&app));
    assert!(then != now);
    app.back();
    assert!(picture(&mut app) == then);
    app.come_back();
    assert!(picture(&mut app) == now);
    assert_eq!(builds(&app), built);
}
