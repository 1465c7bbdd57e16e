use millrace::ui::ThemeExtension;
use millrace::ui::prelude::*;

use crate::parts::*;

/// Colours that Material has no role for. They blend with the rest of the theme.
#[derive(Clone, PartialEq, Debug)]
struct Success {
    fill: Color,
    ink: Color,
}

lerp_fields!(Success { fill, ink });

impl ThemeExtension for Success {
    fn blend(&self, other: Option<&Self>, t: f64) -> Self {
        self.lerp(other.unwrap_or(self), t)
    }
}

pub(crate) fn extend(theme: Theme) -> Theme {
    let (pale, deep) = (Color::hex(0xC4EED0), Color::hex(0x0F5223));
    let (fill, ink) = if theme.is_dark() {
        (deep, pale)
    } else {
        (pale, deep)
    };
    theme.with_extension(Success { fill, ink })
}

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let theme = cx.theme();
    let c = theme.colors;
    let accents = [
        [
            ("primary", c.primary, c.on_primary),
            (
                "primaryContainer",
                c.primary_container,
                c.on_primary_container,
            ),
        ],
        [
            ("secondary", c.secondary, c.on_secondary),
            (
                "secondaryContainer",
                c.secondary_container,
                c.on_secondary_container,
            ),
        ],
        [
            ("tertiary", c.tertiary, c.on_tertiary),
            (
                "tertiaryContainer",
                c.tertiary_container,
                c.on_tertiary_container,
            ),
        ],
        [
            ("error", c.error, c.on_error),
            ("errorContainer", c.error_container, c.on_error_container),
        ],
        [
            ("surfaceContainerLow", c.surface_container_low, c.on_surface),
            ("surfaceContainer", c.surface_container, c.on_surface),
        ],
        [
            (
                "surfaceContainerHigh",
                c.surface_container_high,
                c.on_surface,
            ),
            ("surfaceVariant", c.surface_variant, c.on_surface),
        ],
        [
            ("inverseSurface", c.inverse_surface, c.inverse_on_surface),
            ("inversePrimary", c.inverse_primary, c.on_primary_container),
        ],
        [
            ("outline", c.outline, c.surface_container_lowest),
            ("outlineVariant", c.outline_variant, c.on_surface),
        ],
    ];
    let pairs = accents.map(|pair| clip(stretched(pair.map(swatch))).radius(12.0));

    let banner = theme.extension::<Success>().map(|success| {
        let style = BoxStyler::new().color(success.fill).foreground(success.ink);
        let message = row((icon(Icon::CheckCircle), text(cx.tr("saved")).expanded()));
        styled_box(
            style.padding(space::S).radius(corners::MEDIUM),
            message.spacing(12.0),
        )
    });

    let specimen = |(name, style): (&str, &TextStyle)| {
        text(name)
            .style(style.clone())
            .no_wrap()
            .ellipsis()
            .into_widget()
    };
    let specimens: Vec<_> = theme.text.roles().map(specimen).collect();
    let family = |sizes: &[Widget]| {
        column(sizes)
            .cross_align(CrossAlign::Start)
            .shrink()
            .spacing(4.0)
    };
    let families = wrap(specimens.chunks(3).map(family)).cross_align(CrossAlign::End);
    sections((
        section("scheme", grid(150.0, pairs)),
        section("extension", banner),
        section("type", families.spacing(28.0).run_spacing(24.0)),
    ))
}

fn swatch((name, fill, ink): (&'static str, Color, Color)) -> impl IntoWidget {
    // Code reads from left to right in any language.
    let label = directionality(
        TextDirection::Ltr,
        stretched((
            styled_text(typography::LABEL_MEDIUM, name),
            styled_text(typography::BODY_SMALL, fill),
        )),
    );
    styled_box(
        BoxStyler::new()
            .color(fill)
            .foreground(ink)
            .padding(space::XS),
        label,
    )
}
