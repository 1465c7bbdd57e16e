use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn logged(log: &Log) -> InkResponse {
    ink_well(area())
        .on_highlight_change(log.tell("highlight"))
        .on_tap_down(log.hear("down"))
        .on_tap_up(log.hear("up"))
        .on_tap_cancel(log.say("cancel"))
        .on_tap(log.say("tap"))
}

#[test]
fn a_tap_and_a_cancel_call_back_in_order() {
    let log = Log::default();
    let mut tester = on_paper(logged(&log));
    tester.tap_at((110.0, 110.0));
    assert_eq!(
        log.take(),
        ["highlight true", "down", "up", "highlight false", "tap"]
    );

    tester.press(FINGER, (110.0, 110.0));
    tester.move_to(FINGER, (150.0, 110.0));
    tester.release(FINGER);
    assert_eq!(
        log.take(),
        ["highlight true", "down", "cancel", "highlight false"]
    );
}

#[test]
fn sliding_just_off_the_edge_ends_the_press() {
    let log = Log::default();
    let mut tester = on_paper(logged(&log));
    tester.press(Contact::MOUSE, (102.0, 110.0));
    tester.move_to(Contact::MOUSE, (98.0, 110.0));
    tester.settle();
    assert_eq!(pixel(&mut tester, 110, 110), Color::WHITE);
    tester.release(Contact::MOUSE);
    assert_eq!(
        log.take(),
        ["highlight true", "down", "cancel", "highlight false"]
    );
}

#[test]
fn double_taps_long_presses_and_secondary_taps_have_their_own_callbacks() {
    let log = Log::default();
    let well = ink_well(area())
        .on_double_tap(log.say("double"))
        .on_long_press(log.say("long"))
        .on_secondary_tap_down(log.hear("second down"))
        .on_secondary_tap_up(log.hear("second up"))
        .on_secondary_tap(log.say("second"));
    let mut tester = on_paper(well);
    tester.double_tap(by_type::<InkResponse>());
    tester.long_press(by_type::<InkResponse>());
    let at = Point::new(110.0, 110.0);
    tester
        .ui()
        .pointer_down(Contact::MOUSE, at, PointerButton::Secondary);
    tester
        .ui()
        .pointer_up(Contact::MOUSE, PointerButton::Secondary);
    assert_eq!(
        log.take(),
        ["double", "long", "second down", "second up", "second"]
    );
}

#[test]
fn with_no_tap_callback_there_is_no_splash_hover_or_focus() {
    let log = Log::default();
    let well = ink_well(area())
        .autofocus(true)
        .label("Idle")
        .on_hover(log.tell("hover"))
        .on_focus_change(log.tell("focus"))
        .on_highlight_change(log.tell("highlight"));
    let mut tester = on_paper(well);
    tester.press_key(KeyName::Tab);
    tester.press(Contact::MOUSE, (110.0, 110.0));
    tester.advance(ms(300));
    assert_eq!(pixel(&mut tester, 110, 110), Color::WHITE);
    assert_eq!(log.take(), [""; 0]);
    assert!(node(&mut tester, "Idle").properties.disabled);
}

#[test]
fn hover_follows_the_enabled_flag_and_layout_while_the_mouse_is_still() {
    let log = Log::default();
    let well = |enabled, left| {
        let well = area()
            .ink_well(|_| {})
            .hover_color(RED)
            .on_hover(log.tell("hover"));
        paper(
            well.enabled(enabled)
                .padding(Insets::new(left, 0.0, 0.0, 0.0)),
        )
    };
    let mut tester = Tester::new(well(false, 0.0));
    tester.move_to(Contact::MOUSE, (110.0, 110.0));
    for (enabled, left, hovered) in [
        (true, 0.0, true),
        (false, 0.0, false),
        (true, 0.0, true),
        (true, 30.0, false),
    ] {
        tester.set_app(well(enabled, left));
        tester.settle();
        assert_eq!(log.take(), [format!("hover {hovered}")]);
        assert_eq!(pixel(&mut tester, 150, 110) == RED, hovered);
    }
}

#[test]
fn a_well_disabled_while_held_stops_looking_pressed_and_stays_so() {
    let well = |enabled| {
        paper(
            area()
                .ink_well(|_| {})
                .highlight_color(RED)
                .splash_color(RED)
                .enabled(enabled),
        )
    };
    let mut tester = Tester::new(well(true));
    tester.press(FINGER, (110.0, 110.0));
    tester.advance(ms(200));
    assert_eq!(pixel(&mut tester, 110, 110), RED);
    for enabled in [false, true] {
        tester.set_app(well(enabled));
        assert_eq!(pixel(&mut tester, 110, 110), Color::WHITE);
        tester.advance(ms(300));
        assert_eq!(pixel(&mut tester, 110, 110), Color::WHITE);
    }
}

#[test]
fn the_keyboard_and_assistive_technology_activate_it() {
    let log = Log::default();
    let well = text("Open")
        .ink_well(log.say("tap"))
        .on_focus_change(log.tell("focus"));
    let mut tester = on_paper(well.autofocus(true));
    tester.press_key(KeyName::Enter);
    tester.press_key(KeyName::Space);
    tester.press_keys(Modifiers::CONTROL, KeyName::Enter);
    assert_eq!(log.take(), ["focus true", "tap", "tap"]);

    let open = node(&mut tester, "Open");
    assert_eq!(open.properties.role, Role::Button);
    tester.ui().perform(open.id, SemanticAction::Click);
    assert_eq!(log.take(), ["tap"]);
}

#[test]
fn a_pressed_inner_well_stops_the_outer_one_splashing() {
    let (outer, inner) = (Log::default(), Log::default());
    let nested = ink_well(logged(&inner).highlight_color(GREEN).padding(20.0))
        .highlight_color(RED)
        .on_tap_down(outer.hear("down"))
        .on_tap_cancel(outer.say("cancel"))
        .on_tap(outer.say("tap"));
    let mut tester = on_paper(nested.splash(Splash::NONE));
    tester.press(FINGER, (130.0, 130.0));
    tester.advance(ms(400));
    assert_eq!(pixel(&mut tester, 105, 105), Color::WHITE);
    assert_ne!(pixel(&mut tester, 130, 130), Color::WHITE);
    tester.release(FINGER);
    assert_eq!((outer.take().len(), inner.take().len()), (0, 5));

    tester.tap_at((105.0, 105.0));
    assert_eq!(outer.take(), ["down", "tap"]);
}

#[test]
fn styles_inside_follow_its_states() {
    let swatch = BoxStyler::new()
        .size(100.0, 50.0)
        .color(BLUE)
        .on_press(BoxStyler::new().color(GREEN));
    let mut tester = on_paper(styled_box(swatch, ()).padding(10.0).ink_well(|_| {}));
    tester.press(FINGER, (102.0, 102.0));
    assert_eq!(pixel(&mut tester, 130, 130), GREEN);
}

#[test]
fn ink_with_no_material_says_what_to_do_and_where() {
    for inked in [
        area().ink_well(|_| {}).into_widget(),
        ink(BoxStyler::new(), area()),
    ] {
        let error = Tester::new(inked).take_error().to_string();
        assert!(error.contains("ink needs a Material above it"), "{error}");
        assert!(
            error.contains("`material(..)`") && error.contains("ink_input.rs"),
            "{error}"
        );
    }
}
