use millrace_style::*;
use millrace_widgets::render::{RoundedRectRadii, Shadow};
use millrace_widgets::*;

use crate::support::*;

#[test]
fn set_values_win_and_unset_ones_stay() {
    let spec = resolved(
        &fill(RED)
            .width(10.0)
            .clip_child(true)
            .merge(fill(BLUE).height(20.0)),
    );
    assert_eq!((spec.decoration.color, spec.clip), (Some(BLUE), true));
    assert_eq!(spec.constraints, Constraints::tight((10.0, 20.0)));
}

#[test]
fn composite_values_merge_field_by_field() {
    let under = plain().padding(8.0).border(2.0, RED).radius(4.0);
    let spec = resolved(
        &under.merge(
            plain()
                .padding_top(1.0)
                .border_color(BLUE)
                .radius_bottom(9.0),
        ),
    );
    assert_eq!(
        spec.padding,
        Edges {
            top: 1.0,
            ..Edges::all(8.0)
        }
    );
    assert_eq!(spec.decoration.border, Some(Border::new(2.0, BLUE)));
    assert_eq!(
        spec.decoration.radius,
        RoundedRectRadii::new(4.0, 4.0, 9.0, 9.0)
    );
}

#[test]
fn start_and_end_override_whichever_side_they_fall_on() {
    let sides = |direction| {
        let style = plain()
            .padding(8.0)
            .padding_start(1.0)
            .margin_end(2.0)
            .margin_right(3.0)
            .radius_end(5.0);
        let spec = read(
            |spy| directionality(direction, spy).into_widget(),
            move |cx| style.resolve(cx, WidgetStates::NONE),
        );
        let radius = spec.decoration.radius;
        [
            spec.padding.left,
            spec.padding.right,
            spec.margin.left,
            spec.margin.right,
            radius.bottom_left,
            radius.top_right,
        ]
    };
    assert_eq!(sides(TextDirection::Ltr), [1.0, 8.0, 0.0, 3.0, 0.0, 5.0]);
    assert_eq!(sides(TextDirection::Rtl), [8.0, 1.0, 2.0, 3.0, 5.0, 0.0]);
}

#[test]
fn shadows_merge_index_by_index() {
    let (first, second) = (
        Shadow::new(RED, (0.0, 1.0), 2.0),
        Shadow::new(BLUE, (0.0, 3.0), 4.0),
    );
    let both = plain().shadows([first, second]);
    let softer = both
        .clone()
        .merge(plain().shadow(ShadowStyler::new().blur(9.0)));
    assert_eq!(
        resolved(&softer).decoration.shadows,
        [Shadow::new(RED, (0.0, 1.0), 9.0), second]
    );
    assert_eq!(
        resolved(&plain().shadow(second).merge(both.clone()))
            .decoration
            .shadows,
        [first, second]
    );
    assert_eq!(
        resolved(&both.merge(plain().elevation(None)))
            .decoration
            .shadows,
        []
    );

    let tinted = resolved(
        &plain()
            .elevation(shadows::LEVEL_1)
            .shadow(ShadowStyler::new().color(RED)),
    )
    .decoration
    .shadows;
    assert_eq!((tinted.len(), tinted[0]), (2, first));
}

#[test]
fn an_inherited_style_goes_underneath_the_widgets_own() {
    let boxes = row((
        styled_box(fill(BLUE), ()),
        styled_box(plain(), ()),
        styled_box(plain().size(10.0, 10.0), ()).standalone(),
    ));
    let inner = box_defaults(
        plain().width(30.0),
        top_left(boxes.cross_align(CrossAlign::Start)),
    );
    let tester = small(box_defaults(fill(RED).size(20.0, 20.0), inner).background(GREEN));
    assert_eq!(
        [29, 30, 59, 60].map(|x| pixel(&tester, x, 5)),
        [BLUE, RED, RED, GREEN]
    );
}

fn font(style: TextStyler) -> TextStyle {
    let around = |spy| text_defaults(TextStyler::new().color(RED).italic(true), spy).into_widget();
    read(around, move |cx| {
        style.resolve(cx, WidgetStates::NONE).style
    })
}

#[test]
fn text_settings_go_on_top_of_the_inherited_style() {
    let style = font(
        TextStyler::new()
            .size(20.0)
            .merge(TextStyler::new().weight(FontWeight::BOLD)),
    );
    assert_eq!(
        style,
        TextStyle::new()
            .color(RED)
            .italic(true)
            .size(20.0)
            .weight(FontWeight::BOLD)
    );
}

#[test]
fn a_material_text_role_replaces_the_font_and_leaves_the_colour() {
    let title = Theme::light().text.title_large;
    assert_eq!(
        font(TextStyler::new().size(9.0).style(typography::TITLE_LARGE)),
        title.clone().color(RED)
    );
    assert_eq!(
        font(
            TextStyler::new()
                .color(BLUE)
                .style(typography::TITLE_LARGE)
                .size(9.0)
        ),
        title.color(BLUE).size(9.0)
    );
    let green = TextStyle::new().color(GREEN);
    assert_eq!(
        font(TextStyler::new().color(BLUE).style(green.clone())),
        green
    );
}

#[test]
fn line_settings_reach_the_text() {
    let height = |style: TextStyler| {
        let words = styled_text(style.line_height(1.0).size(10.0), "one two three four");
        Tester::new(top_left(words.width(30.0)))
            .size(by_type::<Text>())
            .height
    };
    assert_eq!(
        [
            TextStyler::new(),
            TextStyler::new().max_lines(2),
            TextStyler::new().wrap(false)
        ]
        .map(height),
        [40.0, 20.0, 10.0]
    );
}

#[test]
fn gradients_take_tokens() {
    let spec = resolved(&plain().linear_gradient(
        Alignment::TOP_LEFT,
        Alignment::CENTER,
        [colors::PRIMARY, colors::ERROR],
    ));
    let colors = Theme::light().colors;
    assert_eq!(
        spec.decoration.gradient,
        Some(BoxGradient::linear(
            Alignment::TOP_LEFT,
            Alignment::CENTER,
            &[colors.primary, colors.error]
        ))
    );
}

#[test]
fn the_least_size_wins_over_a_smaller_greatest() {
    let tester = Tester::new(center(styled_box(
        plain().size(10.0, 10.0).min_width(50.0),
        (),
    )));
    assert_eq!(tester.size(by_type::<Container>()), Size::new(50.0, 10.0));
}

#[test]
fn a_border_has_a_width_for_each_side() {
    let style = plain()
        .border_color(RED)
        .border_start(6.0)
        .size(100.0, 100.0);
    let style = style.merge(plain().border_bottom(2.0));
    for (direction, inside_x, thick_x, bare_x) in [
        (TextDirection::Ltr, 6.0, 5, 99),
        (TextDirection::Rtl, 0.0, 94, 0),
    ] {
        for radius in [0.0, 20.0] {
            let boxed = styled_box(style.clone().radius(radius), text("Inside"));
            let tester = small(top_left(directionality(direction, boxed)));
            assert_eq!(
                tester.bounds("Inside"),
                Rect::new(inside_x, 0.0, inside_x + 94.0, 98.0)
            );
            let [thick, bottom, bare, top, middle] =
                [(thick_x, 50), (50, 98), (bare_x, 50), (50, 0), (50, 97)]
                    .map(|(x, y)| pixel(&tester, x, y));
            assert_eq!([thick, bottom], [RED; 2]);
            assert_eq!([bare, top, middle], [Color::WHITE; 3]);
            let picture = tester.screenshot();
            let mut bare_corner = (0..400).map(|index| {
                picture
                    .pixel(bare_x.min(80) + index % 20, index / 20)
                    .unwrap()
            });
            assert!(bare_corner.all(|pixel| pixel.g > 245));
        }
    }
}
