//! Faults are reported with the widget's path, and the rest of the app goes on.

use millrace_widgets::*;

use crate::support::*;

/// Checks the one error that `faulty` causes, and that a sibling still works.
#[track_caller]
fn is_reported(faulty: impl IntoWidget, says: &str, path: &str) {
    let mut tester = mounted(column((text("alive").on_tap(logs("tapped")), faulty)));
    assert_error(&tester.take_error(), says, path);
    tester.tap("alive");
    assert_eq!(logged(), "tapped");
    assert!(
        tester
            .ui()
            .root()
            .subtree()
            .all(|element| element.bounds().is_finite())
    );
    assert!(
        tester
            .screenshot()
            .pixels()
            .any(|pixel| pixel != Color::WHITE)
    );
}

#[test]
fn nan_constraints_are_reported() {
    is_reported(
        text("x").width(f64::NAN),
        "a limit is NaN",
        "Flex > ConstrainedBox > Text",
    );
    is_reported(
        container(text("x")).height(f64::NAN),
        "a limit is NaN",
        "Flex > Container > Text",
    );
}

#[test]
fn infinite_sizes_in_unbounded_room_are_reported() {
    is_reported(
        text("x").height(f64::INFINITY),
        "infinitely large",
        "Flex > ConstrainedBox > Text",
    );
    is_reported(
        column([text("x").expanded()]),
        "that room is unbounded",
        "Flex > Flex > Expanded > Text",
    );
    is_reported(
        row([text("x")]).cross_align(CrossAlign::Stretch),
        "cannot stretch",
        "Flex > Flex",
    );
}

#[test]
fn limits_that_cross_are_reported() {
    is_reported(
        sized_box(text("x")).min_width(90.0).max_width(10.0),
        "a minimum is above its maximum",
        "ConstrainedBox",
    );
}

#[test]
fn nan_spacing_and_padding_leave_finite_geometry() {
    for faulty in [
        text("x").padding(f64::NAN).into_widget(),
        row((text("x"), text("y"))).spacing(f64::NAN).into_widget(),
    ] {
        let mut tester = Tester::new(column((faulty, text("alive"))));
        let errors = tester.take_errors();
        assert!(!errors.is_empty());
        errors
            .iter()
            .for_each(|error| assert_error(error, "NaN", "Flex > "));
        assert!(
            tester
                .ui()
                .root()
                .subtree()
                .all(|element| element.bounds().is_finite())
        );
    }
}

#[test]
fn misplaced_parent_data_is_reported() {
    is_reported(
        text("x").expanded().padding(1.0),
        "works only on a child of Flex, but this is a child of Padding",
        "Padding > Expanded",
    );
}

#[derive(Clone, Copy)]
struct Fails(&'static str);

impl Fails {
    fn at(self, step: &str) {
        assert_ne!(self.0, step, "failed in {step}");
    }
}

into_widget!(render Fails);

impl RenderWidget for Fails {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.at("create");
        *self
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        *object = *self;
        Dirty::Layout
    }
}

impl RenderObject for Fails {
    fn layout(&mut self, _: &mut LayoutCx, constraints: Constraints) -> Size {
        self.at("layout");
        if self.0 == "size" {
            constraints.max
        } else {
            Size::new(10.0, 10.0)
        }
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        cx.push_opacity(0.0);
        self.at("paint");
    }

    fn hit_test(&self, _: &mut HitTestCx, _: Point) -> bool {
        self.at("hit_test");
        false
    }
}

#[test]
fn a_render_object_that_fails_in_any_pass_is_reported() {
    for step in ["create", "layout", "paint", "hit_test"] {
        let mut tester = mounted(column((
            text("alive").on_tap(logs("tapped")),
            Fails(step),
            text("after"),
        )));
        tester.tap("alive");
        assert_error(
            &tester.take_error(),
            &format!("failed in {step}"),
            "Flex > Fails",
        );
        assert_eq!(logged(), "tapped");

        tester.set_app(column((
            text("alive").on_tap(logs("tapped")),
            Fails("nothing"),
            text("after"),
        )));
        assert_eq!(tester.size(by_type::<Fails>()), Size::new(10.0, 10.0));
    }
    is_reported(Fails("size"), "that room is unbounded", "Flex > Fails");
}

#[test]
fn a_painter_that_panics_does_not_hide_its_siblings() {
    let mut tester = Tester::new(column((
        Fails("paint"),
        container(()).color(Color::BLACK).expanded(),
    )));
    tester.take_error();
    assert_eq!(tester.screenshot().pixel(400, 300), Some(Color::BLACK));
}

#[test]
fn a_state_that_cannot_be_made_is_tried_again() {
    let app = |divisor: i32| stateful(move || 10 / divisor, |n, _| text(n));
    let mut tester = Tester::new(app(0));
    assert_error(&tester.take_error(), "divide by zero", "InlineState<i32>");
    tester.set_app(app(5));
    assert_eq!(tester.texts(), ["2"]);
}
