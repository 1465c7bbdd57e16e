//! A tour of Millrace's design system: a page for each family, and settings that are remembered.

mod frame;
mod pages;
mod parts;
pub mod settings;

use std::sync::LazyLock;

use millrace::prelude::*;
use millrace::ui::prelude::*;

pub use pages::Page;
use settings::{Language, Settings};

/// The gallery's messages, in every [`Language`].
pub static TRANSLATIONS: LazyLock<Translations> = LazyLock::new(|| {
    let add = |all: Translations, language: Language| all.with(language.tag(), language.messages());
    (Language::ALL.into_iter().try_fold(Translations::new(), add))
        .unwrap_or_else(|error| panic!("{error}"))
});

/// The whole app, starting at a route such as `"/ink"`.
pub fn app(settings: &Cubit<Settings>, start: &str) -> Widget {
    let routes = material_app()
        .translations(TRANSLATIONS.clone())
        .home(frame::frame(Page::at(start).unwrap_or(Page::Themes)))
        .route(pages::navigation::ABOUT, pages::navigation::about)
        .on_generate_route(pages::navigation::album_route)
        .on_unknown_route(pages::navigation::unknown_route)
        .start_route(if Page::at(start).is_some() {
            "/"
        } else {
            start
        });

    let watched = settings.clone();
    // A colour scheme is costly, so the themes are made again only for a new seed.
    let seed = settings.select(|settings| settings.seed);
    let themes = Computed::new(move || Themes::from_seed(seed.get()).map(pages::themes::extend));
    let app = builder(move |_| {
        let Settings { mode, language, .. } = watched.get();
        (routes.clone().themes(themes.get()))
            .theme_mode(mode)
            .locale(language.map(Language::locale))
    });
    providers().shared(settings).child(app).into_widget()
}
