use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn on_white(child: impl IntoWidget) -> Tester {
    small(top_left(child).background(Color::WHITE))
}

#[test]
fn an_icon_is_drawn_on_materials_grid() {
    // The stop icon is a square from 6 to 18 on a grid of 24.
    let tester = on_white(icon(Icon::Stop).size(48.0).color(RED));
    let along = [11, 12, 35, 36];
    let expected = [Color::WHITE, RED, RED, Color::WHITE];
    assert_eq!(along.map(|x| pixel(&tester, x, 24)), expected);
    assert_eq!(along.map(|y| pixel(&tester, 24, y)), expected);
}

#[test]
fn an_icon_takes_the_nearest_size_and_colour() {
    let stop = || icon(Icon::Stop).label("stop");
    let look = |widget: Widget| {
        let tester = on_white(widget);
        let size = tester.size(by_label("stop")).width;
        (size, pixel(&tester, size as u32 / 2, size as u32 / 2))
    };
    let large = || IconStyler::new().size(40.0);
    assert_eq!(look(stop().into_widget()), (24.0, Color::BLACK));
    assert_eq!(
        look(
            icon_defaults(large(), text_defaults(TextStyler::new().color(RED), stop()))
                .into_widget()
        ),
        (40.0, RED)
    );
    assert_eq!(
        look(
            icon_defaults(
                large().color(RED),
                styled_box(plain().foreground(BLUE), stop())
            )
            .into_widget()
        ),
        (40.0, BLUE)
    );
    assert_eq!(
        look(icon_defaults(large().color(RED), stop().color(GREEN).size(30.0)).into_widget()),
        (30.0, GREEN)
    );
}

#[test]
fn an_icon_has_variants() {
    let style = IconStyler::new()
        .color(RED)
        .on_hover(IconStyler::new().color(BLUE));
    let mut tester = on_white(icon(Icon::Stop).style(style));
    tester.move_to(Contact::MOUSE, (12.0, 12.0));
    assert_eq!(pixel(&tester, 12, 12), BLUE);
}

#[test]
fn only_icons_that_point_along_the_text_are_mirrored() {
    let is_mirrored = |glyph: Glyph| {
        let [ltr, rtl] = [TextDirection::Ltr, TextDirection::Rtl].map(|direction| {
            on_white(directionality(direction, icon(glyph.clone())))
                .screenshot()
                .to_rgba()
        });
        ltr != rtl
    };
    assert!(is_mirrored(Icon::ArrowBack.into()));
    assert!(!is_mirrored(Icon::PlayArrow.into()));
    assert!(is_mirrored(
        Glyph::new('R', FontFamily::Default).mirrored(true)
    ));
}

#[test]
fn an_unlabelled_icon_says_nothing() {
    let tester = on_white(icon(Icon::Add));
    assert!(
        tester
            .find(by_type::<StyledIcon>())
            .subtree()
            .all(|element| element.semantics().is_none())
    );
}
