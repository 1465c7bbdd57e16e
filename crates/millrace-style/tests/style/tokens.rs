use millrace_style::*;
use millrace_widgets::render::Shadow;
use millrace_widgets::*;

use crate::support::*;

const BRAND: Token<Color> = Token::new("brand");
const ACCENT: Token<Color> = Token::new("accent");

#[test]
fn every_kind_of_token_resolves_in_a_style() {
    const QUOTE: Token<TextStyle> = Token::new("quote");
    const GUTTER: Token<Fluid> = Token::new("gutter");
    const ROUND: Token<f64> = Token::new("round");
    const GLOW: Token<Vec<Shadow>> = Token::new("glow");
    const LAPTOP: Token<Breakpoint> = Token::new("laptop");
    let (glow, quote) = (
        vec![Shadow::new(BLUE, (0.0, 1.0), 2.0)],
        TextStyle::new().italic(true).color(GREEN),
    );
    let theme = Theme::light()
        .with_token(BRAND, RED)
        .with_token(QUOTE, quote.clone())
        .with_token(GUTTER, 7.0)
        .with_token(ROUND, 3.0)
        .with_token(GLOW, glow.clone())
        .with_token(LAPTOP, Breakpoint::between(790.0, 810.0));
    let style = plain()
        .padding(GUTTER)
        .radius(ROUND)
        .elevation(GLOW)
        .on(LAPTOP, fill(BRAND));
    let (spec, words) = read(
        |spy| theme_scope(theme, spy),
        move |cx| {
            (
                style.resolve(cx, WidgetStates::NONE),
                TextStyler::from(QUOTE).resolve(cx, WidgetStates::NONE),
            )
        },
    );
    assert_eq!(
        (spec.padding.top, spec.decoration.radius.top_left),
        (7.0, 3.0)
    );
    assert_eq!(
        (spec.decoration.color, spec.decoration.shadows),
        (Some(RED), glow)
    );
    assert_eq!(words.style, quote);
}

#[test]
fn a_nested_scope_inherits_from_its_parent_and_wins_over_it() {
    let outer = |child| {
        token_scope(child)
            .token(BRAND, RED)
            .token(ACCENT, RED)
            .token(colors::PRIMARY, RED)
            .into_widget()
    };
    let all = |cx: &mut BuildCx| {
        [
            cx.token(BRAND),
            cx.token(ACCENT),
            cx.token(colors::PRIMARY),
            cx.theme().colors.primary,
        ]
    };
    assert_eq!(
        read(
            |spy| outer(token_scope(spy).token(ACCENT, BLUE).into_widget()),
            all
        ),
        [RED, BLUE, RED, RED]
    );

    let dark = Theme::dark().colors.primary;
    assert_eq!(
        read(
            |spy| outer(theme_scope(Theme::dark().with_token(ACCENT, BLUE), spy)),
            all
        ),
        [RED, BLUE, dark, dark]
    );
}

#[test]
fn a_style_follows_a_token_that_changes() {
    let swatch = styled_box(fill(BRAND), ()).into_widget();
    let mut tester = small(token_scope(&swatch).token(BRAND, RED));
    assert_eq!(pixel(&tester, 0, 0), RED);
    tester.set_app(token_scope(&swatch).token(BRAND, BLUE));
    assert_eq!(pixel(&tester, 0, 0), BLUE);
}

#[test]
fn a_missing_token_names_itself_and_the_remedy_and_spares_its_siblings() {
    let mut tester = Tester::new(column((
        styled_box(fill(BRAND), ()).height(50.0),
        text("fine"),
    )));
    let error = tester.take_error();
    assert_eq!(
        error.message,
        "the Color token \"brand\" is not defined here. Give it a value with `Theme::with_token` or a \
         `token_scope` above this widget, or declare it with `Token::with_default`"
    );
    assert!(
        error.path.ends_with("Styled<BoxProperties>"),
        "{}",
        error.path
    );
    assert_eq!(error.location.unwrap().file(), file!());
    assert!(tester.has("fine"));
}

#[test]
fn a_missing_token_shows_once_a_scope_defines_it() {
    let label = styled_box(fill(BRAND), text("branded")).into_widget();
    let mut tester = Tester::new(token_scope(&label));
    assert!(tester.take_error().message.contains("brand"));
    tester.set_app(token_scope(&label).token(BRAND, RED));
    assert!(tester.has("branded"));
}

#[test]
fn a_token_of_another_type_is_pointed_out() {
    let theme = Theme::light().with_token(Token::<f64>::new("brand"), 4.0);
    let message = theme.token(BRAND).unwrap_err().to_string();
    assert!(
        message.starts_with(
            "the Color token \"brand\" is not defined here, though a f64 token has that name."
        ),
        "{message}"
    );
}

#[test]
fn a_token_that_is_overridden_or_inactive_is_not_looked_up() {
    assert_eq!(
        color_of(&fill(BRAND).color(RED).on_dark(fill(ACCENT))),
        Some(RED)
    );
}

#[test]
fn the_standard_tokens_need_no_scope() {
    let spec = resolved(
        &fill(colors::PRIMARY)
            .padding(space::M)
            .on_tablet(plain().radius(corners::LARGE).elevation(shadows::LEVEL_1)),
    );
    assert_eq!(
        (spec.decoration.color, spec.padding.left),
        (Some(Color::hex(0x65558F)), 24.0)
    );
    assert_eq!(
        (
            spec.decoration.radius.top_left,
            spec.decoration.shadows.len()
        ),
        (16.0, 2)
    );
}
