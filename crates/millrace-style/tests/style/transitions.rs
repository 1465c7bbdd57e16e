use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn bar(style: BoxStyler) -> Widget {
    top_left(styled_box(plain().size(100.0, 20.0).merge(style), ()))
}

fn width(tester: &Tester) -> f64 {
    tester.bounds(by_type::<Container>()).width()
}

#[test]
fn a_variant_animates_in_and_back_from_where_it_has_got_to() {
    let style = fill(Color::BLACK)
        .transition(ms(100), Curve::LINEAR)
        .on_hover(fill(Color::rgb(200, 0, 0)).width(180.0));
    let mut tester = small(bar(style));
    assert!(!tester.ui().needs_frame());
    tester.move_to(Contact::MOUSE, (5.0, 5.0));
    tester.advance(ms(50));
    assert_eq!((width(&tester), pixel(&tester, 5, 5).r), (140.0, 100));
    tester.move_to(Contact::MOUSE, (5.0, 100.0));
    tester.advance(ms(50));
    assert_eq!((width(&tester), pixel(&tester, 5, 5).r), (120.0, 50));
    tester.advance(ms(50));
    assert_eq!(width(&tester), 100.0);
    assert!(!tester.ui().needs_frame());
}

#[test]
fn the_later_styles_transition_wins_and_an_unset_one_stays() {
    let slow = plain().transition(ms(400), Curve::LINEAR);
    for (over, expected) in [
        (plain().transition(ms(200), Curve::LINEAR), 150.0),
        (plain(), 125.0),
    ] {
        let style = slow.clone().merge(over);
        let mut tester = small(bar(style.clone()));
        tester.set_app(bar(style.width(200.0)));
        tester.advance(ms(100));
        assert_eq!(width(&tester), expected);
    }
}

#[test]
fn a_variants_own_transition_is_used_only_on_the_way_in() {
    let mut tester = small(bar(
        plain().on_hover(plain().width(200.0).transition(ms(100), Curve::LINEAR))
    ));
    tester.move_to(Contact::MOUSE, (5.0, 5.0));
    tester.advance(ms(50));
    assert_eq!(width(&tester), 150.0);
    tester.move_to(Contact::MOUSE, (5.0, 100.0));
    assert_eq!(width(&tester), 100.0);
}

#[test]
fn a_modifier_animates_from_and_to_its_idle_value() {
    let base = plain().transition(ms(100), Curve::LINEAR);
    let mut tester = small(bar(base.clone()));
    for (style, end) in [(base.clone().scale(2.0), 200.0), (base, 100.0)] {
        tester.set_app(bar(style));
        tester.advance(ms(50));
        assert_eq!(width(&tester), 150.0);
        tester.settle();
        assert_eq!(width(&tester), end);
    }
}

#[test]
fn the_foreground_animates_for_text_and_icons() {
    let (spy, child) = Spy::new(|cx| {
        let icon = IconStyler::new().resolve(cx, WidgetStates::NONE).color(cx);
        (cx.inherited::<TextStyle>().unwrap().color.r, icon.r)
    });
    let style = plain()
        .transition(ms(100), Curve::LINEAR)
        .on_hover(plain().foreground(Color::rgb(200, 0, 0)));
    let mut tester = small(styled_box(style, child));
    tester.move_to(Contact::MOUSE, (5.0, 5.0));
    tester.advance(ms(50));
    assert_eq!(spy.last(), (100, 100));
}

#[test]
fn a_curve_that_overshoots_breaks_no_layout() {
    let base = plain().transition(ms(100), Curve::EASE_OUT_BACK);
    let full = base
        .clone()
        .margin(9.0)
        .padding(9.0)
        .border(3.0, RED)
        .radius(9.0)
        .elevation(shadows::LEVEL_3)
        .blur(2.0)
        .opacity(0.5);
    let mut tester = small(bar(full.outer_padding(4.0, 4.0)));
    tester.set_app(bar(base.width(0.0)));
    for _ in 0..10 {
        tester.advance(ms(10));
        assert!(width(&tester) >= 0.0 && tester.bounds(by_type::<Container>()).x0 >= 0.0);
        assert_eq!(tester.take_errors(), []);
    }
}

#[test]
fn a_transition_keeps_up_with_a_changing_theme() {
    let swatch =
        styled_box(fill(colors::PRIMARY).transition(ms(100), Curve::LINEAR), ()).into_widget();
    let mut tester = small(themed(Theme::light(), &swatch));
    tester.set_app(themed(Theme::dark(), &swatch));
    tester.advance(ms(150));
    assert_ne!(pixel(&tester, 0, 0), Theme::light().colors.primary);
    assert!(tester.settle() <= ms(180));
    assert_eq!(pixel(&tester, 0, 0), Theme::dark().colors.primary);
}
