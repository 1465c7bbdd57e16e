use millrace::ui::prelude::*;
use millrace::ui::{Exit, Hero};

use crate::parts::*;

pub(crate) const ABOUT: &str = "/about";

const ALBUMS: [(Icon, Token<Color>, Token<Color>); 4] = [
    (
        Icon::Landscape,
        colors::PRIMARY_CONTAINER,
        colors::ON_PRIMARY_CONTAINER,
    ),
    (
        Icon::Water,
        colors::TERTIARY_CONTAINER,
        colors::ON_TERTIARY_CONTAINER,
    ),
    (
        Icon::Park,
        colors::SECONDARY_CONTAINER,
        colors::ON_SECONDARY_CONTAINER,
    ),
    (Icon::NightsStay, colors::PRIMARY, colors::ON_PRIMARY),
];

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let albums = (1..=ALBUMS.len()).map(|number| {
        let title = styled_text(typography::LABEL_LARGE, album_title(cx, number));
        card(stretched((cover(number).height(96.0), title.padding(12.0))))
            .on_tap(move |cx| cx.push_named(&format!("/albums/{number}")))
    });
    let albums = grid(130.0, albums);
    let links = [ABOUT, "/albums/2", "/nowhere"].map(|name| {
        directionality(
            TextDirection::Ltr,
            outlined_button(name).on_tap(move |cx| cx.push_named(name)),
        )
    });
    sections((
        section("heroes", albums),
        section("routes", flow(links)),
        section("results", photo_count()),
    ))
}

fn album_title(cx: &mut BuildCx, number: usize) -> String {
    cx.tr_with("album", &[("number", number.into())])
}

fn cover(number: usize) -> Hero {
    let (glyph, fill, ink) = ALBUMS[number - 1];
    let style = BoxStyler::new()
        .color(fill)
        .foreground(ink)
        .radius(corners::MEDIUM);
    hero(
        number,
        styled_box(style, fitted_box(icon(glyph).size(48.0).padding(24.0))),
    )
}

fn subpage(title: String, body: impl IntoWidget) -> Widget {
    scaffold(body).app_bar(app_bar(title)).into_widget()
}

/// Answers `/albums/1` to `/albums/4`.
pub(crate) fn album_route(name: &str) -> Option<Route> {
    let number = name.strip_prefix("/albums/")?.parse().ok();
    let number = number.filter(|number| (1..=ALBUMS.len()).contains(number))?;
    Some(Route::page(builder(move |cx| {
        subpage(
            album_title(cx, number),
            cover(number)
                .width(f64::INFINITY)
                .height(f64::INFINITY)
                .padding(24.0),
        )
    })))
}

pub(crate) fn about(cx: &mut BuildCx) -> Widget {
    subpage(
        cx.tr("app-title"),
        notice(Icon::Info, cx.tr("app-title.about")),
    )
}

pub(crate) fn unknown_route(name: &str) -> Route {
    let name = name.to_owned();
    Route::page(builder(move |cx| {
        let message = cx.tr_with("not-found.about", &[("name", (&name).into())]);
        subpage(cx.tr("not-found"), notice(Icon::ExploreOff, message))
    }))
}

fn notice(glyph: Icon, message: String) -> impl IntoWidget {
    let message = text(message).text_align(TextAlign::Center);
    let content = column((icon(glyph).size(48.0).color(colors::PRIMARY), message));
    center(
        content
            .shrink()
            .spacing(16.0)
            .max_width(420.0)
            .padding(24.0),
    )
}

fn photos(cx: &mut BuildCx, count: u32) -> String {
    cx.tr_with("photos", &[("count", count.into())])
}

fn photo_count() -> Widget {
    stateful(
        || 1,
        |&count, cx| {
            let chosen =
                cx.handler_with(|count, _, new: Option<u32>| *count = new.unwrap_or(*count));
            let choose = filled_button(cx.tr("choose")).on_tap(move |cx| {
                cx.push(Route::page_with(count_picker).on_result(chosen.clone()));
            });
            flow((choose, text(photos(cx, count))))
        },
    )
}

fn count_picker(exit: Exit<u32>) -> Widget {
    builder(move |cx| {
        let choices = [0, 1, 2, 5, 11, 100]
            .map(|count| list_tile(photos(cx, count)).on_tap(move |cx| exit.pop(cx, count)));
        subpage(cx.tr("choose"), scroll_view(stretched(choices)))
    })
}
