use millrace::ui::Splash;
use millrace::ui::prelude::*;

use crate::parts::*;

fn pad(label: String) -> impl IntoWidget {
    center(styled_text(typography::LABEL_LARGE, label)).height(96.0)
}

fn surface(well: impl IntoWidget) -> impl IntoWidget {
    material(well).style(
        BoxStyler::new()
            .color(colors::SURFACE_CONTAINER_HIGH)
            .radius(corners::LARGE),
    )
}

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let colors = cx.theme().colors;
    let well = |label| ink_well(pad(label)).corner_radius(16.0).on_tap(|_| {});
    let fill = BoxStyler::new()
        .color(colors::TERTIARY_CONTAINER)
        .foreground(colors::ON_TERTIARY_CONTAINER);
    let splashes = (
        surface(well(cx.tr("ripple")).splash(Splash::RIPPLE)),
        surface(well(cx.tr("splash")).splash(Splash::SPLASH)),
        surface(well(cx.tr("coloured")).splash_color(colors.error.with_alpha(0.3))),
        ink(fill.radius(corners::LARGE), well(cx.tr("decorated"))),
    );

    let states = [
        ("enabled", WidgetStates::NONE),
        ("hovered", WidgetStates::HOVERED),
        ("focused", WidgetStates::FOCUSED),
        ("pressed", WidgetStates::PRESSED),
    ];
    let highlights = states.map(|(id, states)| surface(lock_states(states, well(cx.tr(id)))));
    let unbounded = states.map(|(id, states)| {
        let heart = icon(Icon::Favorite)
            .color(colors::PRIMARY)
            .label(cx.tr("favourite"));
        let response = ink_response(heart.padding(16.0))
            .radius(28.0)
            .on_tap(|_| {});
        captioned(cx.tr(id), lock_states(states, response)).width(72.0)
    });
    sections((
        section("splashes", grid(130.0, splashes)),
        section("highlights", grid(130.0, highlights)),
        section("response", flow(unbounded)),
        section("gestures", gestures()),
    ))
}

fn gestures() -> Widget {
    stateful(
        || "try-me",
        |latest, cx| {
            let says = |id| cx.handler(move |latest, _| *latest = id);
            let (tap, double, long) = (says("tapped"), says("double-tapped"), says("long-pressed"));
            let well = ink_well(pad(cx.tr(latest))).corner_radius(16.0);
            surface(well.on_tap(tap).on_double_tap(double).on_long_press(long))
        },
    )
}
