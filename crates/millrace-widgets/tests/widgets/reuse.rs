//! Which elements survive a rebuild.

use std::rc::Rc;

use millrace_widgets::*;

use crate::support::*;

fn keyed(names: &[&'static str]) -> Flex {
    column(names.iter().map(|&name| match name.starts_with('k') {
        true => probe(name).key(name),
        false => probe(name).into_widget(),
    }))
}

#[test]
fn state_survives_only_the_same_type_and_an_equal_key() {
    let mut tester = mounted(probe("a"));
    let mut survives = |app: Widget| !change(&mut tester, app).contains("init");
    assert!(survives(probe("a").into_widget()));
    assert!(!survives(probe("a").key(1)));
    assert!(survives(probe("a").key(1)));
    assert!(!survives(probe("a").key(2)));
    assert!(!survives(probe("a").of_another_type().key(2)));
    assert!(!survives(probe("a").of_another_type().into_widget()));
}

#[test]
fn keys_compare_by_value_by_identity_or_not_at_all() {
    #[derive(PartialEq, Eq, Hash, Debug)]
    struct Id(u8);
    let (one, twin) = (Rc::new(1), Rc::new(1));
    let unique = Key::unique();
    assert_eq!(Key::new(Id(1)), Key::new(Id(1)));
    assert_ne!(Key::new(Id(1)), Key::new(Id(2)));
    assert_ne!(Key::new(Id(1)), Key::new(1));
    assert_ne!(Key::new(-1), Key::new(u64::MAX));
    assert_eq!(Key::object(&one), Key::object(&one.clone()));
    assert_ne!(Key::object(&one), Key::object(&twin));
    assert_eq!(Key::new(unique.clone()), unique);
}

#[test]
fn two_inline_builders_do_not_share_state() {
    let mut tester = Tester::new(stateful(|| 1, |n, _| text(n)));
    tester.set_app(stateful(|| 2, |n, _| text(n)));
    assert_eq!(tester.texts(), ["2"]);
}

#[test]
fn the_same_instance_is_skipped_unless_it_is_dirty_itself() {
    let child = probe("child").into_widget();
    let mut tester = mounted(probe("parent").child(&child));
    assert_eq!(
        change(&mut tester, probe("parent").child(&child)),
        "parent.updated(parent) parent.build"
    );

    let id = tester.find(Probe::named("child")).id();
    tester.ui().call(id, |cx| cx.rebuild(id));
    assert_eq!(
        change(&mut tester, probe("parent").child(&child)),
        "parent.updated(parent) parent.build child.build"
    );
}

#[test]
fn an_unchanged_widget_is_skipped() {
    #[derive(PartialEq)]
    struct Label(u32);
    impl StatelessWidget for Label {
        fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
            log(format!("label{}", self.0));
        }
        fn unchanged(&self, old: &Self) -> bool {
            self == old
        }
    }
    let app = |a, b| column((Label(a), memo(b, |b: &u32, _| log(format!("memo{b}")))));
    let mut tester = mounted(app(1, 1));
    assert_eq!(change(&mut tester, app(1, 1)), "");
    assert_eq!(change(&mut tester, app(2, 1)), "label2");
    assert_eq!(change(&mut tester, app(2, 3)), "memo3");
}

#[test]
fn children_match_by_prefix_suffix_and_key_and_update_in_the_new_order() {
    let mut tester = mounted(keyed(&["first", "k1", "k2", "last"]));
    assert_eq!(
        change(&mut tester, keyed(&["first", "k2", "k3", "k1", "last"])),
        "first.updated(first) first.build k2.updated(k2) k2.build k3.init k3.dependencies k3.build \
         k1.updated(k1) k1.build last.updated(last) last.build"
    );
}

#[test]
fn an_unkeyed_child_between_moved_keys_starts_afresh() {
    let mut tester = mounted(keyed(&["k1", "u", "k2"]));
    let before = ["k1", "u", "k2"].map(|name| state_of(&tester, name));
    tester.set_app(keyed(&["k2", "u", "k1"]));
    let after = ["k1", "u", "k2"].map(|name| state_of(&tester, name));
    assert_eq!((before[0], before[2]), (after[0], after[2]));
    assert_ne!(before[1], after[1]);
}

#[test]
fn unkeyed_siblings_match_by_position() {
    let mut tester = mounted(keyed(&["a", "b", "c"]));
    assert_eq!(
        change(&mut tester, keyed(&["b", "c"])),
        "b.updated(a) b.build c.updated(b) c.build c.deactivate c.dispose"
    );
}

#[test]
fn unkeyed_children_leave_before_the_new_ones_come_and_keyed_ones_after() {
    let mut tester = mounted(keyed(&["k1", "u", "kend"]));
    assert_eq!(
        change(&mut tester, keyed(&["k2", "kend"])),
        "u.deactivate k2.init k2.dependencies k2.build kend.updated(kend) kend.build \
         k1.deactivate u.dispose k1.dispose"
    );
}

#[test]
fn equal_keys_on_siblings_are_reported_and_both_are_shown() {
    let mut tester = Tester::new(column((text("a").key(1), text("b").key(2))));
    tester.set_app(column((
        text("a").key(1),
        text("b").key(2),
        text("c").key(1),
    )));
    assert_error(&tester.take_error(), "duplicate key: Text[1]", "Flex");
    assert_eq!(tester.texts(), ["a", "b", "c"]);

    tester.set_app(column((
        column([text("a").key(1)]),
        column([text("cousin").key(1)]),
    )));
    assert_eq!(tester.take_errors(), []);
}

#[test]
fn a_global_key_used_twice_is_reported() {
    let key = GlobalKey::new();
    let mut tester = Tester::new(column((text("a").key(key).center(), text("b").key(key))));
    assert_error(&tester.take_error(), "on two widgets at once", "Flex");
    assert_eq!(tester.texts(), ["a"]);

    // The first holder is not rebuilt when the second appears.
    let holder = text("a").key(key).center().into_widget();
    tester.set_app(column((&holder, ())));
    tester.set_app(column((&holder, text("b").key(key))));
    assert_error(&tester.take_error(), "on two widgets at once", "Align");

    tester.set_app(text("inner").key(key).center().key(key));
    assert_error(&tester.take_error(), "on two widgets at once", "Align");
}
