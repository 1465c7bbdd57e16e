//! The days of a forecast, each with its range of temperature drawn against the week's.

use std::ops::RangeInclusive;

use millrace::ui::prelude::*;
use millrace::ui::render::Gradient;

use super::parts::{degrees, muted, panel, sky_icon};
use crate::model::Day;

const BAR_HEIGHT: f64 = 6.0;

pub(super) fn week(days: &[Day]) -> Widget {
    let lowest = days.iter().map(|day| day.low).min().unwrap_or(0);
    let highest = days.iter().map(|day| day.high).max().unwrap_or(0);
    let rows = days.iter().map(|day| {
        let figure = |style: TextStyler, temperature| {
            styled_text(style.text_align(TextAlign::End), degrees(temperature)).width(40.0)
        };
        let parts = row((
            styled_text(typography::TITLE_SMALL, &day.name).width(44.0),
            sky_icon(day.sky),
            figure(muted(typography::BODY_MEDIUM), day.low),
            bar(day.low..=day.high, lowest..=highest).expanded(),
            figure(typography::TITLE_SMALL.into(), day.high),
        ));
        parts.spacing(12.0).padding((0.0, 11.0))
    });
    panel(column(rows).shrink().padding((20.0, 18.0)))
}

fn bar(day: RangeInclusive<i32>, week: RangeInclusive<i32>) -> Widget {
    let [low, high, lowest, highest] =
        [day.start(), day.end(), week.start(), week.end()].map(|it| f64::from(*it));
    builder(move |cx| {
        let track = cx.theme().colors.surface_container_highest;
        let painter = custom_paint(move |canvas, size| {
            let x = |degrees: f64| size.width * (degrees - lowest) / (highest - lowest).max(1.0);
            let pill = |from, to| Rect::new(from, 0.0, to, BAR_HEIGHT).to_rounded_rect(3.0);
            let stops = [(0.0, warmth(low)), (1.0, warmth(high))];
            canvas.fill(pill(0.0, size.width), track);
            let paint = Gradient::linear((x(low), 0.0), (x(high), 0.0), stops);
            canvas.fill(pill(x(low), x(high)), paint);
        });
        painter.height(BAR_HEIGHT)
    })
}

/// From blue at −5° through green and yellow to orange at 31°.
fn warmth(degrees: f64) -> Color {
    let scale = [0x4A90E8, 0x45BFB0, 0xEDC03F, 0xEE7534].map(Color::hex);
    let position = ((degrees + 5.0) / 12.0).clamp(0.0, 3.0);
    let index = (position as usize).min(2);
    scale[index].lerp(scale[index + 1], position - index as f64)
}
