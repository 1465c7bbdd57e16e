//! The search box, over its results or the favourites.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use super::Opened;
use super::parts::{degrees, muted, notice, panel, sky_icon, star};
use crate::favourites::Favourites;
use crate::forecasts::Forecasts;
use crate::model::Place;
use crate::search::{SearchBloc, SearchEvent, SearchFailed, SearchState};

const LONGEST_SEARCH: usize = 80;

pub(super) struct Places;

#[derive(Default)]
pub(super) struct SearchBox {
    typed: TextController,
    focus: FocusId,
}

into_widget!(stateful Places);

impl StatefulWidget for Places {
    type State = SearchBox;

    fn init(&self, _: &mut StateCx<Self>) -> SearchBox {
        SearchBox::default()
    }

    fn build(&self, search: &mut SearchBox, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let clear = cx.handler(|search, cx| {
            search.typed.clear();
            cx.request_focus(search.focus);
            send(cx, SearchEvent::Typed(String::new()));
        });
        let submit = cx.handler(|search, cx| send(cx, SearchEvent::Submitted(search.typed.text())));
        let state = cx.watch::<SearchBloc>();
        let trailing = match state {
            SearchState::Idle => ().into_widget(),
            SearchState::Loading(_) => {
                let spinner = circular_progress(None).diameter(20.0).label("Searching");
                spinner.padding(10.0).into_widget()
            }
            _ => (icon_button(Icon::Close, "Clear").on_tap(clear.clone())).into_widget(),
        };
        let pill = BoxStyler::new()
            .radius(corners::FULL)
            .color(colors::SURFACE_CONTAINER_HIGH)
            .border_color(Color::TRANSPARENT);
        let field = outlined_field()
            .controller(&search.typed)
            .focus_id(search.focus)
            .autofocus(true)
            .max_length(LONGEST_SEARCH)
            .placeholder("Search for a city")
            .leading(icon(Icon::Search))
            .trailing(trailing.padding(Edges::directional(0.0, 0.0, 8.0, 0.0)))
            .style(pill)
            .on_change(|cx, text| send(cx, SearchEvent::Typed(text)))
            .on_submit(|cx, text| send(cx, SearchEvent::Submitted(text)));

        let list = match &state {
            SearchState::Idle => favourites(),
            SearchState::Failed => {
                let retry = tonal_button("Search again").on_tap(submit.clone());
                notice(
                    Icon::CloudOff,
                    "No answer",
                    "Your favourites still work.",
                    retry,
                )
            }
            SearchState::Found(places) if places.is_empty() => notice(
                Icon::SearchOff,
                "No such place",
                "Try Lisbon, or Norway.",
                (),
            ),
            _ => list("Results", state.places(), |place| {
                star(place, BoxStyler::new())
            }),
        };
        let pane = column((field, list.expanded())).cross_align(CrossAlign::Stretch);
        let pane = shortcuts(pane.spacing(12.0)).bind(Modifiers::NONE, KeyName::Escape, clear);
        let focus = search.focus;
        let pane = source_listener(
            provided::<Opened>(),
            move |cx, _| cx.request_focus(focus),
            pane,
        )
        .listen_when(|_, opened| opened.is_none());
        // ANCHOR: snackbar
        let complain = move |cx: &mut EventCx, SearchFailed(error)| {
            show_snackbar(cx, snackbar(error).action("Retry", submit.clone()));
        };
        effect_listener(provided::<SearchBloc>(), complain, pane)
        // ANCHOR_END: snackbar
    }
}

fn send(cx: &mut EventCx, event: SearchEvent) {
    hide_snackbar(cx);
    cx.read::<SearchBloc>().add(event);
}

fn favourites() -> Widget {
    builder(|cx| match &cx.watch::<Favourites>()[..] {
        [] => {
            let advice = "Search for a city and star it. Its last forecast is kept for when you are offline.";
            notice(Icon::StarBorder, "No favourites yet", advice, ())
        }
        places => list("Favourites", places, glance),
    })
}

fn list(heading: &str, places: &[Place], trailing: fn(&Place) -> Widget) -> Widget {
    let title = styled_text(muted(typography::LABEL_LARGE), heading);
    let rows = column(places.iter().map(|place| tile(place, trailing(place))));
    let content = column((title.padding((16.0, 10.0)), rows.shrink()));
    let content = content.cross_align(CrossAlign::Stretch).shrink();
    panel(scroll_view(content).padding(8.0).key(heading.to_owned()))
}

fn tile(place: &Place, trailing: Widget) -> Widget {
    let (place, id) = (place.clone(), place.id);
    let tile = builder(move |cx| {
        let place = place.clone();
        let is_open = cx.select::<Opened, _>(move |it| it.as_ref().is_some_and(|it| it.id == id));
        let open = BoxStyler::new().color(colors::SECONDARY_CONTAINER);
        list_tile(&place.name)
            .subtitle(&place.country)
            .trailing(&trailing)
            .selected(is_open)
            .style(
                BoxStyler::new()
                    .radius(20.0)
                    .padding_end(12.0)
                    .on_selected(open),
            )
            .on_tap(move |cx| cx.read::<Opened>().emit(Some(place.clone())))
    });
    tile.key(id)
}

/// A place's weather in a word. Showing it is what fetches it, and so saves it for later.
fn glance(place: &Place) -> Widget {
    let id = place.id;
    builder(move |cx| {
        let state = cx.read::<Forecasts>().of(id).get();
        let aside = |glyph, label| icon(glyph).size(18.0).color(colors::OUTLINE).label(label);
        match state.data() {
            Some(report) => {
                let now = degrees(report.forecast.temperature);
                let now = styled_text(typography::TITLE_LARGE, now).align(Alignment::CENTER_END);
                let is_old = report.fallback.is_some();
                let old = is_old.then(|| aside(Icon::History, "Earlier forecast"));
                let parts = row((old, sky_icon(report.forecast.sky), now.width(48.0)));
                parts.spacing(6.0).shrink().into_widget()
            }
            None if state.is_loading() => {
                (circular_progress(None).diameter(18.0).label("Loading")).into_widget()
            }
            None => aside(Icon::CloudOff, "No forecast").into_widget(),
        }
    })
}
