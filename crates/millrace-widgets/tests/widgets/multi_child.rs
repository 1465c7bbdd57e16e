//! Rows, columns, stacks and wraps. The figures follow Flutter's layout rules.

use millrace_widgets::*;

use crate::boxes::{at, reports};
use crate::support::*;

fn cell(key: u8, width: f64, height: f64) -> Widget {
    block(width, height).key(key)
}

/// The boxes of the widgets with the keys 0, 1, 2 and so on, in room of `width` by `height`.
fn laid_out(width: f64, height: f64, app: impl IntoWidget) -> Vec<Rect> {
    let mut tester = Tester::new(());
    tester.resize((width, height));
    tester.set_app(align(Alignment::TOP_LEFT, app));
    (0..)
        .map_while(|key| tester.has(by_key(key)).then(|| tester.bounds(by_key(key))))
        .collect()
}

fn widths(room: f64, app: impl IntoWidget) -> Vec<f64> {
    laid_out(room, 100.0, app).iter().map(Rect::width).collect()
}

fn lefts(room: f64, app: impl IntoWidget) -> Vec<f64> {
    let hundredths = |bounds: &Rect| (bounds.x0 * 100.0).round() / 100.0;
    laid_out(room, 100.0, app).iter().map(hundredths).collect()
}

fn three() -> [Widget; 3] {
    [0, 1, 2].map(|key| cell(key, 100.0, 20.0))
}

fn rtl(app: impl IntoWidget) -> impl IntoWidget {
    directionality(TextDirection::Rtl, app)
}

#[test]
fn what_fixed_children_and_spacing_leave_is_shared_by_factor() {
    let shared = || {
        row((
            cell(0, 100.0, 1.0),
            expanded(cell(1, 0.0, 1.0)),
            expanded(cell(2, 0.0, 1.0)).flex(3),
        ))
    };
    assert_eq!(widths(500.0, shared()), [100.0, 100.0, 300.0]);
    assert_eq!(widths(500.0, shared().spacing(20.0)), [100.0, 90.0, 270.0]);
}

#[test]
fn a_loose_child_may_take_less_and_hands_nothing_on() {
    assert_eq!(
        widths(
            400.0,
            row((flexible(cell(0, 50.0, 1.0)), expanded(cell(1, 0.0, 1.0))))
        ),
        [50.0, 200.0]
    );
}

#[test]
fn a_row_fills_bounded_room_and_cannot_share_unbounded_room() {
    let one = || row([block(100.0, 1.0)]);
    assert_eq!(widths(500.0, one().key(0)), [500.0]);
    assert_eq!(widths(500.0, one().shrink().key(0)), [100.0]);
    assert_eq!(widths(500.0, row([one().key(0)])), [100.0]);
    assert_eq!(
        widths(
            500.0,
            row([row([flexible(block(60.0, 1.0))]).shrink().key(0)])
        ),
        [60.0]
    );
    reports(
        row([row([flexible(block(60.0, 1.0))])]),
        "unbounded",
        "Flex > Flex",
    );
    reports(
        row([row([expanded(block(60.0, 1.0))]).shrink()]),
        "unbounded",
        "Flex > Flex",
    );
}

#[test]
fn main_alignment_places_the_spare_room() {
    for (align, expected) in [
        (MainAlign::Start, [0.0, 100.0, 200.0]),
        (MainAlign::End, [200.0, 300.0, 400.0]),
        (MainAlign::Center, [100.0, 200.0, 300.0]),
        (MainAlign::SpaceBetween, [0.0, 200.0, 400.0]),
        (MainAlign::SpaceAround, [33.33, 200.0, 366.67]),
        (MainAlign::SpaceEvenly, [50.0, 200.0, 350.0]),
    ] {
        assert_eq!(
            lefts(500.0, row(three()).main_align(align)),
            expected,
            "{align:?}"
        );
        assert_eq!(
            lefts(500.0, wrap(three()).main_align(align).width(500.0)),
            expected,
            "{align:?}"
        );
    }
}

#[test]
fn the_cross_size_is_the_largest_childs_unless_stretched() {
    let heights = |flex: Flex| {
        laid_out(500.0, 100.0, flex.key(0))
            .iter()
            .map(Rect::height)
            .collect::<Vec<_>>()
    };
    let uneven = |tallest| row((cell(1, 10.0, 20.0), cell(2, 10.0, tallest)));
    assert_eq!(heights(uneven(60.0)), [60.0, 20.0, 60.0]);
    assert_eq!(heights(uneven(900.0)), [100.0, 20.0, 100.0]);
    assert_eq!(
        heights(uneven(60.0).cross_align(CrossAlign::Stretch)),
        [100.0; 3]
    );
}

#[test]
fn right_to_left_mirrors_a_row_and_swaps_the_sides_of_a_column() {
    assert_eq!(lefts(500.0, rtl(row(three()))), [400.0, 300.0, 200.0]);
    let side = |align| {
        lefts(
            500.0,
            rtl(column([cell(0, 100.0, 1.0)])
                .cross_align(align)
                .width(500.0)),
        )
    };
    assert_eq!(
        (side(CrossAlign::Start), side(CrossAlign::End)),
        (vec![400.0], vec![0.0])
    );
}

#[test]
fn an_overflowing_row_keeps_its_size_and_overflows_at_its_end() {
    let crowded = || {
        row(three())
            .child(expanded(cell(3, 10.0, 1.0)))
            .main_align(MainAlign::Center)
            .key(4)
    };
    assert_eq!(widths(250.0, crowded()), [100.0, 100.0, 100.0, 0.0, 250.0]);
    assert_eq!(lefts(250.0, crowded())[..3], [0.0, 100.0, 200.0]);
    assert_eq!(lefts(250.0, rtl(crowded()))[..3], [150.0, 50.0, -50.0]);
}

#[test]
fn a_stack_is_as_large_as_its_unpositioned_children_or_else_its_room() {
    let size =
        |stack: Stack| laid_out(200.0, 100.0, sized_box(stack.key(0)).min_height(40.0))[0].size();
    let far = || positioned(block(500.0, 500.0)).left(0.0);
    assert_eq!(
        size(stack((block(80.0, 10.0), block(20.0, 60.0), far()))),
        Size::new(80.0, 60.0)
    );
    assert_eq!(size(stack([block(80.0, 10.0)])), Size::new(80.0, 40.0));
    assert_eq!(size(stack((None::<Text>, far()))), Size::new(200.0, 100.0));
    reports(column([stack([far()])]), "all positioned", "Flex > Stack");
    reports(
        column([stack([block(1.0, 1.0)])
            .fit(StackFit::Expand)
            .alignment(Alignment::CENTER)]),
        "unbounded",
        "Stack",
    );
}

#[test]
fn the_fit_of_a_stack_loosens_tightens_or_passes_on_its_constraints() {
    let child = |fit| {
        laid_out(
            200.0,
            100.0,
            sized_box(stack([cell(0, 10.0, 10.0)]).fit(fit)).min_height(40.0),
        )[0]
        .size()
    };
    assert_eq!(child(StackFit::Loose), Size::new(10.0, 10.0));
    assert_eq!(child(StackFit::Expand), Size::new(200.0, 100.0));
    assert_eq!(child(StackFit::Passthrough), Size::new(10.0, 40.0));
}

#[test]
fn opposite_edges_fix_a_size_and_an_axis_with_none_follows_the_alignment() {
    let placed = |place: fn(Positioned) -> Positioned| {
        laid_out(
            200.0,
            100.0,
            stack([place(positioned(cell(0, 300.0, 10.0)))]).alignment(Alignment::CENTER),
        )[0]
    };
    assert_eq!(
        placed(|it| it.left(10.0).right(30.0).bottom(5.0).height(20.0)),
        at(10.0, 75.0, 160.0, 20.0)
    );
    assert_eq!(
        placed(|it| it.left(150.0).right(150.0)),
        at(150.0, 45.0, 0.0, 10.0)
    );
    assert_eq!(placed(|it| it.top(0.0)), at(-50.0, 0.0, 300.0, 10.0));
    assert_eq!(placed(Positioned::fill), at(0.0, 0.0, 200.0, 100.0));
    reports(stack([positioned(()).left(f64::NAN)]), "NaN", "Stack");
    reports(
        stack([positioned(()).width(f64::NAN).left(0.0)]),
        "NaN",
        "Stack",
    );
}

#[test]
fn a_stack_clips_only_when_a_positioned_child_sticks_out() {
    let badge = |left| {
        stack((
            block(100.0, 100.0),
            positioned(block(20.0, 20.0).on_tap(logs("tap")).key(0)).left(left),
        ))
    };
    let is_clipped =
        |stack: Stack| Tester::new(center(stack)).find(by_key(0)).clip().width() == 100.0;
    assert_eq!(
        [badge(80.0), badge(81.0), badge(81.0).no_clip()].map(is_clipped),
        [false, true, false]
    );
    for (stack, heard) in [(badge(90.0), ""), (badge(90.0).no_clip(), "tap")] {
        mounted(center(stack)).tap_at((455.0, 255.0));
        assert_eq!(logged(), heard);
    }
}

#[test]
fn a_wrap_breaks_when_the_next_child_would_not_fit() {
    let runs = || wrap(three()).spacing(10.0).run_spacing(5.0);
    let expected = [
        at(0.0, 0.0, 100.0, 20.0),
        at(110.0, 0.0, 100.0, 20.0),
        at(0.0, 25.0, 100.0, 20.0),
        at(0.0, 0.0, 210.0, 45.0),
    ];
    assert_eq!(laid_out(250.0, 100.0, runs().key(3)), expected);
    assert_eq!(laid_out(210.0, 100.0, runs().key(3)), expected);
    assert_eq!(lefts(209.0, runs()), [0.0; 3]);
    assert_eq!(lefts(250.0, rtl(runs())), [110.0, 0.0, 110.0]);
    assert_eq!(
        laid_out(500.0, 50.0, runs().vertical())[2],
        at(105.0, 0.0, 100.0, 20.0)
    );
    assert_eq!(
        lefts(
            250.0,
            wrap((None::<Text>, cell(0, 10.0, 10.0))).spacing(10.0)
        ),
        [0.0]
    );
}

#[test]
fn a_wrap_aligns_its_runs_and_the_children_across_them() {
    let uneven = wrap((cell(0, 10.0, 10.0), cell(1, 10.0, 40.0)))
        .cross_align(CrossAlign::Center)
        .run_align(MainAlign::End);
    assert_eq!(
        laid_out(100.0, 100.0, uneven.height(100.0)),
        [at(0.0, 75.0, 10.0, 10.0), at(10.0, 60.0, 10.0, 40.0)]
    );
}
