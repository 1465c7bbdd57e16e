use millrace_render::*;

const PROSE: &str = "The quick brown fox jumps over the lazy dog and runs far away";

pub(crate) fn shape(text: &str, options: ParagraphStyle) -> Paragraph {
    Fonts::embedded().paragraph(text, &TextStyle::new().size(20.0).line_height(1.5), options)
}

fn draw(paragraph: &Paragraph) -> Pixmap {
    let mut canvas = Canvas::new();
    canvas.draw_paragraph(paragraph, (0.0, 0.0));
    Renderer::cpu()
        .render(&canvas.finish(), Viewport::new(400, 120))
        .unwrap()
}

fn ink(paragraph: &Paragraph) -> u64 {
    draw(paragraph)
        .pixels()
        .map(|pixel| u64::from(255 - pixel.g))
        .sum()
}

#[test]
fn wraps_within_the_width_and_unwraps_again() {
    let mut paragraph = shape(PROSE, ParagraphStyle::new());
    let natural = paragraph.size();
    assert_eq!(natural.height, 30.0);
    let size = paragraph.layout(0.0, 200.0);
    assert!(size.width <= 200.0 && size.width > 150.0, "{size:?}");
    assert_eq!((paragraph.line_count(), size.height), (4, 120.0));
    assert_eq!(paragraph.layout(0.0, natural.width), natural);
    assert!((paragraph.max_intrinsic_width() - natural.width).abs() < 0.01);
    let word = shape("jumps", ParagraphStyle::new()).size().width;
    assert!((paragraph.min_intrinsic_width() - word).abs() < 3.0);
}

#[test]
fn a_word_longer_than_the_line_is_broken() {
    let mut paragraph = shape("Donaudampfschifffahrt", ParagraphStyle::new());
    assert!(paragraph.layout(0.0, 80.0).width <= 80.0);
    assert!(paragraph.line_count() > 2 && !paragraph.overflows());
}

#[test]
fn empty_text_and_a_final_newline_each_make_a_line() {
    assert_eq!(
        shape("", ParagraphStyle::new()).size(),
        Size::new(0.0, 30.0)
    );
    assert_eq!(shape("a\n", ParagraphStyle::new()).size().height, 60.0);
    assert_eq!(
        shape("", ParagraphStyle::new()).baseline(),
        shape("a", ParagraphStyle::new()).baseline()
    );
}

#[test]
fn lines_are_aligned_within_the_laid_out_width() {
    use {TextAlign::*, TextDirection::*};
    let width = shape("abc", ParagraphStyle::new()).size().width;
    for (align, direction, share) in [
        (Start, Ltr, 0.0),
        (Start, Rtl, 1.0),
        (End, Ltr, 1.0),
        (End, Rtl, 0.0),
        (Left, Rtl, 0.0),
        (Right, Ltr, 1.0),
        (Center, Rtl, 0.5),
    ] {
        let mut paragraph = shape(
            "abc",
            ParagraphStyle::new().align(align).direction(direction),
        );
        assert_eq!(paragraph.layout(200.0, 300.0).width, 200.0);
        let left = paragraph.line(0).unwrap().rect.x0;
        assert!(
            (left - (200.0 - width) * share).abs() < 0.05,
            "{align:?} {direction:?}: {left}"
        );
        paragraph.layout(0.0, 300.0);
        assert!(paragraph.line(0).unwrap().rect.x0.abs() < 0.05);
    }
}

#[test]
fn justified_lines_reach_both_sides() {
    let mut paragraph = shape(PROSE, ParagraphStyle::new().align(TextAlign::Justify));
    paragraph.layout(0.0, 240.0);
    let last_letter = paragraph.line_end(0).offset - 1;
    assert!((paragraph.caret_rect(last_letter).x0 - 240.0).abs() < 0.1);
    assert_eq!(paragraph.line(0).unwrap().rect.x1, 240.0);
}

#[test]
fn text_cut_short_looks_like_its_start_and_an_ellipsis() {
    let expected = draw(&shape("Hill mill…", ParagraphStyle::new()));
    let width = shape("Hill mill…", ParagraphStyle::new()).size().width + 2.0;
    for options in [
        ParagraphStyle::new().max_lines(1),
        ParagraphStyle::new().wrap(false),
    ] {
        let mut paragraph = shape("Hill mill moves water", options.ellipsis(true));
        assert!(!paragraph.overflows());
        assert_eq!(paragraph.layout(0.0, width), Size::new(width, 30.0));
        assert!(paragraph.overflows());
        assert!(draw(&paragraph) == expected, "{options:?}");
    }
    let hidden_line = shape(
        "Hill mill\nmore",
        ParagraphStyle::new().max_lines(1).ellipsis(true),
    );
    assert!(draw(&hidden_line) == expected);
}

#[test]
fn heavier_weights_put_down_more_ink_and_italic_differs() {
    let styled =
        |style: TextStyle| Fonts::embedded().paragraph("Millrace", &style, ParagraphStyle::new());
    let inks = [300, 400, 500, 700]
        .map(|weight| ink(&styled(TextStyle::new().weight(FontWeight(weight)))));
    assert!(inks.is_sorted_by(|a, b| a < b), "{inks:?}");
    assert!(draw(&styled(TextStyle::new().italic(true))) != draw(&styled(TextStyle::new())));
}

#[test]
fn spans_keep_their_colours_until_recoloured() {
    let (red, blue) = (Color::rgb(255, 0, 0), Color::rgb(0, 0, 255));
    let span = |text, color| TextSpan::new(text, TextStyle::new().size(40.0).color(color));
    let spans = [span("H", red), span("", Color::BLACK), span("H", blue)];
    let mut paragraph = Fonts::embedded().rich_paragraph(&spans, ParagraphStyle::new());
    let has = |paragraph: &Paragraph, color| draw(paragraph).pixels().any(|pixel| pixel == color);
    assert!(has(&paragraph, red) && has(&paragraph, blue));
    paragraph.set_color(blue);
    assert!(!has(&paragraph, red) && has(&paragraph, blue));
}

#[test]
fn a_registered_font_is_used_and_junk_is_refused() {
    let fonts = Fonts::embedded();
    let error = fonts.register("Icons", b"not a font".to_vec()).unwrap_err();
    assert!(error.to_string().contains("\"Icons\""));
    assert!(!fonts.has_family("Icons"));

    let width = |family| {
        fonts
            .paragraph(
                PROSE,
                &TextStyle::new().family(family),
                ParagraphStyle::new(),
            )
            .size()
            .width
    };
    assert_eq!(
        width("Noto".into()),
        width(FontFamily::Default),
        "an unknown family falls back"
    );
    let noto = fonts.register("Noto", notosans::REGULAR_TTF).unwrap();
    assert_ne!(width(noto), width(FontFamily::Default));
}

#[test]
fn absurd_sizes_and_widths_give_finite_layouts() {
    let fonts = Fonts::embedded();
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 0.0, 1e30] {
        let style = TextStyle::new();
        for style in [
            style.clone().size(value),
            style.clone().line_height(value),
            style.clone().letter_spacing(value),
            style,
        ] {
            let options = ParagraphStyle::new()
                .max_lines(0)
                .ellipsis(true)
                .align(TextAlign::Center);
            let mut paragraph = fonts.paragraph("one two\nthree", &style, options);
            assert!(paragraph.layout(value, value).is_finite(), "{style:?}");
            draw(&paragraph);
        }
    }
}

#[test]
fn the_embedded_font_does_not_rewrite_what_was_typed() {
    for (typed, lookalike) in [("a->b", "a→b"), ("3x9", "3×9")] {
        let [typed, lookalike] = [typed, lookalike].map(|text| shape(text, ParagraphStyle::new()));
        assert!(draw(&typed) != draw(&lookalike), "{typed:?}");
    }
}

#[test]
#[ignore = "needs the Noto fonts, with CJK and colour emoji"]
fn system_fonts_fill_in_other_scripts_and_emoji() {
    let system = Fonts::system();
    let drawn = |fonts: &Fonts, text| {
        draw(&fonts.paragraph(text, &TextStyle::new().size(30.0), ParagraphStyle::new()))
    };
    for text in ["漢", "한", "א", "م", "न", "ก"] {
        assert!(
            drawn(&system, text) != drawn(&Fonts::embedded(), text),
            "{text} is a box"
        );
    }
    for emoji in ["🎉", "❤️", "1️⃣", "❤️‍🔥", "🇫🇷"] {
        assert!(
            drawn(&system, emoji)
                .pixels()
                .any(|p| p.r.abs_diff(p.b) > 40),
            "{emoji} has no colour"
        );
    }
    let width = |text| {
        system
            .paragraph(text, &TextStyle::new(), ParagraphStyle::new())
            .size()
            .width
    };
    assert_eq!(width("❤️‍🔥"), width("🎉"), "a joined sequence is one glyph");
    assert!(drawn(&system, "Plain 12 #") == drawn(&Fonts::embedded(), "Plain 12 #"));
}

#[test]
#[ignore = "needs the Noto fonts"]
fn hebrew_falls_back_to_everyday_letters() {
    let fonts = Fonts::system();
    let [fallback, everyday, rashi] = [
        FontFamily::Default,
        "Noto Sans Hebrew".into(),
        "Noto Rashi Hebrew".into(),
    ]
    .map(|family| {
        let style = TextStyle::new().family(family);
        fonts
            .paragraph("שלום", &style, ParagraphStyle::new())
            .size()
            .width
    });
    assert_eq!(fallback, everyday);
    assert_ne!(fallback, rashi);
}

/// The columns from the first to the last that have ink, in each line 30 pixels high.
fn inked_columns(paragraph: &Paragraph) -> Vec<(f64, f64)> {
    let picture = draw(paragraph);
    let line = |index: usize| {
        let rows = index as u32 * 30..(index as u32 + 1) * 30;
        let has_ink = |&x: &u32| rows.clone().any(|y| picture.pixel(x, y).unwrap().g < 200);
        let (first, last) = ((0..400).find(has_ink), (0..400).rfind(has_ink));
        (f64::from(first.unwrap()), f64::from(last.unwrap() + 1))
    };
    (0..paragraph.line_count()).map(line).collect()
}

#[test]
fn latin_text_wrapped_in_a_right_to_left_paragraph_reaches_the_right_edge() {
    let rtl = ParagraphStyle::new().direction(TextDirection::Rtl);
    for options in [rtl, rtl.max_lines(2).ellipsis(true)] {
        let mut paragraph = shape(PROSE, options);
        paragraph.layout(200.0, 200.0);
        for (_, right) in inked_columns(&paragraph) {
            assert!((197.5..=201.0).contains(&right), "{right} {options:?}");
        }
        let first = paragraph.line(0).unwrap();
        let word_end = paragraph.caret_rect(first.range.end - 1).x0;
        assert!((word_end - 200.0).abs() < 0.1, "{word_end}");
        assert!((paragraph.caret_rect(0).x0 - first.rect.x0).abs() < 0.1);
    }
}

#[test]
fn a_strike_or_an_underline_stops_at_the_last_letter_of_a_line() {
    let plain = TextStyle::new().size(20.0).line_height(1.5);
    for style in [plain.clone().strikethrough(true), plain.underline(true)] {
        for direction in [TextDirection::Ltr, TextDirection::Rtl] {
            let options = ParagraphStyle::new().direction(direction);
            let mut paragraph = Fonts::embedded().paragraph(PROSE, &style, options);
            paragraph.layout(200.0, 200.0);
            for (index, (left, right)) in inked_columns(&paragraph).into_iter().enumerate() {
                let line = paragraph.line(index).unwrap().rect;
                assert!(
                    (left - line.x0).abs() < 1.5 && (right - line.x1).abs() < 1.5,
                    "{left}..{right} in {line:?}"
                );
            }
        }
    }
}

#[test]
fn hebrew_wrapped_in_a_left_to_right_paragraph_reaches_the_left_edge() {
    let ltr = ParagraphStyle::new().direction(TextDirection::Ltr);
    let mut paragraph = shape(&"שלום עולם ".repeat(3), ltr);
    paragraph.layout(150.0, 150.0);
    let first = paragraph.line(0).unwrap();
    assert!(paragraph.line_count() > 1 && first.rect.x0.abs() < 0.1);
    assert!(paragraph.caret_rect(first.range.end - 1).x0.abs() < 0.1);
}

#[test]
fn latin_text_cut_short_in_a_right_to_left_paragraph_keeps_its_start() {
    let cut = |text: &str, direction| {
        let options = ParagraphStyle::new().wrap(false).ellipsis(true);
        let mut paragraph = shape(text, options.direction(direction).align(TextAlign::Left));
        paragraph.layout(0.0, 150.0);
        draw(&paragraph)
    };
    for text in [PROSE, &format!("{PROSE}.")] {
        assert!(cut(text, TextDirection::Rtl) == cut(text, TextDirection::Ltr));
    }
}
