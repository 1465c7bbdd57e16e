//! Scroll views: input, the controller, the scrollbar and page storage.

use millrace_core::Source;
use millrace_widgets::*;

use crate::support::*;

const FINGER: Contact = Contact::touch(0);
const MIDDLE: (f64, f64) = (400.0, 300.0);

/// 3,000 pixels of rows, so that 2,400 are out of view.
fn content() -> Flex {
    column((0..60).map(|row| text(row).height(50.0))).cross_align(CrossAlign::Stretch)
}

/// Runs a test on a scroll view and on a lazy list with the same content.
fn with_both(test: impl Fn(&mut Tester, &ScrollController)) {
    let controller = ScrollController::new();
    test(
        &mut Tester::new(
            scroll_view(content())
                .controller(&controller)
                .can_focus(true),
        ),
        &controller,
    );
    let controller = ScrollController::new();
    let list = lazy_list(60, |row, _| text(row).height(50.0));
    test(
        &mut Tester::new(list.controller(&controller).can_focus(true)),
        &controller,
    );
}

fn wheel(tester: &mut Tester, delta: (f64, f64)) -> bool {
    let used = tester.ui().wheel(MIDDLE.into(), delta.into());
    tester.pump();
    used
}

fn pull(tester: &mut Tester, contact: Contact, from: (f64, f64), by: (f64, f64)) {
    tester.press(contact, from);
    tester.move_to(contact, (from.0 + by.0, from.1 + by.1));
    tester.release(contact);
}

#[test]
fn the_wheel_scrolls_and_stops_at_both_ends() {
    with_both(|tester, controller| {
        assert!(!wheel(tester, (0.0, -10.0)));
        assert!(wheel(tester, (0.0, 120.0)));
        assert_eq!(tester.bounds("3").y0, 30.0);
        wheel(tester, (0.0, 1e9));
        assert_eq!(
            (controller.offset(), tester.bounds("59").y1),
            (2400.0, 600.0)
        );
        assert!(!wheel(tester, (0.0, 10.0)));
        wheel(tester, (0.0, f64::MIN));
        assert_eq!((controller.offset(), tester.bounds("0").y0), (0.0, 0.0));
    });
}

#[test]
fn shift_swaps_the_axis_of_the_wheel() {
    let controller = ScrollController::new();
    let mut tester = Tester::new(
        scroll_view(block(2000.0, 10.0))
            .horizontal()
            .controller(&controller),
    );
    assert!(!wheel(&mut tester, (0.0, 50.0)));
    tester.ui().set_modifiers(Modifiers::SHIFT);
    wheel(&mut tester, (0.0, 50.0));
    assert_eq!(controller.offset(), 50.0);
}

#[test]
fn touch_stylus_and_trackpad_drag_but_a_mouse_only_on_request() {
    with_both(|tester, controller| {
        use PointerDevice::*;
        for (device, offset) in [
            (Touch, 100.0),
            (Stylus, 200.0),
            (Trackpad, 300.0),
            (Mouse, 300.0),
        ] {
            pull(tester, Contact::new(device, 0), MIDDLE, (0.0, -100.0));
            assert_eq!(controller.offset(), offset, "{device:?}");
        }
    });
    let mut tester = Tester::new(scroll_view(content()).drag_with_mouse());
    pull(&mut tester, Contact::MOUSE, MIDDLE, (0.0, -100.0));
    assert_eq!(tester.bounds("2").y0, 0.0);
}

fn tappable() -> Tester {
    let row = |row, _: &mut BuildCx| {
        let tappable = text(row).height(50.0).on_tap(logs("tap"));
        tappable
            .on_tap_down(logs_with("down"))
            .on_tap_cancel(logs("cancel"))
    };
    mounted(lazy_list(1000, row))
}

#[test]
fn a_tap_on_a_row_depends_on_when_and_how_far_the_finger_moves() {
    let mut tester = tappable();
    for (wait, distance, heard) in [
        (50, 19.0, ""),
        (150, 19.0, "down cancel"),
        (50, 18.0, "down tap"),
    ] {
        tester.press(FINGER, MIDDLE);
        tester.advance(ms(wait));
        tester.move_to(FINGER, (400.0, 300.0 - distance));
        tester.release(FINGER);
        tester.settle();
        assert_eq!(logged(), heard);
    }
}

#[test]
fn a_fling_coasts_to_rest_and_its_speed_is_capped() {
    let coasted = |speed| {
        let controller = ScrollController::new();
        let mut tester = Tester::new(scroll_view(block(800.0, 1e6)).controller(&controller));
        tester.fling(by_type::<ScrollView>(), (0.0, -200.0), speed);
        let released = controller.offset();
        tester.settle();
        let frames = tester.frames();
        tester.advance(ms(1000));
        assert_eq!(tester.frames(), frames);
        controller.offset() - released
    };
    assert_eq!(coasted(40.0), 0.0);
    assert!((coasted(1000.0) - 320.0).abs() < 2.0);
    assert!((coasted(8000.0) - 2595.0).abs() < 2.0);
    assert!((coasted(12_000.0) - coasted(8000.0)).abs() < 1.0);
}

#[test]
fn a_fling_ends_at_the_edge() {
    with_both(|tester, controller| {
        tester.fling("11", (0.0, -400.0), 8000.0);
        assert!(tester.settle() < ms(600));
        assert_eq!(controller.offset(), 2400.0);
    });
}

#[test]
fn a_touch_stops_a_fling_and_taps_nothing() {
    let mut tester = tappable();
    tester.fling("8", (0.0, -200.0), 3000.0);
    tester.advance(ms(100));
    logged();
    tester.tap_at(MIDDLE);
    let shown = tester.texts();
    tester.advance(ms(500));
    assert_eq!((logged(), tester.texts()), (String::new(), shown));
}

#[test]
#[cfg(not(target_vendor = "apple"))]
fn two_fingers_do_not_add_up() {
    with_both(|tester, controller| {
        let second = Contact::touch(1);
        tester.press(FINGER, MIDDLE);
        tester.press(second, MIDDLE);
        tester.move_to(FINGER, (400.0, 250.0));
        tester.move_to(second, (400.0, 270.0));
        assert_eq!(controller.offset(), 30.0);
        tester.release(second);
        tester.move_to(FINGER, (400.0, 240.0));
        assert_eq!(controller.offset(), 40.0);
    });
}

fn nested(inner_height: f64) -> (Tester, ScrollController, ScrollController) {
    let (outer, inner) = (ScrollController::new(), ScrollController::new());
    let pane = scroll_view(block(800.0, inner_height))
        .controller(&inner)
        .height(200.0);
    let page = column((block(800.0, 350.0), pane, block(800.0, 2000.0)));
    (
        Tester::new(scroll_view(page).controller(&outer)),
        outer,
        inner,
    )
}

#[test]
fn a_scroll_stays_with_the_area_where_it_began() {
    let (mut tester, outer, inner) = nested(300.0);
    wheel(&mut tester, (0.0, 100.0));
    // The inner view is now under the mouse.
    wheel(&mut tester, (0.0, 20.0));
    assert_eq!((outer.offset(), inner.offset()), (120.0, 0.0));
    tester.advance(ms(400));
    wheel(&mut tester, (0.0, 100.0));
    wheel(&mut tester, (0.0, 100.0));
    assert_eq!((outer.offset(), inner.offset()), (120.0, 100.0));
    tester.advance(ms(400));
    wheel(&mut tester, (0.0, 10.0));
    assert_eq!((outer.offset(), inner.offset()), (130.0, 100.0));
}

#[test]
fn content_that_fits_leaves_the_drag_to_the_view_around_it() {
    let (mut tester, outer, _) = nested(200.0);
    pull(&mut tester, FINGER, (400.0, 400.0), (0.0, -100.0));
    assert_eq!(outer.offset(), 100.0);
}

#[test]
fn what_is_scrolled_out_is_neither_painted_nor_hit() {
    let ink = custom_paint(|canvas, _| {
        canvas.fill(Rect::new(-500.0, -500.0, 500.0, 500.0), Color::BLACK)
    });
    let view = scroll_view(ink.width(100.0).height(400.0).on_tap(logs("tap"))).scrollbar(false);
    let mut tester = mounted(center(view.height(100.0)));
    let picture = tester.screenshot();
    assert_eq!(picture.pixel(400, 349), Some(Color::BLACK));
    assert_ne!(picture.pixel(400, 351), Some(Color::BLACK));
    tester.tap_at((400.0, 360.0));
    assert_eq!(logged(), "");
}

#[test]
fn scrolling_a_view_builds_and_lays_out_nothing_and_repaints_no_content() {
    let mut tester = Tester::new(scroll_view(content()));
    tester.ui().wheel(MIDDLE.into(), Vec2::new(0.0, 70.0));
    let frame = tester.frame();
    assert_eq!((frame.built, frame.laid_out, frame.painted), (0, 0, 2));
    assert!(!tester.ui().needs_frame());
}

#[test]
fn keys_scroll_a_focused_view() {
    with_both(|tester, controller| {
        use KeyName::*;
        tester.press_key(Tab);
        for (key, offset) in [
            (ArrowDown, 40.0),
            (PageDown, 565.0),
            (End, 2400.0),
            (PageUp, 1875.0),
            (ArrowUp, 1835.0),
            (Home, 0.0),
        ] {
            tester.press_key(key);
            assert_eq!(controller.offset(), offset, "{key:?}");
        }
    });
}

#[test]
fn tab_reveals_its_target_through_nested_views() {
    let inner = scroll_view(column((
        block(10.0, 500.0),
        focus(text("Deep").height(20.0)),
        block(10.0, 500.0),
    )));
    let mut tester = Tester::new(scroll_view(column((
        block(10.0, 900.0),
        inner.height(200.0),
        block(10.0, 900.0),
    ))));
    tester.press_key(KeyName::Tab);
    assert_eq!(
        (tester.bounds("Deep").y1, tester.find("Deep").clip().y1),
        (600.0, 600.0)
    );
}

#[test]
fn a_controller_jumps_glides_and_is_a_source() {
    with_both(|tester, controller| {
        let past_first_page = controller.select(|metrics| metrics.offset > metrics.viewport);
        controller.jump_to(f64::NAN);
        assert!(!controller.scroll_by(f64::NAN) && !past_first_page.get());
        controller.animate_to(1000.0, ms(400), Curve::LINEAR);
        tester.advance(ms(100));
        assert_eq!(tester.bounds("5").y0, 0.0);
        tester.settle();
        assert!(controller.offset() == 1000.0 && past_first_page.get());
        controller.animate_to(f64::INFINITY, ms(400), Curve::EASE);
        tester.settle();
        assert_eq!(controller.metrics().remaining(), 0.0);
        controller.animate_to(0.0, ms(400), Curve::LINEAR);
        tester.advance(ms(200));
        wheel(tester, (0.0, 5.0));
        tester.settle();
        assert_eq!(controller.offset(), 1205.0);
    });
}

#[test]
fn a_jump_is_measured_against_the_content_of_the_next_frame() {
    let controller = ScrollController::new();
    let view = |height| scroll_view(block(10.0, height)).controller(&controller);
    controller.jump_to(300.0);
    let mut tester = Tester::new(view(1000.0));
    assert_eq!(controller.offset(), 300.0);
    controller.jump_to_end();
    tester.set_app(view(2000.0));
    assert_eq!(controller.offset(), 1400.0);
    tester.set_app(view(700.0));
    assert_eq!(controller.offset(), 100.0);
}

#[test]
fn the_thumb_can_be_dragged_and_the_track_turns_pages() {
    with_both(|tester, controller| {
        // The thumb is a fifth of the 596-pixel track.
        pull(tester, Contact::MOUSE, (795.0, 50.0), (-200.0, 596.0 * 0.4));
        assert!((controller.offset() - 1200.0).abs() < 1e-6);
        tester.click_at((795.0, 10.0));
        assert!((controller.offset() - 675.0).abs() < 1e-6);
        pull(tester, FINGER, (795.0, 180.0), (0.0, 900.0));
        assert_eq!(controller.offset(), 2400.0);
    });
}

#[test]
fn the_scrollbar_shows_only_when_needed_and_on_the_trailing_side() {
    let marked = |app: Widget| {
        let picture = Tester::new(app).screenshot();
        [4, 795].map(|x| picture.pixel(x, 40) != picture.pixel(400, 40))
    };
    let view = |height| scroll_view(block(10.0, height));
    assert_eq!(marked(view(600.0).into_widget()), [false, false]);
    assert_eq!(marked(view(900.0).into_widget()), [false, true]);
    assert_eq!(
        marked(view(900.0).scrollbar(false).into_widget()),
        [false, false]
    );
    assert_eq!(
        marked(directionality(TextDirection::Rtl, view(900.0)).into_widget()),
        [true, false]
    );
}

#[test]
fn a_sideways_view_starts_at_the_right_in_right_to_left_text() {
    let cell = |index: usize| text(index).width(100.0);
    let views = [
        scroll_view(row((0..20).map(cell)))
            .horizontal()
            .into_widget(),
        lazy_list(20, move |index, _| cell(index))
            .horizontal()
            .into_widget(),
    ];
    for view in views {
        let mut tester = Tester::new(directionality(TextDirection::Rtl, view));
        assert_eq!(tester.bounds("0").x1, 800.0);
        pull(&mut tester, FINGER, MIDDLE, (150.0, 0.0));
        assert_eq!(tester.bounds("2").x1, 750.0);
    }
}

#[test]
fn short_content_can_fill_the_view() {
    let tester = Tester::new(scroll_view(center(text("Empty").height(20.0))).fill());
    assert_eq!(tester.bounds("Empty").y0, 290.0);
}

#[test]
fn assistive_technology_can_scroll_and_read_the_position() {
    with_both(|tester, _| {
        let node = |tester: &mut Tester, role| {
            let mut nodes = tester.ui().semantics().nodes.into_iter();
            nodes.find(|node| node.properties.role == role).unwrap()
        };
        let view = node(tester, Role::ScrollView).id;
        for action in [
            SemanticAction::ScrollForward,
            SemanticAction::ScrollForward,
            SemanticAction::ScrollBackward,
        ] {
            assert!(tester.ui().perform(view, action));
            tester.pump();
        }
        let position = SemanticNumber::new(525.0, 0.0, 2400.0);
        assert_eq!(
            node(tester, Role::ScrollBar).properties.number,
            Some(position)
        );
    });
}

#[test]
fn page_storage_keeps_a_position_for_each_key() {
    let shared = ScrollController::new();
    let uneven = |row: usize, _: &mut BuildCx| text(row).height(20.0 + (row % 7 * 15) as f64);
    let pages: [&dyn Fn(&'static str) -> Widget; 3] = [
        &|name| scroll_view(content()).storage_key(name).key(name),
        &|name| lazy_list(10_000, uneven).storage_key(name).into_widget(),
        &|name| {
            lazy_list(10_000, uneven)
                .storage_key(name)
                .controller(&shared)
                .into_widget()
        },
    ];
    for page in pages {
        let mut tester = Tester::new(page_storage(page("first")));
        wheel(&mut tester, (0.0, 90_000.0));
        let row = tester.texts().pop().unwrap();
        let place = tester.bounds(&*row);
        tester.set_app(page_storage(page("second")));
        assert_eq!(tester.bounds("0").y0, 0.0);
        tester.set_app(page_storage(()));
        tester.set_app(page_storage(page("first")));
        assert!((tester.bounds(&*row).y0 - place.y0).abs() < 1e-6);
    }
}

#[test]
fn a_storage_key_with_no_storage_is_reported() {
    let mut tester = Tester::new(scroll_view(text("Kept")).storage_key("page"));
    assert!(
        tester
            .take_error()
            .to_string()
            .contains("Put `page_storage(..)` above")
    );
    assert!(tester.has("Kept"));
}

#[test]
fn a_fling_ends_with_its_view() {
    with_both(|tester, controller| {
        tester.fling("8", (0.0, -100.0), 2000.0);
        tester.set_app(());
        let left_at = controller.offset();
        assert_eq!((tester.settle(), controller.offset()), (ms(0), left_at));
    });
}
