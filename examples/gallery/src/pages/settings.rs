use millrace::prelude::*;
use millrace::ui::Pressable;
use millrace::ui::prelude::*;

use crate::parts::*;
use crate::settings::{Language, Settings};

const SEEDS: [(&str, Color); 6] = [
    ("violet", ColorScheme::DEFAULT_SEED),
    ("blue", Color::hex(0x1565C0)),
    ("teal", Color::hex(0x00796B)),
    ("green", Color::hex(0x4C7A1E)),
    ("amber", Color::hex(0xA86400)),
    ("rose", Color::hex(0xC2185B)),
];

const MODES: [(&str, Icon, ThemeMode); 3] = [
    ("system", Icon::BrightnessAuto, ThemeMode::System),
    ("light", Icon::LightMode, ThemeMode::Light),
    ("dark", Icon::DarkMode, ThemeMode::Dark),
];

fn change(cx: &mut EventCx, edit: impl FnOnce(&mut Settings)) {
    cx.read::<Cubit<Settings>>().update(edit);
}

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let settings = cx.watch::<Cubit<Settings>>();
    let seeds = SEEDS.map(|(id, seed)| swatch(cx.tr(id), seed, seed == settings.seed));
    let modes = MODES.map(|(id, glyph, mode)| {
        let tile = list_tile(cx.tr(id)).leading(icon(glyph));
        let tile = tile
            .selected(mode == settings.mode)
            .trailing(tick(mode == settings.mode));
        tile.on_tap(move |cx| change(cx, |settings| settings.mode = mode))
    });
    let languages = [None]
        .into_iter()
        .chain(Language::ALL.map(Some))
        .map(|language| {
            let name = language.map_or_else(|| cx.tr("system-language"), |it| it.name().to_owned());
            let is_chosen = language == settings.language;
            let tile = list_tile(name)
                .selected(is_chosen)
                .trailing(tick(is_chosen));
            tile.on_tap(move |cx| change(cx, |settings| settings.language = language))
        });
    let page = sections((
        section(
            "seed",
            stretched((flow(seeds).spacing(8.0), custom_seed())).spacing(20.0),
        ),
        section("mode", card(stretched(modes)).outlined()),
        section("language", card(stretched(languages)).outlined()),
    ));
    column([page.max_width(560.0)]).cross_align(CrossAlign::Start)
}

fn tick(is_chosen: bool) -> impl IntoWidget {
    icon(Icon::Check).visible(is_chosen)
}

fn swatch(name: String, seed: Color, is_chosen: bool) -> Pressable {
    let style = BoxStyler::new()
        .size(40.0, 40.0)
        .circle(true)
        .color(seed)
        .foreground(Color::WHITE)
        .alignment(Alignment::CENTER)
        .on_hover(BoxStyler::new().elevation(shadows::LEVEL_2))
        .on_focus(BoxStyler::new().border(3.0, colors::ON_SURFACE));
    pressable_box(style, tick(is_chosen))
        .role(Role::RadioButton)
        .label(name)
        .selected(is_chosen)
        .on_tap(move |cx| change(cx, |settings| settings.seed = seed))
}

fn custom_seed() -> Widget {
    stateful(
        || false,
        |&is_malformed, cx| {
            let submit = cx.handler_with(|is_malformed, cx, typed: String| {
                let seed = typed.trim().parse::<Color>();
                *is_malformed = seed.is_err();
                if let Ok(seed) = seed {
                    change(cx, |settings| settings.seed = seed.with_alpha(1.0));
                }
            });
            let seed = cx.watch::<Cubit<Settings>>().seed.to_string();
            outlined_field()
                .label(cx.tr("custom-seed"))
                .helper(cx.tr_with("custom-seed.helper", &[("seed", seed.into())]))
                .error(is_malformed.then(|| cx.tr("custom-seed.error")))
                .on_submit(submit)
        },
    )
}
