use super::*;

fn locales(tags: &str) -> Vec<Locale> {
    tags.split_whitespace()
        .map(|tag| tag.parse().unwrap())
        .collect()
}

fn app(supported: &str) -> MaterialApp {
    let home = builder(|cx| row([text(cx.locale())]));
    material_app()
        .supported_locales(locales(supported))
        .home(home)
}

fn prefer(tester: &mut Tester, tags: &str) {
    let tags = tags.split_whitespace().map(String::from).collect();
    tester.ui().update_window(|window| window.locales = tags);
    tester.pump();
}

fn resolved(app: MaterialApp, preferred: &str) -> String {
    let mut tester = Tester::new(app);
    prefer(&mut tester, preferred);
    tester.texts().concat()
}

#[track_caller]
fn assert_resolves(supported: &str, cases: &[(&str, &str)]) {
    for (preferred, expected) in cases {
        assert_eq!(
            resolved(app(supported), preferred),
            *expected,
            "for [{preferred}]"
        );
    }
}

#[test]
fn the_systems_preferences_choose_among_the_supported_locales() {
    assert_resolves(
        "en-US fr-FR de-DE",
        &[
            ("fr-CA de-DE", "fr-FR"),
            ("ja-JP fr-CA de-DE", "de-DE"),
            ("it-DE", "de-DE"),
            ("ja-JP", "en-US"),
            ("", "en-US"),
            ("C POSIX de_DE.UTF-8", "de-DE"),
        ],
    );
}

#[test]
fn an_exact_match_beats_the_script_which_beats_the_region_which_beats_the_language() {
    assert_resolves(
        "en zh zh-Hans-HK zh-Hant-TW zh-Hant-MO",
        &[
            ("zh-Hant-MO", "zh-Hant-MO"),
            ("zh-Hant-HK", "zh-Hant-TW"),
            ("zh-HK", "zh-Hans-HK"),
            ("zh-SG", "zh"),
        ],
    );
}

#[test]
fn a_match_by_language_alone_yields_only_to_the_very_next_preference() {
    assert_resolves(
        "en-US fr-FR fr-BE de-DE",
        &[
            ("fr-CA fr-BE", "fr-BE"),
            ("fr-CA fr-CH fr-BE", "fr-FR"),
            ("ja fr-CA it de-DE", "fr-FR"),
            ("ja fr-CA de-AT", "fr-FR"),
            ("it-DE fr-CA", "fr-FR"),
            ("it-BE es-DE", "fr-BE"),
        ],
    );
}

#[test]
fn the_list_callback_goes_before_the_single_one_which_goes_before_the_search() {
    let app = || {
        app("en fr de it")
            .resolve_locales(|preferred, supported| {
                (preferred.len() == 2).then(|| supported[2].clone())
            })
            .resolve_locale(|first, supported| {
                (first?.language() == "ja").then(|| supported[3].clone())
            })
    };
    assert_eq!(resolved(app(), "ja fr"), "de");
    assert_eq!(resolved(app(), "ja"), "it");
    assert_eq!(resolved(app(), "fr"), "fr");
}

#[test]
fn the_users_choice_stands_in_for_the_systems() {
    assert_eq!(
        resolved(app("en fr de").locale(locales("de-AT").pop()), "fr"),
        "de"
    );
    assert_eq!(resolved(app("").locale(locales("he").pop()), "fr"), "he");
    assert_eq!(resolved(app(""), "he"), "en-US");
}

#[test]
fn a_right_to_left_locale_mirrors_the_app_and_keeps_its_state() {
    let mut tester = Tester::new(app("en ar"));
    go(&mut tester, |cx| cx.push_page(row([counter("taps")])));
    tester.tap("taps 0");
    assert_eq!(tester.bounds("taps 1").x0, 0.0);
    prefer(&mut tester, "ar-EG");
    assert_eq!(tester.bounds("taps 1").x1, 800.0);
}

#[test]
fn the_script_decides_the_direction_before_the_language() {
    for (tags, direction) in [
        (
            "ar he fa ur yi az-Arab lad-Hebr dv pa-PK",
            TextDirection::Rtl,
        ),
        ("en ja az ms pa ar-Latn", TextDirection::Ltr),
    ] {
        for locale in locales(tags) {
            assert_eq!(locale.direction(), direction, "{locale}");
        }
    }
}

#[test]
fn tags_are_normalised_and_malformed_ones_are_refused() {
    let read = |tag: &str| tag.parse::<Locale>().map(String::from);
    assert_eq!(read("ZH_hant_tw").unwrap(), "zh-Hant-TW");
    assert_eq!(read("de-DE-u-co-phonebk").unwrap(), "de-DE");
    for bad in ["", "C", "english", "en US", "12", "é"] {
        let error = read(bad).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("{bad:?} is not a locale")),
            "{error}"
        );
    }
}
