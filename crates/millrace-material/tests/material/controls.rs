use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn shown(child: impl IntoWidget) -> Tester {
    app(scaffold(child.padding(100.0).align(Alignment::TOP_LEFT)))
}

#[test]
fn controls_have_materials_sizes() {
    let fab = || floating_button(Icon::Add, "Add");
    for (control, width, height) in [
        (text_button("OK").into_widget(), 64.0, 40.0),
        (
            icon_button(Icon::Add, "Add").outlined().into_widget(),
            40.0,
            40.0,
        ),
        (fab().small().into_widget(), 40.0, 40.0),
        (fab().into_widget(), 56.0, 56.0),
        (fab().large().into_widget(), 96.0, 96.0),
        (checkbox(true).into_widget(), 40.0, 40.0),
        (switch(true).into_widget(), 60.0, 40.0),
        (circular_progress(Some(0.5)).into_widget(), 40.0, 40.0),
        (linear_progress(Some(0.5)).into_widget(), 600.0, 4.0),
        (divider().into_widget(), 600.0, 1.0),
        (outlined_field().label("A").into_widget(), 600.0, 56.0),
        (filled_field().label("A").into_widget(), 600.0, 56.0),
        (list_tile("A").switch(true).into_widget(), 600.0, 56.0),
        (list_tile("A").subtitle("B").into_widget(), 600.0, 72.0),
        (app_bar("A").into_widget(), 600.0, 64.0),
        (
            navigation_bar(0).destination(Icon::Home, "A").into_widget(),
            600.0,
            80.0,
        ),
    ] {
        let name = format!("{control:?}");
        assert_eq!(
            shown(control.key("it")).size(by_key("it")),
            Size::new(width, height),
            "{name}"
        );
    }
    let tester = shown(row((outlined_button("Continue").icon(Icon::Add),)));
    let label = tester.size("Continue").width;
    assert_eq!(
        tester.size(by_type::<MaterialButton>()).width,
        16.0 + 18.0 + 8.0 + label + 24.0
    );
}

#[test]
fn every_control_works_by_pointer_keyboard_and_assistive_technology_unless_disabled() {
    let log = Log::default();
    let press = || log.say("used");
    let all = |on: bool| {
        let buttons = [
            filled_button,
            tonal_button,
            elevated_button,
            outlined_button,
            text_button,
        ]
        .map(|button| {
            (
                button("It").on_tap(press()).enabled(on).into_widget(),
                Role::Button,
            )
        });
        buttons.into_iter().chain([
            (
                icon_button(Icon::Add, "It")
                    .on_tap(press())
                    .enabled(on)
                    .into_widget(),
                Role::Button,
            ),
            (
                floating_button(Icon::Add, "It")
                    .on_tap(press())
                    .enabled(on)
                    .into_widget(),
                Role::Button,
            ),
            (
                checkbox(false)
                    .label("It")
                    .on_change(log.hear("used"))
                    .enabled(on)
                    .into_widget(),
                Role::CheckBox,
            ),
            (
                switch(false)
                    .label("It")
                    .on_change(log.hear("used"))
                    .enabled(on)
                    .into_widget(),
                Role::Switch,
            ),
            (
                list_tile("It").on_tap(press()).enabled(on).into_widget(),
                Role::Button,
            ),
            (
                list_tile("It")
                    .switch(true)
                    .on_tap(press())
                    .enabled(on)
                    .into_widget(),
                Role::Switch,
            ),
        ])
    };
    let card = (
        card(text("It").padding(20.0)).on_tap(press()).into_widget(),
        Role::Button,
    );
    let enabled = all(true).chain([card]).map(|control| (control, 4));
    for ((control, role), uses) in enabled.chain(all(false).map(|control| (control, 0))) {
        let (name, mut tester) = (format!("{control:?}"), shown(control));
        let it = node(&mut tester, "It");
        assert_eq!(
            (it.properties.role, it.properties.disabled),
            (role, uses == 0),
            "{name}"
        );
        tester.click_at(it.bounds.center());
        tester.type_text("\t \n");
        tester.ui().perform(it.id, SemanticAction::Click);
        assert_eq!(log.take().len(), uses, "{name}");
    }
}

#[test]
fn a_buttons_state_layers_are_its_content_colour_over_its_fill() {
    let colors = Theme::light().colors;
    let layer = |alpha| colors.on_primary.with_alpha(alpha).over(colors.primary);
    let mut tester = shown(filled_button("Save").on_tap(|_| {}));
    assert_eq!(pixel(&mut tester, 112, 120), colors.primary);
    tester.hover("Save");
    tester.settle();
    assert_near(pixel(&mut tester, 112, 120), layer(0.08));
    tester.move_to(Contact::MOUSE, (0.0, 0.0));
    tester.press(FINGER, (112.0, 120.0));
    tester.settle();
    assert_near(pixel(&mut tester, 112, 120), layer(0.1));
    tester.release(FINGER);
    tester.press_key(KeyName::Tab);
    tester.settle();
    assert_near(pixel(&mut tester, 112, 120), layer(0.1));
    assert_eq!(
        pixel(&mut tester, 135, 96),
        colors.secondary,
        "the focus ring"
    );

    let disabled = pixel(&mut shown(filled_button("Save")), 112, 120);
    assert_near(
        disabled,
        colors.on_surface.with_alpha(0.12).over(colors.surface),
    );
}

#[test]
fn a_theme_restyles_a_component_and_its_own_style_wins() {
    let fill = |color| BoxStyler::new().color(color);
    let button = filled_button("Save").on_tap(|_| {});
    for (button, expected) in [(button.clone(), RED), (button.style(fill(BLUE)), BLUE)] {
        let mut tester = shown(token_scope(button).style(styles::FILLED_BUTTON, fill(RED)));
        assert_eq!(pixel(&mut tester, 112, 120), expected);
    }
}

#[test]
fn toggles_ask_for_the_other_value_and_say_which_they_have() {
    let log = Log::default();
    for on in [true, false] {
        for toggle in [
            checkbox(on).label("It").on_change(log.tell("to")).key("it"),
            switch(on).label("It").on_change(log.tell("to")).key("it"),
        ] {
            let mut tester = shown(toggle);
            assert_eq!(node(&mut tester, "It").properties.checked, Some(on));
            tester.tap(by_key("it"));
            assert_eq!(log.take(), [format!("to {}", !on)]);
        }
    }
}

#[test]
fn a_switch_changes_when_its_thumb_is_dragged_past_the_middle() {
    use TextDirection::{Ltr, Rtl};
    let log = Log::default();
    for (on, direction, travel, expected) in [
        (false, Ltr, 15.0, &["to true"][..]),
        (false, Ltr, 8.0, &[]),
        (false, Ltr, -15.0, &[]),
        (true, Ltr, -40.0, &["to false"]),
        (false, Rtl, -15.0, &["to true"]),
        // A click that slips.
        (false, Ltr, -3.0, &["to true"]),
    ] {
        let toggle = switch(on).on_change(log.tell("to"));
        let mut tester = shown(directionality(direction, toggle));
        let middle = tester.bounds(by_type::<Switch>()).center();
        tester.press(Contact::MOUSE, middle);
        tester.move_to(Contact::MOUSE, middle + (travel, 0.0));
        tester.release(Contact::MOUSE);
        assert_eq!(log.take(), expected, "{on} {direction:?} {travel}");
    }
    let mut tester = shown(switch(false).on_change(log.tell("to")).enabled(false));
    tester.press(FINGER, (120.0, 120.0));
    tester.move_to(FINGER, (160.0, 120.0));
    tester.release(FINGER);
    assert!(log.take().is_empty());
}

#[test]
fn a_dragged_thumb_follows_the_pointer_and_goes_back_if_refused() {
    let mut tester = shown(switch(false).on_change(|_, _| {}));
    let thumb = |tester: &Tester| {
        tester
            .bounds(by_type::<Material>().within(by_type::<Switch>()))
            .x0
    };
    tester.press(Contact::MOUSE, (120.0, 120.0));
    tester.move_to(Contact::MOUSE, (135.0, 120.0));
    assert_eq!(thumb(&tester), 115.0);
    tester.release(Contact::MOUSE);
    tester.settle();
    assert_eq!(thumb(&tester), 100.0);
}

#[test]
fn on_a_phone_a_small_control_takes_presses_in_48_pixels() {
    let log = Log::default();
    for control in [
        icon_button(Icon::Add, "It")
            .on_tap(log.say("tap"))
            .key("it"),
        text_button("It").on_tap(log.say("tap")).key("it"),
        checkbox(false).on_change(log.hear("tap")).key("it"),
        switch(false).on_change(log.hear("tap")).key("it"),
    ] {
        let mut phone = Theme::light();
        phone.platform = Platform::Android;
        let mut tester = shown(theme_scope(phone, control));
        assert_eq!(tester.size(by_key("it")).height, 48.0);
        tester.press(FINGER, (101.0, 101.0));
        tester.move_to(FINGER, (102.0, 102.0));
        tester.release(FINGER);
        tester.tap_at((101.0, 99.0));
        assert_eq!(log.take(), ["tap"]);
    }
}

#[test]
fn a_field_in_a_row_says_that_it_needs_a_width() {
    let mut tester = shown(row([outlined_field()]));
    let errors = tester.take_errors();
    assert!(errors[0].message.contains("field or tile"), "{errors:?}");
    assert!(
        errors[0].to_string().contains("MaterialField"),
        "{}",
        errors[0]
    );
    assert!(
        shown(row([outlined_field().expanded()]))
            .take_errors()
            .is_empty()
    );
}

#[test]
fn plain_controls_take_the_themes_colours() {
    let mut tester = shown(button("Plain").on_tap(|_| {}));
    assert_eq!(pixel(&mut tester, 108, 120), Theme::light().colors.primary);
}

#[test]
fn a_ticked_tile_is_not_the_chosen_one() {
    let mut tester = shown(list_tile("Milk").checkbox(true).on_tap(|_| {}));
    let said = node(&mut tester, "Milk").properties;
    assert_eq!(
        (said.role, said.checked, said.selected),
        (Role::CheckBox, Some(true), None)
    );
    assert_eq!(pixel(&mut tester, 400, 110), Theme::light().colors.surface);
}

#[test]
fn a_button_in_a_tile_is_a_control_of_its_own() {
    let log = Log::default();
    let delete = icon_button(Icon::Delete, "Delete").on_tap(log.say("delete"));
    let mut tester = shown(list_tile("Milk").trailing(delete).on_tap(log.say("open")));
    tester.click(by_label("Delete"));
    tester.type_text("\t\n\t\n");
    assert_eq!(log.take(), ["delete", "open", "delete"]);
    assert_ne!(node(&mut tester, "Milk").id, node(&mut tester, "Delete").id);
    tester.move_to(Contact::MOUSE, (0.0, 0.0));
    tester.settle();
    assert_eq!(
        pixel(&mut tester, 400, 101),
        Theme::light().colors.surface,
        "one ring at a time"
    );
}

#[test]
fn a_fields_label_floats_while_it_has_the_focus_or_text() {
    for field in [outlined_field(), filled_field()] {
        let mut tester = shown(column((
            field.label("Name"),
            text_button("Next").on_tap(|_| {}),
        )));
        let is_floating = |tester: &mut Tester| {
            tester.settle();
            tester.bounds(by_type::<Text>().nth(0)).y0 < 110.0
        };
        assert!(!is_floating(&mut tester));
        tester.click_at((130.0, 128.0));
        assert!(is_floating(&mut tester));
        tester.press_key(KeyName::Tab);
        assert!(!is_floating(&mut tester));
        tester.type_text("\tZoë\t");
        assert!(is_floating(&mut tester));
        assert_eq!(
            node(&mut tester, "Name").properties.value.as_deref(),
            Some("Zoë")
        );
    }
}

#[test]
fn a_fields_error_replaces_its_advice_until_it_is_mended() {
    let log = Log::default();
    let check = |text: &str| {
        if text.contains('@') {
            Ok(())
        } else {
            Err("Add an @".into())
        }
    };
    let field = outlined_field()
        .label("Email")
        .helper("For receipts")
        .validator(check);
    let mut tester = shown(form(field.autofocus(true)).on_submit(log.say("sent")));
    tester.type_text("zoe\n");
    assert!(tester.has("Add an @") && !tester.has("For receipts"));
    assert!(node(&mut tester, "Email").properties.invalid);
    assert_eq!(pixel(&mut tester, 400, 100), Theme::light().colors.error);
    tester.type_text("@\n");
    assert!(tester.has("For receipts"));
    assert_eq!(log.take(), ["sent"]);
}

#[test]
fn progress_is_clamped_and_only_unknown_progress_draws_frames() {
    for (given, shown_value) in [(0.4, 0.4), (7.0, 1.0), (-1.0, 0.0), (f64::NAN, 0.0)] {
        let mut tester = shown(linear_progress(Some(given)).label("Upload"));
        assert_eq!(
            node(&mut tester, "Upload").properties.number.unwrap().value,
            shown_value
        );
    }
    for indicator in [linear_progress, circular_progress] {
        let mut tester = on_paper(indicator(None));
        let before = Vec::from_iter(tester.screenshot().pixels());
        tester.advance(ms(200));
        assert!(before != Vec::from_iter(tester.screenshot().pixels()));
        tester.set_app(paper(indicator(Some(0.5))));
        assert!(!tester.ui().needs_frame());
    }
}

#[test]
fn controls_mirror_in_right_to_left() {
    let colors = Theme::light().colors;
    let rtl = |child: Widget| shown(directionality(TextDirection::Rtl, child));
    let mut bar = rtl(linear_progress(Some(0.25)).into_widget());
    assert_eq!(
        [pixel(&mut bar, 110, 102), pixel(&mut bar, 690, 102)],
        [colors.secondary_container, colors.primary]
    );
    let mut on = rtl(switch(true).on_change(|_, _| {}).into_widget());
    assert_eq!(
        [pixel(&mut on, 120, 120), pixel(&mut on, 140, 120)],
        [colors.on_primary, colors.primary]
    );
    let tile = rtl(list_tile("Milk").leading(icon(Icon::Add)).into_widget());
    assert_eq!(tile.bounds("Milk").x1, 700.0 - 56.0);
}

#[test]
fn a_dialog_keeps_its_width_whatever_is_typed_or_said_under_a_field() {
    const LONG: &str = "a name that goes on for much longer than any dialog is wide";
    let refuse = |_: &str| Err(LONG.to_owned());
    let outlined = || outlined_field().label("Name").placeholder(LONG);
    for field in [
        outlined().validator(refuse).into_widget(),
        outlined().lines(1, 3).validator(refuse).into_widget(),
        text_field().validator(refuse).into_widget(),
    ] {
        let mut tester = app(center(form(dialog().content(field))));
        let before = tester.size(by_type::<Dialog>()).width;
        tester.tap(by_type::<EditableText>());
        tester.type_text(&LONG.to_uppercase());
        tester.call(by_type::<Dialog>(), |cx| FormHandle::of(cx).submit(cx));
        tester.settle();
        assert!(tester.has(LONG) && tester.has(&*LONG.to_uppercase()));
        assert_eq!(
            (before, tester.size(by_type::<Dialog>()).width),
            (280.0, 280.0)
        );
    }
}
