use std::rc::Rc;

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

fn reader(name: &'static str) -> Widget {
    probe(name)
        .builds(|cx| text(format!("{:?}", cx.inherited::<i32>())))
        .into_widget()
}

#[test]
fn lookup_finds_the_nearest_value_of_exactly_that_type() {
    let tester = Tester::new(column((
        inherited(1, inherited(2, inherited(3_u32, reader("a")))),
        reader("b"),
    )));
    assert_eq!(tester.texts(), ["Some(2)", "None"]);
}

#[test]
fn subscribing_in_init_is_reported() {
    struct Early;
    impl StatefulWidget for Early {
        type State = ();
        fn init(&self, cx: &mut StateCx<Self>) {
            assert_eq!(cx.find::<i32>(), cx.inherited::<i32>());
        }
        fn build(&self, (): &mut (), _: &mut StateCx<Self>) -> impl IntoWidget {}
    }
    into_widget!(stateful Early);
    let mut tester = Tester::new(inherited(1, Early));
    assert_error(
        &tester.take_error(),
        "Read it in `build`",
        "Inherited<i32> > Early",
    );
}

#[test]
fn only_dependents_rebuild_and_only_for_a_change_that_notifies() {
    let children = column((reader("reader"), probe("other"))).into_widget();
    let app = |value| Inherited::new(Rc::new(value), |old: &i32, new| new > old, &children);
    let mut tester = mounted(app(1));
    assert_eq!(change(&mut tester, app(0)), "");
    assert_eq!(
        change(&mut tester, app(2)),
        "reader.dependencies reader.build"
    );
}

#[test]
fn a_dependent_that_is_removed_hears_nothing() {
    let mut tester = mounted(inherited(1, center(reader("a"))));
    assert_eq!(
        change(&mut tester, inherited(2, center(()))),
        "a.deactivate a.dispose"
    );
}

#[test]
fn dependencies_are_those_of_the_latest_build() {
    let (reads, other) = (Observable::new(true), Observable::new(0));
    let sources = (reads.clone(), other.clone());
    let child = probe("a")
        .builds(move |cx| {
            sources
                .0
                .get()
                .then(|| _ = (cx.inherited::<i32>(), sources.1.get()))
        })
        .into_widget();
    let mut tester = mounted(inherited(1, &child));
    reads.set(false);
    assert_eq!(change(&mut tester, inherited(1, &child)), "a.build");
    other.set(1);
    assert_eq!(change(&mut tester, inherited(2, &child)), "");
}

#[test]
fn what_dependencies_changed_read_outlasts_other_builds() {
    struct Caches;
    impl StatefulWidget for Caches {
        type State = i32;
        fn init(&self, _: &mut StateCx<Self>) -> i32 {
            0
        }
        fn dependencies_changed(&self, cached: &mut i32, cx: &mut StateCx<Self>) {
            *cached = *cx.inherited().unwrap();
        }
        fn build(&self, cached: &mut i32, _: &mut StateCx<Self>) -> impl IntoWidget {
            text(cached)
        }
    }
    into_widget!(stateful Caches);
    let mut tester = Tester::new(inherited(1, Caches));
    tester.set_app(inherited(1, Caches));
    tester.set_app(inherited(2, Caches));
    assert_eq!(tester.texts(), ["2"]);
}

#[test]
fn a_lookup_that_found_nothing_is_repeated_after_a_move() {
    let mover =
        center(builder(|cx| text(format!("{:?}", cx.inherited::<i32>())))).key(GlobalKey::new());
    let mut tester = Tester::new(&mover);
    tester.set_app(inherited(7, &mover));
    assert_eq!(tester.texts(), ["Some(7)"]);
}

/// Holds a number for each aspect that it supports.
#[derive(PartialEq)]
struct Model([Option<i32>; 3]);

impl InheritedModel for Model {
    type Aspect = usize;

    fn aspect_changed(&self, old: &Self, &aspect: &usize) -> bool {
        self.0[aspect] != old.0[aspect]
    }

    fn supports(&self, &aspect: &usize) -> bool {
        self.0[aspect].is_some()
    }
}

#[test]
fn a_model_rebuilds_only_the_readers_of_the_changed_aspects() {
    let readers = column((
        builder(|cx| log(cx.inherited_aspect::<Model>(0).map_or("", |_| "first"))),
        builder(|cx| {
            log(cx
                .inherited_aspect::<Model>(0)
                .and(cx.inherited_aspect::<Model>(1))
                .map_or("", |_| "both"))
        }),
        builder(|cx| {
            log(cx
                .inherited_part(|model: &Model| model.0[1])
                .map_or("", |_| "part"))
        }),
        builder(|cx| log(cx.inherited::<Model>().map_or("", |_| "all"))),
    ))
    .into_widget();
    let app = |values: [i32; 3]| inherited(Model(values.map(Some)), &readers);
    let mut tester = mounted(app([0, 0, 0]));
    assert_eq!(change(&mut tester, app([1, 0, 0])), "first both all");
    assert_eq!(change(&mut tester, app([1, 1, 0])), "both part all");
    assert_eq!(change(&mut tester, app([1, 1, 1])), "all");
    let silent = Inherited::new(Rc::new(Model([Some(9); 3])), |_, _| false, &readers);
    assert_eq!(change(&mut tester, silent), "");
}

#[test]
fn an_unsupported_aspect_is_sought_further_up() {
    let shows = |aspect| {
        builder(move |cx| {
            text(format!(
                "{:?}",
                cx.inherited_aspect::<Model>(aspect).unwrap().0[0]
            ))
        })
    };
    let readers = column([0, 1, 2].map(shows)).into_widget();
    let app = |inner| {
        inherited(
            Model([Some(10), Some(0), None]),
            inherited(Model([Some(20), inner, None]), &readers),
        )
    };
    let mut tester = Tester::new(app(None));
    assert_eq!(tester.texts(), ["Some(20)", "Some(10)", "Some(10)"]);
    tester.set_app(app(Some(0)));
    assert_eq!(tester.texts(), ["Some(20)", "Some(20)", "Some(10)"]);
}
