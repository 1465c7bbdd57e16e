use millrace::ui::prelude::*;

use crate::parts::*;

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let tile = BoxStyler::new()
        .size(88.0, 88.0)
        .color(colors::SECONDARY_CONTAINER);
    let spaces = [
        space::XS3,
        space::XS2,
        space::XS,
        space::S,
        space::M,
        space::L,
        space::XL,
        space::XL2,
    ];
    let spaces = spaces.map(|token| {
        let bar = BoxStyler::new()
            .size(token, 40.0)
            .color(colors::PRIMARY)
            .radius(2.0);
        captioned(token.name(), styled_box(bar, ())).width(76.0)
    });
    let radii = [
        corners::EXTRA_SMALL,
        corners::SMALL,
        corners::MEDIUM,
        corners::LARGE,
        corners::EXTRA_LARGE,
        corners::FULL,
    ];
    let radii = radii.map(|token| {
        captioned(
            token.name().trim_start_matches("corner."),
            styled_box(tile.clone().radius(token), ()),
        )
    });
    let levels = [
        shadows::LEVEL_1,
        shadows::LEVEL_2,
        shadows::LEVEL_3,
        shadows::LEVEL_4,
        shadows::LEVEL_5,
    ];
    let levels = levels.into_iter().zip(1..).map(|(token, level)| {
        // Shadows hardly show on a dark page, so there each level is also lighter.
        let lighter = BoxStyler::new().color(ColorValue::CURRENT.tint(2.5 * f64::from(level)));
        let raised = tile
            .clone()
            .color(colors::SURFACE_CONTAINER_LOW)
            .on_dark(lighter);
        captioned(
            token.name(),
            styled_box(raised.radius(corners::MEDIUM).elevation(token), ()),
        )
    });

    let width = cx.window().size.width;
    let ranges = [
        breakpoints::MOBILE,
        breakpoints::TABLET,
        breakpoints::DESKTOP,
    ]
    .map(|token| {
        let name = token.name().trim_start_matches("breakpoint.");
        styled_box(chip(), text(name)).selected(cx.token(token).contains(width))
    });

    let sample = styled_box(chip(), text(cx.tr("same-style")))
        .selected(true)
        .into_widget();
    let rescoped = token_scope(&sample)
        .token(colors::PRIMARY, cx.theme().colors.tertiary)
        .token(corners::SMALL, 20.0);
    sections((
        section("space", flow(spaces)),
        section("radius", flow(radii).spacing(20.0)),
        section("shadow", flow(levels).spacing(20.0)),
        section("breakpoint", flow(ranges)),
        section("scope", flow((&sample, rescoped))),
    ))
}

fn chip() -> BoxStyler {
    BoxStyler::new()
        .color(colors::SURFACE_CONTAINER_HIGH)
        .text(typography::LABEL_LARGE)
        .padding_x(space::S)
        .padding_y(space::XS2)
        .radius(corners::SMALL)
        .on_selected(
            BoxStyler::new()
                .color(colors::PRIMARY)
                .foreground(colors::ON_PRIMARY),
        )
}
