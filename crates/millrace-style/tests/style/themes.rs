use millrace_style::*;
use millrace_widgets::render::Shadow;
use millrace_widgets::*;

use crate::support::*;

fn marked(color: Color) -> Theme {
    Theme::light().with_token(colors::PRIMARY, color)
}

fn primary() -> (Spy<Color>, Widget) {
    Spy::new(|cx| cx.token(colors::PRIMARY))
}

#[test]
fn the_first_theme_both_wanted_and_supplied_wins() {
    let [light, dark, contrast, contrast_dark] = [1, 2, 3, 4].map(|n| marked(Color::hex(n)));
    let only_light = Themes::new(light);
    let with_contrast = only_light.clone().high_contrast(contrast);
    let with_dark = with_contrast.clone().dark(dark);
    let all = with_dark.clone().high_contrast_dark(contrast_dark);
    let chosen = |themes: &Themes, mode, dark, high_contrast| {
        let mut window = WindowInfo::default();
        (window.dark, window.high_contrast) = (dark, high_contrast);
        themes.choose(mode, &window).colors.primary.b
    };
    use ThemeMode::*;
    assert_eq!(
        [&all, &with_dark, &with_contrast, &only_light]
            .map(|themes| chosen(themes, System, true, true)),
        [4, 2, 3, 1]
    );
    assert_eq!(
        [System, Light, Dark].map(|mode| chosen(&all, mode, false, false)),
        [1, 1, 2]
    );
    assert_eq!(
        [System, Light, Dark].map(|mode| chosen(&all, mode, true, false)),
        [2, 1, 2]
    );
    assert_eq!(
        [System, Light, Dark].map(|mode| chosen(&all, mode, false, true)),
        [3, 3, 4]
    );
    assert_eq!(
        Themes::default().choose(Dark, &WindowInfo::default()),
        &Theme::light()
    );
}

#[test]
fn the_system_mode_follows_the_systems_preferences() {
    let (spy, page) = primary();
    let seed = Color::hex(0x2196F3);
    let mut tester = Tester::new(themed(Themes::from_seed(seed), page));
    tester.ui().update_window(|window| window.dark = true);
    tester.settle();
    assert_eq!(
        spy.last(),
        ColorScheme::from_seed(seed, Brightness::Dark).primary
    );
    tester
        .ui()
        .update_window(|window| window.high_contrast = true);
    tester.settle();
    assert_eq!(
        spy.last(),
        ColorScheme::from_seed_with_contrast(seed, Brightness::Dark, 1.0).primary
    );
}

#[test]
fn a_change_of_theme_takes_200_ms_at_a_steady_pace() {
    let (spy, page) = primary();
    let app = |mode| {
        themed(
            Themes::new(marked(Color::BLACK)).dark(marked(Color::rgb(200, 0, 0))),
            &page,
        )
        .mode(mode)
    };
    let mut tester = Tester::new(app(ThemeMode::Dark));
    assert_eq!(spy.last().r, 200, "the first frame is not animated");
    tester.set_app(app(ThemeMode::Light));
    for expected in [150, 100, 50, 0] {
        tester.advance(ms(50));
        assert_eq!(spy.last().r, expected);
    }
    assert!(!tester.ui().needs_frame());

    tester.set_app(app(ThemeMode::Dark).transition(ms(1000), Curve::DECELERATE));
    tester.advance(ms(500));
    assert_eq!(spy.last().r, 150);
}

const CARD: Token<BoxStyler> = Token::with_default("card", |_| fill(colors::PRIMARY).padding(10.0));

#[test]
fn an_equal_theme_built_afresh_starts_no_animation() {
    let app = || {
        let wide = Variant::when(|cx| cx.window().size.width > 500.0);
        themed(
            Theme::light()
                .with_style(CARD, plain().on(wide, fill(RED)))
                .with_extension(Gap(1.0)),
            text("page"),
        )
    };
    let mut tester = Tester::new(app());
    tester.set_app(app());
    assert!(!tester.ui().needs_frame());
}

#[derive(PartialEq, Debug)]
struct Gap(f64);

impl ThemeExtension for Gap {
    fn blend(&self, other: Option<&Self>, t: f64) -> Self {
        Self(self.0.lerp(&other.map_or(0.0, |other| other.0), t))
    }
}

#[test]
fn extensions_blend_towards_their_counterpart_or_its_absence() {
    let with = |gap| Theme::light().with_extension(Gap(gap));
    assert_eq!(
        with(10.0).lerp(&with(30.0), 0.25).extension(),
        Some(&Gap(15.0))
    );
    assert_eq!(
        with(10.0).lerp(&Theme::light(), 0.25).extension(),
        Some(&Gap(7.5))
    );
    for t in [0.0, 0.25, 1.0] {
        assert_eq!(
            Theme::light().lerp(&with(30.0), t).extension(),
            Some(&Gap(30.0))
        );
    }
    assert_eq!(Theme::light().extension::<Gap>(), None);
}

fn card_in(theme: Theme, own: BoxStyler) -> BoxSpec {
    read(
        |spy| theme_scope(theme, spy),
        move |cx| {
            cx.token(CARD)
                .merge(own.clone())
                .resolve(cx, WidgetStates::NONE)
        },
    )
}

#[test]
fn a_component_theme_goes_between_the_default_and_the_widgets_own_style() {
    let theme = marked(RED).with_style(CARD, plain().padding_top(20.0).radius(2.0));
    let card = card_in(theme, plain().radius(6.0));
    assert_eq!(
        (card.decoration.color, card.padding.left, card.padding.top),
        (Some(RED), 10.0, 20.0)
    );
    assert_eq!(card.decoration.radius.top_left, 6.0);
}

#[test]
fn a_component_theme_blends_with_what_the_other_theme_leaves_unset() {
    let themed = Theme::light().with_style(CARD, plain().padding(30.0).border(4.0, BLUE));
    for blend in [
        Theme::light().lerp(&themed, 0.25),
        themed.lerp(&Theme::light(), 0.75),
    ] {
        let card = card_in(blend, plain().padding_top(1.0));
        assert_eq!((card.padding.left, card.padding.top), (15.0, 1.0));
        assert_eq!(card.decoration.border, Some(Border::new(1.0, BLUE)));
    }
}

#[test]
fn any_two_themes_blend_at_every_t() {
    const BRAND: Token<Color> = Token::new("brand");
    let mut random = fastrand::Rng::with_seed(8);
    let mut theme = || {
        let mut theme = if random.bool() {
            Theme::light()
        } else {
            Theme::dark()
        };
        let size = random.f64() * 40.0;
        for _ in 0..random.usize(..6) {
            theme = match random.u8(..7) {
                0 => theme.with_token(BRAND, Color::hex(random.u32(..0xFFFFFF))),
                1 => theme.with_extension(Gap(size)),
                2 => theme.with_space_scale(&SpaceScale::new(Fluid::new(size, size * 2.0))),
                3 => theme.with_style(
                    CARD,
                    plain()
                        .width(size)
                        .padding(space::M)
                        .elevation(shadows::LEVEL_2),
                ),
                4 => theme.with_token(
                    typography::BODY_MEDIUM,
                    TextStyle::new().family(FontFamily::Serif),
                ),
                5 => theme.with_token(shadows::LEVEL_2, vec![Shadow::new(RED, (0.0, size), size)]),
                _ => theme.with_token(breakpoints::DESKTOP, Breakpoint::at_least(size)),
            };
        }
        theme
    };
    let mut tester = Tester::new(());
    for _ in 0..30 {
        let (from, to) = (theme(), theme());
        for t in [-0.2, 0.0, 0.01, 0.5, 0.99, 1.0, 1.2] {
            let blend = from.lerp(&to, t);
            assert_eq!(
                blend.token(BRAND).is_ok(),
                from.token(BRAND).is_ok() || to.token(BRAND).is_ok()
            );
            tester.set_app(theme_scope(
                blend,
                center(builder(|cx| styled_box(cx.token(CARD), text("card")))),
            ));
            assert_eq!(tester.take_errors(), []);
            assert!(tester.bounds("card").is_finite());
        }
        for (t, end) in [(0.0, &from), (1.0, &to)] {
            let blend = from.lerp(&to, t);
            assert_eq!(
                (blend.colors, blend.token(space::M), blend.token(CARD)),
                (end.colors, end.token(space::M), end.token(CARD))
            );
        }
    }
}

#[test]
fn a_blend_that_is_interrupted_again_and_again_stays_cheap() {
    let padded = |padding: f64| Theme::light().with_style(CARD, plain().padding(padding));
    let theme = (0..5000).fold(padded(0.0), |theme, step| {
        theme.lerp(&padded(f64::from(step % 2) + 20.0), 0.6)
    });
    assert!(format!("{:?}", theme.token(CARD)).matches("Blend").count() < 10);
    assert!((20.0..=21.0).contains(&card_in(theme, plain()).padding.left));
}

#[test]
fn a_scope_starts_text_from_the_body_style_in_on_surface() {
    let theme = Theme::dark().with_token(colors::ON_SURFACE, GREEN);
    assert_eq!(theme.text.title_large.color, GREEN);
    let style = read(
        |spy| theme_scope(theme.clone(), spy),
        |cx| cx.inherited::<TextStyle>().unwrap(),
    );
    assert_eq!(*style, theme.text.body_medium);
}

#[test]
fn the_mode_is_stored_as_a_word() {
    let modes = [ThemeMode::System, ThemeMode::Light, ThemeMode::Dark];
    assert_eq!(
        serde_json::to_string(&modes).unwrap(),
        r#"["system","light","dark"]"#
    );
}
