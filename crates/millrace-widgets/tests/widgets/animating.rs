//! Curves, tweens, controllers, implicit animation and the switcher.

use std::f64::consts::PI;

use futures::FutureExt;
use millrace_core::Source;
use millrace_widgets::*;

use crate::support::*;

const CUBICS: [(Curve, [f64; 4]); 9] = [
    (Curve::EASE, [0.25, 0.1, 0.25, 1.0]),
    (Curve::EASE_IN, [0.42, 0.0, 1.0, 1.0]),
    (Curve::EASE_OUT, [0.0, 0.0, 0.58, 1.0]),
    (Curve::EASE_IN_OUT, [0.42, 0.0, 0.58, 1.0]),
    (Curve::FAST_OUT_SLOW_IN, [0.4, 0.0, 0.2, 1.0]),
    (Curve::EASE_IN_CUBIC, [0.55, 0.055, 0.675, 0.19]),
    (Curve::EASE_OUT_CUBIC, [0.215, 0.61, 0.355, 1.0]),
    (Curve::EASE_IN_OUT_CUBIC, [0.645, 0.045, 0.355, 1.0]),
    (Curve::EASE_OUT_BACK, [0.175, 0.885, 0.32, 1.275]),
];

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-5,
        "{actual} is not {expected}"
    );
}

#[test]
fn each_named_curve_follows_the_bezier_of_its_control_points() {
    use render::kurbo::{CubicBez, ParamCurve};
    for (curve, [x1, y1, x2, y2]) in CUBICS {
        let bezier = CubicBez::new((0.0, 0.0), (x1, y1), (x2, y2), (1.0, 1.0));
        for point in (1..20).map(|step| bezier.eval(f64::from(step) / 20.0)) {
            assert_near(curve.at(point.x), point.y);
        }
    }
}

#[test]
fn curves_are_exact_at_the_ends_and_can_be_flipped() {
    let others = [
        Curve::LINEAR,
        Curve::DECELERATE,
        Curve::function(|_| 7.0),
        Curve::EASE.interval(0.25, 0.625),
    ];
    for curve in CUBICS.map(|(curve, _)| curve).into_iter().chain(others) {
        for curve in [curve, curve.flipped()] {
            assert_eq!(
                [f64::NAN, -1.0, 0.0, 1.0, 2.0].map(|t| curve.at(t)),
                [0.0, 0.0, 0.0, 1.0, 1.0]
            );
        }
        for t in [0.1, 0.3, 0.5, 0.9] {
            assert_near(curve.flipped().at(t), 1.0 - curve.at(1.0 - t));
        }
    }
    assert_near(Curve::DECELERATE.at(0.3), 1.0 - 0.7 * 0.7);
    assert_eq!(
        [0.4, 0.5].map(|t| Curve::LINEAR.interval(0.5, 0.5).at(t)),
        [0.0, 1.0]
    );
}

#[test]
fn tweens_blend_numbers_geometry_and_decorations() {
    assert_eq!(
        Tween::new((0_u8, Size::ZERO), (255, Size::new(4.0, 8.0))).at(0.5),
        (128, Size::new(2.0, 4.0))
    );
    assert_eq!(
        Tween::new(0_u8, 255).curve(Curve::EASE_OUT_BACK).at(0.7),
        255
    );
    assert_eq!(Tween::new(10.0, f64::INFINITY).at(0.5), f64::INFINITY);
    let turned = Tween::new(
        Affine::rotate(0.75 * PI),
        Affine::rotate(-0.75 * PI) * Affine::scale(3.0),
    )
    .at(0.5);
    assert_near(
        (turned * Point::new(1.0, 0.0)).distance(Point::new(-2.0, 0.0)),
        0.0,
    );

    let shadow = render::Shadow::new(Color::BLACK, (0.0, 4.0), 8.0);
    let card = Decoration::new()
        .color(Color::WHITE)
        .border(2.0, Color::BLACK)
        .radius(8.0)
        .shadow(shadow);
    let appear = Tween::new(Decoration::new(), card.clone());
    let half = appear.at(0.5);
    assert_eq!(
        (
            half.color,
            half.border.unwrap().widths().top,
            half.shadows[0].blur
        ),
        (Some(Color::WHITE.with_alpha(0.5)), 1.0, 4.0)
    );
    assert_eq!((appear.at(0.0), appear.at(1.0)), (Decoration::new(), card));
}

/// A controller of one second, owned by the app's root.
fn controlled() -> (Tester, AnimationController) {
    let mut tester = mounted(probe("owner"));
    let controller = tester.call(Probe::named("owner"), |cx| {
        AnimationController::new(cx, ms(1000))
    });
    (tester, controller)
}

#[test]
fn a_controller_runs_both_ways_at_one_speed_and_then_draws_no_frames() {
    let (mut tester, controller) = controlled();
    let doubled = controller.select(|value| value * 2.0);
    assert_eq!(controller.status(), AnimationStatus::Dismissed);
    controller.forward();
    tester.advance(ms(400));
    assert_eq!(
        (controller.status(), doubled.get()),
        (AnimationStatus::Forward, 0.8)
    );
    controller.reverse();
    tester.advance(ms(300));
    assert_eq!(controller.status(), AnimationStatus::Reverse);
    assert_near(controller.value(), 0.1);
    controller.forward();
    tester.advance(ms(900));
    assert_eq!(
        (controller.status(), controller.value()),
        (AnimationStatus::Completed, 1.0)
    );
    controller.set_reverse_duration(ms(100));
    controller.reverse();
    tester.advance(ms(100));
    let frames = tester.frames();
    tester.advance(ms(5000));
    assert_eq!(
        (controller.status(), tester.frames()),
        (AnimationStatus::Dismissed, frames)
    );
}

#[test]
fn a_controller_repeats_bounces_stops_and_jumps() {
    let (mut tester, controller) = controlled();
    controller.repeat();
    tester.advance(ms(2250));
    assert_near(controller.value(), 0.25);
    controller.bounce();
    tester.advance(ms(1000));
    assert_near(controller.value(), 0.75);
    controller.stop();
    tester.settle();
    assert!(controller.status() == AnimationStatus::Reverse && !controller.is_animating());
    for (asked, value) in [(7.0, 1.0), (f64::NAN, 0.0)] {
        controller.set_value(asked);
        assert_eq!(controller.value(), value);
    }
    controller.animate_to(0.5, ms(100), Curve::DECELERATE);
    tester.advance(ms(50));
    assert_near(controller.value(), 0.375);
}

#[test]
fn a_run_tells_whether_it_arrived() {
    let (mut tester, controller) = controlled();
    controller.forward();
    let interrupted = controller.finished();
    tester.advance(ms(500));
    controller.reverse();
    let mut arrived = Box::pin(controller.finished());
    assert_eq!(
        (interrupted.now_or_never(), (&mut arrived).now_or_never()),
        (Some(false), None)
    );
    tester.settle();
    assert_eq!(
        (arrived.now_or_never(), controller.finished().now_or_never()),
        (Some(true), Some(true))
    );
}

#[test]
fn a_controller_can_be_driven_from_another_thread() {
    let (mut tester, controller) = controlled();
    std::thread::scope(|scope| _ = scope.spawn(|| controller.forward()));
    tester.advance(ms(250));
    assert_eq!(controller.value(), 0.25);
}

#[test]
fn every_animation_ends_with_its_element() {
    let (mut tester, controller) = controlled();
    controller.repeat();
    let waiting = controller.finished();
    tester.advance(ms(500));
    tester.set_app(());
    controller.forward();
    assert_eq!(
        (tester.settle(), controller.value(), waiting.now_or_never()),
        (ms(0), 0.5, Some(false))
    );

    let both = |n: u8| {
        column((
            animated(n, ms(500), |_, _| ()).on_end(logs("end")),
            switcher(ms(500), text(n).key(n)),
        ))
    };
    tester.set_app(both(1));
    tester.set_app(both(2));
    logged();
    tester.set_app(());
    assert_eq!((tester.settle(), logged()), (ms(0), String::new()));
}

#[test]
fn a_build_that_reads_only_the_status_runs_on_a_start_and_a_stop() {
    let (mut tester, controller) = controlled();
    let read = controller.clone();
    tester.set_app(probe("owner").child(builder(move |_| log(format!("{:?}", read.status())))));
    logged();
    controller.forward();
    tester.settle();
    assert_eq!(logged(), "Forward Completed");
}

fn gliding(width: f64, height: Option<f64>) -> Align {
    let build = |&(width, height): &(f64, Option<f64>), _: &mut BuildCx| {
        block(width, height.unwrap_or(1.0))
    };
    center(animated((width, height), ms(1000), build).on_end(logs("end")))
}

fn size_after(tester: &mut Tester, millis: u64) -> (f64, f64) {
    tester.advance(ms(millis));
    tester.size(by_type::<ConstrainedBox>()).into()
}

#[test]
fn an_implicit_animation_runs_neither_at_first_nor_for_the_same_target() {
    let mut tester = mounted(gliding(100.0, Some(100.0)));
    tester.set_app(gliding(100.0, Some(100.0)));
    assert_eq!(
        (tester.settle(), size_after(&mut tester, 0)),
        (ms(0), (100.0, 100.0))
    );
    tester.set_app(gliding(200.0, Some(100.0)));
    tester.advance(ms(500));
    tester.set_app(gliding(200.0, Some(100.0)));
    assert_eq!(
        (size_after(&mut tester, 500), logged().as_str()),
        ((200.0, 100.0), "end")
    );

    let unknown = || animated(f64::NAN, ms(100), |_, _| ());
    tester.set_app(unknown());
    tester.set_app(unknown());
    assert_eq!(tester.settle(), ms(0));
}

#[test]
fn a_new_target_restarts_every_property_from_where_it_is_and_none_jumps() {
    let mut tester = mounted(gliding(100.0, Some(100.0)));
    tester.set_app(gliding(300.0, Some(100.0)));
    assert_eq!(size_after(&mut tester, 500), (200.0, 100.0));
    tester.set_app(gliding(300.0, Some(200.0)));
    assert_eq!(size_after(&mut tester, 500), (250.0, 150.0));
    tester.set_app(gliding(300.0, None));
    assert_eq!(size_after(&mut tester, 0), (250.0, 1.0));
    tester.set_app(gliding(300.0, Some(80.0)));
    assert_eq!(size_after(&mut tester, 0), (250.0, 80.0));
    tester.settle();
    assert_eq!(logged(), "end");
}

#[test]
fn an_implicit_animation_can_have_an_entrance_or_no_duration() {
    let bar = |width, millis| {
        center(
            animated(width, ms(millis), |&width, _| block(width, 1.0))
                .starting_at(0.0)
                .curve(Curve::DECELERATE),
        )
    };
    let mut tester = Tester::new(bar(100.0, 200));
    assert_eq!(size_after(&mut tester, 100).0, 75.0);
    tester.ui().set_app(bar(10.0, 0));
    tester.frame();
    assert_eq!(tester.size(by_type::<ConstrainedBox>()).width, 10.0);
}

fn page(name: &'static str) -> Switcher {
    let content = probe(name).child(focus(text(name).on_tap(logs(name))));
    switcher(ms(400), content.key(name))
        .transition(|child, presence| translate((100.0 * presence, 0.0), child))
}

#[test]
fn a_switcher_moves_the_old_child_out_as_the_new_one_comes_in() {
    let mut tester = mounted(page("a"));
    assert_eq!(tester.settle(), ms(0));
    tester.set_app(page("b"));
    tester.advance(ms(100));
    assert_near(tester.bounds("a").x0, 75.0);
    assert_near(tester.bounds("b").x0, 25.0);
    assert!(tester.has(by_label("b")) && !tester.has(by_label("a")));
    logged();
    tester.advance(ms(300));
    assert_eq!(
        (logged().as_str(), tester.bounds("b").x0),
        ("a.deactivate a.dispose", 100.0)
    );
    tester.set_app(page("b"));
    assert_eq!(tester.settle(), ms(0));
}

#[test]
fn a_leaving_child_takes_no_input_and_turns_round_if_it_returns() {
    let mut tester = mounted(page("a"));
    tester.set_app(switcher(ms(400), ()));
    tester.advance(ms(100));
    logged();
    tester.tap_at((400.0, 300.0));
    assert!(logged().is_empty() && !tester.press_key(KeyName::Tab));
    assert!(
        tester.screenshot().pixels().all(|pixel| pixel.r > 50),
        "it is fading"
    );
    let mut tester = mounted(page("a"));
    let state = state_of(&tester, "a");
    tester.set_app(page("b"));
    tester.advance(ms(100));
    tester.set_app(page("a"));
    assert_eq!(
        (tester.settle(), tester.texts(), state_of(&tester, "a")),
        (ms(112), vec!["a".to_owned()], state)
    );
}
