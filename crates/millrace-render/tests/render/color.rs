use millrace_render::Color;

#[test]
fn parses_each_length_and_prints_back() {
    assert_eq!("#f80".parse(), Ok(Color::rgb(255, 136, 0)));
    assert_eq!("f808".parse(), Ok(Color::rgba(255, 136, 0, 136)));
    for text in ["#6750A4", "#6750A480"] {
        assert_eq!(text.parse::<Color>().unwrap().to_string(), text);
    }
}

#[test]
fn a_malformed_colour_is_named_with_the_remedy() {
    for text in ["", "#", "#12345", "#GGGGGG", "#+1+2+3", "#ééé", "red"] {
        let message = text.parse::<Color>().unwrap_err().to_string();
        assert!(
            message.contains(&format!("{text:?}")) && message.contains("#RRGGBB"),
            "{message}"
        );
    }
}

#[test]
fn fading_out_keeps_the_hue_and_the_ends_are_exact() {
    let red = Color::rgb(255, 0, 0);
    assert_eq!(
        red.lerp(Color::TRANSPARENT, 0.5),
        Color::rgba(255, 0, 0, 128)
    );
    assert_eq!(red.lerp(Color::TRANSPARENT, 1.5), Color::TRANSPARENT);
    assert_eq!(red.lerp(Color::WHITE, f64::NAN), red);
}

#[test]
fn over_and_luminance_follow_their_definitions() {
    assert_eq!(
        Color::BLACK.with_alpha(0.2).over(Color::WHITE),
        Color::rgb(204, 204, 204)
    );
    assert!((Color::rgb(119, 119, 119).luminance() - 0.1845).abs() < 1e-3);
}
