//! The expected sizes are the output of utopia-core 1.6.0 (ISC).

use millrace_style::*;
use millrace_widgets::*;
use serde_json::Value;

use crate::support::*;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn reference() -> Value {
    serde_json::from_str(include_str!("../data/utopia.json")).unwrap()
}

fn base(config: &Value, narrow: &str, wide: &str) -> Fluid {
    Fluid::new(number(&config[narrow]), number(&config[wide]))
        .between(number(&config["minWidth"]), number(&config["maxWidth"]))
}

#[track_caller]
fn assert_matches(size: Fluid, expected: &Value, data: &Value) {
    let ends = [
        (size.narrow(), &expected["min"]),
        (size.wide(), &expected["max"]),
    ];
    let sizes = items(&data["widths"])
        .iter()
        .map(|width| size.at(number(width)));
    for (actual, wanted) in sizes.zip(items(&expected["px"])).chain(ends) {
        assert!(
            (actual - number(wanted)).abs() <= number(&data["tolerancePx"]),
            "{actual} in {expected}"
        );
    }
}

#[test]
fn type_scales_equal_the_reference() {
    let data = reference();
    for case in items(&data["configs"]) {
        let config = &case["typeConfig"];
        let base = base(config, "minFontSize", "maxFontSize");
        let scale = TypeScale::new(
            base,
            number(&config["minTypeScale"]),
            number(&config["maxTypeScale"]),
        );
        assert_eq!(items(&case["type"]).len(), 8);
        for expected in items(&case["type"]) {
            let size = scale.step(number(&expected["step"]) as i32);
            assert_matches(size, expected, &data);
            let violation = &expected["wcagViolation"];
            assert_eq!(
                size.zoom_violation()
                    .map(|widths| (widths.start.round(), widths.end.round())),
                violation
                    .as_object()
                    .map(|_| (number(&violation["from"]), number(&violation["to"]))),
            );
        }
    }
}

#[test]
fn spaces_and_pairs_equal_the_reference() {
    let data = reference();
    for case in items(&data["configs"]) {
        let config = &case["spaceConfig"];
        let base = base(config, "minSize", "maxSize");
        let multipliers = items(&config["negativeSteps"])
            .iter()
            .chain(items(&config["positiveSteps"]));
        let scale = SpaceScale::with_multipliers(base, multipliers.map(number));
        assert_eq!(scale, SpaceScale::new(base));
        assert_eq!(scale.steps().count(), items(&case["space"]).len());

        let step = |label: &str| {
            scale
                .steps()
                .find(|step| step.to_string() == label)
                .unwrap()
        };
        for expected in items(&case["space"]) {
            assert_matches(
                scale.step(step(expected["label"].as_str().unwrap())),
                expected,
                &data,
            );
        }
        for expected in items(&case["oneUpPairs"])
            .iter()
            .chain(items(&case["customPairs"]))
        {
            let (narrow, wide) = expected["label"].as_str().unwrap().split_once('-').unwrap();
            assert_matches(scale.pair(step(narrow), step(wide)), expected, &data);
        }
    }
}

#[test]
fn odd_ranges_and_steps_still_give_a_size() {
    let step = Fluid::new(1.0, 2.0).between(500.0, 500.0);
    assert_eq!(
        [499.0, 500.0, f64::NAN].map(|width| step.at(width)),
        [1.0, 2.0, 1.0]
    );
    assert_eq!(Fluid::new(0.0, 10.0).between(200.0, 100.0).at(120.0), 2.0);
    let scale = SpaceScale::new(16.0);
    assert_eq!(
        [i32::MIN, i32::MAX].map(|step| scale.step(SpaceStep(step)).at(0.0)),
        [4.0, 96.0]
    );
}

#[test]
fn space_tokens_and_font_sizes_follow_the_window() {
    let base = Fluid::new(16.0, 20.0).between(320.0, 1200.0);
    let theme = Theme::light().with_space_scale(&SpaceScale::new(base));
    let heading = TextStyler::new()
        .size(TypeScale::new(base, 1.25, 1.5).step(1))
        .line_height(1.0);
    let page = styled_box(plain().padding(space::L), styled_text(heading, "Title"));
    let mut tester = Tester::new(theme_scope(theme, top_left(page)));
    for (width, padding, size) in [
        (200.0, 32.0, 20.0),
        (760.0, 36.0, 25.0),
        (1600.0, 40.0, 30.0),
    ] {
        tester.resize((width, 600.0));
        let bounds = tester.bounds("Title");
        assert_eq!((bounds.x0, bounds.height()), (padding, size));
    }
}

#[test]
fn a_resize_rebuilds_only_what_it_changes() {
    let style = plain()
        .padding(space::S)
        .margin(Fluid::new(1.0, 2.0).between(100.0, 200.0))
        .on_mobile(fill(RED));
    let mut tester = Tester::new(styled_box(style, ()).key("box"));
    tester.resize((900.0, 500.0));
    assert_eq!(tester.find(by_key("box")).builds(), 1);
    tester.resize((700.0, 500.0));
    assert_eq!(tester.find(by_key("box")).builds(), 2);
}
