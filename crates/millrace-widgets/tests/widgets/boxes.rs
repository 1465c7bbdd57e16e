//! Constraints and the boxes that change them. The figures follow Flutter's layout rules.

use millrace_widgets::*;

use crate::support::*;

const ENDLESS: f64 = f64::INFINITY;

pub(crate) fn at(x: f64, y: f64, width: f64, height: f64) -> Rect {
    Rect::from_origin_size((x, y), (width, height))
}

fn marked(widget: impl IntoWidget) -> Widget {
    widget.key("it")
}

fn sized(width: f64, height: f64) -> Widget {
    marked(container(()).size(width, height))
}

#[track_caller]
fn bounds(app: impl IntoWidget) -> Rect {
    Tester::new(app).bounds(by_key("it"))
}

/// Checks that a faulty widget is reported, and that its sibling still shows.
#[track_caller]
pub(crate) fn reports(faulty: impl IntoWidget, says: &str, path: &str) {
    let mut tester = Tester::new(stack((faulty, text("Fine"))));
    assert_error(&tester.take_error(), says, path);
    assert!(tester.has("Fine"));
    tester.screenshot();
}

#[test]
fn the_root_is_filled_whatever_a_box_asks_for() {
    assert_eq!(bounds(sized(100.0, 100.0)), at(0.0, 0.0, 800.0, 600.0));
    assert_eq!(
        bounds(center(sized(100.0, 100.0))),
        at(350.0, 250.0, 100.0, 100.0)
    );
    assert_eq!(
        bounds(align(Alignment::BOTTOM_RIGHT, sized(100.0, 100.0))),
        at(700.0, 500.0, 100.0, 100.0)
    );
}

#[test]
fn a_container_fills_its_room_unless_it_has_a_child_to_wrap() {
    let size = |container: Container| bounds(center(marked(container))).size();
    assert_eq!(
        size(container(()).size(ENDLESS, ENDLESS)),
        Size::new(800.0, 600.0)
    );
    assert_eq!(size(container(())), Size::new(800.0, 600.0));
    assert_eq!(size(container(block(30.0, 30.0))), Size::new(30.0, 30.0));
    assert_eq!(
        size(container(block(30.0, 30.0)).padding(20.0)),
        Size::new(70.0, 70.0)
    );
}

#[test]
fn a_constrained_box_acts_only_within_its_parents_limits() {
    let limited = |side| {
        constrained_box(
            Constraints::new((70.0, 70.0), (150.0, 150.0)),
            sized(side, side),
        )
    };
    assert_eq!(bounds(limited(10.0)).size(), Size::new(800.0, 600.0));
    for (asked, given) in [(10.0, 70.0), (1000.0, 150.0), (100.0, 100.0)] {
        assert_eq!(
            bounds(center(limited(asked))).size(),
            Size::new(given, given)
        );
    }
}

#[test]
fn an_unconstrained_box_reports_overflow_and_an_overflow_box_allows_it() {
    assert_eq!(
        bounds(unconstrained_box(sized(20.0, 50.0))),
        at(390.0, 275.0, 20.0, 50.0)
    );
    assert_eq!(
        bounds(unconstrained_box(sized(20.0, 50.0)).keep(Axis::Vertical)),
        at(390.0, 0.0, 20.0, 600.0)
    );
    reports(
        unconstrained_box(sized(4000.0, 50.0)),
        "by 3200 pixels",
        "UnconstrainedBox",
    );
    assert_eq!(
        bounds(overflow_box(Constraints::UNBOUNDED, sized(4000.0, 50.0))),
        at(-1600.0, 275.0, 4000.0, 50.0)
    );
    reports(
        unconstrained_box(sized(ENDLESS, 50.0)),
        "room is unbounded",
        "UnconstrainedBox > Container",
    );
    reports(
        fitted_box(sized(ENDLESS, 50.0)),
        "room is unbounded",
        "FittedBox > Container",
    );
}

#[test]
fn a_limited_box_acts_only_on_an_unbounded_axis() {
    let limited = || limited_box(sized(ENDLESS, 100.0)).max_width(100.0);
    assert_eq!(bounds(unconstrained_box(limited())).width(), 100.0);
    assert_eq!(bounds(center(limited())).width(), 800.0);
}

#[test]
fn a_fitted_box_scales_its_child_into_the_room() {
    assert_eq!(
        bounds(fitted_box(sized(80.0, 20.0))),
        at(0.0, 200.0, 800.0, 200.0)
    );
    assert_eq!(
        bounds(center(fitted_box(sized(80.0, 20.0)))),
        at(360.0, 290.0, 80.0, 20.0)
    );
    assert_eq!(
        bounds(center(fitted_box(sized(1600.0, 20.0)))),
        at(0.0, 295.0, 800.0, 10.0)
    );
    for (fit, width, height) in [
        (BoxFit::Cover, 2400.0, 600.0),
        (BoxFit::Fill, 800.0, 600.0),
        (BoxFit::FitWidth, 800.0, 200.0),
        (BoxFit::FitHeight, 2400.0, 600.0),
        (BoxFit::ScaleDown, 80.0, 20.0),
        (BoxFit::None, 80.0, 20.0),
    ] {
        assert_eq!(
            bounds(fitted_box(sized(80.0, 20.0)).fit(fit)).size(),
            Size::new(width, height),
            "{fit:?}"
        );
    }
    assert_eq!(bounds(fitted_box(sized(0.0, 0.0))).size(), Size::ZERO);
}

#[test]
fn an_aspect_ratio_takes_the_largest_box_of_its_shape() {
    let shaped = |ratio| marked(aspect_ratio(ratio, ()));
    assert_eq!(bounds(center(shaped(2.0))).size(), Size::new(800.0, 400.0));
    assert_eq!(bounds(center(shaped(0.5))).size(), Size::new(300.0, 600.0));
    assert_eq!(bounds(row([shaped(1.0)])).size(), Size::new(600.0, 600.0));
    assert_eq!(bounds(shaped(2.0)).size(), Size::new(800.0, 600.0));
    for ratio in [0.0, -1.0, f64::NAN, ENDLESS] {
        reports(shaped(ratio), "finite and above zero", "AspectRatio");
    }
    reports(
        unconstrained_box(shaped(1.0)),
        "both are unbounded",
        "AspectRatio",
    );
}

#[test]
fn a_fractional_box_takes_a_part_of_bounded_room() {
    let part = |factor| fractional_box(marked(block(10.0, 10.0))).width_factor(factor);
    assert_eq!(
        bounds(part(0.25).height_factor(0.5).alignment(Alignment::TOP_END)),
        at(600.0, 0.0, 200.0, 300.0)
    );
    reports(row([part(0.5)]), "unbounded", "FractionalBox");
    reports(part(f64::NAN), "NaN", "FractionalBox");
}

#[test]
fn intrinsic_boxes_give_every_child_the_extent_of_the_largest() {
    let children = || (marked(block(10.0, 10.0)), block(120.0, 70.0));
    let stretched = |flex: Flex| flex.cross_align(CrossAlign::Stretch);
    assert_eq!(
        bounds(center(intrinsic_width(stretched(column(children()))))).width(),
        120.0
    );
    assert_eq!(
        bounds(center(intrinsic_height(stretched(row(children()))))).height(),
        70.0
    );
    let runs = wrap([block(500.0, 30.0), block(500.0, 30.0)]).run_spacing(5.0);
    assert_eq!(
        bounds(center(intrinsic_height(stretched(row((
            marked(block(1.0, 1.0)),
            runs.expanded()
        ))))))
        .height(),
        65.0
    );
}

#[test]
fn a_layout_builder_builds_again_only_for_other_room() {
    let app = layout_builder(|room, _| {
        log(room.max.width);
        probe("child")
    });
    let mut tester = mounted(center(sized_box(app).max_width(500.0).height(10.0)));
    let state = state_of(&tester, "child");
    tester.resize((700.0, 600.0));
    assert_eq!(logged(), "");
    tester.resize((300.0, 600.0));
    assert_eq!(
        (logged().as_str(), state_of(&tester, "child")),
        ("300 child.updated(child) child.build", state)
    );
    reports(
        intrinsic_width(layout_builder(|_, _| ())),
        "until it knows its room",
        "LayoutBuilder",
    );
}

#[test]
fn start_and_end_are_mirrored_in_right_to_left_text() {
    let rtl = |app: Widget| bounds(directionality(TextDirection::Rtl, app));
    let (start, small) = (Alignment::TOP_START, || sized(10.0, 10.0));
    for app in [
        align(start, small()).into_widget(),
        stack([small()]).into_widget(),
        stack([positioned(small()).start(0.0)]).into_widget(),
        wrap([small()]).into_widget(),
        wrap([small()]).vertical().into_widget(),
        unconstrained_box(small()).alignment(start).into_widget(),
        overflow_box(Constraints::UNBOUNDED, small())
            .alignment(start)
            .into_widget(),
        fitted_box(small())
            .fit(BoxFit::None)
            .alignment(start)
            .into_widget(),
    ] {
        assert_eq!(rtl(app.clone()), at(790.0, 0.0, 10.0, 10.0), "{app:?}");
    }
    assert_eq!(
        rtl(padding(Edges::directional(30.0, 0.0, 0.0, 0.0), small()).into_widget()).x1,
        770.0
    );
    assert_eq!(
        rtl(scale(0.5, small()).alignment(start).into_widget()),
        at(400.0, 0.0, 400.0, 300.0)
    );
}

#[test]
fn an_endless_size_with_a_maximum_takes_all_the_room_up_to_it() {
    for (most, taken) in [
        (300.0, Size::new(300.0, 300.0)),
        (900.0, Size::new(800.0, 600.0)),
    ] {
        let boxed = sized_box(())
            .size(ENDLESS, ENDLESS)
            .max_width(most)
            .max_height(most);
        assert_eq!(bounds(center(marked(boxed))).size(), taken);
        let boxed = container(())
            .size(ENDLESS, ENDLESS)
            .max_width(most)
            .max_height(most);
        assert_eq!(bounds(center(marked(boxed))).size(), taken);
    }
}
