//! The widgets. They find all that they need in the scope.

mod forecast;
mod parts;
mod places;
mod week;

use millrace::prelude::*;
use millrace::ui::prelude::*;

use crate::favourites::Favourites;
use crate::forecasts::Forecasts;
use crate::model::Place;
use crate::service::Behaviour;
use parts::{muted, notice};

/// What the app says of its weather, on every screen.
pub const DISCLAIMER: &str = "The weather in this app is made up.";

const SEED: Color = Color::hex(0x1976D2);
/// From this width, the list and the forecast are side by side.
const TWO_PANES: f64 = 760.0;
const LIST_WIDTH: f64 = 372.0;
const MARGIN: f64 = 16.0;
const PAGE_WIDTH: f64 = 1080.0;

/// The place that the user has opened. Only the widgets care, so a provider makes it.
type Opened = Cubit<Option<Place>>;

// ANCHOR: app
/// The whole interface, over a scope that has been [wired](crate::wiring::wire).
pub fn app(scope: &Scope) -> Widget {
    let (themes, home) = (Themes::from_seed(SEED), page().into_widget());
    let app = builder(move |cx| {
        material_app()
            .themes(themes.clone())
            .theme_mode(cx.watch::<Cubit<ThemeMode>>())
            .home(&home)
    });
    let opened = providers().source(|_| Ok(Opened::new(None).named("opened place")));
    provide_scope(scope, opened.child(app))
}
// ANCHOR_END: app

fn page() -> impl IntoWidget {
    let narrowed = |part: Widget| part.max_width(PAGE_WIDTH).align(Alignment::TOP_CENTER);
    let refresh = icon_button(Icon::Refresh, "Refresh").on_tap(refresh);
    let bar = app_bar("Weather")
        .action(refresh)
        .action(service_button())
        .action(mode_button());
    let disclaimer = muted(typography::BODY_SMALL).text_align(TextAlign::Center);
    let disclaimer = styled_text(disclaimer, DISCLAIMER).padding(12.0);
    scaffold(narrowed(panes().into_widget()))
        .app_bar(narrowed(bar.into_widget()).height_factor(1.0))
        .navigation_bar(disclaimer.center().height_factor(1.0))
}

fn panes() -> impl IntoWidget {
    let list = places::Places.into_widget();
    layout_builder(move |room, cx| {
        let (opened, is_wide) = (cx.watch::<Opened>(), room.max.width >= TWO_PANES);
        let covers_list = !is_wide && opened.is_some();
        let first_favourite = || cx.select::<Favourites, _>(|places| places.first().cloned());
        let detail = match opened.or_else(first_favourite) {
            Some(place) => forecast::pane(place, covers_list),
            None => {
                let empty = notice(
                    Icon::Sunny,
                    "No place yet",
                    "Its forecast will be here.",
                    (),
                );
                empty.padding((MARGIN, 0.0)).into_widget()
            }
        };
        // The list stays in the tree while it is covered, and so keeps its search.
        let list = visibility(!covers_list, &list).padding((MARGIN, 0.0));
        let list_width = if is_wide { LIST_WIDTH } else { room.max.width };
        let detail = (is_wide || covers_list).then(|| {
            let start = if is_wide { LIST_WIDTH - MARGIN } else { 0.0 };
            let detail = shortcuts(detail).bind(Modifiers::NONE, KeyName::Escape, close);
            detail.padding(Edges::directional(start, 0.0, 0.0, 0.0))
        });
        let list = list.width(list_width).align(Alignment::TOP_START);
        pop_guard(covers_list, stack((list, detail)).fit(StackFit::Expand)).on_blocked(close)
    })
}

fn close(cx: &mut EventCx) {
    cx.read::<Opened>().emit(None);
}

fn refresh(cx: &mut EventCx) {
    cx.read::<Forecasts>().refresh();
}

fn service_button() -> Widget {
    builder(|cx| {
        let is_up = cx.read::<Behaviour>().is_up;
        let (glyph, label) = match is_up.get() {
            true => (Icon::CloudQueue, "Stop the service"),
            false => (Icon::CloudOff, "Start the service"),
        };
        icon_button(glyph, label).on_tap(move |cx| {
            is_up.update(|is_up| *is_up = !*is_up);
            refresh(cx);
        })
    })
}

fn mode_button() -> Widget {
    builder(|cx| {
        let (glyph, label, mode) = match cx.theme().is_dark() {
            true => (Icon::LightMode, "Light mode", ThemeMode::Light),
            false => (Icon::DarkMode, "Dark mode", ThemeMode::Dark),
        };
        icon_button(glyph, label).on_tap(move |cx| cx.read::<Cubit<ThemeMode>>().emit(mode))
    })
}
