use millrace::ui::prelude::*;
use millrace::ui::{SpaceScale, SpaceStep, TypeScale};

use crate::parts::*;

const BASE: Fluid = Fluid::new(16.0, 20.0);
const TYPE: TypeScale = TypeScale::new(BASE, 1.2, 1.25);

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let steps = (-1..=4).rev().map(|step| {
        let style = TextStyler::new().size(TYPE.step(step)).line_height(1.3);
        let sample = styled_text(style, cx.tr("fluid-sample"));
        measured(cx, step, TYPE.step(step), sample)
    });
    let steps = stretched(steps).spacing(6.0);

    let scale = SpaceScale::new(BASE);
    let bar = |size: Fluid, color: Token<Color>| {
        styled_box(
            BoxStyler::new().size(size, 16.0).color(color).radius(2.0),
            (),
        )
    };
    let spaces = scale.steps().map(|step| {
        measured(
            cx,
            step,
            scale.step(step),
            bar(scale.step(step), colors::PRIMARY),
        )
    });
    let spaces = stretched(spaces).spacing(6.0);

    let pairs = [
        (SpaceStep::XS, SpaceStep::M),
        (SpaceStep::S, SpaceStep::XL),
        (SpaceStep::M, SpaceStep::XL3),
    ];
    let pairs = pairs.map(|(narrow, wide)| {
        let size = scale.pair(narrow, wide);
        measured(
            cx,
            format!("{narrow}–{wide}"),
            size,
            bar(size, colors::TERTIARY),
        )
    });
    sections((
        section("type-scale", steps),
        section("space-scale", spaces),
        section("space-pairs", stretched(pairs).spacing(6.0)),
    ))
}

/// A sample after its step's name and its size in this window.
fn measured(cx: &mut BuildCx, name: impl ToString, size: Fluid, sample: impl IntoWidget) -> Flex {
    let cell = |width, content: String| {
        let figure = directionality(TextDirection::Ltr, quiet(typography::LABEL_MEDIUM, content));
        figure.align(Alignment::CENTER_START).width(width)
    };
    let pixels = format!("{:.1} px", cx.length(size));
    row((
        cell(52.0, name.to_string()),
        cell(72.0, pixels),
        sample.flexible(),
    ))
}
