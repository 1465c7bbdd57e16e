//! One place's forecast.

use std::time::Duration;

use millrace::prelude::*;
use millrace::ui::prelude::*;

use super::parts::{degrees, glyph, notice, panel, star};
use super::{MARGIN, close, refresh, week};
use crate::forecasts::Forecasts;
use crate::model::{Forecast, Place, Sky};
use crate::repository::Fallback;

pub(super) fn pane(place: Place, has_back_button: bool) -> Widget {
    let id = place.id;
    let pane = builder(move |cx| {
        // ANCHOR: read
        let state = cx.read::<Forecasts>().of(place.id).get();
        // ANCHOR_END: read
        let report = state.data();
        let now = report.map(|report| &report.forecast);
        let rest = match (report, state.error()) {
            (Some(report), None) => week::week(&report.forecast.days),
            (_, Some(error)) => {
                let retry = tonal_button("Try again").on_tap(refresh);
                notice(
                    Icon::CloudOff,
                    "No forecast",
                    &error.to_string(),
                    retry.padding(4.0),
                )
            }
            (None, None) => panel(
                circular_progress(None)
                    .label("Loading")
                    .center()
                    .height(200.0),
            ),
        };
        let banner = report.and_then(|report| report.fallback.as_ref());
        let parts = column((
            headline(
                &place,
                now,
                has_back_button,
                report.is_some() && state.is_loading(),
            ),
            banner.map(|fallback| fallback_banner(fallback, state.is_loading())),
            rest,
        ));
        let parts = parts.cross_align(CrossAlign::Stretch).spacing(12.0);
        // The margin is inside, so that the scrollbar is beside the cards.
        scroll_view(parts.shrink()).padding((MARGIN, 0.0))
    });
    pane.key(id)
}

fn headline(place: &Place, now: Option<&Forecast>, has_back: bool, is_busy: bool) -> Widget {
    let white = BoxStyler::new().foreground(Color::WHITE);
    let back = has_back.then(|| {
        let back = icon_button(Icon::ArrowBack, "Back").style(white.clone());
        back.autofocus(true).on_tap(close)
    });
    let subtitle = match is_busy {
        true => format!("{} · updating…", place.country),
        false => place.country.clone(),
    };
    let names = column((
        styled_text(typography::HEADLINE_SMALL, &place.name),
        styled_text(typography::BODY_MEDIUM, subtitle),
    ));
    let names = names.cross_align(CrossAlign::Start).shrink();
    let top = row((back, names.expanded(), star(place, white.clone()))).spacing(12.0);

    let temperature = now.map_or("–°".to_owned(), |now| degrees(now.temperature));
    let huge = TextStyler::from(typography::DISPLAY_LARGE).size(72.0);
    let middle = row((
        styled_text(huge, temperature).expanded(),
        now.map(|now| icon(glyph(now.sky)).size(72.0).padding((8.0, 0.0))),
    ));
    let facts = now.map(|now| {
        let facts = [
            format!("{:?}", now.sky),
            format!("Wind {} km/h", now.wind),
            format!("Humidity {}%", now.humidity),
        ];
        wrap(facts.map(chip)).spacing(8.0).run_spacing(8.0)
    });

    // Dark enough for white text, in either theme.
    let backdrop = match now.map(|now| now.sky) {
        Some(Sky::Sunny) => [0x0D55B5, 0x1F7FD6],
        Some(Sky::Rain) => [0x1C3B63, 0x35699C],
        Some(Sky::Thunder) => [0x292456, 0x5B4A9E],
        Some(Sky::Snow) => [0x25597A, 0x3A7FA0],
        Some(Sky::Cloudy) | None => [0x3B4F69, 0x5F7794],
    };
    let (from, to) = (Alignment::TOP_LEFT, Alignment::BOTTOM_RIGHT);
    let style = (white.linear_gradient(from, to, backdrop.map(Color::hex)))
        .radius(corners::EXTRA_LARGE)
        .min_height(216.0)
        .padding(20.0);
    let content = column((top, middle, facts)).cross_align(CrossAlign::Stretch);
    styled_box(style, content.spacing(12.0).shrink()).into_widget()
}

fn chip(words: String) -> impl IntoWidget {
    let style = BoxStyler::new()
        .color(Color::BLACK.with_alpha(0.18))
        .radius(corners::FULL);
    styled_box(
        style,
        styled_text(typography::LABEL_MEDIUM, words).padding((12.0, 6.0)),
    )
}

fn fallback_banner(fallback: &Fallback, is_retrying: bool) -> impl IntoWidget + use<> {
    let words = format!(
        "{} This forecast is from {}.",
        fallback.error,
        ago(fallback.age)
    );
    let retry = text_button("Try again")
        .enabled(!is_retrying)
        .on_tap(refresh);
    let words = styled_text(typography::BODY_MEDIUM, words).expanded();
    let style = BoxStyler::new()
        .color(colors::SECONDARY_CONTAINER)
        .foreground(colors::ON_SECONDARY_CONTAINER)
        .radius(20.0);
    let content = row((icon(Icon::History).size(20.0), words, retry)).spacing(12.0);
    styled_box(
        style,
        content.padding(Edges::directional(20.0, 10.0, 8.0, 10.0)),
    )
}

fn ago(age: Option<Duration>) -> String {
    let (count, unit) = match age.map(|age| age.as_secs() / 60) {
        None => return "earlier".to_owned(),
        Some(0) => return "a moment ago".to_owned(),
        Some(minutes @ 1..60) => (minutes, "minute"),
        Some(minutes @ 60..1_440) => (minutes / 60, "hour"),
        Some(minutes) => (minutes / 1_440, "day"),
    };
    format!("{count} {unit}{} ago", if count == 1 { "" } else { "s" })
}
