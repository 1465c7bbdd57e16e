use std::cell::Cell;
use std::rc::Rc;

use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

const MOUSE: Contact = Contact::MOUSE;
const REST: Color = Color::BLACK;
const HOVERED: Color = RED;
const PRESSED: Color = GREEN;
const FOCUSED: Color = BLUE;
const DISABLED: Color = Color::hex(0x808080);

/// A 50 by 50 box with a colour for each state.
fn telltale() -> BoxStyler {
    fill(REST)
        .size(50.0, 50.0)
        .on_hover(fill(HOVERED))
        .on_press(fill(PRESSED))
        .on_focus(fill(FOCUSED))
        .on_disabled(fill(DISABLED))
}

fn shown(tester: &Tester) -> Color {
    pixel(tester, 40, 40)
}

#[derive(Clone, Default)]
struct Presses(Rc<Cell<u32>>);

impl Presses {
    fn counter(&self) -> impl Fn(&mut EventCx) + use<> {
        let count = self.0.clone();
        move |_| count.set(count.get() + 1)
    }

    fn button(&self) -> Pressable {
        pressable_box(telltale(), ()).on_tap(self.counter())
    }

    fn count(&self) -> u32 {
        self.0.get()
    }
}

#[test]
fn hover_and_press_are_tracked_and_sliding_off_clears_them() {
    for widget in [
        styled_box(telltale(), ()).into_widget(),
        pressable_box(telltale(), ()).into_widget(),
    ] {
        let mut tester = small(top_left(widget));
        assert_eq!(shown(&tester), REST);
        tester.move_to(MOUSE, (48.0, 10.0));
        assert_eq!(shown(&tester), HOVERED);
        tester.press(MOUSE, (48.0, 10.0));
        assert_eq!(shown(&tester), PRESSED);
        tester.release(MOUSE);
        assert_eq!(shown(&tester), HOVERED);
        tester.press(MOUSE, (48.0, 10.0));
        tester.move_to(MOUSE, (52.0, 10.0));
        assert_eq!(shown(&tester), REST);
    }
}

#[test]
fn a_press_that_slides_off_does_not_count() {
    let presses = Presses::default();
    let mut tester = small(top_left(presses.button()));
    tester.press(MOUSE, (48.0, 10.0));
    tester.move_to(MOUSE, (52.0, 10.0));
    tester.release(MOUSE);
    assert_eq!(presses.count(), 0);
    tester.click_at((48.0, 10.0));
    assert_eq!(presses.count(), 1);
}

#[test]
fn a_button_that_shrinks_when_pressed_keeps_the_press() {
    let presses = Presses::default();
    let style = telltale().on_press(plain().scale(0.5));
    let mut tester = small(top_left(pressable_box(style, ()).on_tap(presses.counter())));
    tester.press(MOUSE, (48.0, 48.0));
    tester.move_to(MOUSE, (47.0, 48.0));
    assert_eq!(pixel(&tester, 25, 25), PRESSED);
    tester.release(MOUSE);
    assert_eq!(presses.count(), 1);
}

#[test]
fn a_nested_hover_variant_tracks_by_itself() {
    let style = fill(REST)
        .size(50.0, 50.0)
        .on_light(plain().on_ltr(plain().on_hover(fill(HOVERED))));
    let mut tester = small(top_left(styled_box(style, ())));
    tester.move_to(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), HOVERED);
}

#[test]
fn a_hover_variant_inside_a_text_modifier_tracks_too() {
    let (spy, label) = Spy::new(|cx| cx.inherited::<TextStyle>().unwrap().underline);
    let link = plain().text(TextStyler::new().on_hover(TextStyler::new().underline(true)));
    let mut tester = small(styled_box(link, label));
    assert!(!spy.last());
    tester.move_to(MOUSE, (10.0, 10.0));
    assert!(spy.last());
}

#[test]
fn a_style_with_no_state_variant_takes_no_input() {
    let tester = small(styled_box(fill(RED).on_dark(fill(BLUE)), ()));
    assert!(!tester.has(by_type::<PointerRegion>()));
}

#[test]
fn hover_follows_the_enabled_flag_and_layout_with_no_mouse_movement() {
    let app = |enabled, left| {
        top_left(
            pressable_box(telltale(), ())
                .enabled(enabled)
                .padding(Edges {
                    left,
                    ..Edges::ZERO
                }),
        )
    };
    let mut tester = small(app(false, 0.0));
    tester.move_to(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), DISABLED);
    for (enabled, left, expected) in [
        (true, 0.0, HOVERED),
        (true, 20.0, REST),
        (true, 0.0, HOVERED),
        (false, 0.0, DISABLED),
    ] {
        tester.set_app(app(enabled, left));
        assert_eq!(shown(&tester), expected);
    }
}

#[test]
fn a_disabled_control_never_looks_pressed() {
    let presses = Presses::default();
    let style = fill(REST).size(50.0, 50.0).on_press(fill(PRESSED));
    let app = |enabled| {
        top_left(
            pressable_box(style.clone(), ())
                .on_tap(presses.counter())
                .enabled(enabled),
        )
    };
    let mut tester = small(app(true));
    tester.press(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), PRESSED);
    tester.set_app(app(false));
    assert_eq!(shown(&tester), REST);
    tester.release(MOUSE);
    tester.press(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), REST);
    tester.release(MOUSE);
    tester.press_key(KeyName::Tab);
    tester.press_key(KeyName::Enter);
    tester.set_app(app(true));
    assert_eq!((shown(&tester), presses.count()), (REST, 0));

    tester.set_app(top_left(styled_box(style.clone(), ()).enabled(false)));
    tester.press(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), REST);
}

#[test]
fn the_margin_is_not_part_of_the_widget() {
    let mut tester = small(top_left(styled_box(telltale().margin(20.0), ())));
    tester.move_to(MOUSE, (10.0, 10.0));
    assert_eq!(shown(&tester), REST);
    tester.move_to(MOUSE, (65.0, 65.0));
    assert_eq!(shown(&tester), HOVERED);
}

#[test]
fn the_keyboard_focuses_and_presses() {
    let presses = Presses::default();
    let mut tester = small(top_left(presses.button()));
    tester.press_key(KeyName::Tab);
    assert_eq!(shown(&tester), FOCUSED);

    let mut key = KeyEvent::press(Modifiers::NONE, KeyName::Space);
    for (pressed, repeat, expected) in [
        (true, false, PRESSED),
        (true, true, PRESSED),
        (false, false, FOCUSED),
    ] {
        (key.pressed, key.repeat) = (pressed, repeat);
        tester.ui().key(&key);
        tester.pump();
        assert_eq!((shown(&tester), presses.count()), (expected, 1));
    }
    tester.press_key(KeyName::Enter);
    tester.press_keys(Modifiers::CONTROL, KeyName::Enter);
    assert_eq!(presses.count(), 2);

    tester.tap_at((150.0, 150.0));
    assert_ne!(shown(&tester), FOCUSED, "a touch hides the focus");
}

#[test]
fn a_styled_box_shows_the_focus_within_it_and_leaves_its_keys_alone() {
    let presses = Presses::default();
    let field = styled_box(telltale(), focus(()).autofocus(true)).own_states();
    let mut tester = small(top_left(pressable(field).on_tap(presses.counter())));
    tester.press_key(KeyName::Space);
    assert_eq!((shown(&tester), presses.count()), (FOCUSED, 0));
}

#[test]
fn a_long_press_is_not_a_press() {
    let (presses, holds) = (Presses::default(), Presses::default());
    let mut tester = small(top_left(presses.button().on_long_press(holds.counter())));
    tester.long_press(by_type::<Container>());
    assert_eq!(
        (presses.count(), holds.count(), shown(&tester)),
        (0, 1, REST)
    );
}

#[test]
fn assistive_technology_sees_a_button() {
    let presses = Presses::default();
    let app = |enabled| {
        pressable(text("Save"))
            .selected(true)
            .enabled(enabled)
            .on_tap(presses.counter())
    };
    let mut tester = small(app(true));
    for enabled in [true, false] {
        tester.set_app(app(enabled));
        let node = tester.find(by_type::<Semantics>());
        let (id, properties) = (node.id(), node.semantics().unwrap());
        assert_eq!(
            (properties.role, properties.selected, properties.disabled),
            (Role::Button, Some(true), !enabled)
        );
        tester.ui().perform(id, SemanticAction::Click);
        assert_eq!(presses.count(), 1);
    }
}

#[test]
fn styles_inside_a_pressable_follow_it() {
    let mut tester = small(pressable(top_left(styled_box(telltale(), ()))));
    tester.move_to(MOUSE, (150.0, 150.0));
    assert_eq!(shown(&tester), HOVERED);
}

#[test]
fn automatic_tracking_is_not_shared_with_descendants() {
    let mut tester = small(styled_box(
        plain().on_hover(fill(BLUE)),
        top_left(styled_box(telltale(), ())),
    ));
    tester.move_to(MOUSE, (150.0, 150.0));
    assert_eq!((shown(&tester), pixel(&tester, 150, 150)), (REST, BLUE));
}

#[test]
fn only_the_innermost_pressable_is_pressed() {
    let (outer, inner) = (Presses::default(), Presses::default());
    let card = |enabled| {
        pressable_box(
            fill(REST).on_press(fill(PRESSED)),
            top_left(inner.button().enabled(enabled)),
        )
        .on_tap(outer.counter())
    };
    let mut tester = small(card(true));
    for (enabled, expected) in [(true, PRESSED), (false, DISABLED)] {
        tester.set_app(card(enabled));
        tester.press(MOUSE, (10.0, 10.0));
        tester.advance(ms(150));
        assert_eq!((shown(&tester), pixel(&tester, 150, 150)), (expected, REST));
        tester.release(MOUSE);
        assert_eq!((outer.count(), inner.count()), (0, 1));
    }
}

#[test]
fn a_controller_carries_states_between_widgets() {
    let controller = StatesController::new();
    let button = |name| {
        pressable_box(plain().size(50.0, 50.0), text(name))
            .controller(&controller)
            .key(name)
    };
    let app = |buttons: Vec<Widget>| {
        top_left(column((
            styled_box(telltale(), ()).controller(&controller),
            column(buttons).shrink(),
        )))
    };
    let mut tester = small(app(vec![button("a"), button("b")]));
    for name in ["a", "b", "a"] {
        tester.hover(name);
        assert_eq!(
            (shown(&tester), controller.get()),
            (HOVERED, WidgetStates::HOVERED)
        );
    }
    tester.set_app(app(vec![]));
    assert_eq!(
        shown(&tester),
        REST,
        "a widget that leaves takes its states along"
    );

    controller.set(WidgetStates::PRESSED, true);
    tester.pump();
    assert_eq!(shown(&tester), PRESSED);
}

#[test]
fn a_controller_can_disable_its_pressable() {
    let (controller, presses) = (StatesController::new(), Presses::default());
    let mut tester = small(top_left(presses.button().controller(&controller)));
    for (disabled, color, count) in [(true, DISABLED, 0), (false, REST, 1)] {
        controller.set(WidgetStates::DISABLED, disabled);
        tester.pump();
        tester.tap_at((10.0, 10.0));
        assert_eq!((shown(&tester), presses.count()), (color, count));
    }
}

#[test]
fn locked_states_ignore_the_pointer() {
    for widget in [
        lock_states(WidgetStates::FOCUSED, pressable_box(telltale(), ())),
        lock_states(WidgetStates::FOCUSED, styled_box(telltale(), ())),
        styled_box(telltale(), ())
            .states(WidgetStates::FOCUSED)
            .into_widget(),
    ] {
        let mut tester = small(top_left(widget));
        tester.press(MOUSE, (10.0, 10.0));
        assert_eq!(shown(&tester), FOCUSED);
    }
}

#[test]
fn a_press_ends_even_if_it_changed_what_wraps_the_widget() {
    let presses = Presses::default();
    let style = telltale().on_press(plain().clip(4.0));
    let button = pressable_box(style.clone(), ()).on_tap(presses.counter());
    for widget in [styled_box(style, ()).into_widget(), button.into_widget()] {
        let mut tester = small(top_left(widget));
        for _ in 0..2 {
            tester.press(MOUSE, (10.0, 10.0));
            assert_eq!(shown(&tester), PRESSED);
            tester.release(MOUSE);
            assert_eq!(shown(&tester), HOVERED);
        }
    }
    assert_eq!(presses.count(), 2);
}

#[test]
fn scrolling_lets_go_of_a_press() {
    let presses = Presses::default();
    let tall = || telltale().height(400.0);
    let button = pressable_box(tall(), ()).on_tap(presses.counter());
    for widget in [styled_box(tall(), ()).into_widget(), button.into_widget()] {
        let (mut tester, finger) = (small(scroll_view(widget)), Contact::touch(1));
        tester.press(finger, (10.0, 150.0));
        tester.advance(ms(150));
        assert_eq!(shown(&tester), PRESSED);
        tester.move_to(finger, (10.0, 100.0));
        assert_eq!(shown(&tester), REST);
        tester.release(finger);
    }
    assert_eq!(presses.count(), 0);
}
