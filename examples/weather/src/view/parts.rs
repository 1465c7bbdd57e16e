//! Small pieces that both panes use.

use millrace::ui::prelude::*;

use crate::favourites::Favourites;
use crate::model::{Place, Sky};

pub(super) fn muted(role: Token<TextStyle>) -> TextStyler {
    TextStyler::from(role).color(colors::ON_SURFACE_VARIANT)
}

pub(super) fn degrees(temperature: i32) -> String {
    format!("{temperature}°").replace('-', "−")
}

pub(super) fn glyph(sky: Sky) -> Icon {
    match sky {
        Sky::Sunny => Icon::Sunny,
        Sky::Cloudy => Icon::Cloud,
        Sky::Rain => Icon::WaterDrop,
        Sky::Thunder => Icon::Thunderstorm,
        Sky::Snow => Icon::AcUnit,
    }
}

pub(super) fn sky_icon(sky: Sky) -> impl IntoWidget {
    let color = match sky {
        Sky::Sunny => 0xE09200,
        Sky::Cloudy => 0x8494A7,
        Sky::Rain => 0x3D8BEB,
        Sky::Thunder => 0x8B6FE0,
        Sky::Snow => 0x36A9CC,
    };
    (icon(glyph(sky)).color(Color::hex(color))).label(format!("{sky:?}"))
}

pub(super) fn panel(child: impl IntoWidget) -> Widget {
    let style = BoxStyler::new()
        .color(colors::SURFACE_CONTAINER_LOW)
        .radius(corners::EXTRA_LARGE);
    card(child).filled().style(style).into_widget()
}

/// A panel that says why it has nothing to show.
pub(super) fn notice(glyph: Icon, title: &str, advice: &str, action: impl IntoWidget) -> Widget {
    let centred =
        |style: TextStyler, words| styled_text(style.text_align(TextAlign::Center), words);
    let lines = column((
        icon(glyph).size(40.0).color(colors::OUTLINE),
        centred(typography::TITLE_MEDIUM.into(), title),
        centred(muted(typography::BODY_MEDIUM), advice),
        action,
    ));
    panel(lines.spacing(8.0).shrink().padding(16.0).center())
}

pub(super) fn star(place: &Place, style: BoxStyler) -> Widget {
    let place = place.clone();
    builder(move |cx| {
        let (place, id) = (place.clone(), place.id);
        let is_starred = cx.select::<Favourites, _>(move |all| all.iter().any(|it| it.id == id));
        let (glyph, verb) = match is_starred {
            true => (Icon::Star, "Unstar"),
            false => (Icon::StarBorder, "Star"),
        };
        icon_button(glyph, format!("{verb} {}", place.name))
            .style(style.clone())
            .on_tap(move |cx| cx.read::<Favourites>().set(&place, !is_starred))
    })
}
