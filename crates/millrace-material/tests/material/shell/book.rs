//! The code in the book.

use millrace_style::Themes;

use super::*;

// ANCHOR: app
fn shop(translations: Translations) -> MaterialApp {
    material_app()
        .themes(Themes::from_seed(Color::hex(0x009688)))
        .translations(translations)
        .home(text("Shop").on_tap(|cx| cx.push_named("/orders/17")))
        .route("/basket", basket)
        .on_generate_route(|name| {
            let number: u32 = name.strip_prefix("/orders/")?.parse().ok()?;
            Some(Route::page(text(format!("Order {number}"))))
        })
        .on_unknown_route(|name| Route::page(text(format!("Nothing at {name}"))))
}
// ANCHOR_END: app

// ANCHOR: messages
const ENGLISH: &str = "
basket = { $count ->
    [one] One item
   *[other] { $count } items
}";

const FRENCH: &str = "
basket = { $count ->
    [one] Un article
   *[other] { $count } articles
}";

fn translations() -> Result<Translations, TranslationError> {
    Translations::new().with("en", ENGLISH)?.with("fr", FRENCH)
}

fn basket(cx: &mut BuildCx) -> Text {
    text(cx.tr_with("basket", &[("count", 3.into())]))
}
// ANCHOR_END: messages

#[test]
fn the_shop_finds_its_pages() {
    let mut tester = Tester::new(shop(translations().unwrap()));
    tester.tap("Shop");
    tester.settle();
    assert_eq!(tester.texts(), ["Order 17"]);
    go(&mut tester, |cx| cx.push_named("/orders/x"));
    assert_eq!(tester.texts(), ["Nothing at /orders/x"]);
    go(&mut tester, |cx| cx.push_named("/basket"));
    assert_eq!(tester.texts(), ["3 items"]);
}

// ANCHOR: result
fn size_picker(exit: Exit<u8>) -> Flex {
    column([38, 40, 42].map(|size| text(size).on_tap(move |cx| exit.pop(cx, size))))
}

fn size_field() -> Widget {
    stateful(
        || 38,
        |size, cx| {
            let chosen = cx.handler_with(|size, _, new: Option<u8>| *size = new.unwrap_or(*size));
            text(format!("Size {size}")).on_tap(move |cx| {
                cx.push(Route::page_with(size_picker).on_result(chosen.clone()));
            })
        },
    )
}
// ANCHOR_END: result

#[test]
fn the_picker_returns_a_size() {
    let mut tester = Tester::new(navigator(size_field()));
    for target in ["Size 38", "42"] {
        tester.tap(target);
        tester.settle();
    }
    assert_eq!(tester.texts(), ["Size 42"]);
}
