//! Transforms, clips, opacity, visibility, custom paint and rich text.

use std::f64::consts::FRAC_PI_2;

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::boxes::{at, reports};
use crate::support::*;

const RED: Color = Color::hex(0xFF0000);

fn square() -> GestureDetector {
    container(())
        .size(100.0, 100.0)
        .color(Color::BLACK)
        .on_tap(logs("tap"))
}

/// Whether a point is painted black, and whether a tap there reaches the square.
fn seen_and_hit(app: impl IntoWidget, x: u32, y: u32) -> (bool, bool) {
    let mut tester = mounted(center(app));
    tester.tap_at((f64::from(x), f64::from(y)));
    (
        tester.screenshot().pixel(x, y) == Some(Color::BLACK),
        logged() == "tap",
    )
}

#[test]
fn a_transform_moves_painting_and_input_together() {
    assert_eq!(
        seen_and_hit(translate((200.0, 0.0), square()), 600, 300),
        (true, true)
    );
    assert_eq!(
        seen_and_hit(translate((200.0, 0.0), square()), 400, 300),
        (false, false)
    );
    assert_eq!(
        seen_and_hit(slide((0.0, 1.0), square()), 400, 440),
        (true, true)
    );
    assert_eq!(seen_and_hit(scale(2.0, square()), 305, 205), (true, true));
    assert_eq!(seen_and_hit(scale(0.0, square()), 400, 300), (false, false));
    assert_eq!(
        seen_and_hit(rotate(FRAC_PI_2 / 2.0, square()), 400, 235),
        (true, true)
    );
    assert_eq!(
        seen_and_hit(rotate(FRAC_PI_2 / 2.0, square()), 355, 255),
        (false, false)
    );
    reports(scale(f64::NAN, square()), "transform is NaN", "Transform");
}

#[test]
fn a_rotated_box_turns_its_childs_room_too() {
    let turned = |turns| {
        let bar = row((block(10.0, 20.0).key("start"), block(90.0, 20.0))).shrink();
        Tester::new(align(Alignment::TOP_LEFT, rotated_box(turns, bar))).bounds(by_key("start"))
    };
    assert_eq!(
        [1, 2, -1].map(turned),
        [
            at(0.0, 0.0, 20.0, 10.0),
            at(90.0, 0.0, 10.0, 20.0),
            at(0.0, 90.0, 20.0, 10.0)
        ]
    );
}

#[test]
fn a_clip_cuts_painting_and_input_alike() {
    assert_eq!(
        seen_and_hit(clip(scale(2.0, square())), 340, 300),
        (false, false)
    );
    let left_half =
        |size: Size| Rect::new(0.0, 0.0, size.width / 2.0, size.height / 2.0).to_rounded_rect(20.0);
    for clipped in [
        clip(square()).radius(40.0),
        clip(square()).oval(),
        clip(square().width(102.0)).oval(),
        clip(square()).shape(left_half),
    ] {
        assert_eq!(seen_and_hit(clipped.clone(), 352, 252), (false, false));
        assert_eq!(seen_and_hit(clipped, 385, 285), (true, true));
    }
}

#[test]
fn opacity_fades_a_child_as_one_picture_with_no_layout() {
    let faded = |alpha| center(opacity(alpha, stack((square(), square()))));
    let mut tester = Tester::new(faded(0.0));
    assert_eq!(tester.screenshot().pixel(400, 300), Some(Color::WHITE));
    tester.ui().set_app(faded(0.5));
    assert_eq!(tester.frame().laid_out, 0);
    assert!(tester.screenshot().pixel(400, 300).unwrap().r.abs_diff(128) <= 1);
    reports(opacity(f64::NAN, square()), "opacity is NaN", "Opacity");
}

#[test]
fn a_blur_softens_its_child_and_a_backdrop_blur_what_is_behind() {
    for app in [
        blur(4.0, square()).into_widget(),
        stack((square(), backdrop_blur(4.0, block(200.0, 200.0)))).into_widget(),
    ] {
        let picture = Tester::new(align(Alignment::TOP_LEFT, app)).screenshot();
        assert!((100..180).contains(&picture.pixel(100, 50).unwrap().r));
    }
}

#[test]
fn a_hidden_child_keeps_its_state_and_loses_input_focus_and_meaning() {
    let app = |shown: Visibility| column((shown, text("Below")));
    let child = || {
        probe("child")
            .child(focus(semantics(square()).label("Square")).on_focus_change(|_, has| log(has)))
    };
    let mut tester = mounted(app(visibility(true, child())));
    let state = state_of(&tester, "child");
    tester.press_key(KeyName::Tab);
    assert!(change(&mut tester, app(visibility(false, child()).keep_size())).ends_with("false"));
    tester.tap_at((400.0, 50.0));
    tester.press_key(KeyName::Tab);
    assert!(logged().is_empty() && !tester.has(by_label("Square")));
    assert_eq!(
        (
            tester.screenshot().pixel(400, 50),
            tester.bounds("Below").y0
        ),
        (Some(Color::WHITE), 100.0)
    );
    tester.set_app(app(visibility(false, child())));
    assert_eq!(tester.bounds("Below").y0, 0.0);
    tester.set_app(app(visibility(true, child())));
    assert_eq!(
        (state_of(&tester, "child"), tester.bounds("Below").y0),
        (state, 100.0)
    );
}

#[test]
fn a_painter_follows_its_sources_with_no_build_or_layout() {
    let color = Observable::new(Color::WHITE);
    let read = color.clone();
    let painter = custom_paint(move |canvas, size| {
        canvas.pop();
        canvas.fill(size.to_rect(), read.get());
        canvas.push_opacity(0.0);
    });
    let mut tester = Tester::new(center(painter.behind(square().padding(10.0))));
    color.set(RED);
    let frame = tester.frame();
    assert_eq!((frame.built, frame.laid_out), (0, 0));
    let picture = tester.screenshot();
    assert_eq!(
        [335, 345, 355].map(|x| picture.pixel(x, 300).unwrap()),
        [Color::WHITE, RED, Color::BLACK]
    );
    tester.set_app(center(
        custom_paint(|canvas, size| canvas.fill(size.to_rect(), RED)).over(square()),
    ));
    assert_eq!(tester.screenshot().pixel(400, 300), Some(RED));
}

#[test]
fn rich_text_wraps_across_its_spans_and_can_be_cut_short() {
    let spans = || {
        rich_text([
            span("Plain words, then "),
            span("heavy red ones at the end")
                .weight(FontWeight::BOLD)
                .color(RED),
        ])
    };
    let shown = |text: RichText| {
        let tester = Tester::new(align(Alignment::TOP_LEFT, text.max_width(120.0)));
        let has_red = tester
            .screenshot()
            .pixels()
            .any(|pixel| pixel.r > 240 && pixel.g < 60);
        (
            (tester.size(by_type::<RichText>()).height / 17.0).round(),
            has_red,
        )
    };
    assert_eq!(shown(spans()), (3.0, true));
    assert_eq!(shown(spans().max_lines(1).ellipsis()), (1.0, false));
    assert_eq!(shown(spans().no_wrap()).0, 1.0);
    assert_eq!(shown(spans().no_wrap().ellipsis()), (1.0, false));
    let picture = |text: RichText| {
        Tester::new(center(text.width(160.0)))
            .screenshot()
            .to_rgba()
    };
    assert!(picture(spans().no_wrap()) != picture(spans().no_wrap().ellipsis()));
}

#[test]
fn rich_text_inherits_its_style_and_direction_and_is_shaped_only_on_a_change() {
    let app = |size| {
        default_text_style(
            TextStyle::new().size(size),
            directionality(TextDirection::Rtl, rich_text([span("Hello")])),
        )
    };
    let mut tester = Tester::new(app(40.0));
    let picture = tester.screenshot();
    let is_inked = |columns: std::ops::Range<u32>| {
        columns
            .into_iter()
            .any(|x| picture.pixel(x, 30) == Some(Color::BLACK))
    };
    assert!(is_inked(700..800) && !is_inked(0..690));
    tester.ui().set_app(app(40.0));
    assert_eq!(tester.frame().laid_out, 0);
    tester.ui().set_app(app(20.0));
    assert_eq!(tester.frame().laid_out, 1);
}
