//! The arena and the recognisers.

use millrace_widgets::*;

use crate::support::*;

const FINGER: Contact = Contact::touch(0);
const SECOND: Contact = Contact::touch(1);
const THIRD: Contact = Contact::touch(2);

fn tap() -> Tap {
    Tap::new()
        .on_down(logs_with("down"))
        .on_up(logs_with("up"))
        .on_tap(logs("tap"))
        .on_cancel(logs("cancel"))
}

fn reporting(drag: Drag) -> Drag {
    drag.on_start(logs_with("start"))
        .on_update(|_, update| log(update.delta.y))
        .on_end(|_, end| log(format!("end({:.0})", end.velocity.y)))
}

fn vertical() -> Drag {
    reporting(Drag::along(Axis::Vertical).fingers(Fingers::Newest))
}

fn alone(gesture: impl Gesture) -> Tester {
    mounted(PointerRegion::new(()).gesture(gesture))
}

fn nested(outer: impl Gesture, inner: impl Gesture) -> Tester {
    mounted(PointerRegion::new(PointerRegion::new(()).gesture(inner)).gesture(outer))
}

/// Joins every arena, never claims one, and logs how it went.
struct Idle(&'static str);

impl Gesture for Idle {
    type State = ();

    fn down(&self, (): &mut (), _: &mut GestureCx, _: &PointerEvent) -> bool {
        true
    }

    fn won(&self, (): &mut (), _: &mut GestureCx, _: PointerId) {
        log(format!("{}.won", self.0));
    }

    fn lost(&self, (): &mut (), _: &mut GestureCx, _: PointerId) {
        log(format!("{}.lost", self.0));
    }
}

/// What moving down by `distance` logs, in a press that is then abandoned.
fn moving(tester: &mut Tester, contact: Contact, distance: f64) -> String {
    tester.press(contact, (100.0, 100.0));
    tester.move_to(contact, (100.0, 100.0 + distance));
    let seen = logged();
    tester.ui().pointer_cancel(contact);
    logged();
    seen
}

#[test]
fn a_drag_must_exceed_the_slop_of_its_device() {
    for (drag, touch, mouse) in [(vertical(), 18.0, 1.0), (reporting(Drag::pan()), 36.0, 2.0)] {
        let mut tester = nested(drag, Idle("rival"));
        for (contact, slop) in [(FINGER, touch), (Contact::MOUSE, mouse)] {
            assert_eq!(moving(&mut tester, contact, slop), "");
            assert_eq!(moving(&mut tester, contact, slop + 0.1), "rival.lost start");
        }
        tester.ui().update_window(|window| window.touch_slop = 6.0);
        tester.pump();
        assert_eq!(
            moving(&mut tester, FINGER, touch / 3.0 + 0.1),
            "rival.lost start"
        );
    }
}

#[test]
fn a_tap_is_cancelled_by_straying_with_any_device_even_after_winning() {
    let mut tester = alone(tap());
    for contact in [FINGER, Contact::MOUSE] {
        assert_eq!(moving(&mut tester, contact, 18.0), "down");
        tester.press(contact, (100.0, 100.0));
        tester.move_to(contact, (113.0, 113.0));
        tester.move_to(contact, (100.0, 100.0));
        tester.release(contact);
        assert_eq!(logged(), "down cancel");
    }
}

#[test]
fn an_undecided_arena_goes_to_the_first_member_who_is_told_first() {
    let mut tester = nested(Idle("outer"), Idle("inner"));
    tester.press(FINGER, (100.0, 100.0));
    assert_eq!(logged(), "");
    tester.release(FINGER);
    assert_eq!(logged(), "inner.won outer.lost");
}

#[test]
fn the_last_member_left_wins() {
    let mut tester = nested(Idle("outer"), tap());
    assert_eq!(moving(&mut tester, FINGER, 30.0), "outer.won");
}

#[test]
fn a_tap_is_announced_on_winning_or_after_a_tenth_of_a_second() {
    let mut tester = nested(vertical(), tap());
    tester.press(FINGER, (100.0, 100.0));
    tester.advance(ms(99));
    assert_eq!(logged(), "");
    tester.advance(ms(1));
    assert_eq!(logged(), "down");
    tester.release(FINGER);
    assert_eq!(logged(), "up tap");
}

#[test]
fn extra_fingers_add_no_taps() {
    let mut tester = alone(tap());
    tester.press(FINGER, (100.0, 100.0));
    tester.press(SECOND, (200.0, 100.0));
    tester.release(SECOND);
    tester.release(FINGER);
    assert_eq!(logged(), "down up tap");
}

#[test]
fn a_tap_in_a_scroller_depends_on_when_the_finger_moves() {
    let mut tester = nested(vertical(), tap());
    for (wait, distance, expected) in [
        (50, 30.0, "start end(0)"),
        (150, 30.0, "down cancel start end(0)"),
        (50, 10.0, "down up tap"),
    ] {
        tester.press(FINGER, (100.0, 100.0));
        tester.advance(ms(wait));
        tester.move_to(FINGER, (100.0, 100.0 + distance));
        tester.release(FINGER);
        assert_eq!(logged(), expected);
    }
}

#[test]
fn a_long_press_wins_at_half_a_second_and_may_then_move_freely() {
    let long_press = LongPress::new()
        .on_start(logs_with("start"))
        .on_long_press(logs("long"));
    let mut tester = nested(
        long_press
            .on_move(logs_with("move"))
            .on_end(logs_with("end")),
        tap(),
    );
    tester.press(FINGER, (100.0, 100.0));
    tester.move_to(FINGER, (100.0, 118.0));
    tester.advance(ms(499));
    assert_eq!(logged(), "down");
    tester.advance(ms(1));
    assert_eq!(logged(), "cancel start long");
    tester.move_to(FINGER, (500.0, 500.0));
    tester.release(FINGER);
    assert_eq!(logged(), "move end");

    tester.press(FINGER, (100.0, 100.0));
    tester.move_to(FINGER, (100.0, 119.0));
    tester.advance(ms(600));
    assert!(!logged().contains("long"));
}

#[test]
fn a_double_tap_needs_its_second_press_soon_and_near() {
    let mut tester = nested(
        DoubleTap::new().on_double_tap(logs("double")),
        Tap::new().on_tap(logs("tap")),
    );
    let cases = [
        (299, 100.0, "double"),
        (40, 0.0, "double"),
        (300, 0.0, "tap tap"),
        (100, 101.0, "tap tap"),
        (39, 0.0, "tap tap"),
    ];
    for (gap, apart, expected) in cases {
        tester.tap_at((100.0, 100.0));
        tester.advance(ms(gap));
        tester.tap_at((100.0 + apart, 100.0));
        tester.advance(ms(1000));
        assert_eq!(logged(), expected, "{gap} ms, {apart} px");
    }
}

#[test]
fn a_single_tap_waits_out_a_double_tap_which_fires_on_release() {
    let mut tester = nested(
        DoubleTap::new().on_double_tap(logs("double")),
        Tap::new().on_tap(logs("tap")),
    );
    tester.tap_at((100.0, 100.0));
    tester.advance(ms(299));
    assert_eq!(logged(), "");
    tester.advance(ms(1));
    assert_eq!(logged(), "tap");

    tester.tap_at((100.0, 100.0));
    tester.advance(ms(100));
    tester.press(FINGER, (100.0, 100.0));
    tester.advance(ms(400));
    assert_eq!(logged(), "");
    tester.release(FINGER);
    assert_eq!(logged(), "double");
}

#[test]
fn the_distance_that_wins_a_drag_is_dropped_or_delivered_by_mode() {
    assert_eq!(moving(&mut alone(vertical()), FINGER, 3.0), "start 3");
    assert_eq!(
        moving(&mut nested(vertical(), tap()), FINGER, 25.0),
        "start"
    );
    assert_eq!(
        moving(
            &mut nested(vertical().start(DragStart::WherePressed), tap()),
            FINGER,
            25.0
        ),
        "start 25"
    );
}

#[test]
fn a_fling_needs_speed_and_travel_and_is_capped() {
    let mut tester = alone(vertical());
    let mut end = |contact, stride: f64, pause| {
        tester.press(contact, (100.0, 0.0));
        for step in 1..=10 {
            tester.advance(ms(10));
            tester.move_to(contact, (100.0, stride * f64::from(step)));
        }
        tester.advance(ms(pause));
        tester.release(contact);
        logged().rsplit(' ').next().unwrap().to_owned()
    };
    assert_eq!(end(FINGER, 10.0, 0), "end(1000)");
    assert_eq!(end(FINGER, 200.0, 0), "end(8000)");
    assert_eq!(end(FINGER, 10.0, 50), "end(0)", "it had stopped");
    assert_eq!(end(FINGER, 1.7, 0), "end(0)", "17 px is within the slop");
    assert_eq!(end(Contact::MOUSE, 0.49, 0), "end(0)");
    assert_eq!(end(Contact::MOUSE, 0.51, 0), "end(51)");
}

#[test]
fn the_newest_finger_drives_and_then_the_oldest() {
    let mut tester = alone(vertical());
    for finger in [FINGER, SECOND, THIRD] {
        tester.press(finger, (100.0, 0.0));
    }
    let move_all = |tester: &mut Tester, by: f64| {
        for (finger, distance) in [(FINGER, 1.0), (SECOND, 2.0), (THIRD, 3.0)] {
            tester.move_to(finger, (100.0, distance * by));
        }
    };
    move_all(&mut tester, 1.0);
    tester.release(THIRD);
    move_all(&mut tester, 2.0);
    tester.release(FINGER);
    tester.release(SECOND);
    assert_eq!(logged(), "start 3 1 end(0)");
}

#[test]
fn combined_fingers_count_the_largest_move_each_way_in_a_frame() {
    let mut tester = alone(vertical().fingers(Fingers::Combined));
    for finger in [FINGER, SECOND, THIRD] {
        tester.press(finger, (100.0, 100.0));
    }
    for (finger, y) in [(FINGER, 110.0), (SECOND, 114.0), (THIRD, 97.0)] {
        tester.move_to(finger, (100.0, y));
    }
    tester.frame();
    tester.move_to(FINGER, (100.0, 112.0));
    assert_eq!(logged(), "start 10 4 -3 2");
}

#[test]
fn a_drag_can_refuse_a_device() {
    let mut tester = alone(vertical().devices(|device| device != PointerDevice::Mouse));
    assert_eq!(moving(&mut tester, Contact::MOUSE, 50.0), "");
    assert_eq!(moving(&mut tester, FINGER, 50.0), "start 50");
}

#[test]
fn a_gesture_that_a_rebuild_removes_is_cancelled() {
    let mut tester = alone(tap());
    tester.press(FINGER, (100.0, 100.0));
    assert_eq!(change(&mut tester, PointerRegion::new(())), "down cancel");
    tester.release(FINGER);
    assert_eq!(logged(), "");
}

#[test]
fn a_press_goes_on_with_the_latest_callbacks_and_outlives_its_widget() {
    let mut tester = alone(tap());
    tester.press(FINGER, (100.0, 100.0));
    tester.set_app(PointerRegion::new(()).gesture(Tap::new().on_tap(logs("newer"))));
    tester.release(FINGER);
    assert_eq!(logged(), "down newer");

    tester.press(FINGER, (100.0, 100.0));
    tester.set_app(text("gone"));
    tester.advance(ms(200));
    tester.release(FINGER);
    assert_eq!(logged(), "");
}

#[test]
fn each_mouse_button_has_its_own_tap() {
    let mut tester = mounted(
        gesture_detector(())
            .on_tap(logs("primary"))
            .on_secondary_tap(logs_with("secondary")),
    );
    for button in [
        PointerButton::Secondary,
        PointerButton::Middle,
        PointerButton::Primary,
    ] {
        tester
            .ui()
            .pointer_down(Contact::MOUSE, Point::new(5.0, 5.0), button);
        tester.ui().pointer_up(Contact::MOUSE, button);
    }
    assert_eq!(logged(), "secondary primary");
}
