//! Hovering, cursors, the wheel and hit testing.

use millrace_widgets::*;

use crate::support::*;

fn hovered(name: &'static str, child: impl IntoWidget) -> PointerRegion {
    mouse_region(child)
        .on_hover(move |_, over| log(format!("{}{name}", if over { '+' } else { '-' })))
}

#[test]
fn regions_are_entered_from_the_outside_and_left_from_the_inside() {
    let mut tester = mounted(center(hovered(
        "outer",
        hovered("inner", block(50.0, 50.0)).padding(25.0),
    )));
    tester.move_to(Contact::MOUSE, (400.0, 300.0));
    tester.move_to(Contact::MOUSE, (401.0, 300.0));
    tester.ui().mouse_left();
    tester.tap_at((400.0, 300.0));
    assert_eq!(logged(), "+outer +inner -inner -outer");
}

#[test]
fn hover_follows_layout_and_the_enabled_flag_with_no_mouse_movement() {
    let app = |alignment, enabled: bool| {
        align(
            alignment,
            if enabled {
                hovered("box", block(50.0, 50.0))
            } else {
                mouse_region(block(50.0, 50.0))
            },
        )
    };
    let mut tester = mounted(app(Alignment::TOP_LEFT, true));
    tester.move_to(Contact::MOUSE, (400.0, 300.0));
    assert_eq!(change(&mut tester, app(Alignment::CENTER, true)), "+box");
    assert_eq!(change(&mut tester, app(Alignment::CENTER, false)), "-box");
    assert_eq!(change(&mut tester, app(Alignment::CENTER, true)), "+box");
    assert_eq!(change(&mut tester, app(Alignment::TOP_LEFT, true)), "-box");
}

#[test]
fn a_control_stops_looking_pressed_when_disabled_or_slid_off() {
    let app = |enabled: bool| {
        stateful(
            || false,
            move |pressed, cx| {
                let detector = gesture_detector(text(pressed));
                match enabled {
                    true => detector
                        .on_tap_down(cx.handler_with(|pressed, _, _| *pressed = true))
                        .on_tap_cancel(cx.handler(|pressed, _| *pressed = false)),
                    false => detector,
                }
            },
        )
    };
    let mut tester = Tester::new(app(true));
    tester.press(Contact::MOUSE, (100.0, 100.0));
    assert_eq!(tester.texts(), ["true"]);
    tester.move_to(Contact::MOUSE, (200.0, 100.0));
    assert_eq!(tester.texts(), ["false"]);
    tester.release(Contact::MOUSE);

    tester.press(Contact::MOUSE, (100.0, 100.0));
    assert_eq!(tester.texts(), ["true"]);
    tester.set_app(app(false));
    assert_eq!(tester.texts(), ["false"]);
}

#[test]
fn the_innermost_cursor_shows_and_a_drag_keeps_it() {
    let inner = mouse_region(mouse_region(block(50.0, 50.0))).cursor(Cursor::Text);
    let mut tester = Tester::new(mouse_region(center(inner)).cursor(Cursor::Grab));
    tester.move_to(Contact::MOUSE, (5.0, 5.0));
    assert_eq!(tester.ui().cursor(), Cursor::Grab);
    tester.press(Contact::MOUSE, (400.0, 300.0));
    tester.move_to(Contact::MOUSE, (5.0, 5.0));
    assert_eq!(tester.ui().cursor(), Cursor::Text);
    tester.release(Contact::MOUSE);
    assert_eq!(tester.ui().cursor(), Cursor::Grab);
}

#[test]
fn the_wheel_goes_to_the_innermost_taker_and_stays_there_while_it_turns() {
    let taking = |name: &'static str, sign: f64, child: Widget| {
        PointerRegion::new(child)
            .on_wheel(move |_, wheel| (wheel.delta.y * sign >= 0.0).then(|| log(name)).is_some())
    };
    let mut tester = mounted(taking(
        "outer",
        0.0,
        taking("inner", 1.0, text("page").into_widget()).into_widget(),
    ));
    for (pause, delta) in [
        (0, -10.0),
        (100, 10.0),
        (300, 10.0),
        (100, -10.0),
        (300, -10.0),
    ] {
        tester.advance(ms(pause));
        tester.wheel("page", (0.0, delta));
    }
    assert_eq!(logged(), "outer outer inner outer");
}

#[test]
fn the_pointer_can_be_ignored_or_absorbed() {
    let button = || block(50.0, 50.0).on_tap(logs("inner"));
    let tapped = |guard: PointerRegion| {
        let outer = gesture_detector(guard)
            .behavior(HitBehavior::DeferToChild)
            .on_tap(logs("outer"));
        mounted(outer).tap_at((5.0, 5.0));
        logged()
    };
    assert_eq!(tapped(ignore_pointer(false, button())), "inner");
    assert_eq!(tapped(ignore_pointer(true, button())), "");
    assert_eq!(tapped(absorb_pointer(true, button())), "outer");
}

#[test]
fn events_carry_local_positions_and_stray_input_is_ignored() {
    let region = PointerRegion::new(block(100.0, 100.0))
        .on_pointer(|_, event| log(format!("{:?}{}", event.phase, event.local)));
    let mut tester = mounted(center(region));
    tester.release(Contact::MOUSE);
    tester.press(Contact::MOUSE, (f64::NAN, 0.0));
    tester.press(Contact::MOUSE, (360.0, 270.0));
    tester.move_to(Contact::MOUSE, (f64::INFINITY, 0.0));
    tester.move_to(Contact::MOUSE, (0.0, 0.0));
    tester.press(Contact::MOUSE, (350.0, 250.0));
    assert_eq!(
        logged(),
        "Down(10, 20) Move(-350, -250) Cancel(-350, -250) Down(0, 0)"
    );
}
