//! Children that a render object builds while it lays out.

use std::rc::Rc;

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

/// Stacks the rows of a range, and hides those outside it that ask to be kept.
#[derive(Clone)]
struct Rows {
    range: Observable<(usize, usize)>,
    row: Rc<BuildRow>,
}

type BuildRow = dyn Fn(usize, &mut BuildCx) -> Widget;

fn rows<W: IntoWidget>(
    range: &Observable<(usize, usize)>,
    row: impl Fn(usize, &mut BuildCx) -> W + 'static,
) -> Rows {
    Rows {
        range: range.clone(),
        row: Rc::new(move |index, cx| row(index, cx).into_widget()),
    }
}

into_widget!(render Rows);

impl RenderWidget for Rows {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        *object = self.clone();
        Dirty::Layout
    }
}

impl RenderObject for Rows {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let ((start, end), mut top) = (self.range.get(), 0.0);
        let kept = cx.kept_children().into_iter().map(|kept| kept.index);
        for index in (start..end).chain(kept.filter(|index| !(start..end).contains(index))) {
            let child = cx.build_child(index, |cx| (self.row)(index, cx));
            cx.set_hidden(child, !(start..end).contains(&index));
            cx.place(child, (0.0, top));
            top += cx.layout(child, constraints.loosen()).height;
        }
        constraints.fill()
    }

    fn tracks_sources(&self) -> bool {
        true
    }
}

fn logged_text(content: impl ToString) -> Text {
    log(content.to_string());
    text(content)
}

#[test]
fn only_rows_that_are_new_or_whose_sources_changed_are_built() {
    let (range, third) = (Observable::new((0, 3)), Observable::new(30));
    let label = third.clone();
    let mut tester = mounted(rows(&range, move |index, _| {
        logged_text(if index == 3 { label.get() } else { index })
    }));
    range.set((1, 4));
    tester.pump();
    assert_eq!(logged(), "30");
    third.set(31);
    tester.pump();
    assert_eq!(
        (logged().as_str(), tester.texts().join(" ").as_str()),
        ("31", "1 2 31")
    );

    range.set((0, 2));
    tester.pump();
    let frames = tester.frames();
    third.set(32);
    tester.pump();
    assert_eq!((logged().as_str(), tester.frames()), ("0", frames));
}

#[test]
fn rows_follow_the_inherited_values_that_their_builder_read() {
    let list = rows(&Observable::new((0, 2)), |index, cx| {
        text(index + *cx.inherited::<usize>().unwrap())
    })
    .into_widget();
    let mut tester = Tester::new(inherited(10_usize, &list));
    tester.set_app(inherited(20_usize, &list));
    assert_eq!(tester.texts(), ["20", "21"]);
}

#[test]
fn state_follows_its_key_to_a_new_index() {
    let range = Observable::new((0, 2));
    let app = |names: [&'static str; 2]| {
        rows(&range, move |index, _| {
            probe(names[index]).key(names[index])
        })
    };
    let mut tester = mounted(app(["a", "b"]));
    assert_eq!(
        change(&mut tester, app(["c", "a"])),
        "c.init c.dependencies c.build a.updated(a) a.build b.deactivate b.dispose"
    );

    tester.set_app(app(["a", "a"]));
    assert_error(&tester.take_error(), "duplicate key", "Rows");
    assert_eq!(tester.find_all(by_type::<Probe>()).len(), 2);
}

#[test]
fn a_focused_row_and_one_that_asks_are_kept_but_not_shown() {
    let range = Observable::new((0, 3));
    let mut tester = Tester::new(rows(&range, |index, _| {
        focus(text(index)).autofocus(index == 0)
    }));
    tester.call("1", |cx| cx.keep_alive(true));
    range.set((5, 6));
    tester.pump();
    let is_kept = |tester: &Tester, row: &str| tester.has(by_text(row).with_hidden());
    assert_eq!(
        ["0", "1", "2"].map(|row| is_kept(&tester, row)),
        [true, true, false]
    );
    assert_eq!(tester.texts(), ["5"]);
    assert_eq!(tester.ui().semantics().nodes.len(), 2);

    tester.press_key(KeyName::Tab);
    range.set((5, 7));
    tester.pump();
    assert_eq!(["0", "1"].map(|row| is_kept(&tester, row)), [false, true]);
}

#[test]
fn a_global_key_moves_into_and_out_of_a_row_with_its_pending_layout() {
    let (range, width) = (Observable::new((0, 1)), Observable::new(10.0));
    let source = width.clone();
    let leaf = builder(move |_| block(source.get(), 5.0)).key("leaf");
    let mover = probe("m")
        .child(sized_box(center(leaf)).size(100.0, 100.0))
        .key(GlobalKey::new());
    let app = |in_row: bool| {
        let row = in_row.then(|| mover.clone());
        let list = rows(&range, move |_, _| row.clone())
            .width(200.0)
            .height(200.0);
        column((
            (!in_row).then_some(&mover),
            (0..8).fold(list.into_widget(), |list, _| {
                list.padding(0.0).into_widget()
            }),
        ))
    };
    let mut tester = mounted(app(false));
    for (in_row, wanted) in [(true, 20.0), (false, 30.0)] {
        width.set(wanted);
        assert_eq!(
            change(&mut tester, app(in_row)),
            "m.deactivate m.activate m.build"
        );
        assert_eq!(tester.size(by_key("leaf")).width, wanted);
    }
}

#[test]
fn a_row_that_panics_leaves_the_others() {
    let mut tester = Tester::new(rows(&Observable::new((0, 3)), |index, _| text(6 / index)));
    assert_error(&tester.take_error(), "divide by zero", "Rows");
    assert_eq!(tester.texts(), ["6", "3"]);
}
