use super::*;

const ENGLISH: &str = "
hello = Hello, { $name }!
files = { $count ->
    [one] One file
   *[other] { $count } files
}
color = Color
    .hint = Pick one
only-english = Untranslated
";

const POLISH: &str = "
files = { $count ->
    [one] plik
    [few] pliki
   *[many] plików
}
color = Kolor
millrace-dismiss = Zamknij
";

fn translations() -> Translations {
    let files = [("en", ENGLISH), ("en-GB", "color = Colour"), ("pl", POLISH)];
    let add = |all: Translations, (tag, file)| all.with(tag, file).unwrap();
    files.into_iter().fold(Translations::new(), add)
}

fn showing(tag: &str, message: impl Fn(&mut BuildCx) -> String + 'static) -> Tester {
    let app = material_app().translations(translations());
    let home = builder(move |cx| text(message(cx)));
    Tester::new(app.locale(tag.parse::<Locale>().unwrap()).home(home))
}

#[test]
fn numbers_take_each_languages_plural_forms() {
    let files = |tag| {
        let all = |cx: &mut BuildCx| {
            [1, 3, 5]
                .map(|n| cx.tr_with("files", &[("count", n.into())]))
                .join("/")
        };
        showing(tag, all).texts()
    };
    assert_eq!(files("en"), ["One file/3 files/5 files"]);
    assert_eq!(files("pl"), ["plik/pliki/plików"]);
}

#[test]
fn an_argument_stays_text_and_keeps_its_own_direction() {
    let greet = |name: &'static str| {
        showing("en", move |cx| {
            cx.tr_with("hello", &[("name", name.into())])
        })
        .texts()
    };
    assert_eq!(greet("{ color }"), ["Hello, { color }!"]);
    assert_eq!(greet("نور"), ["Hello, \u{2068}نور\u{2069}!"]);
}

#[test]
fn a_region_overrides_its_language_and_inherits_the_rest() {
    let tester = showing("en-GB", |cx| cx.tr("color") + " " + &cx.tr("color.hint"));
    assert_eq!(tester.texts(), ["Colour Pick one"]);
}

#[test]
fn a_missing_translation_falls_back_and_is_reported_once() {
    let mut tester = showing("pl", |cx| cx.tr("only-english") + &cx.tr("only-english"));
    assert_eq!(tester.texts(), ["UntranslatedUntranslated"]);
    assert_error(
        &mut tester,
        &[
            "`only-english` has no translation for pl, so it shows in en",
            "messages.rs",
        ],
    );
}

#[test]
fn an_unknown_message_shows_its_id_and_is_reported() {
    let mut tester = showing("en", |cx| cx.tr("colr"));
    assert_eq!(tester.texts(), ["colr"]);
    assert_error(&mut tester, &["no language has a message `colr`"]);
    let mut tester = Tester::new(builder(|cx| text(cx.tr("color"))));
    assert_error(
        &mut tester,
        &["there are no translations", ".translations(..)"],
    );
}

#[test]
fn a_missing_variable_is_named() {
    assert_error(
        &mut showing("en", |cx| cx.tr("hello")),
        &["`hello`", "$name", "tr_with"],
    );
}

#[test]
fn built_in_labels_can_be_translated_and_need_not_be() {
    for (tag, label) in [("pl", "Zamknij"), ("en", "Dismiss")] {
        let mut tester = showing(tag, |cx| cx.tr("color"));
        go(&mut tester, |cx| cx.push(Route::<()>::modal(())));
        assert!(tester.has(by_label(label)));
    }
}

#[test]
fn open_pages_and_callbacks_follow_the_language() {
    let mut tester = Tester::new(material_app().translations(translations()).home(()));
    go(&mut tester, |cx| {
        cx.push_page(builder(|cx| text(cx.tr("color"))))
    });
    tester
        .ui()
        .update_window(|window| window.locales = vec!["pl-PL".into()]);
    tester.pump();
    assert_eq!(tester.call("Kolor", |cx| cx.tr("color")), "Kolor");
}

#[test]
fn gaps_are_listed() {
    let gaps = translations()
        .missing()
        .into_iter()
        .map(|(locale, id)| format!("{locale} {id}"));
    let expected = [
        "en millrace-dismiss",
        "en-GB millrace-dismiss",
        "pl color.hint",
        "pl hello",
        "pl only-english",
    ];
    assert_eq!(gaps.collect::<Vec<_>>(), expected);
}

#[test]
fn bad_files_are_refused_with_the_place_of_the_fault() {
    let error = |tag, file| translations().with(tag, file).unwrap_err().to_string();
    assert!(
        error("fr", "a = é\nb = B\nc { oops")
            .starts_with("line 3 of the messages for fr is not valid Fluent")
    );
    assert!(error("pl", "color = Barwa").contains("define `color` twice"));
    assert!(error("french", "").contains("is not a locale"));
}

#[test]
fn a_number_with_no_plural_form_takes_the_default() {
    for count in [f64::NAN, f64::NEG_INFINITY, 1e30] {
        let tester = showing("pl", move |cx| {
            cx.tr_with("files", &[("count", count.into())])
        });
        assert_eq!(tester.texts(), ["plików"]);
    }
}
