use millrace_core::Source;
use millrace_state::Observable;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

const LOUD: NamedVariant = NamedVariant::new("loud");
const QUIET: NamedVariant = NamedVariant::new("quiet");

fn color_in(style: &BoxStyler, states: WidgetStates) -> Option<Color> {
    resolved_in(style, states).decoration.color
}

fn holds(variant: impl Into<Variant>) -> (Spy<bool>, Widget) {
    let style = plain().on(variant, plain().circle(true));
    Spy::new(move |cx| style.resolve(cx, WidgetStates::NONE).decoration.circle)
}

#[test]
fn an_active_variant_goes_on_top_of_a_base_that_is_set_later() {
    assert_eq!(
        color_of(&plain().on_light(fill(RED)).merge(fill(BLUE))),
        Some(RED)
    );
    assert_eq!(
        color_of(&plain().on_dark(fill(RED)).merge(fill(BLUE))),
        Some(BLUE)
    );
}

#[test]
fn named_and_context_variants_apply_in_list_order_under_state_variants() {
    assert_eq!(
        color_of(&plain().apply(LOUD).on(LOUD, fill(RED)).on_light(fill(BLUE))),
        Some(BLUE)
    );
    assert_eq!(
        color_of(
            &plain()
                .on_light(fill(BLUE))
                .on(LOUD, fill(RED))
                .on(QUIET, fill(GREEN))
                .apply(LOUD)
        ),
        Some(RED)
    );
    let style = plain()
        .on_hover(fill(GREEN))
        .on_light(fill(BLUE))
        .on(LOUD, fill(RED))
        .apply(LOUD);
    assert_eq!(color_in(&style, WidgetStates::HOVERED), Some(GREEN));
}

#[test]
fn a_repeated_variant_merges_into_its_first_place() {
    let style = plain()
        .on_light(fill(RED).padding(1.0))
        .on_ltr(fill(BLUE))
        .merge(plain().on_light(fill(GREEN).margin(2.0)));
    let spec = resolved(&style);
    assert_eq!(
        (spec.decoration.color, spec.padding.top, spec.margin.top),
        (Some(BLUE), 1.0, 2.0)
    );
}

#[test]
fn disabled_ranks_over_pressed_over_focused_over_hovered_in_any_order() {
    let ranked = [
        WidgetStates::SELECTED,
        WidgetStates::HOVERED,
        WidgetStates::FOCUSED,
        WidgetStates::PRESSED,
        WidgetStates::DISABLED,
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..6 {
        let mut variants: Vec<_> = (1..)
            .zip(ranked.map(Variant::from))
            .chain([(0, Variant::ENABLED)])
            .collect();
        random.shuffle(&mut variants);
        let style = variants
            .into_iter()
            .fold(plain(), |style, (rank, variant)| {
                style.on(variant, fill(Color::hex(rank)))
            });
        let mut states = WidgetStates::NONE;
        for (rank, state) in (0..).zip([WidgetStates::NONE].into_iter().chain(ranked)) {
            states = states | state;
            assert_eq!(
                color_in(&style, states),
                Some(Color::hex(rank)),
                "{states:?}"
            );
        }
    }
}

#[test]
fn a_combination_of_states_ranks_over_each_of_them() {
    let both = WidgetStates::SELECTED | WidgetStates::HOVERED;
    let style = plain()
        .on(both, fill(RED))
        .on_hover(fill(BLUE))
        .on(!Variant::PRESSED, fill(GREEN));
    assert_eq!(
        [both, WidgetStates::HOVERED, WidgetStates::SELECTED]
            .map(|states| color_in(&style, states).unwrap()),
        [RED, BLUE, GREEN]
    );
}

#[test]
fn a_nested_variant_needs_every_condition_and_folds_into_its_parent_first() {
    let hovered = WidgetStates::HOVERED;
    let nested = plain()
        .on_light(fill(BLUE).on_hover(fill(RED)))
        .on_dark(plain().on_hover(fill(GREEN)));
    assert_eq!(
        (color_of(&nested), color_in(&nested, hovered)),
        (Some(BLUE), Some(RED))
    );
    assert_eq!(color_in(&nested.on_ltr(fill(GREEN)), hovered), Some(GREEN));
    assert_eq!(
        color_of(&plain().apply(LOUD).on_light(plain().on(LOUD, fill(RED)))),
        Some(RED)
    );
}

#[test]
fn every_width_is_in_exactly_one_breakpoint() {
    let (spies, widgets): (Vec<_>, Vec<_>) = [
        breakpoints::MOBILE,
        breakpoints::TABLET,
        breakpoints::DESKTOP,
    ]
    .map(holds)
    .into_iter()
    .unzip();
    let mut tester = Tester::new(row(widgets));
    for (width, expected) in [
        (1.0, 0),
        (767.0, 0),
        (767.5, 0),
        (768.0, 1),
        (1023.0, 1),
        (1023.5, 1),
        (1024.0, 2),
        (9000.0, 2),
    ] {
        tester.resize((width, 600.0));
        assert_eq!(
            (0..3)
                .filter(|&index| spies[index].last())
                .collect::<Vec<_>>(),
            [expected],
            "{width}"
        );
    }
}

#[test]
fn the_dark_variant_follows_the_apps_theme_and_not_the_system() {
    let (dark, page) = holds(Variant::DARK);
    let app = |mode| themed(Themes::new(Theme::light()).dark(Theme::dark()), &page).mode(mode);
    let mut tester = Tester::new(app(ThemeMode::Dark));
    assert!(dark.last());
    tester.ui().update_window(|window| window.dark = true);
    tester.set_app(app(ThemeMode::Light));
    tester.settle();
    assert!(!dark.last());
}

#[test]
fn orientation_follows_the_window() {
    let ((portrait, first), (landscape, second)) =
        (holds(Variant::PORTRAIT), holds(Variant::LANDSCAPE));
    let mut tester = Tester::new(row((first, second)));
    assert_eq!((portrait.last(), landscape.last()), (false, true));
    tester.resize((300.0, 300.0));
    assert_eq!((portrait.last(), landscape.last()), (true, false));
}

#[test]
fn direction_and_platform_come_from_the_context() {
    let (spy, page) = holds(Variant::from(TextDirection::Rtl) & Platform::Ios);
    let mut tester = Tester::new(());
    for (direction, platform, expected) in [
        (TextDirection::Rtl, Platform::Ios, true),
        (TextDirection::Ltr, Platform::Ios, false),
        (TextDirection::Rtl, Platform::Android, false),
    ] {
        let mut theme = Theme::light();
        theme.platform = platform;
        tester.set_app(directionality(direction, theme_scope(theme, &page)));
        assert_eq!(spy.last(), expected);
    }
}

#[test]
fn any_function_of_the_context_is_a_variant_and_is_tracked() {
    let unread = Observable::new(0);
    let watched = unread.clone();
    let (spy, page) = holds(!Variant::when(move |_| watched.get() == 0) | Variant::DARK);
    let mut tester = Tester::new(page);
    assert!(!spy.last());
    unread.set(3);
    tester.pump();
    assert!(spy.last());
}
