use std::time::Duration;

use millrace::ui::prelude::*;

use crate::parts::*;

const OUTLINED: NamedVariant = NamedVariant::new("outlined");
const DANGER: NamedVariant = NamedVariant::new("danger");

fn key_cap() -> BoxStyler {
    let style = BoxStyler::new;
    let disabled = style()
        .color(colors::ON_SURFACE.with_alpha(0.12))
        .foreground(colors::ON_SURFACE.with_alpha(0.38));
    let outlined = style()
        .color(colors::SURFACE)
        .foreground(colors::PRIMARY)
        .border_color(colors::OUTLINE);
    style()
        .color(colors::PRIMARY_CONTAINER)
        .foreground(colors::ON_PRIMARY_CONTAINER)
        .border(2.0, colors::PRIMARY.with_alpha(0.0))
        .text(typography::LABEL_LARGE)
        .padding_x(space::S)
        .padding_y(10.0)
        .radius(corners::MEDIUM)
        .on(OUTLINED, outlined)
        .on(
            DANGER,
            style().color(colors::ERROR).foreground(colors::ON_ERROR),
        )
        .on_hover(style().elevation(shadows::LEVEL_2).translate(0.0, -2.0))
        .on_focus(style().border_color(colors::PRIMARY))
        .on_press(style().color(ColorValue::CURRENT.darken(10.0)).scale(0.94))
        .on_disabled(disabled)
        .transition(Duration::from_millis(140), Curve::EASE_OUT)
}

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let press = |style, label: String| pressable_box(style, text(label)).on_tap(|_| {});
    let states = [
        ("enabled", WidgetStates::NONE),
        ("hovered", WidgetStates::HOVERED),
        ("focused", WidgetStates::FOCUSED),
        ("pressed", WidgetStates::PRESSED),
        ("disabled", WidgetStates::DISABLED),
    ];
    let locked = states.map(|(id, states)| lock_states(states, press(key_cap(), cx.tr(id))));
    let named = (
        press(key_cap(), cx.tr("plain")),
        press(key_cap().apply(OUTLINED), cx.tr("outlined")),
        press(key_cap().apply(DANGER), cx.tr("delete")),
    );

    let conditions = [
        ("dark", Variant::DARK),
        ("light", Variant::LIGHT),
        ("landscape", Variant::LANDSCAPE),
        ("portrait", Variant::PORTRAIT),
        ("right-to-left", TextDirection::Rtl.into()),
    ];
    let conditions = conditions.map(|(id, variant)| {
        let lit = BoxStyler::new()
            .color(colors::TERTIARY)
            .foreground(colors::ON_TERTIARY);
        let unlit = BoxStyler::new()
            .color(colors::SURFACE_CONTAINER_HIGH)
            .text(typography::LABEL_LARGE);
        let style = unlit
            .padding_x(space::S)
            .padding_y(space::XS2)
            .radius(corners::FULL);
        styled_box(style.on(variant, lit), text(cx.tr(id)))
    });

    let tile = || {
        let square = BoxStyler::new()
            .size(56.0, 56.0)
            .radius(corners::MEDIUM)
            .alignment(Alignment::CENTER);
        square.color(colors::PRIMARY).foreground(colors::ON_PRIMARY)
    };
    let sample = |(name, style): (&str, BoxStyler)| {
        captioned(name, styled_box(style, icon(Icon::Star))).width(72.0)
    };
    let modifiers = [
        ("scale", tile().scale(0.75)),
        ("rotate", tile().rotate(0.2)),
        ("skew", tile().skew(-0.2, 0.0)),
        ("opacity", tile().opacity(0.5)),
        ("blur", tile().blur(2.0)),
        ("clip_oval", tile().clip_oval()),
    ];
    let directives = [
        ("lighten", tile().color(colors::PRIMARY.lighten(8.0))),
        ("darken", tile().color(colors::PRIMARY.darken(8.0))),
        ("saturate", tile().color(colors::PRIMARY.saturate(40.0))),
        ("desaturate", tile().color(colors::PRIMARY.desaturate(40.0))),
        ("tint", tile().color(colors::PRIMARY.tint(30.0))),
        ("shade", tile().color(colors::PRIMARY.shade(30.0))),
    ];
    let body = || TextStyler::new().style(typography::BODY_LARGE);
    let cases = [
        body().uppercase(),
        body().title_case(),
        body().sentence_case(),
    ];
    let cases = flow(cases.map(|style| styled_text(style, "the old mill race"))).spacing(24.0);
    sections((
        section("states", flow(locked)),
        section("named", flow(named)),
        section("context", flow(conditions)),
        section("modifiers", flow(modifiers.map(sample))),
        section(
            "directives",
            stretched((flow(directives.map(sample)), cases)).spacing(16.0),
        ),
    ))
}
