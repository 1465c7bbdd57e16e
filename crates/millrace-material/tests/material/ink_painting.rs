//! The well is 100 by 50, at (100, 100) on white.

use std::f64::consts::PI;

use millrace_material::*;
use millrace_style::*;
use millrace_widgets::render::Circle;
use millrace_widgets::*;

use crate::support::*;

const WHITE: Color = Color::WHITE;

fn splashing(ink: InkResponse, splash: Splash) -> Tester {
    let ink = ink
        .splash(splash)
        .splash_color(RED)
        .highlight_color(Color::TRANSPARENT);
    on_paper(ink.on_tap(|_| {}))
}

/// How red a pixel is, from 0 to 1.
fn redness(tester: &mut Tester, x: u32, y: u32) -> f64 {
    1.0 - f64::from(pixel(tester, x, y).g) / 255.0
}

/// Checks the one red disc in the picture by its weight and its centre of mass.
#[track_caller]
fn assert_disc(tester: &mut Tester, center: (f64, f64), radius: f64, opacity: f64) {
    let picture = tester.screenshot();
    let (mut weight, mut moment, mut most) = (0.0, Vec2::ZERO, 0.0_f64);
    for (index, color) in (0..).zip(picture.pixels()) {
        let red = 1.0 - f64::from(color.g) / 255.0;
        let at = Vec2::new(
            f64::from(index % picture.width()),
            f64::from(index / picture.width()),
        );
        (weight, moment, most) = (
            weight + red,
            moment + (at + Vec2::new(0.5, 0.5)) * red,
            most.max(red),
        );
    }
    let seen = (
        (moment / weight).to_point(),
        (weight / most / PI).sqrt(),
        most,
    );
    assert!(
        seen.0.distance(center.into()) < 0.3
            && (seen.1 - radius).abs() < 0.3
            && (most - opacity).abs() < 0.01,
        "{seen:?} is not {:?}",
        (center, radius, opacity)
    );
}

#[test]
fn a_response_splashes_past_its_box_and_a_well_does_not() {
    for (ink, outside) in [(ink_response(area()), RED), (ink_well(area()), WHITE)] {
        let mut tester = splashing(ink, Splash::RIPPLE);
        tester.press(FINGER, (150.0, 125.0));
        tester.advance(ms(1000));
        assert_eq!(
            [pixel(&mut tester, 150, 125), pixel(&mut tester, 150, 95)],
            [RED, outside]
        );
    }
}

#[test]
fn ink_is_beneath_all_the_children_of_the_nearest_material_and_stays_on_it() {
    let swatch = || container(()).width(20.0).height(20.0).color(BLUE);
    let response = ink_response(swatch())
        .on_tap(|_| {})
        .radius(80.0)
        .highlight_color(RED);
    let near = material(
        row((swatch(), response.splash(Splash::NONE)))
            .shrink()
            .padding(10.0),
    );
    let mut tester = on_paper(near);
    tester.press(FINGER, (140.0, 120.0));
    tester.advance(ms(200));
    let seen = [95, 105, 120, 140].map(|x| pixel(&mut tester, x, 120));
    assert_eq!(seen, [WHITE, RED, BLUE, BLUE]);
}

#[test]
fn an_ink_decoration_is_below_the_ink_inside_or_outside_the_well() {
    let blue = || BoxStyler::new().color(BLUE);
    let well = |child: Widget| child.ink_well(|_| {}).hover_color(RED.with_alpha(0.5));
    for nest in [
        well(ink(blue(), area())).into_widget(),
        ink(blue(), well(area().into_widget())),
    ] {
        let mut tester = on_paper(nest);
        assert_eq!(pixel(&mut tester, 150, 125), BLUE);
        tester.move_to(Contact::MOUSE, (150.0, 125.0));
        tester.settle();
        assert_near(pixel(&mut tester, 150, 125), Color::hex(0x80007F));
    }
}

#[test]
fn a_loose_splash_grows_evenly_to_35_and_slides_to_the_centre() {
    let mut tester = splashing(ink_response(area()), Splash::SPLASH);
    tester.press(FINGER, (110.0, 110.0));
    tester.advance(ms(400));
    assert_disc(&mut tester, (126.0, 116.0), 14.0, 1.0);
    tester.advance(ms(900));
    assert_disc(&mut tester, (150.0, 125.0), 35.0, 1.0);
    assert!(
        !tester.ui().needs_frame(),
        "a held splash that has grown is still"
    );
}

#[test]
fn a_contained_splash_stays_put_and_reaches_for_the_farthest_corner() {
    let mut tester = splashing(ink_well(area()), Splash::SPLASH);
    tester.press(FINGER, (110.0, 110.0));
    tester.advance(ms(100));
    assert_disc(&mut tester, (110.0, 110.0), 9.9, 1.0);
    // Nine tenths of 99 end a tenth of the way into this pixel; those of 98.49 would miss it.
    tester.advance(ms(800));
    let edge = [198, 199].map(|x| redness(&mut tester, x, 110));
    assert!(edge[0] > 0.95 && (0.02..0.2).contains(&edge[1]), "{edge:?}");
}

#[test]
fn a_splash_hurries_when_confirmed_and_fades_in_200_ms_either_way() {
    for (confirm, radius) in [(true, 40.0), (false, 21.6)] {
        let mut tester = splashing(ink_response(area()).radius(80.0), Splash::SPLASH);
        tester.press(FINGER, (150.0, 125.0));
        tester.advance(ms(250));
        if !confirm {
            tester.move_to(FINGER, (150.0, 200.0));
        }
        tester.release(FINGER);
        tester.advance(ms(20));
        assert_disc(&mut tester, (150.0, 125.0), radius, 0.9);
        tester.advance(ms(180));
        assert_eq!(pixel(&mut tester, 150, 125), WHITE);
        assert!(!tester.ui().needs_frame());
    }
}

#[test]
fn the_default_ripple_eases_out_and_towards_the_centre() {
    let half_diagonal = 100.0_f64.hypot(50.0) / 2.0;
    for (held, confirmed, t) in [
        (500, None, 0.5),
        (1000, None, 1.0),
        (0, Some(90), 0.4),
        (0, Some(225), 1.0),
    ] {
        let ink = area().ink_response(|_| {}).splash_color(RED);
        let mut tester = on_paper(ink.highlight_color(Color::TRANSPARENT));
        tester.press(FINGER, (110.0, 110.0));
        tester.advance(ms(held));
        if let Some(since) = confirmed {
            tester.release(FINGER);
            tester.advance(ms(since));
        }
        let t = Curve::EASE.at(t);
        let radius = 0.3 * half_diagonal + t * (0.7 * half_diagonal + 5.0);
        assert_disc(
            &mut tester,
            (110.0 + 40.0 * t, 110.0 + 15.0 * t),
            radius,
            1.0,
        );
    }
}

#[track_caller]
fn assert_fades(tester: &mut Tester, steps: &[(u64, f64)]) {
    for &(time, expected) in steps {
        tester.advance(ms(time));
        let seen = redness(tester, 150, 125);
        assert!(
            (seen - expected).abs() < 0.01,
            "{seen} is not {expected}, {time} ms on"
        );
    }
}

#[test]
fn a_ripple_fades_in_and_out_on_time() {
    let mut tester = splashing(ink_well(area()), Splash::RIPPLE);
    tester.press(FINGER, (150.0, 125.0));
    assert_fades(&mut tester, &[(30, 0.4), (45, 1.0)]);
    tester.release(FINGER);
    assert_fades(&mut tester, &[(225, 1.0), (75, 0.5), (75, 0.0)]);

    tester.press(FINGER, (150.0, 125.0));
    tester.advance(ms(100));
    tester.move_to(FINGER, (150.0, 200.0));
    assert_fades(&mut tester, &[(30, 0.6), (45, 0.0)]);
}

#[test]
fn highlights_fade_evenly_in_200_ms_when_pressed_and_50_otherwise() {
    let well = area().ink_well(|_| {}).splash(Splash::NONE);
    let mut tester = on_paper(well.highlight_color(RED).hover_color(RED).focus_color(RED));
    tester.press(FINGER, (110.0, 110.0));
    assert_fades(&mut tester, &[(50, 0.25), (150, 1.0)]);
    tester.release(FINGER);
    assert_fades(&mut tester, &[(100, 0.5), (100, 0.0)]);
    tester.move_to(Contact::MOUSE, (110.0, 110.0));
    assert_fades(&mut tester, &[(25, 0.5), (25, 1.0)]);
    tester.move_to(Contact::MOUSE, (10.0, 10.0));
    assert_fades(&mut tester, &[(25, 0.5), (25, 0.0)]);
    tester.press_key(KeyName::Tab);
    assert_fades(&mut tester, &[(25, 0.5), (25, 1.0)]);
}

fn hovered(ink: impl IntoWidget) -> Tester {
    let mut tester = on_paper(ink);
    tester.move_to(Contact::MOUSE, (110.0, 110.0));
    tester.settle();
    tester
}

#[test]
fn a_highlight_is_a_centred_circle_a_rectangle_or_a_custom_shape() {
    let response = || area().ink_response(|_| {}).hover_color(RED);
    assert_disc(&mut hovered(response()), (150.0, 125.0), 35.0, 1.0);
    assert_disc(
        &mut hovered(response().radius(12.0)),
        (150.0, 125.0),
        12.0,
        1.0,
    );
    assert_eq!(
        pixel(&mut hovered(response().rectangular(true)), 100, 100),
        RED
    );
    let mut rounded = hovered(response().rectangular(true).corner_radius(12.0));
    assert_eq!(
        [pixel(&mut rounded, 101, 101), pixel(&mut rounded, 112, 101)],
        [WHITE, RED]
    );
    let custom = response()
        .rectangular(true)
        .custom_border(|_| Circle::new((20.0, 20.0), 15.0).into());
    assert_disc(&mut hovered(custom), (120.0, 120.0), 15.0, 1.0);
}

#[test]
fn the_overlay_colour_wins_over_the_widgets_own_and_that_over_the_themes() {
    let well = area().ink_well(|_| {});
    let overlay = |state| move |asked| (asked == state).then(|| RED.into());
    for (well, expected) in [
        (well.clone(), BLUE),
        (
            well.clone()
                .hover_color(GREEN)
                .overlay_color(overlay(WidgetStates::PRESSED)),
            GREEN,
        ),
        (
            well.hover_color(GREEN)
                .overlay_color(overlay(WidgetStates::HOVERED)),
            RED,
        ),
    ] {
        let mut tester = hovered(token_scope(well).token(styles::HOVER_COLOR, BLUE));
        assert_eq!(pixel(&mut tester, 150, 125), expected);
    }
}

#[test]
fn a_theme_can_replace_the_splash_with_its_own() {
    let dot = Splash::custom("dot", |touch| {
        touch
            .release
            .is_none()
            .then_some(Wave::new(touch.origin, 8.0, 0.6))
    });
    let well = area()
        .ink_well(|_| {})
        .splash_color(RED)
        .highlight_color(Color::TRANSPARENT);
    let mut tester = on_paper(token_scope(well).token(styles::SPLASH, dot));
    tester.press(FINGER, (120.0, 120.0));
    assert_disc(&mut tester, (120.0, 120.0), 8.0, 0.6);
}

#[test]
fn ink_goes_at_once_when_its_widget_is_removed_or_moved() {
    let key = GlobalKey::new();
    let well = || area().ink_well(|_| {}).splash_color(RED).key(key);
    for next in [area().into_widget(), well().padding(0.0).into_widget()] {
        let mut tester = on_paper(well());
        tester.tap_at((150.0, 125.0));
        tester.advance(ms(100));
        assert_eq!(pixel(&mut tester, 150, 125), RED);
        tester.set_app(paper(next));
        assert_eq!(pixel(&mut tester, 150, 125), WHITE);
    }
}

#[test]
fn ink_scrolls_with_its_widget_and_is_clipped_to_the_viewport() {
    let scroll = ScrollController::new();
    let rows = lazy_list(100, |index, _| {
        ink(
            BoxStyler::new().color([RED, GREEN, BLUE][index % 3]),
            area(),
        )
    });
    let mut tester = on_paper(sized_box(rows.controller(&scroll)).size(100.0, 100.0));
    let column = |tester: &mut Tester| [95, 105, 135, 195, 205].map(|y| pixel(tester, 120, y));
    assert_eq!(column(&mut tester), [WHITE, RED, RED, GREEN, WHITE]);
    for offset in [25.0, 1525.0] {
        scroll.jump_to(offset);
        tester.pump();
        assert_eq!(column(&mut tester), [WHITE, RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn a_splash_repaints_nothing_but_the_ink_and_a_still_highlight_draws_no_frames() {
    let mut tester = hovered(area().ink_well(|_| {}));
    tester.click_at((110.0, 110.0));
    tester.advance(ms(16));
    let stats = tester.frame();
    assert_eq!((stats.built, stats.laid_out, stats.painted), (0, 0, 1));
    tester.settle();
    assert!(!tester.ui().needs_frame());
}

#[test]
fn an_ink_decoration_moves_with_its_global_key() {
    let swatch = ink(BoxStyler::new().color(BLUE), area()).key(GlobalKey::new());
    let mut tester = on_paper(&swatch);
    tester.set_app(paper(swatch.padding(Insets::new(0.0, 30.0, 0.0, 0.0))));
    assert_eq!(
        [110, 170].map(|y| pixel(&mut tester, 150, y)),
        [WHITE, BLUE]
    );
}

#[test]
fn ink_follows_a_scroll_that_builds_nothing_in_the_same_frame() {
    let scroll = ScrollController::new();
    let tall = ink(BoxStyler::new().color(BLUE), area()).padding((0.0, 50.0));
    let mut tester = on_paper(scroll_view(tall).controller(&scroll));
    assert_eq!(
        [130, 190].map(|y| pixel(&mut tester, 120, y)),
        [WHITE, BLUE]
    );
    scroll.jump_to(40.0);
    tester.ui().poll();
    tester.frame();
    assert_eq!(
        [130, 190].map(|y| pixel(&mut tester, 120, y)),
        [BLUE, WHITE]
    );
}
