//! The code in the book.

use std::time::Duration;

use millrace_core::Source;
use millrace_state::Cubit;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

// ANCHOR: app
fn app(mode: Cubit<ThemeMode>, home: Widget) -> Widget {
    let themes = Themes::from_seed(Color::hex(0x009688));
    builder(move |_| themed(themes.clone(), &home).mode(mode.get()))
}
// ANCHOR_END: app

#[test]
fn the_app_follows_its_mode() {
    let mode = Cubit::new(ThemeMode::Light);
    let mut tester = small(app(mode.clone(), builder(|cx| text(cx.theme().is_dark()))));
    assert!(tester.has("false"));
    mode.emit(ThemeMode::Dark);
    tester.settle();
    assert!(tester.has("true"));
}

// ANCHOR: tokens
const SUCCESS: Token<Color> = Token::new("success");
const GUTTER: Token<Fluid> = Token::with_default("gutter", |_| Fluid::new(16.0, 40.0));

fn with_success(theme: Theme) -> Theme {
    let green = if theme.is_dark() { 0x81C784 } else { 0x2E7D32 };
    theme.with_token(SUCCESS, Color::hex(green))
}

fn saved() -> impl IntoWidget {
    styled_box(
        BoxStyler::new().padding(GUTTER).foreground(SUCCESS),
        icon(Icon::Check),
    )
}
// ANCHOR_END: tokens

#[test]
fn the_apps_tokens_resolve() {
    let themes = Themes::from_seed(RED).map(with_success);
    let tester = small(themed(themes, top_left(saved())).mode(ThemeMode::Dark));
    assert_eq!(tester.bounds(by_type::<StyledIcon>()).x0, 16.0);
    assert!(
        tester
            .screenshot()
            .pixels()
            .any(|pixel| pixel == Color::hex(0x81C784))
    );
}

// ANCHOR: component
const BADGE: Token<BoxStyler> = Token::with_default("badge", |_| {
    BoxStyler::new()
        .color(colors::ERROR)
        .foreground(colors::ON_ERROR)
        .text(typography::LABEL_SMALL)
        .padding_x(space::XS3)
        .radius(corners::FULL)
});

fn badge(count: u32) -> Widget {
    builder(move |cx| styled_box(cx.token(BADGE), text(count)))
}

fn calm_theme() -> Theme {
    Theme::light().with_style(BADGE, BoxStyler::new().color(colors::TERTIARY))
}
// ANCHOR_END: component

#[test]
fn the_badge_is_themed() {
    let tester = small(theme_scope(calm_theme(), top_left(badge(12))));
    assert_eq!(pixel(&tester, 2, 8), Theme::light().colors.tertiary);
}

// ANCHOR: fluid
const BASE: Fluid = Fluid::new(16.0, 20.0).between(320.0, 1200.0);
const TYPE: TypeScale = TypeScale::new(BASE, 1.2, 1.5);

fn article(title: &str) -> Widget {
    let spaces = SpaceScale::new(BASE);
    let page = BoxStyler::new()
        .padding_x(spaces.pair(SpaceStep::S, SpaceStep::L))
        .padding_y(space::M);
    let heading = styled_text(TextStyler::new().size(TYPE.step(2)), title);
    theme_scope(
        Theme::light().with_space_scale(&spaces),
        styled_box(page, heading),
    )
}
// ANCHOR_END: fluid

#[test]
fn the_article_follows_the_window() {
    let mut tester = Tester::new(article("Rivers"));
    tester.resize((760.0, 600.0));
    assert_eq!(tester.bounds("Rivers").origin(), Point::new(28.0, 27.0));
}

// ANCHOR: button
fn button() -> BoxStyler {
    let pressed = BoxStyler::new()
        .color(ColorValue::CURRENT.darken(8.0))
        .scale(0.96);
    let disabled = BoxStyler::new()
        .color(colors::ON_SURFACE.with_alpha(0.12))
        .foreground(colors::ON_SURFACE.with_alpha(0.38));
    BoxStyler::new()
        .color(colors::PRIMARY)
        .foreground(colors::ON_PRIMARY)
        .text(typography::LABEL_LARGE)
        .padding_x(space::M)
        .padding_y(10.0)
        .radius(corners::FULL)
        .on_hover(BoxStyler::new().elevation(shadows::LEVEL_2))
        .on_focus(BoxStyler::new().color(ColorValue::CURRENT.tint(20.0)))
        .on_press(pressed)
        .on_disabled(disabled)
        .transition(Duration::from_millis(120), Curve::EASE_OUT)
}

fn save_button(on_save: impl Fn(&mut EventCx) + 'static) -> Pressable {
    pressable_box(button(), text("Save")).on_tap(on_save)
}
// ANCHOR_END: button

// ANCHOR: variants
const OUTLINED: NamedVariant = NamedVariant::new("outlined");

fn card() -> BoxStyler {
    let outlined = BoxStyler::new()
        .elevation(None)
        .border(1.0, colors::OUTLINE_VARIANT)
        .on_hover(BoxStyler::new().border_color(colors::PRIMARY));
    BoxStyler::new()
        .color(colors::SURFACE_CONTAINER_LOW)
        .radius(corners::MEDIUM)
        .elevation(shadows::LEVEL_1)
        .padding(space::M)
        .on_mobile(BoxStyler::new().padding(space::XS))
        .on(OUTLINED, outlined)
}

fn outlined_card(child: impl IntoWidget) -> impl IntoWidget {
    styled_box(card().apply(OUTLINED), child)
}
// ANCHOR_END: variants

#[test]
fn the_outlined_card_answers_the_mouse() {
    let mut tester = small(outlined_card(text("Card")));
    assert_eq!(tester.bounds("Card").x0, 13.0);
    tester.hover("Card");
    assert_eq!(pixel(&tester, 100, 0), Theme::light().colors.primary);
}

// ANCHOR: states
fn every_state() -> impl IntoWidget {
    let states = [
        WidgetStates::NONE,
        WidgetStates::HOVERED,
        WidgetStates::FOCUSED,
        WidgetStates::PRESSED,
        WidgetStates::DISABLED,
    ];
    row(states.map(|states| lock_states(states, save_button(|_| {})))).spacing(12.0)
}
// ANCHOR_END: states

#[test]
fn the_button_looks_different_in_every_state() {
    let tester = Tester::new(top_left(every_state()).background(Color::WHITE));
    let screenshot = tester.screenshot();
    let looks: std::collections::HashSet<_> = (tester.find_all(by_type::<Pressable>()).iter())
        .map(|button| button.bounds())
        .map(|bounds| {
            [bounds.y0 + 4.0, bounds.y1 + 1.0]
                .map(|y| screenshot.pixel(bounds.center().x as u32, y as u32))
        })
        .collect();
    assert_eq!(looks.len(), 5);
}
