//! The lazy list: what it builds, where rows go, and whose state lasts.

use std::cell::Cell;
use std::rc::Rc;

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

fn height_of(row: usize) -> f64 {
    20.0 + (row % 10 * 12) as f64
}

fn uneven(count: usize, controller: &ScrollController) -> LazyList {
    lazy_list(count, |row, _| text(row).height(height_of(row))).controller(controller)
}

/// The first row in view, and its top.
fn first_shown(tester: &Tester) -> (usize, f64) {
    let mut rows = tester
        .texts()
        .into_iter()
        .map(|row| (row.parse().unwrap(), tester.bounds(&*row)));
    rows.find(|(_, bounds)| bounds.y1 > 0.0)
        .map(|(row, bounds)| (row, bounds.y0))
        .unwrap()
}

/// Each row shows its id and how often it was tapped.
fn counters(ids: Vec<u32>, controller: &ScrollController) -> LazyList {
    let count = ids.len();
    let row = move |index: usize, _: &mut BuildCx| {
        let id = ids[index];
        let counter = stateful(
            || 0,
            move |taps, cx| {
                let tap = cx.handler(|taps, cx| {
                    *taps += 1;
                    let id = *cx.find::<FocusId>().unwrap();
                    cx.request_focus(id);
                });
                focus(text(format!("{id}:{taps}")).height(50.0).on_tap(tap))
                    .id(*cx.find::<FocusId>().unwrap())
            },
        );
        stateful(FocusId::new, move |&id, _| inherited(id, &counter)).key(id)
    };
    lazy_list(count, row).controller(controller)
}

#[test]
fn a_frame_of_a_million_rows_does_the_work_of_one_of_a_thousand() {
    let work = |count: usize| {
        let (controller, calls) = (ScrollController::new(), Rc::new(Cell::new(0)));
        let counted = calls.clone();
        let row = move |row, _: &mut BuildCx| {
            counted.set(counted.get() + 1);
            text(row).height(height_of(row))
        };
        let mut tester = Tester::new(lazy_list(count, row).controller(&controller));
        let mut frames = Vec::new();
        let moves: [&dyn Fn(); 5] = [
            &|| _ = controller.scroll_by(130.0),
            &|| controller.jump_to_row(count / 2, 0.0),
            &|| _ = controller.scroll_by(-130.0),
            &|| controller.jump_to_end(),
            &|| controller.jump_to(0.0),
        ];
        for change in moves {
            calls.set(0);
            change();
            let frame = tester.frame();
            assert!(!tester.ui().needs_frame());
            frames.push((calls.get(), frame.built, frame.laid_out, frame.painted));
        }
        calls.set(0);
        controller.jump_to(controller.metrics().max_offset * 0.7);
        tester.pump();
        assert!(calls.get() <= 16 && first_shown(&tester).0 > count * 6 / 10);
        frames
    };
    let frames = work(1_000_000);
    assert_eq!(frames, work(1000));
    assert!(
        frames[0].0 <= 3 && frames.iter().all(|frame| frame.0 <= 16),
        "{frames:?}"
    );
}

#[test]
fn rows_tile_the_view_and_move_exactly_through_any_moves() {
    let mut random = fastrand::Rng::with_seed(7);
    for count in [1, 5, 40, 5000] {
        let controller = ScrollController::new();
        let mut tester = Tester::new(uneven(count, &controller));
        let true_start = |row: usize| (0..row).map(height_of).sum::<f64>();
        let true_offset =
            |tester: &Tester| true_start(first_shown(tester).0) - first_shown(tester).1;
        let most = (true_start(count) - 600.0).max(0.0);
        for _ in 0..40 {
            let (before, row, delta) = (
                true_offset(&tester),
                random.usize(..count),
                random.f64() * 1800.0 - 900.0,
            );
            let expected = match random.u8(..6) {
                0 => (controller.jump_to(random.f64() * most), None).1,
                1 => (controller.jump_to_row(row, 0.0), Some(true_start(row))).1,
                _ => (controller.scroll_by(delta), Some(before + delta)).1,
            };
            tester.pump();
            let now = true_offset(&tester);
            assert!(
                expected.is_none_or(|expected| (now - expected.clamp(0.0, most)).abs() < 1e-6),
                "{now} {expected:?}"
            );
            assert_eq!(controller.offset() == 0.0, now.abs() < 1e-6);
            assert_eq!(
                controller.metrics().remaining() == 0.0,
                (now - most).abs() < 1e-6
            );
            let rows: Vec<Rect> = tester
                .texts()
                .iter()
                .map(|row| tester.bounds(&**row))
                .collect();
            assert!(
                rows.len() < 20
                    && rows
                        .windows(2)
                        .all(|pair| (pair[0].y1 - pair[1].y0).abs() < 1e-6)
            );
            assert!(
                rows[0].y0 < 1e-6 && rows[rows.len() - 1].y1 > true_start(count).min(600.0) - 1e-6
            );
        }
    }
}

#[test]
fn scrolling_back_from_a_wrong_guess_reaches_the_first_row_without_a_jolt() {
    let controller = ScrollController::new();
    let height = |row| {
        if (40..100).contains(&row) {
            200.0
        } else {
            20.0
        }
    };
    let mut tester = Tester::new(
        lazy_list(200, move |row, _| text(row).height(height(row))).controller(&controller),
    );
    controller.jump_to_row(100, 0.0);
    tester.pump();
    let mut steps = 0;
    while controller.scroll_by(-400.0) {
        tester.pump();
        steps += 1;
    }
    assert_eq!(
        (steps, first_shown(&tester)),
        ((40 * 20 + 60 * 200) / 400, (0, 0.0))
    );
}

#[test]
fn a_row_can_be_shown_at_the_start_the_middle_or_the_end() {
    let controller = ScrollController::new();
    controller.jump_to_row(700_000, 0.5);
    let mut tester = Tester::new(uneven(1_000_000, &controller));
    assert!((tester.bounds("700000").center().y - 300.0).abs() < 1e-6);
    controller.jump_to_row(31, 1.0);
    tester.pump();
    assert!((tester.bounds("31").y1 - 600.0).abs() < 1e-6);
    controller.jump_to_row(usize::MAX, 0.0);
    tester.pump();
    assert!((tester.bounds("999999").y1 - 600.0).abs() < 1e-6);
}

#[test]
fn state_follows_its_key_to_a_new_index() {
    let controller = ScrollController::new();
    let mut tester = Tester::new(counters(vec![1, 2, 3], &controller));
    tester.tap("1:0");
    tester.tap("3:0");
    tester.tap("3:1");
    tester.set_app(counters(vec![3, 4, 2, 1], &controller));
    assert_eq!(tester.texts(), ["3:2", "4:0", "2:0", "1:1"]);
}

#[test]
fn the_focused_row_stays_alive_off_screen_even_as_its_index_changes() {
    let controller = ScrollController::new();
    let mut tester = Tester::new(counters((0..100).collect(), &controller));
    tester.tap("1:0");
    tester.tap("3:0");
    controller.jump_to_end();
    tester.pump();
    assert!(tester.bounds("3:1").y1 < 0.0 && !tester.has("1:1"));
    tester.set_app(counters((1000..4000).chain(0..100).collect(), &controller));
    assert!(tester.has("3:1") && tester.bounds("99:0").y1 == 600.0);

    tester.press_key(KeyName::Tab);
    assert!(tester.bounds("4:0").y0.abs() < 1e-6);
    tester.set_app(counters(
        (0..100).filter(|&id| id != 4).collect(),
        &controller,
    ));
    assert!(!tester.has("4:0"));
}

#[test]
fn a_kept_row_is_found_anywhere_if_the_list_can_look_it_up() {
    let controller = ScrollController::new();
    let mut tester = Tester::new(counters((0..5000).collect(), &controller));
    tester.tap("0:0");
    tester.set_app(
        counters((0..5000).rev().collect(), &controller)
            .index_of(|key| (*key == Key::new(0)).then_some(4999)),
    );
    assert!(tester.bounds("0:1").y0 > 600.0);
}

#[test]
fn tab_walks_through_rows_that_were_never_built() {
    let mut tester = Tester::new(lazy_list(100, |row, _| focus(text(row).height(250.0))));
    for _ in 0..=20 {
        tester.press_key(KeyName::Tab);
    }
    assert_eq!(tester.bounds("20").y1, 600.0);
    for _ in 0..10 {
        tester.press_keys(Modifiers::SHIFT, KeyName::Tab);
    }
    assert_eq!(tester.bounds("10").y0, 0.0);
}

#[test]
fn the_rows_in_view_stay_put_when_others_come_and_go_before_them() {
    let controller = ScrollController::new();
    let mut tester = Tester::new(counters((100..200).collect(), &controller));
    controller.jump_to(1020.0);
    tester.pump();
    for ids in [0..200, 110..200, 105..250] {
        tester.set_app(counters(ids.collect(), &controller));
        assert_eq!(tester.bounds("120:0").y0, -20.0);
    }
    controller.jump_to(0.0);
    tester.pump();
    tester.set_app(counters((104..250).collect(), &controller));
    assert_eq!(
        tester.bounds("104:0").y0,
        0.0,
        "a list at its start shows what is new there"
    );
}

#[test]
fn a_row_that_grows_above_the_view_moves_nothing_in_it() {
    let (controller, height) = (ScrollController::new(), Observable::new(50.0));
    let read = height.clone();
    let row =
        move |row, _: &mut BuildCx| text(row).height(if row == 9 { read.get() } else { 50.0 });
    let mut tester = Tester::new(lazy_list(100, row).controller(&controller));
    controller.jump_to(500.0);
    tester.pump();
    height.set(80.0);
    tester.pump();
    assert_eq!(
        (tester.bounds("9").y0, tester.bounds("10").y0),
        (-80.0, 0.0)
    );
}

#[test]
fn a_list_that_shrinks_or_empties_stays_within_its_rows() {
    let controller = ScrollController::new();
    controller.jump_to_end();
    let mut tester = Tester::new(uneven(10_000, &controller));
    tester.set_app(uneven(30, &controller));
    assert!((tester.bounds("29").y1 - 600.0).abs() < 1e-6);
    tester.set_app(uneven(0, &controller));
    assert_eq!(
        (tester.texts().len(), controller.metrics().max_offset),
        (0, 0.0)
    );
    tester.set_app(uneven(2, &controller));
    assert_eq!(first_shown(&tester), (0, 0.0));
}

#[test]
fn padding_and_spacing_scroll_with_the_rows_either_way_up() {
    let controller = ScrollController::new();
    let list = || {
        lazy_list(20, |row, _| text(row).height(50.0))
            .spacing(10.0)
            .padding(Edges::directional(5.0, 20.0, 15.0, 30.0))
    };
    let mut tester = Tester::new(list().controller(&controller));
    assert_eq!(tester.bounds("1"), Rect::new(5.0, 80.0, 785.0, 130.0));
    controller.jump_to_end();
    tester.pump();
    assert_eq!(
        (controller.offset(), tester.bounds("19").y1),
        (640.0, 570.0)
    );
    tester.set_app(list().reverse());
    assert_eq!(tester.bounds("1"), Rect::new(5.0, 460.0, 785.0, 510.0));
}

#[test]
fn unbounded_room_is_reported_unless_the_list_shrinks() {
    let list = || lazy_list(3, |row, _| text(row).height(50.0));
    let mut tester = Tester::new(column((list(), text("After"))));
    assert_error(&tester.take_error(), "Make it expanded", "Flex > LazyList");
    assert!(tester.has("After"));
    tester.set_app(row([list()]));
    assert_error(&tester.take_error(), "across its axis", "LazyList");
    tester.set_app(column((list().shrink(), text("After"))));
    assert_eq!(tester.bounds("After").y0, 150.0);
    tester.set_app(center(list().shrink()));
    assert_eq!(tester.bounds("0").y0, 225.0);
}
