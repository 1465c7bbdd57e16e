//! The order of lifecycle calls, global keys, and the scheduling of builds.

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

#[test]
fn mounting_finishes_the_parent_before_the_child() {
    let _tester = Tester::new(probe("a").child(probe("b")));
    assert_eq!(
        logged(),
        "a.init a.dependencies a.build b.init b.dependencies b.build"
    );
}

#[test]
fn an_update_comes_before_a_pending_dependency_change() {
    let app = |value: i32, name| {
        let reader = probe(name).builds(|cx| cx.inherited::<i32>().map(|_| probe("child")));
        inherited(value, reader)
    };
    let mut tester = mounted(app(1, "old"));
    assert_eq!(
        change(&mut tester, app(2, "new")),
        "new.updated(old) new.dependencies new.build child.updated(child) child.build"
    );
}

#[test]
fn removal_deactivates_downwards_and_disposes_upwards_deepest_root_first() {
    let app = |shown: bool| {
        let shallow = shown.then(|| probe("a").child(probe("b")));
        column((shallow, center(center(shown.then(|| probe("deep"))))))
    };
    let mut tester = mounted(app(true));
    assert_eq!(
        change(&mut tester, app(false)),
        "a.deactivate b.deactivate deep.deactivate deep.dispose b.dispose a.dispose"
    );
}

#[test]
fn a_replaced_widget_is_disposed_of_after_its_successor_builds() {
    let mut tester = mounted(probe("a"));
    assert_eq!(
        change(&mut tester, probe("b").of_another_type()),
        "a.deactivate b.init b.dependencies b.build a.dispose"
    );
}

#[test]
fn dropping_the_tree_disposes_of_everything() {
    drop(mounted(probe("a").child(probe("b"))));
    assert_eq!(logged(), "a.deactivate b.deactivate b.dispose a.dispose");
}

fn in_slot(slot: usize, widget: Widget) -> Flex {
    row((0..2).map(|index| center((index == slot).then_some(&widget)).width(100.0)))
}

#[test]
fn a_global_key_moves_state_and_render_object_whichever_parent_builds_first() {
    let key = GlobalKey::new();
    let mover = || probe("m").child(block(10.0, 10.0)).key(key);
    let mut tester = mounted(in_slot(0, mover()));
    let (state, object) = (
        state_of(&tester, "m"),
        tester.find(by_key(key)).children().next().unwrap().id(),
    );
    for (slot, left) in [(1, 145.0), (0, 45.0)] {
        assert_eq!(
            change(&mut tester, in_slot(slot, mover())),
            "m.deactivate m.activate m.updated(m) m.build"
        );
        assert_eq!(state_of(&tester, "m"), state);
        assert_eq!(tester.bounds(object).x0, left);
        assert_eq!(tester.find(object).layouts(), 1);
    }
}

#[test]
fn a_moved_instance_hears_of_its_dependencies_but_of_no_update() {
    let mover = probe("m")
        .builds(|cx| _ = cx.inherited::<i32>())
        .key(GlobalKey::new());
    let mut tester = mounted(inherited(1, in_slot(0, mover.clone())));
    assert_eq!(
        change(&mut tester, inherited(1, in_slot(1, mover))),
        "m.deactivate m.activate m.dependencies m.build"
    );
}

#[test]
fn a_global_key_moves_between_parents_that_rebuild_on_their_own() {
    let (key, slot) = (GlobalKey::new(), Observable::new(0));
    let parent = |index| {
        let slot = slot.clone();
        builder(move |_| (slot.get() == index).then(|| probe("m").key(key)))
    };
    let mut tester = mounted(column((parent(0), center(parent(1)))));
    for index in [1, 0] {
        slot.set(index);
        tester.pump();
        assert_eq!(logged(), "m.deactivate m.activate m.updated(m) m.build");
    }
}

#[test]
fn a_global_key_keeps_nothing_across_a_new_type_or_an_absence() {
    let key = GlobalKey::new();
    let mut tester = mounted(in_slot(1, probe("a").key(key)));
    assert_eq!(
        change(
            &mut tester,
            in_slot(0, probe("b").of_another_type().key(key))
        ),
        "a.deactivate b.init b.dependencies b.build a.dispose"
    );
    assert_eq!(
        change(&mut tester, in_slot(0, Widget::empty())),
        "b.deactivate b.dispose"
    );
    assert!(
        change(
            &mut tester,
            in_slot(0, probe("b").of_another_type().key(key))
        )
        .starts_with("b.init")
    );
}

#[test]
fn a_global_key_gives_access_to_state() {
    let key = GlobalKey::new();
    let button = text("set").on_tap(move |cx| {
        let handle = cx
            .global(key)
            .and_then(ElementRef::handle::<Probe>)
            .unwrap();
        handle.update(cx, |state, _| *state = 99);
    });
    let mut tester = mounted(column((probe("a").key(key), button)));
    tester.tap("set");
    assert_eq!((state_of(&tester, "a"), logged().as_str()), (99, "a.build"));
}

fn mark(tester: &mut Tester, names: &[&'static str]) {
    for name in names {
        let id = tester.find(Probe::named(name)).id();
        tester.ui().call(id, |cx| cx.rebuild(id));
    }
}

#[test]
fn dirty_elements_build_shallowest_first_and_once() {
    let mut tester = mounted(probe("a").child(probe("b").builds(|_| probe("c"))));
    mark(&mut tester, &["c", "b", "a", "c", "a"]);
    tester.frame();
    assert_eq!(logged(), "a.build b.build c.updated(c) c.build");
}

#[test]
fn a_dirty_element_that_its_parent_removes_never_builds() {
    let mut tester = mounted(probe("a").child(probe("b")));
    mark(&mut tester, &["b"]);
    assert_eq!(
        change(&mut tester, probe("a")),
        "a.updated(a) a.build b.deactivate b.dispose"
    );
}

#[test]
fn a_build_may_mark_its_descendants_but_nothing_else() {
    let (below, beside) = (GlobalKey::new(), GlobalKey::new());
    let (child, sibling) = (probe("child").key(below), probe("sibling").key(beside));
    let marking = |target: GlobalKey| {
        let child = child.clone();
        let marker = builder(move |cx| {
            if let Some(id) = cx.global(target).map(ElementRef::id) {
                cx.rebuild(id);
            }
            child.clone()
        });
        column((&sibling, marker))
    };
    let mut tester = mounted(marking(below));
    tester.ui().set_app(marking(below));
    tester.frame();
    assert_eq!(logged(), "child.build");

    assert_eq!(change(&mut tester, marking(beside)), "");
    assert_error(&tester.take_error(), "not below it", "Flex > Builder");

    tester.set_app(center(builder(|cx| {
        let parent = cx.element().parent().unwrap().id();
        cx.rebuild(parent);
    })));
    assert_error(&tester.take_error(), "rebuild Align", "Align > Builder");
}

#[test]
fn a_handle_does_nothing_once_its_element_is_gone() {
    let mut tester = mounted(center(probe("a")));
    let handle = tester.find(Probe::named("a")).handle::<Probe>().unwrap();
    change(&mut tester, center(()));
    let frames = tester.frames();
    tester.call(by_type::<Align>(), |cx| {
        assert_eq!(handle.update(cx, |_, _| log("updated")), None);
        assert_eq!(handle.read(cx), None);
        handle.handler(|_, _| log("handled"))(cx);
        cx.rebuild(handle.id());
    });
    assert_eq!((logged().as_str(), tester.frames()), ("", frames));
}

#[test]
fn marking_a_deactivated_element_does_nothing() {
    let mut tester = mounted(column((probe("a"), ())));
    let id = tester.find(Probe::named("a")).id();
    assert_eq!(
        change(&mut tester, column(((), builder(move |cx| cx.rebuild(id))))),
        "a.deactivate a.dispose"
    );
}

#[test]
fn a_build_that_panics_shows_an_error_and_can_recover() {
    let number = Observable::new(1);
    let reader = |build: fn(i32) -> Text| {
        let number = number.clone();
        builder(move |_| build(number.get()))
    };
    let mut tester = Tester::new(column((reader(|n| text(12 / n)), reader(text))));
    number.set(0);
    tester.pump();
    assert_error(
        &tester.take_error(),
        "panicked: attempt to divide by zero",
        "Flex > Builder",
    );
    assert!(tester.has(by_type::<ErrorWidget>()));
    assert_eq!(tester.texts(), ["0"]);

    number.set(4);
    tester.pump();
    assert_eq!(tester.texts(), ["3", "4"]);
}

#[test]
fn a_handler_called_while_its_state_is_lent_waits_its_turn() {
    let mut tester = Tester::new(stateful(String::new, |said, cx| {
        let inner = cx.handler(|said, _| said.push('b'));
        text(format!("[{said}]")).on_tap(cx.handler(move |said, cx| {
            inner(cx);
            said.push('a');
        }))
    }));
    tester.tap("[]");
    assert_eq!(tester.texts(), ["[ab]"]);
}

#[test]
fn a_callback_that_panics_keeps_the_state_and_the_app() {
    let mut tester = Tester::new(stateful(
        || 0,
        |count, cx| {
            text(count).on_tap(cx.handler(|count, _| {
                *count += 1;
                assert_ne!(*count, 1, "the first tap fails");
            }))
        },
    ));
    tester.tap("0");
    assert_error(
        &tester.take_error(),
        "the first tap fails",
        "GestureDetector",
    );
    tester.tap("1");
    assert_eq!(tester.texts(), ["2"]);
}
