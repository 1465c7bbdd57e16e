//! The expected colours are the output of Google's material-color-utilities 0.3.0 (Apache 2.0).

use millrace_style::*;
use millrace_widgets::render::Image;
use millrace_widgets::*;
use serde_json::Value;

#[test]
fn every_role_equals_the_reference() {
    let data: Value = serde_json::from_str(include_str!("../data/material-schemes.json")).unwrap();
    let cases = data["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 64);
    for case in cases {
        let seed = case["seed"].as_str().unwrap().parse().unwrap();
        let brightness = if case["dark"] == true {
            Brightness::Dark
        } else {
            Brightness::Light
        };
        let contrast = case["contrast"].as_f64().unwrap();
        let scheme = ColorScheme::from_seed_with_contrast(seed, brightness, contrast);
        let roles: Value = scheme
            .roles()
            .map(|(name, color)| (name, color.to_string()))
            .collect();
        assert_eq!(roles, case["roles"], "{seed} {brightness:?} {contrast}");
    }
}

#[test]
fn contrast_is_kept_in_range_and_the_seeds_alpha_is_ignored() {
    let seed = Color::hex(0x009688);
    let at = |contrast| ColorScheme::from_seed_with_contrast(seed, Brightness::Light, contrast);
    assert_eq!(at(7.0), at(1.0));
    assert_eq!(at(f64::NEG_INFINITY), at(-1.0));
    assert_eq!(at(f64::NAN), at(0.0));
    assert_ne!(at(0.5), at(0.0));
    assert_eq!(
        ColorScheme::from_seed(seed.with_alpha(0.0), Brightness::Light),
        at(0.0)
    );
}

#[test]
fn a_malformed_colour_says_how_to_write_one() {
    for text in ["#6750A", "purple", "", "#67é0A4"] {
        assert_eq!(
            text.parse::<Color>().unwrap_err().to_string(),
            format!(
                "{text:?} is not a colour: write #RGB, #RRGGBB or #RRGGBBAA in hexadecimal, like #6750A4"
            )
        );
    }
}

fn picture(width: u32, height: u32, color: impl Fn(u32) -> Color) -> Image {
    let pixels = (0..width * height)
        .map(|index| color(index % width))
        .flat_map(|c| [c.r, c.g, c.b, c.a]);
    Image::from_rgba(width, height, pixels.collect()).unwrap()
}

#[test]
fn an_image_seeds_from_its_colours_and_not_its_greys() {
    let (teal, orange) = (Color::hex(0x009688), Color::hex(0xFF9800));
    let image = picture(448, 224, |x| match x {
        ..280 => Color::hex(0x808080),
        280..420 => teal,
        _ => orange,
    });
    assert_eq!(seeds_from_image(&image), [teal, orange]);
    assert_eq!(
        ColorScheme::from_image(&image, Brightness::Dark),
        ColorScheme::from_seed(teal, Brightness::Dark)
    );
}

#[test]
fn a_grey_or_transparent_image_gives_the_default_scheme() {
    for color in [
        Color::hex(0x808080),
        Color::TRANSPARENT,
        Color::hex(0xFF0000).with_alpha(0.5),
    ] {
        let image = picture(1, 300, |_| color);
        assert_eq!(seeds_from_image(&image), []);
        assert_eq!(
            ColorScheme::from_image(&image, Brightness::Light),
            Theme::light().colors
        );
    }
}

#[test]
fn the_fifteen_text_styles_have_materials_metrics() {
    let theme = Theme::dark();
    let metrics: Vec<_> = (theme.text.roles())
        .map(|(_, style)| {
            (
                style.size as u32,
                (style.size * style.line_height.unwrap()).round() as u32,
                style.weight.0,
            )
        })
        .collect();
    let expected = [
        [(57, 64, 400), (45, 52, 400), (36, 44, 400)],
        [(32, 40, 400), (28, 36, 400), (24, 32, 400)],
        [(22, 28, 400), (16, 24, 500), (14, 20, 500)],
        [(16, 24, 400), (14, 20, 400), (12, 16, 400)],
        [(14, 20, 500), (12, 16, 500), (11, 16, 500)],
    ];
    assert_eq!(metrics, expected.concat());
    assert!(
        theme
            .text
            .roles()
            .all(|(_, style)| style.color == theme.colors.on_surface)
    );
}
