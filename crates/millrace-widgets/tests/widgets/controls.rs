//! Buttons, checkboxes and forms.

use millrace_widgets::*;

use crate::support::{assert_error, block, log, logged, logs, ms};

fn node(tester: &mut Tester, label: &str) -> SemanticsNode {
    let mut nodes = tester.ui().semantics().nodes.into_iter();
    nodes.find(|node| node.properties.label == label).unwrap()
}

#[test]
fn a_button_is_pressed_by_pointer_keys_and_screen_reader() {
    let buttons = (button("Off"), button("Go").on_tap(logs("go")));
    let mut tester = Tester::new(column(buttons));
    tester.tap("Off");
    tester.click("Go");
    tester.type_text("\t\n ");
    let go = node(&mut tester, "Go");
    assert!(tester.ui().perform(go.id, SemanticAction::Click));
    assert_eq!(logged(), "go go go go");
    assert_eq!(go.properties.role, Role::Button);
    let off = node(&mut tester, "Off");
    assert!(off.properties.disabled && off.actions.is_empty());
}

#[test]
fn a_checkbox_toggles_by_space_and_says_its_state() {
    let mut tester = Tester::new(stateful(
        || false,
        |on, cx| {
            plain_checkbox(*on)
                .child(text("Milk"))
                .on_change(cx.handler_with(|on, _, wanted| *on = wanted))
        },
    ));
    tester.type_text("\t\n ");
    let properties = node(&mut tester, "Milk").properties;
    assert_eq!(
        (properties.role, properties.checked),
        (Role::CheckBox, Some(true))
    );
    tester.tap("Milk");
    assert_eq!(node(&mut tester, "Milk").properties.checked, Some(false));
}

fn wide_button(enabled: bool) -> impl IntoWidget {
    let control = button("Go").on_tap(logs("press")).enabled(enabled);
    control.width(300.0).height(40.0).align(Alignment::TOP_LEFT)
}

fn fill(tester: &mut Tester) -> Color {
    tester.screenshot().pixel(20, 20).unwrap()
}

fn darkened(amount: f64) -> Color {
    ControlColors::default().accent.lerp(Color::BLACK, amount)
}

#[test]
fn sliding_off_a_press_clears_it() {
    let mut tester = Tester::new(wide_button(true));
    tester.press(Contact::MOUSE, (10.0, 38.0));
    assert_eq!(fill(&mut tester), darkened(0.2));
    tester.move_to(Contact::MOUSE, (10.0, 44.0));
    assert!([darkened(0.0), darkened(0.1)].contains(&fill(&mut tester)));
    tester.release(Contact::MOUSE);
    assert_eq!(logged(), "");
}

#[test]
fn a_disabled_control_never_looks_pressed_or_hovered() {
    let mut tester = Tester::new(wide_button(true));
    tester.press(Contact::MOUSE, (10.0, 10.0));
    tester.set_app(wide_button(false));
    assert_eq!(
        fill(&mut tester),
        fill(&mut Tester::new(wide_button(false)))
    );
    tester.set_app(wide_button(true));
    tester.advance(ms(200));
    assert_eq!(fill(&mut tester), darkened(0.1));
    tester.release(Contact::MOUSE);
    assert_eq!(logged(), "");
}

fn required(label: &'static str) -> TextField {
    text_field().label(label).validator(move |text| match text {
        "" => Err(format!("{label} is missing")),
        _ => Ok(()),
    })
}

fn sign_up() -> Tester {
    let fields = column((
        required("Name").initial_text("Ada"),
        required("City"),
        required("Country"),
        required("Fax").enabled(false),
        button("Save").on_tap(|cx| log(FormHandle::of(cx).submit(cx))),
        button("Reset").on_tap(|cx| FormHandle::of(cx).reset(cx)),
    ));
    Tester::new(form(fields).on_submit(logs("saved")))
}

#[test]
fn submitting_shows_every_error_and_focuses_the_first() {
    let mut tester = sign_up();
    assert!(!tester.has("City is missing"));
    tester.tap("Save");
    assert_eq!(logged(), "false");
    assert!(tester.has("City is missing") && tester.has("Country is missing"));
    let city = node(&mut tester, "City").properties;
    assert_eq!(
        (city.invalid, city.hint.as_deref()),
        (true, Some("City is missing"))
    );

    tester.type_text("Lyon");
    assert!(!tester.has("City is missing"));
    tester.type_text("\nFrance\n");
    assert_eq!(logged(), "saved");
}

#[test]
fn leaving_a_field_shows_its_error_alone() {
    let mut tester = sign_up();
    tester.type_text("\t\t\t");
    assert!(tester.has("City is missing") && !tester.has("Country is missing"));
}

#[test]
fn resetting_restores_the_first_text_and_hides_errors() {
    let mut tester = sign_up();
    tester.type_text("\t L.\n");
    assert!(tester.has("Ada L.") && tester.has("Country is missing"));
    tester.tap("Reset");
    assert!(tester.has("Ada") && !tester.has("Country is missing"));
}

#[test]
fn a_disabled_field_takes_no_focus() {
    let mut tester = Tester::new(text_field().label("Fax").enabled(false).autofocus(true));
    tester.click(by_type::<EditableText>());
    tester.type_text("\tx");
    assert_eq!(node(&mut tester, "Fax").properties.value.unwrap(), "");
}

#[test]
fn asking_for_a_missing_form_names_the_widget() {
    let mut tester = Tester::new(block(50.0, 50.0).on_tap(|cx| FormHandle::of(cx).reset(cx)));
    tester.tap_at((10.0, 10.0));
    assert_error(&tester.take_error(), "no form above", "GestureDetector");
}
